"""What a file says beside its pixels, and which of it a result in each format loses."""

from dataclasses import dataclass, field
from typing import Any

INCH = 0.0254

_PROFILE_SPACES = {1: b"GRAY", 3: b"RGB "}


@dataclass
class Metadata:
    """The ICC `profile` and the `dpi` (across, down) pass between formats; the rest stays in its own.

    `only_in` names, for a format, what it alone keeps, and `unkept` names what none does. `tiff` is a
    `tiff.source.Source`, which describes a picture of this `shape`.
    """

    profile: bytes | None = None
    dpi: tuple[float, float] | None = None
    png_chunks: dict[bytes, bytes] = field(default_factory=dict)
    tiff: Any = None
    shape: tuple[int, ...] = ()
    only_in: dict[str, list[str]] = field(default_factory=dict)
    unkept: list[str] = field(default_factory=list)

    def keep_in_tiff(self, *names: str) -> None:
        self.only_in.setdefault("TIFF", []).extend(names)

    def check_profile(self, channels: int) -> None:
        """Give up a profile of another colour space than the pixels now have, such as CMYK."""
        if self.profile and self.profile[16:20] != _PROFILE_SPACES.get(channels):
            self.profile = None
            self.unkept.append("the colour profile, which is for another colour space")

    def profile_fits(self, kind: str) -> bool:
        grey = self.profile is not None and self.profile[16:20] == _PROFILE_SPACES[1]
        return kind in ("PNG", "JPEG", "TIFF") or (kind == "WebP" and not grey)  # WebP turns grey into RGB

    def dropped(self, kind: str) -> tuple[str, ...]:
        """Sentences on what a file of this `kind` loses."""
        lost = {other: list(names) for other, names in self.only_in.items() if other != kind}
        if self.profile and not self.profile_fits(kind):
            lost.setdefault("TIFF", []).append("the colour profile")
        if self.dpi and kind == "npy":
            lost.setdefault("TIFF", []).append("the resolution")
        sentences = [
            f"The {kind} file loses {listed(names)}, which a {other} keeps."
            for other, names in lost.items()
            if names
        ]
        if self.unkept:
            sentences.append(f"Not copied to the result: {'; '.join(dict.fromkeys(self.unkept))}.")
        return tuple(sentences)


def listed(names: list[str], most: int = 12) -> str:
    """`names` in a sentence, without repeats.

    >>> listed(["a", "b", "a", "c"]), listed(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    names = list(dict.fromkeys(names))
    *others, last = names if len(names) <= most else [*names[:most], f"{len(names) - most} more"]
    return f"{', '.join(others)} and {last}" if others else last


def valid_dpi(across: float, down: float) -> tuple[float, float] | None:
    """The resolution, if PNG and BMP can store it: they count pixels a metre in 31 bits."""
    return (
        (float(across), float(down)) if all(1 <= value / INCH < 2**31 for value in (across, down)) else None
    )


def dpi_from_metres(across: int, down: int) -> tuple[float, float] | None:
    """From pixels a metre, taking the whole number that a count was rounded from, if there is one.

    >>> dpi_from_metres(11811, 100)
    (300.0, 2.54)
    """

    def dpi(count: int) -> float:
        whole = round(count * INCH)
        return whole if round(whole / INCH) == count else count * INCH

    return valid_dpi(dpi(across), dpi(down))


def dpi_from_unit(across: float, down: float, unit: int) -> tuple[float, float] | None:
    """From the resolution tags of TIFF and EXIF, whose `unit` is 2 for the inch and 3 for the centimetre."""
    scale = {2: 1, 3: 2.54}.get(unit, 0)
    return valid_dpi(across * scale, down * scale)
