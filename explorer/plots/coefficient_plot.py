"""Coefficients by column: as bars, or as a profile where the columns have an order."""

from typing import Any

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, FixedTicker, HoverTool, Span

from explorer.plots import theme
from solvers.arrays import Floats, Ints

MOST_COLUMNS = 2000
_MOST_BARS = 60
_MOST_SLANTED = 20


def drawn_columns(sizes: Floats) -> Ints:
    """All columns, or those of the largest `sizes` with their neighbours, where a profile returns to 0."""
    if sizes.size <= MOST_COLUMNS:
        return np.arange(sizes.size)
    active = np.argsort(-sizes)[: min(np.count_nonzero(sizes), MOST_COLUMNS)]
    return np.unique(np.r_[0, active - 1, active, active + 1, sizes.size - 1].clip(0, sizes.size - 1))


class CoefficientPlot:
    """Draws `main`, and `other` as open marks. Both have the columns x, y, name and colour."""

    def __init__(self, title: str, labels: tuple[str, str] | None = None, syncable: bool = True) -> None:
        self.figure = plot = theme.plot("coefficient", title, "", "coefficient")
        plot.xgrid.visible = False
        plot.add_layout(Span(location=0, dimension="width", line_color=theme.MUTED, level="underlay"))
        self.main, self.other = (
            ColumnDataSource({"x": [], "y": [], "name": [], "colour": []}, name=name, syncable=syncable)
            for name in ("coefficients", "other-coefficients")
        )
        self._bars = plot.vbar("x", top="y", width=0.7, source=self.main, color="colour")
        self._profile = plot.step("x", "y", source=self.main, mode="center", color=theme.FIT, line_width=2.5)
        self._marks = plot.scatter(
            "x", "y", source=self.other, marker="diamond", color=theme.INK, fill_alpha=0
        )
        self._outline = plot.step(
            "x", "y", source=self.other, mode="center", color=theme.INK, line_dash=[4, 3]
        )
        tips = [("column", "@name"), ("coefficient", "@y")]
        plot.add_tools(HoverTool(renderers=[self._bars], tooltips=tips, mode="vline", limit=1, visible=False))
        self._legends: list[dict[str, Any]] = []
        if labels:
            for pair in (self._bars, self._marks), (self._profile, self._outline):
                self._legends.append(
                    theme.add_legend(plot, dict(zip(labels, pair, strict=True)), "top_right")
                )

    def set_columns(self, positions: Floats, ticks: dict[float, str], label: str, profile: bool) -> None:
        plot = self.figure
        spacing = float(np.ptp(positions)) / max(positions.size - 1, 1) or 1.0
        few = positions.size <= _MOST_BARS
        theme.set_range(
            plot.x_range, theme.padded(positions.min() - spacing / 2, positions.max() + spacing / 2, 0.02)
        )
        self._bars.glyph.update(
            width=0.7 * spacing, fill_alpha=0.25 if profile else 1, line_alpha=int(not profile)
        )
        self._bars.glyph.line_width = 1 if few else 2
        self._marks.glyph.size = 13 if few else 6
        self._profile.visible = self._outline.visible = profile
        self._marks.visible = not profile
        for legend, shown in zip(plot.legend, (not profile, profile), strict=False):
            legend.visible = shown
        slant: Any = 0.7 if sum(map(len, ticks.values())) > 40 else "horizontal"
        plot.xaxis.update(
            axis_label="" if ticks else theme.plain(label),
            ticker=FixedTicker(ticks=list(ticks)) if ticks else BasicTicker(min_interval=1),
            major_label_overrides={at: theme.plain(theme.clipped(name)) for at, name in ticks.items()},
            major_label_orientation="vertical" if len(ticks) > _MOST_SLANTED else slant,
        )
        plot.xaxis.major_label_policy.min_distance = -100 if ticks else 3
