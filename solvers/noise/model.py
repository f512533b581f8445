"""What was found out about a picture's noise, in a form to show."""

from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.arrays import Floats


class NoiseCurve(NamedTuple):
    """The noise's standard deviation against the level, both in the picture's units."""

    brightness: Floats
    measured: Floats
    modelled: Floats


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """`kind` is "none", "white", "photon" or "camera". There is a curve for each channel of the picture."""

    kind: str
    description: str
    curves: tuple[NoiseCurve, ...] = field(repr=False)


def describe(kind: str, sizes: list[float], *, whole: bool) -> str:
    """One sentence. `sizes` has a standard deviation for each channel, or for photons a count's step.

    Only `whole` numbers are called grey levels: others may be heights, or run from 0 to 1.
    """
    if kind == "none":
        return "No noise was found, so the picture is left as it is."
    low, high = min(sizes), max(sizes)
    size = _rounded(sum(sizes) / len(sizes)) if high <= 1.3 * low else f"{_rounded(low)} to {_rounded(high)}"
    levels = "1 grey level" if size == "1" else f"{size} grey levels"
    count = f"{levels} a count"
    if not whole:
        levels, count = f"{size} in the picture's units", f"{size} a count, in the picture's units"
    return {
        "white": f"White noise, about {levels}.",
        "photon": f"Photon noise, about {count}.",
        "camera": f"Camera noise, about {levels}, in grains wider than a pixel.",
    }[kind]


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"
