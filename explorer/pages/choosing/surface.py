"""A criterion over (λ1, λ2), drawn by HoloViews. It changes once a search, so it is simply built anew."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.events import Tap
from bokeh.palettes import Cividis256

from explorer.plots import theme
from explorer.runtime.state import State
from explorer.widgets import layout
from solvers import PenaltyChoice


def surfaces(state: State, choice: PenaltyChoice, title: str) -> Any:
    """The criterion, and beside it the true error where that is known. Dark is low."""
    shown = {"surface": (f"{title}: ★", choice.scores), "error": ("True error", choice.errors)}
    return layout.row(
        *(
            _surface(state, choice, name, text, values)
            for name, (text, values) in shown.items()
            if values is not None
        )
    )


def _surface(state: State, choice: PenaltyChoice, name: str, title: str, values: np.ndarray) -> Any:
    logs = np.log(choice.lam2s)
    edges = np.exp(_edges(logs)), _edges(choice.lam1s)
    finite = values[np.isfinite(values)]
    mesh = hv.QuadMesh((*edges, values), ["x", "y"], "score").opts(
        backend="bokeh",
        cmap=list(Cividis256),
        clim=(finite.min(), np.quantile(finite, 0.8)),
        logx=True,
        default_tools=[],
    )
    plot = hv.render(mesh, backend="bokeh")
    plot.update(name=f"{name}-plot", title=title, toolbar_location=None, sizing_mode="stretch_both")
    plot.update(width=None, height=None, css_classes=[f"{name}-plot"], outline_line_color=theme.RULE)
    theme.style_title(plot)
    plot.xaxis.axis_label, plot.yaxis.axis_label = "λ₂ (click to move there)", "λ₁"
    for axis in plot.axis:
        theme.style_axis(axis)
    plot.scatter(
        [choice.lam2], [choice.lam1], marker="star", size=18, fill_color="white", line_color=theme.INK
    )

    def clicked(tap: Any) -> None:
        lam1 = choice.lam1s[np.abs(choice.lam1s - tap.y).argmin()]
        state.assign(lam1=float(lam1), lam2=float(choice.lam2s[np.abs(logs - np.log(tap.x)).argmin()]))

    plot.on_event(Tap, clicked)
    return plot


def _edges(centres: np.ndarray) -> np.ndarray:
    padded = (
        np.pad(centres, 1, mode="reflect", reflect_type="odd")
        if centres.size > 1
        else centres + np.arange(-1, 2)
    )
    return (padded[:-1] + padded[1:]) / 2
