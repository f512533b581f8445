"""Numbers, notes and tables of readouts as text and HTML."""

import math
from html import escape

from explorer.runtime.state import State

Readout = tuple[str, str, str]
"""A label, a value, and a line of explanation."""
Verdict = tuple[str, str]
"""A badge's CSS class and its text."""
_ROUNDING = 1e-14


def number(value: float, digits: int = 4) -> str:
    """How every page writes a number: to `digits` significant ones, with commas between thousands.

    >>> number(-0.00001234), number(1234567.8), number(1686.44, 5), number(3e12)
    ('−1.234e−5', '1,235,000', '1,686.4', '3e12')
    """
    rounded = float(f"{value:.{digits}g}") + 0.0  # not −0
    if rounded == 0 or 1e-4 <= abs(rounded) < 1e9 or not math.isfinite(rounded):
        return f"{rounded:,.15g}".replace("-", "−").replace("inf", "∞")
    mantissa, exponent = f"{rounded:.{digits}e}".split("e")
    return f"{float(mantissa):.15g}e{int(exponent)}".replace("-", "−")


def gap_text(gap: float) -> str:
    """
    >>> gap_text(3.4e-32), gap_text(2.34e-7)
    ('0, to rounding', '2.3e−7')
    """
    return "0, to rounding" if abs(gap) < _ROUNDING else number(gap, 2)


def duration(seconds: float) -> str:
    return f"{number(seconds, 3)} s" if seconds >= 1 else f"{number(seconds * 1e3, 2)} ms"


def hinted(hint: str) -> str:
    """The attributes of an element that explains itself on hover or focus."""
    return f'tabindex="0" data-hint="{escape(hint)}" aria-description="{escape(hint)}"'


def coefficient(css_class: str, value: float) -> str:
    return f'<span class="{css_class}">{number(value)}</span>'


def notes(state: State) -> str:
    texts = [*state.notes.values(), *([f"The fit failed: {state.failure}"] if state.failure else [])]
    return "".join(f'<div class="note" role="alert">{escape(text)}</div>' for text in texts)


def definitions(readouts: list[Readout], stale: bool = False) -> str:
    cells = "".join(
        f"<div {hinted(hint)}><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
        for label, value, hint in readouts
    )
    return f'<dl class="{"stale" if stale else ""}">{cells}</dl>'
