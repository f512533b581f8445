"""The objective, the verdict on the fit, the notes and the table of numbers."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn

from explorer.analysis.summary import Summary
from explorer.runtime.compiling import MESSAGE
from explorer.runtime.player import Player
from explorer.runtime.state import State
from explorer.runtime.view import View
from explorer.widgets.layout import markup

Readout = tuple[str, str, str]
"""A label, a value, and a line of explanation."""
Verdict = tuple[str, str]
"""A badge's CSS class and its text."""


def number(value: float, digits: int = 4) -> str:
    """
    >>> number(-0.00001234), number(1234567.8)
    ('−1.234e−05', '1,234,568')
    """
    text = f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return text.replace("-", "−")


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.{0 if seconds >= 0.01 else 2}f} ms"


def coefficient(css_class: str, value: float) -> str:
    return f'<span class="{css_class}">{number(value)}</span>'


def fused_objective(lam1: float, lam2: float, weighted: bool = False, chain: bool = False) -> str:
    """The signal approximator's objective, typeset with the current penalties."""
    w = "<i>w<sub>i</sub></i>" if weighted else ""
    beta = "<i>β<sub>i</sub></i>"
    other, over = (
        ("<i>β</i><sub><i>i</i>−1</sub>", "")
        if chain
        else ("<i>β<sub>j</sub></i>", "<sub><i>i</i>~<i>j</i></sub>")
    )
    return (
        f"½ Σ {w}(<i>y<sub>i</sub></i> − {beta})² + {coefficient('lam1', lam1)} Σ {w}|{beta}|"
        f" + {coefficient('lam2', lam2)} Σ{over} |{beta} − {other}|"
    )


def fit_verdict(view: View) -> Verdict:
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
    view: View,
    objective: Callable[[], str],
    *names: str,
    verdict: Callable[[View], Verdict] = fit_verdict,
    player: Player | None = None,
) -> pn.pane.HTML:
    """The line above the plots: ``objective()``, the verdict, and any notes.

    It follows the state's parameters `names`, and the frames of `player`.
    """
    state, pane = view.state, markup("heading")

    def draw() -> None:
        kind, text = (
            ("bad", "✕ Failed") if state.failure else ("busy", MESSAGE) if state.compiling else verdict(view)
        )
        pane.object = (
            f'<div class="line"><span class="objective">{objective()}</span>'
            f'<span class="badge {kind}" role="status">{text}</span></div>{notes(state)}'
        )

    view.show(draw, "summary", "notes", "failure", "compiling", *names)
    if player is not None:
        view.show(draw, "frame", of=player)
    return pane


def notes(state: State) -> str:
    texts = [*state.notes.values(), *([f"The fit failed: {state.failure}"] if state.failure else [])]
    return "".join(f'<div class="note" role="alert">{escape(text)}</div>' for text in texts)


def certificate_readouts(summary: Any) -> list[Readout]:
    return [
        ("Objective", number(summary.objective, 7), "The value of the formula above the plots"),
        ("Duality gap", number(summary.gap, 2), "A proven bound on the objective's relative error"),
    ]


def fused_readouts(summary: Summary) -> list[Readout]:
    readouts = [
        *certificate_readouts(summary),
        ("Groups", f"{summary.groups:,}", "Connected sets of equal coefficients"),
        ("Zeros", f"{summary.zeros:,}", "Coefficients that are exactly zero"),
        ("Bound s₁", number(summary.s1, 5), "The sum of the coefficients' sizes"),
        ("Bound s₂", number(summary.s2, 5), "The sum of the jumps between neighbours"),
    ]
    if summary.psnr is not None:
        readouts.append(("PSNR", f"{summary.psnr:.2f} dB".replace("inf", "∞"), "Against the noiseless image"))
    if summary.ssim is not None:
        readouts.append(("SSIM", f"{summary.ssim:.3f}", "Structural similarity to the noiseless image"))
    return [*readouts, ("Solve time", duration(summary.seconds), "The time that the server took for this λ₂")]


def definitions(readouts: list[Readout], stale: bool = False) -> str:
    cells = "".join(
        f'<div title="{escape(hint)}"><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>'
        for label, value, hint in readouts
    )
    return f'<dl class="{"stale" if stale else ""}">{cells}</dl>'


def readout_table(view: View, rows: Callable[..., list[Readout]] = fused_readouts) -> pn.pane.HTML:
    """``rows(summary)`` as a table. A preview's numbers are dimmed, and those of other data are not kept."""
    pane = markup("readouts")
    shown: list[Readout] = []

    def draw() -> None:
        summary = view.state.summary
        shown[:] = [(label, "…", hint) for label, _, hint in shown] if summary is None else rows(summary)
        pane.object = definitions(shown, stale=summary is None or summary.preview)

    view.show(draw, "summary")
    return pane
