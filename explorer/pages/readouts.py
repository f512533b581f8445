"""The objective and the verdict above a page's plots, and the table of numbers beside them."""

from collections.abc import Callable
from typing import Any

import panel as pn

from explorer.analysis.summary import Summary
from explorer.pages.state import PageView
from explorer.pages.terms import explained
from explorer.runtime.compiling import MESSAGE
from explorer.widgets.layout import markup
from explorer.widgets.readouts import (
    Readout,
    Verdict,
    coefficient,
    definitions,
    duration,
    gap_text,
    notes,
    number,
)

_CERTIFICATE = '<a href="?page=lessons&amp;lesson=certificate" title="Why this is a proof">{}</a>'


def typeset(formula: str, weighted: bool = False, **penalties: float) -> str:
    """A model's `formula` with the values of its `penalties`."""
    values = {name: coefficient(name, value) for name, value in penalties.items()}
    return formula.format(w="<i>w<sub>i</sub></i>" * weighted, **values)


def fit_verdict(view: PageView) -> Verdict:
    state, summary = view.state, view.state.summary
    if summary is None:
        return "busy", "Solving…"
    if summary.preview:
        return "busy", "◌ Preview, still solving…"
    if not state.up_to_date:
        return "busy", "Solving…"
    if not summary.gap <= summary.tol:
        return "bad", f"✕ Not converged: gap {number(summary.gap, 2)}, tolerance {number(summary.tol, 2)}"
    return "good", "✓ Certified optimal"


def heading(
    view: PageView,
    objective: Callable[[], str],
    *names: str,
    verdict: Callable[[], Verdict] | None = None,
    lead: Callable[[], str] = str,
) -> pn.pane.HTML:
    """The line above the plots: any ``lead()``, then ``objective()``, the verdict, and any notes.

    It follows the state's parameters `names`, and the player's frames.
    """
    state, pane = view.state, markup("heading")

    def draw() -> None:
        kind, text = (
            ("bad", "✕ Failed")
            if state.failure
            else ("busy", MESSAGE)
            if state.compiling
            else verdict()
            if verdict
            else fit_verdict(view)
        )
        text = _CERTIFICATE.format(text) if kind == "good" else text
        pane.object = (
            f'{lead()}<div class="line"><span class="objective">{explained(objective())}</span>'
            f'<span class="badge {kind}" role="status">{text}</span></div>{notes(state)}'
        )

    view.show(draw, "summary", "notes", "failure", "compiling", *names)
    view.show(draw, "frame", of=state.playback.player)
    return pane


def certificate_readouts(summary: Any) -> list[Readout]:
    return [
        ("Objective", number(summary.objective, 7), "The value of the formula above the plots"),
        (
            "Duality gap",
            gap_text(summary.gap),
            "A proof of how good the fit is: no fit has an objective lower by more than this share",
        ),
    ]


def fused_readouts(summary: Summary) -> list[Readout]:
    readouts = certificate_readouts(summary)
    if summary.s1 is not None and summary.s2 is not None:
        readouts += [
            ("Groups", f"{summary.groups:,}", "Connected sets of equal coefficients"),
            ("Zeros", f"{summary.zeros:,}", "Coefficients that are exactly zero"),
            ("Bound s₁", number(summary.s1, 5), "The sum of the coefficients' sizes"),
            ("Bound s₂", number(summary.s2, 5), "The sum of the jumps between neighbours"),
        ]
    if summary.pieces is not None:
        readouts.append(
            ("Pieces", f"{summary.pieces:,}", "Stretches over which the fit is one straight line")
        )
    if summary.psnr is not None:
        readouts.append(
            (
                "PSNR",
                f"{number(summary.psnr)} dB",
                "Peak signal-to-noise ratio against the noiseless image: higher is better",
            )
        )
    if summary.ssim is not None:
        readouts.append(
            (
                "SSIM",
                number(summary.ssim, 3),
                "Structural similarity to the noiseless image: 1 is a perfect match",
            )
        )
    return [*readouts, ("Solve time", duration(summary.seconds), "The time that the server took for this λ₂")]


def readout_table(view: PageView, rows: Callable[..., list[Readout]] = fused_readouts) -> pn.pane.HTML:
    """``rows(summary)`` as a table. A preview's numbers are dimmed, and those of other data are not kept."""
    pane = markup("readouts")
    shown: list[Readout] = []

    def draw() -> None:
        summary = view.state.summary
        shown[:] = [(label, "…", hint) for label, _, hint in shown] if summary is None else rows(summary)
        pane.object = definitions(shown, stale=summary is None or summary.preview)

    view.show(draw, "summary")
    return pane
