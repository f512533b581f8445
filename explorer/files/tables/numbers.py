"""Numbers and missing values as people write them."""

import re
from collections.abc import Sequence

import numpy as np

MISSING_TEXT = frozenset(["", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "\\n", "?", "."])
# In a column of text these can be real categories.
MISSING = MISSING_TEXT | {
    *("none", "nil", "missing", "nat", "-nan", "nd", "n.d.", "n/d", "n.a", "k.a.", "(null)", "(blank)"),
    *("-", "--", "---", "–", "—", "..", "...", "…", "*", "#nv", "#n/d"),
    *("#div/0!", "#value!", "#num!", "#ref!", "#null!", "#name?"),
}

_TIDY = {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
_TIDY |= dict(zip("０１２３４５６７８９．，－＋", "0123456789.,-+", strict=True))
_INFINITY = re.compile(r"(?i)[-+]?(inf|infinity|∞)")
_SIGNS = "$€£¥₹%"


def _pattern(mark: str, group: str) -> str:
    whole = rf"[0-9]++|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})++|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    return rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*+)?|[{mark}][0-9]++)(?:[eE][-+]?[0-9]++)?"


_NUMBER = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_EITHER = re.compile("|".join(_NUMBER.values()))
_OTHER_LINES = {mark: re.compile(rf"(?m)^(?!(?:{number})$).*") for mark, number in _NUMBER.items()}
_ONLY = {
    mark: re.compile(rf"(?m)^(?=[^.,\n]*+[.,])(?!(?:{_NUMBER[other]})$)(?:{_NUMBER[mark]})$")
    for mark, other in (("point", "comma"), ("comma", "point"))
}
TWO_WAYS = re.compile(r"(?m)^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")


def tidy(cells: Sequence[str]) -> str:
    """The cells one to a line, with currency signs, typographic minus signs and the like made plain."""
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", " ") for cell in cells)
    if not text.isascii():
        for fancy, plain in _TIDY.items():
            text = text.replace(fancy, plain)
    for sign in _SIGNS:
        if sign in text:
            text = text.replace(f" {sign}", "").replace(f"{sign} ", "").replace(sign, "")
    if "(" in text:
        text = re.sub(r"(?m)^\(([0-9][0-9., ']*)\)$", r"-\1", text)
    if "-\n" in text or text.endswith("-"):
        text = re.sub(r"(?m)^([0-9][0-9., ']*)-$", r"-\1", text)
    if "D" in text:
        text = re.sub(r"(?m)^([-+]?[0-9]*\.[0-9]+)D(?=[-+][0-9]+$)", r"\1e", text)
    return text


def is_number(cell: str) -> bool:
    return bool(_EITHER.fullmatch(cell) or _EITHER.fullmatch(tidy([cell])) or _INFINITY.fullmatch(cell))


def marks_shown(text: str) -> set[str]:
    r"""The decimal marks that some line of `text` cannot be read without.

    >>> marks_shown("1,234\n5"), marks_shown("1,234\n0,5")
    (set(), {'comma'})
    """
    # A mark that never appears shows only through the other's use between thousands.
    possible = {
        "point": "." in text or re.search(r",[0-9]+,", text),
        "comma": "," in text or re.search(r"\.[0-9]+\.", text),
    }
    return {mark for mark, only in _ONLY.items() if possible[mark] and only.search(text)}


def parse_numbers(text: str, mark: str) -> np.ndarray:
    """A float for each line of tidied text; NaN where it is no number with that decimal mark."""
    text = _OTHER_LINES[mark].sub("nan", text).replace(" ", "").replace("'", "")
    text = text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", ".")
    return np.array(text.split("\n"), dtype=float)
