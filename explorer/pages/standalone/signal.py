"""The interactive page of a signal: the fused lasso's exact path, or a ladder of another model's fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.data import Signal
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.standalone.document import Monitor, Part, document, pack, room_after, slider, too_large
from explorer.pages.standalone.ladder import Rung, ladder_note, ladder_slider, solve_ladder
from solvers.arrays import Floats

MOST_POINTS = 2_000_000  # Not even small whole numbers fit beyond this, and packing takes seconds.
_NEAR = [2 ** (sign * k / 2) for k in range(1, 9) for sign in (1, -1)]
_FAR = [2.0 ** (sign * k) for k in range(5, 21) for sign in (1, -1)]
_REMEDY = "save a part of it, such as one chromosome, or a still figure"


@dataclass(frozen=True, eq=False)
class Opening:
    """A signal, and where its sliders start. `detected` has each point's level, if changes were sought."""

    name: str
    prepared: PreparedSignal
    lam1: float
    lam2: float
    detected: Floats | None = None


def signal_page(title: str, series: Sequence[Opening], penalty: str, refit: bool, monitor: Monitor) -> bytes:
    """Several `series` get a menu."""
    model, points = SIGNAL_MODELS[penalty], sum(one.prepared.y.size for one in series)
    refusal = too_large(f"the signal, with {points:,} points, is", _REMEDY)
    if points > MOST_POINTS:
        raise refusal
    parts = [_data(one, model.fused) for one in series]
    if (room := room_after(parts) // len(parts)) < 0:
        raise refusal
    for part, one in zip(parts, series, strict=True):
        part |= _exact(one, refit) if model.fused else _ladder(one, penalty, room, monitor, refusal)
        if one.detected is not None:
            part["notes"].append("The detected changes were found once, and do not follow the sliders.")
    weight = "<i>w<sub>i</sub></i>" * any(one.prepared.signal.weights is not None for one in series)
    formula = model.formula.format(w=weight, lam1="λ₁", lam2="λ₂")
    return document("signal.js", f"{title}: {model.label}", formula, parts)


def _data(one: Opening, with_path: bool) -> Part:
    prepared, signal = one.prepared, one.prepared.signal
    columns = prepared.browser_path() if with_path else {"x": prepared.x, "y": prepared.y}
    part: Part = {
        "name": one.name,
        "path": {name: pack(values, "i1" if name == "sign" else "f8") for name, values in columns.items()},
        "breaks": pack(prepared.breaks, "u4"),
        "margin": signal.spacing / 2,
        "xAxis": _position_axis(signal) | {"range": prepared.x_range},
        "yAxis": {"label": signal.y_label, "range": prepared.y_range},
    }
    if one.detected is not None:
        part["detected"] = pack(prepared.observed_part(one.detected))
    return part


def _position_axis(signal: Signal) -> dict[str, Any]:
    axis: dict[str, Any] = {"label": signal.x_label}
    if signal.dates:
        axis["time"] = "elapsed" if signal.elapsed else "date"
    if len(signal.chain_names) > 1:
        axis["spans"] = [
            [*span, name] for span, name in zip(signal.chain_spans, signal.chain_names, strict=True)
        ]
    return axis


def _exact(one: Opening, refit: bool) -> Part:
    note = (
        "The fit is exact at every λ₁ and λ₂, and nothing is interpolated: the file holds the whole fusion "
        "path, from which this page computes it."
    )
    return {
        "lam1": slider(one.prepared.lam1_scale, one.lam1),
        "lam2": slider(one.prepared.lam2_scale, one.lam2),
        "refit": refit,
        "notes": [note],
    }


def _ladder(one: Opening, penalty: str, room: int, monitor: Monitor, refusal: ValueError) -> Part:
    prepared, model = one.prepared, SIGNAL_MODELS[penalty]
    scale = prepared.trend_scale if model.sloped else prepared.lam2_scale

    def solve(lam2: float, report: Monitor) -> Rung:
        control = {"monitor": lambda _: report(0)} if model.sloped else {}
        fit = model.solve(prepared.signal, one.lam1, lam2, **control)
        corners = np.arange(prepared.y.size)
        if isinstance(fit, solvers.TrendFit):
            corners = np.searchsorted(prepared.path.observed, np.union1d(fit.pieces.first, fit.pieces.last))
        stored = {"corners": pack(corners, "u4"), "values": pack(prepared.observed_part(fit.beta)[corners])}
        return {"lam": lam2, "gap": float(fit.gap), "converged": fit.converged, **stored}

    centre = min(one.lam2, scale.high) or (scale.low * scale.high) ** 0.5
    others = [lam for ratio in (1, *_NEAR, *_FAR) if scale.low <= (lam := centre * ratio) < scale.high]
    rungs = solve_ladder(solve, [one.lam2, scale.high, *others, 0.0], room, monitor, refusal)
    return {"rungs": rungs, "lam2": ladder_slider(rungs, one.lam2), "notes": [ladder_note(rungs)]}
