"""Spelling Greek letters and mathematical signs where the output's code page lacks them."""

import codecs
import sys
import unicodedata

_SIGNS = {"λ": "lambda", "Σ": "sum", "−": "-", "–": "-", "‖": "||", "“": '"', "”": '"', "’": "'", "½": "1/2"}
_SIGNS |= {"≤": "<=", "≥": ">=", "≈": "~", "×": "x", "·": "*", "±": "+/-", "→": "->", "√": "sqrt"}


def spell_out_on_streams() -> None:
    """Redirected output on Windows is in a legacy code page, which has no λ."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if (name := unicodedata.name(character, "")).startswith("GREEK SMALL LETTER "):
        return name.split()[3].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
