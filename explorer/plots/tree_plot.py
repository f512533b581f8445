"""The fusion tree of a run under way: each point's value against λ2, with a dot where groups merged."""

from dataclasses import dataclass

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker

from explorer.plots import theme
from solvers.arrays import Floats, Ints

_TICK_SHARES = (0.02, 0.1, 0.3, 0.6)


@dataclass(frozen=True, eq=False)
class FusionTree:
    """`values` has a row for each `lam2` and a column for each point. `forks` has rows of (λ2, value).

    `labels` and `focus` are the points' groups now, as in `Groups`.
    """

    lam2: Floats
    values: Floats
    forks: Floats
    labels: Ints
    focus: np.ndarray


class TreePlot:
    """Most merges come early, so λ2 is drawn by its square root, which unlike a logarithm has room for 0."""

    def __init__(self) -> None:
        self.figure = plot = theme.plot("tree", "Fusion tree", "λ₂ (square-root scale)", "value")
        plot.xaxis.ticker = FixedTicker(ticks=[])
        plot.xgrid.visible = False
        self._branches = ColumnDataSource({"x": [], "y": []}, name="tree-branches")
        self._forks = ColumnDataSource({"x": [], "y": []}, name="tree-forks")
        self._tips = ColumnDataSource({"x": [], "y": [], "colour": [], "size": []}, name="tree-tips")
        plot.line("x", "y", source=self._branches, color=theme.MUTED, line_width=1.2)
        plot.scatter("x", "y", source=self._forks, color=theme.INK, size=5)
        plot.scatter("x", "y", source=self._tips, color="colour", size="size")
        self._target: float | None = None

    def draw(self, tree: FusionTree, target: float, sampled: bool = False) -> None:
        """`target` is the λ2 at which the run ends. A `sampled` tree has only some of the points."""
        plot, count = self.figure, tree.values.shape[1]
        plot.title.text = f"Fusion tree of {count} of the points" if sampled else "Fusion tree"
        if target != self._target:
            self._target = target
            ticks = {0.0, *(float(f"{share * target:.1g}") for share in _TICK_SHARES), target}
            plot.xaxis.major_label_overrides = {tick**0.5: f"{tick:.4g}" for tick in ticks}
            plot.xaxis.ticker.ticks = sorted(tick**0.5 for tick in ticks)
            theme.set_range(plot.x_range, theme.padded(0, target**0.5, 0.04))
        theme.set_range(plot.y_range, theme.padded(tree.values.min(), tree.values.max()))
        x, gaps = np.sqrt(tree.lam2), np.full((1, count), np.nan)
        self._branches.data = {"x": np.tile(np.r_[x, np.nan], count), "y": np.r_[tree.values, gaps].T.ravel()}
        self._forks.data = {"x": np.sqrt(tree.forks[:, 0]), "y": tree.forks[:, 1]}
        order = np.argsort(tree.focus, kind="stable")  # Those in play go on top.
        marks = tree.focus[order]
        self._tips.data = {
            "x": np.full(count, x[-1]),
            "y": tree.values[-1, order],
            "colour": [(theme.FIT, theme.LAM2, theme.GAIN)[mark] for mark in marks],
            "size": np.array([6.0, 13, 8])[marks],
        }
