"""What Bokeh calls as a server starts, under `panel serve explorer` and `pathwise serve` alike."""

from typing import Any

from explorer import precompile


def on_server_loaded(_context: Any) -> None:
    precompile.start()
