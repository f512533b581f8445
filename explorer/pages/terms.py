"""Explains each term of an objective."""

import re

from explorer.widgets.readouts import hinted

_LOSS = "The loss: how far the fit is from the data. Alone, it would follow every bit of noise."
# The first pattern that a penalty's text matches gives its explanation.
_PENALTIES = {
    "∇": "The price of change: λ₂ times the steepness at each pixel, in any direction. It flattens regions.",
    "slope": "The price of bends: λ₂ times each change of slope. It leaves a few straight pieces.",
    "−": "The price of jumps: λ₂ times each difference between neighbours. It fuses them into flat groups.",
    "√": "The price of groups: λ times each group's length. It keeps or drops a group as a whole.",
    "δ": "The Berhu price: the lasso's on small coefficients, and a ridge on those beyond δ.",
    "²": "The ridge: a price on squared sizes. It shares weight among columns that are alike.",
    "": "The price of size: a λ times each coefficient's size. It sets small ones to exactly zero.",
}


def explained(objective: str) -> str:
    """The HTML of an `objective`, with a hint on each of its terms. A remark in ``<small>`` may follow them.

    >>> explained("Σ log(1 + e) + 2 Σ |β|").count("data-hint")
    2
    """
    formula, opening, remark = objective.partition("<small>")
    terms: list[str] = []
    for piece in formula.split(" + "):
        if terms and sum(map(terms[-1].count, "([")) > sum(map(terms[-1].count, ")]")):
            terms[-1] += f" + {piece}"
        else:
            terms.append(piece)
    hints = [_LOSS, *map(_penalty, terms[1:])]
    spans = (
        f'<span class="term" {hinted(hint)}>{term}</span>' for term, hint in zip(terms, hints, strict=True)
    )
    return " + ".join(spans) + opening + remark


def _penalty(term: str) -> str:
    text = re.sub(r"<span.*?</span>", "", term)  # without its λ, which may have a minus in its exponent
    return next(hint for pattern, hint in _PENALTIES.items() if pattern in text)
