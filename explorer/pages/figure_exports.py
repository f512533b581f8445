"""A page's figures, as objects and as downloads. HoloViews is imported only when one is drawn."""

from collections.abc import Callable
from typing import Any

from explorer.analysis.fitted import Fitted
from explorer.files.figure_size import read_size
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import Monitor

Figures = dict[str, Callable[[Monitor], Fitted]]
"""For each figure's name, what computes its content from the settings at the click."""


def draw_figure(figures: Figures, name: str, monitor: Monitor) -> Any:
    from explorer.figures.catalogue import draw

    return draw([figures[name](monitor)], name, lambda _: monitor(None))


def figure_export(figures: Figures, stem: str, name: str, kind: str, size: str) -> Export:
    def make(monitor: Monitor) -> bytes:
        read_size(size)  # A mistake there is reported before the work.
        from explorer.figures import render

        return render(draw_figure(figures, name, monitor), kind, size)

    return Export(f"{stem}-{name}-figure.{kind}", make)
