"""Reads and writes parameters as the fields of a URL."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param


def split(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))


def join(fields: Mapping[str, Any]) -> str:
    """A query string; fields that are None are left out.

    >>> join({"page": "signal", "lam2": 0.5, "zoom": (1.0, 20.5), "seed": None})
    '?page=signal&lam2=0.5&zoom=1,20.5'
    """
    return "?" + urlencode({name: _text(v) for name, v in fields.items() if v is not None}, safe=",;")


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, bool):
        return str(int(value))
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def parse(parameter: param.Parameter, text: str) -> Any:
    """The value of `parameter` that `text` spells. The `ValueError` says what was expected."""
    if isinstance(parameter, param.Selector):
        options = {_text(option): option for option in parameter.objects}
        if text not in options:
            raise ValueError(f"it must be one of {', '.join(options)}")
        return options[text]
    if isinstance(parameter, param.Boolean):
        if text.lower() not in ("0", "1", "false", "true"):
            raise ValueError("it must be 0 or 1")
        return text.lower() in ("1", "true")
    if isinstance(parameter, param.String):
        return text
    if isinstance(parameter, param.Tuple):
        return _numbers(parameter, text)
    number = _number(text)
    low, high = parameter.bounds or (None, None)
    if low is not None and number < low:
        raise ValueError(f"it must be at least {low:,}")
    if high is not None and number > high:
        raise ValueError(f"it must be at most {high:,}")
    if isinstance(parameter, param.Integer):
        if not number.is_integer():
            raise ValueError("it must be a whole number")
        return int(number)
    return number


class Window(param.Tuple):
    """A visible region, as (low, high) for each axis in turn; None shows everything."""

    def __init__(self, axes: int) -> None:
        super().__init__(default=None, length=2 * axes, allow_None=True)


def _numbers(parameter: param.Tuple, text: str) -> tuple[float, ...]:
    numbers = tuple(_number(part) for part in text.split(","))
    if len(numbers) != parameter.length:
        raise ValueError(f"it must be {parameter.length} numbers with commas between")
    if isinstance(parameter, Window) and any(
        a >= b for a, b in zip(numbers[::2], numbers[1::2], strict=True)
    ):
        raise ValueError("each range must run from low to high")
    return numbers


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        raise ValueError("it must be a number") from None
    if not math.isfinite(number):
        raise ValueError("it must be finite")
    return number
