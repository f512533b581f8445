"""The paper's Figures 3 and 5: calling gains and losses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import BoxAnnotation

from explorer.examples.signals import SIGNALS
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.pages.signal.prepared import PreparedSignal
from explorer.plots import theme
from explorer.plots.dragging import on_drag
from explorer.plots.signal_plot import SignalPlot
from explorer.plots.trace import step_trace
from explorer.runtime.cache import SHARED
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.switch import switch
from solvers.arrays import Floats

_SAMPLES = {"GM05296": "coriell", "GM13330": "coriell-13330", "Simulated": "figure5"}
_PARTS = 23
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Result:
    """`gains` and `losses` name the chromosomes that have one, and `window` is the stretch seen close up."""

    prepared: PreparedSignal
    trace: dict[str, Floats]
    gains: list[str]
    losses: list[str]
    called: int
    window: tuple[float, float]
    where: str


class CopyNumber(Lesson):
    settings = ("example", "lam1", "lam2", "chromosome")

    example: Any = param.Selector(objects=list(_SAMPLES.values()), label="Sample")
    lam1 = param.Number(0.15, bounds=(0, 0.8), step=0.01, label="λ₁")
    lam2 = param.Number(1.0, bounds=(0, 6), step=0.05, label="λ₂")
    chromosome = param.Integer(10, bounds=(1, _PARTS), step=1, label="close-up")

    @staticmethod
    def solve(example: str, lam1: float, lam2: float, chromosome: int) -> Result:
        chosen = SIGNALS[example]
        prepared = SHARED.fetch(
            ("copy-number", example), lambda: PreparedSignal.of(chosen.make(**chosen.knobs))
        )
        signal, beta = prepared.signal, prepared.observed_part(prepared.path.at(lam1, lam2).beta)
        chains = list(zip(signal.chain_names, np.split(beta, prepared.breaks), strict=False))
        gains, losses = ([name for name, part in chains if (sign * part > 0).any()] for sign in (1, -1))
        where = f"Chromosome {signal.chain_names[chromosome - 1]}" if chains else "Close up"
        trace = step_trace(prepared.x, beta, prepared.breaks, signal.spacing / 2, None)
        return Result(
            prepared,
            trace,
            gains,
            losses,
            int(np.count_nonzero(beta)),
            _parts(prepared)[chromosome - 1],
            where,
        )

    def caption(self) -> str:
        result = self.result
        count = f"{result.called:,} of {result.prepared.y.size:,} points are called."
        if not result.prepared.signal.chain_names:
            return count
        gains, losses = (
            f"{len(names)} chromosomes" if len(names) > _MOST_NAMED else ", ".join(names) or "none"
            for names in (result.gains, result.losses)
        )
        return f"{count} Gains: {gains}. Losses: {losses}."

    def explorer_link(self) -> dict[str, Any]:
        return {"page": "signal", "example": self.example, "lam1": self.lam1, "lam2": self.lam2}

    @staticmethod
    def draw(view: "LessonView[CopyNumber]") -> tuple[Any, list[Any]]:
        state, shown = view.state, None
        whole, close = SignalPlot("whole", "All the data", zoom=False), SignalPlot("close", " ", zoom=False)
        frame = BoxAnnotation(
            fill_alpha=0, line_color=theme.LAM2, line_alpha=1, line_width=2, level="overlay"
        )
        whole.figure.add_layout(frame)
        for plot in whole, close:
            plot.add_calls()
        whole.add_legend()

        def pick(_: int, x: float, __: float) -> None:
            if state.result is not None:
                state.chromosome = 1 + int(
                    np.abs(np.mean(_parts(state.result.prepared), axis=1) - x).argmin()
                )

        def show(result: Result) -> None:
            nonlocal shown
            prepared, (left, right) = result.prepared, result.window
            if shown != (prepared, result.window):
                shown = prepared, result.window
                for plot, (low, high) in (whole, prepared.x_range), (close, result.window):
                    plot.set_signal(prepared.signal)
                    plot.show_points(
                        prepared.signal, prepared.path.observed[(prepared.x >= low) & (prepared.x <= high)]
                    )
                    theme.set_range(plot.figure.x_range, (low, high))
                    theme.set_range(plot.figure.y_range, prepared.y_range)
                frame.update(left=left, right=right)
                close.figure.title.text, close.figure.xaxis.visible = result.where, False
            x, y = result.trace["x"], np.nan_to_num(result.trace["y"])
            for plot in whole, close:
                plot.trace.data = result.trace
                plot.calls.data = {"x": x, "gain": np.maximum(y, 0), "loss": np.minimum(y, 0)}

        on_drag(whole.figure, pick, sideways=True)
        view.follow(show)
        figure = layout.grid('"whole" 3fr "close" 2fr / 100%', whole=whole.figure, close=close.figure)
        sliders = [slider(view, name) for name in state.settings[1:]]
        return figure, [*sliders, switch(view, "example", _SAMPLES, min_width=330)]


def _parts(prepared: PreparedSignal) -> list[tuple[float, float]]:
    """The chromosomes, or as many overlapping fifths of a signal that has none."""
    if prepared.signal.chain_names:
        return prepared.signal.chain_spans
    low, high = prepared.x_range
    return [(start, start + (high - low) / 5) for start in np.linspace(low, high - (high - low) / 5, _PARTS)]


LESSON = CopyNumber
