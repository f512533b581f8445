"""The Signal page's downloads. Each is computed afresh from the sliders' values at the click."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solvers
from explorer.analysis.fitted import FittedSignal
from explorer.analysis.models import group_labels, piece_labels
from explorer.analysis.segment import SIGNAL_MODELS, levels
from explorer.files import snippets
from explorer.pages.figure_exports import Figures
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from solvers.arrays import Floats, Ints

_BASES_IN_A_MEGABASE = 10**6
_CHAINS = "weights=data.weights, breaks=data.breaks"


def signal_exports(
    source: DataSource[PreparedSignal], penalty: str, lam1: float, lam2: float, refit: bool
) -> dict[str, Export]:
    from explorer.files import results

    assert source.prepared is not None
    signal, path, stem, model = (
        source.prepared.signal,
        source.prepared.path,
        source.stem,
        SIGNAL_MODELS[penalty],
    )

    certified = partial(_certified, source.prepared, penalty, lam1, lam2)

    def fitted() -> tuple[Floats, Ints]:
        fit = certified()
        if isinstance(fit, solvers.TrendFit):
            return fit.beta, piece_labels(fit)
        return levels(signal, fit, refit), group_labels(fit)

    exports = {
        "Fit and groups (CSV)": Export(f"{stem}-fit.csv", lambda _: results.fit_csv(signal, *fitted()))
    }
    if model.fused:
        exports |= _segments(source, "Segments", "segments", fitted)
        exports["Fusion events: the whole path (CSV)"] = Export(
            f"{stem}-events.csv", lambda _: results.events_csv(signal, path)
        )
        code = snippets.script(
            source.code,
            f"fit = solvers.fused_lasso(data.y, {lam1!r}, {lam2!r}, {_CHAINS})",
            "result = solvers.refit(data.y, fit, data.weights)" if refit else "result = fit.beta",
        )
    elif model.sloped:
        exports["Straight pieces (CSV)"] = Export(
            f"{stem}-pieces.csv", lambda _: results.pieces_csv(signal, certified())
        )
        call = f"result = solvers.trend_filter(data.y, {lam2!r}, x=data.slope_axis, {_CHAINS}).beta"
        code = snippets.script(source.code, call)
    else:
        call = f"result = SIGNAL_MODELS[{penalty!r}].solve(data, {lam1!r}, {lam2!r}).beta"
        code = snippets.script(
            source.code, call, imports="from explorer.analysis.segment import SIGNAL_MODELS"
        )
    return {**exports, "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code)}


def changes_exports(
    source: DataSource[PreparedSignal], found: solvers.Changes, options: dict[str, Any]
) -> dict[str, Export]:
    """`options` are the arguments with which the changes were `found`."""
    from explorer.files import results

    assert source.prepared is not None
    signal, stem, lead = source.prepared.signal, source.stem, "Detected changes: "
    exports = _segments(
        source, f"{lead}Segments", "changes", lambda: (found.beta, found.groups), found.errors
    )
    if found.outliers.size:
        exports[f"{lead}Outliers (CSV)"] = Export(
            f"{stem}-outliers.csv", lambda _: results.outliers_csv(signal, found.outliers, found.beta)
        )
    arguments = ", ".join([_CHAINS, *(f"{name}={value!r}" for name, value in options.items())])
    code = snippets.script(source.code, f"result = solvers.find_changes(data.y, {arguments}).beta")
    return {**exports, f"{lead}Python that reproduces it": Export(f"{stem}-changes.py", lambda _: code)}


def signal_figures(
    source: DataSource[PreparedSignal],
    penalty: str,
    lam1: float,
    lam2: float,
    refit: bool,
    found: solvers.Changes | None,
    zoom: tuple[float, float] | None,
) -> Figures:
    assert source.prepared is not None
    prepared, signal, stem, model = (
        source.prepared,
        source.prepared.signal,
        source.stem,
        SIGNAL_MODELS[penalty],
    )

    def fitted(window: tuple[float, float] | None, _monitor: Any) -> FittedSignal:
        fit = _certified(prepared, penalty, lam1, lam2)
        return FittedSignal(stem, signal, levels(signal, fit, refit), group_labels(fit), fit, window=window)

    def detected(window: tuple[float, float] | None, _monitor: Any) -> FittedSignal:
        assert found is not None
        return FittedSignal(stem, signal, found.beta, found.groups, changes=found, window=window)

    figures: Figures = {}
    for name, make in [("changes", detected)] * (found is not None) + [
        ("pieces" if model.sloped else "fit", fitted)
    ]:
        figures[name] = partial(make, None)
        if zoom:
            figures[f"{name}-zoomed"] = partial(make, zoom)
    if model.fused:
        figures["path"] = partial(fitted, None)
    return figures


def _certified(prepared: PreparedSignal, penalty: str, lam1: float, lam2: float) -> Any:
    model = SIGNAL_MODELS[penalty]
    fit = prepared.path.at(lam1, lam2) if model.fused else model.solve(prepared.signal, lam1, lam2)
    if not fit.converged:
        raise ValueError(f"the fit is not certified (gap {fit.gap:.2g}); subtract the data's offset")
    return fit


def _segments(
    source: DataSource[PreparedSignal],
    label: str,
    name: str,
    fitted: Callable[[], tuple[Floats, Ints]],
    errors: Floats | None = None,
) -> dict[str, Export]:
    from explorer.files import results

    assert source.prepared is not None
    signal, stem, unit = source.prepared.signal, source.stem, 1 if source.uploaded else _BASES_IN_A_MEGABASE

    def export(kind: str) -> Export:
        return Export(
            f"{stem}-{name}.{kind}", lambda _: results.segments(signal, *fitted(), kind, stem, unit, errors)
        )

    return {f"{label} ({results.KIND_NAMES[kind]})": export(kind) for kind in results.segment_kinds(signal)}
