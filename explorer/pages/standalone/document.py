"""One HTML file that holds a page's script, styles and numbers, and fetches nothing."""

import base64
import html
import json
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from explorer.plots import scripts, theme
from explorer.widgets.scale import STEPS, Scale

REMARK = "The interactive page contains the data: whoever gets the file can read it."
MOST_BYTES = 15_000_000
_OWN_BYTES = 100_000  # the script, the styles and the text
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"

Monitor = Callable[[float | None], bool]
"""Gets the fraction done, if that is known, and cancels by returning True."""
Part = dict[str, Any]
"""What the script is given for one data set. It has a `name`, and `notes` on what is exact."""


def pack(values: np.ndarray, dtype: str = "f8") -> dict[str, str]:
    """`values` as ``unpack`` in page.js reads them. Bytes of one rank go together, which deflates better."""
    flat = np.ascontiguousarray(values, f"<{dtype}").reshape(-1)
    ranks = flat.view(np.uint8).reshape(-1, flat.itemsize).T
    return {"dtype": dtype, "packed": base64.b64encode(zlib.compress(ranks.tobytes(), 4)).decode()}


def slider(scale: Scale, value: float, most: float | None = None) -> dict[str, Any]:
    """A slider that opens at `value`, and takes no typed value above `most`."""
    return {"scale": [scale.low, max(scale.high, value), STEPS], "value": value, "most": most}


def room_after(content: Any) -> int:
    """The bytes that are left in a page with `content`."""
    return MOST_BYTES - _OWN_BYTES - len(_as_json(content))


def too_large(what: str, remedy: str) -> ValueError:
    return ValueError(
        f"{what} too large for an interactive page, which is kept under {MOST_BYTES / 1e6:g} MB; {remedy}"
    )


def document(script: str, title: str, formula: str, parts: Sequence[Part]) -> bytes:
    """The page that runs `script` on `parts`. Only `formula` is taken as HTML."""
    variables = theme.CSS_VARIABLES | {
        "--data": theme.DATA,
        "--detected": theme.DETECTED,
        "--font": theme.FONT,
    }
    text = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{html.escape(title)}</title>
<style>
:root {{ {"; ".join(f"{name}: {value}" for name, value in variables.items())} }}
{scripts.stylesheet("pages/standalone/page.css")}</style>
<h1>{html.escape(title)}</h1>
<p class="formula">{formula}</p>
<main><p>This page needs JavaScript, and a browser from 2023 or later.</p></main>
<footer>Made with Pathwise. This file contains its data, and needs no server or network.</footer>
<script type="application/json" id="parts">{_as_json(parts)}</script>
<script type="module">
{scripts.module(f"pages/standalone/{script}")}</script>
</html>
"""
    page = text.encode(errors="replace")
    if len(page) > MOST_BYTES:
        raise too_large(f"the data, at {len(page) / 1e6:.1f} MB, is", "save a part of it, or a still figure")
    return page


def _as_json(content: Any) -> str:
    # With no "<" left, no text can end the script element or open a comment in it.
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
