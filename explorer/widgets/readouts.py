"""Numbers, notes and tables of readouts as text and HTML."""

from html import escape

from explorer.runtime.state import State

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


def notes(state: State) -> str:
    texts = [*state.notes.values(), *([f"The fit failed: {state.failure}"] if state.failure else [])]
    return "".join(f'<div class="note" role="alert">{escape(text)}</div>' for text in texts)


def definitions(readouts: list[Readout], stale: bool = False) -> str:
    cells = "".join(
        f'<div title="{escape(hint)}"><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>'
        for label, value, hint in readouts
    )
    return f'<dl class="{"stale" if stale else ""}">{cells}</dl>'
