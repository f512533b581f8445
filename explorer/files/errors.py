"""What a reader raises besides a plain `ValueError`."""

from collections.abc import Mapping


class Ambiguous(ValueError):
    """The file can be read in several ways. Setting the reader's `option` to one of `choices` settles it."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        """`choices` maps a label for the user to the option's value."""
        super().__init__(message)
        self.option, self.choices = option, dict(choices)
