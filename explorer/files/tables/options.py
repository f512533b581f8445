"""The options with which a user overrides the reader's guesses."""

from dataclasses import dataclass, field

_CHOICES = {
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "header": ("yes", "no"),
    "origin": ("0", "1"),
}


@dataclass(frozen=True)
class ReadOptions:
    """With "auto" the file decides. `encoding` names a codec; `sheet` is a name, or a number from 1."""

    date_order: str = "auto"
    decimal: str = "auto"
    header: str = "auto"
    encoding: str = "auto"
    sheet: str = "auto"
    origin: str = field(default="auto", repr=False)
    na: str = field(default="", repr=False)
    """Codes that stand for a missing value, separated by spaces or semicolons."""

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if (value := getattr(self, option)) not in ("auto", *choices):
                raise ValueError(f"{option} must be auto, {' or '.join(choices)}, not {value!r}.")
        if self.encoding != "auto":
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise ValueError(
                    f"encoding must be one such as utf-8 or cp1252, not {self.encoding!r}."
                ) from None
