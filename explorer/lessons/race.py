"""The paper's Table 1 and Figure 8, timed on the machine that serves the page."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import param

import solvers
from explorer.examples.tables import simulation
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.sketch import Sketch, stacked_height
from explorer.runtime.jobs import JobHandle
from explorer.widgets.readouts import number
from explorer.widgets.switch import buttons, switch

BASE = {"size": 100, "columns": 500, "rho": 0.5}
VARIED: dict[str, tuple[str, tuple[float, ...]]] = {
    "rho": ("correlation ρ (n = 100, p = 500)", (0, 0.2, 0.5, 0.7, 0.85, 0.95)),
    "size": ("rows n (p = 500, ρ = 0.5)", (50, 100, 200, 400, 800, 1600)),
    "columns": ("columns p (n = 100, ρ = 0.5)", (100, 500, 1000, 2000, 3500, 5000)),
}
LAMS, ACCURACY = 20, 1e-6
# Where a path ends, as a share of its first penalty. The smallest penalties take most of the sweeps.
QUICK, FULL = 0.2, 0.01
# A thread's own time leaves out the drawing of pages meanwhile, but Windows counts it in ticks of 16 ms.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


@dataclass(frozen=True)
class Trial:
    """The seconds that each solver took over the whole path, and the sweeps that the plain one made."""

    plain: float
    tuned: float
    sweeps: int


@dataclass(frozen=True)
class Result:
    vary: str
    end: float
    trials: tuple[Trial, ...] = ()
    running: bool = False
    progress: float = 0.0


def trial(size: int, columns: int, rho: float, progress: Callable[[float], None], end: float = FULL) -> Trial:
    """Plain sweeps stop at each λ as soon as they are within `ACCURACY` of the tuned path's objective."""
    table = simulation(0, size, columns, rho)
    X, y = table.X - table.X.mean(axis=0), table.y - table.y.mean()
    X = np.asfortranarray(X / np.linalg.norm(X, axis=0))
    lams = np.abs(X.T @ y).max() * np.geomspace(1, end, LAMS)
    plain: dict[str, Any] = {"standardize": False, "intercept": False}
    tuned = np.inf
    for _ in range(3):  # the first may include loading the solver
        began = _clock()
        path = solvers.regression_path(X, y, solvers.Lasso(), lams, tol=ACCURACY, **plain)
        tuned = min(tuned, _clock() - began)
    list(solvers.descent_steps(X, y, solvers.Lasso(), lams[0], **plain))

    beta, sweeps, seconds = np.zeros(columns), 0, 0.0
    for index, (lam, goal) in enumerate(zip(lams, path.objectives, strict=True)):
        steps = solvers.descent_steps(X, y, solvers.Lasso(), lam, start=beta, max_sweeps=10**6, **plain)
        began = _clock()  # after the checks of the data, which a plain loop would not repeat
        for step in steps:
            progress(index / LAMS)
            if step.objective <= goal * (1 + ACCURACY):
                break
        seconds += _clock() - began
        beta, sweeps = step.beta, sweeps + step.sweep
    return Trial(seconds, tuned, sweeps)


def _race(handle: JobHandle, vary: str, end: float) -> None:
    values, result = VARIED[vary][1], Result(vary, end, running=True)

    def progress(share: float) -> None:
        nonlocal result
        if handle.superseded:
            raise solvers.Cancelled
        if (done := (len(result.trials) + share) / len(values)) > result.progress:
            handle.publish(result=(result := replace(result, progress=done)))

    handle.publish(result=result, failure="")
    for value in values:
        shape: dict[str, Any] = {**BASE, vary: value}
        finished = trial(**shape, progress=progress, end=end)
        result = replace(result, trials=(*result.trials, finished))
    handle.publish(result=replace(result, running=False, progress=1.0))


class Race(Lesson):
    """A quick race starts when the lesson opens, and whenever something else is to grow."""

    settings = ("vary",)

    vary: Any = param.Selector(objects=list(VARIED), label="What grows")

    def run(self, handle: JobHandle, settings: dict[str, Any]) -> None:
        _race(handle, settings["vary"], QUICK)

    def begin(self) -> None:
        self.work.submit(partial(_race, vary=self.vary, end=FULL))

    def cancel(self) -> None:
        if self.result is not None and self.result.running:
            self.work.cancel()
            self.result = replace(self.result, running=False)

    def caption(self) -> str:
        result = self.result
        if result.running:
            return f"Running: {result.progress:.0%} done."
        if not result.trials:
            return "Cancelled."
        last = result.trials[-1]
        return (
            f"{'Cancelled. ' * (result.progress < 1)}At the last point, plain descent made"
            f" {last.sweeps:,} sweeps, and took {number(last.plain / last.tuned, 2)} times as long."
        )

    def explorer_link(self) -> dict[str, Any]:
        return {"page": "regression", "example": "simulation", **BASE}

    @staticmethod
    def draw(view: "LessonView[Race]") -> tuple[Any, list[Any]]:
        state = view.state
        chart = Sketch("race", " ", ("", "seconds"), (0, 1), (1e-4, 10), y_axis_type="log")
        for layer, colour, marker in ("plain", theme.INK, "square"), ("tuned", theme.FIT, "circle"):
            chart.add(f"{layer}-line", "line", color=colour, line_width=3)
            chart.add(layer, "scatter", color=colour, marker=marker, size=13)
        chart.add("sweeps", "text", y_offset=-12, text_align="center", text_color=theme.MUTED)
        chart.legend("above", plain="plain sweeps (their number above)", tuned="tuned path")

        def show(result: Result) -> None:
            label, values = VARIED[result.vary]
            x, plain = list(values[: len(result.trials)]), [trial.plain for trial in result.trials]
            for layer in "plain", "tuned":
                for part in layer, f"{layer}-line":
                    chart.set(part, x, [getattr(trial, layer) for trial in result.trials])
            chart.set("sweeps", x, plain, [f"{trial.sweeps:,}" for trial in result.trials])
            kind = "Quick" if result.end == QUICK else "Full"
            chart.figure.title.text = f"{kind} race: λ₁ falls to {result.end:.0%} in {LAMS} values"
            chart.figure.xaxis.axis_label = label
            theme.set_range(chart.figure.x_range, theme.padded(0, values[-1]))
            theme.set_range(chart.figure.y_range, (1e-4, 4 * max([0.025, *plain])))

        stacked_height(340, chart.figure)
        view.follow(show)
        grows = {"Correlation ρ": "rho", "Rows n": "size", "Columns p": "columns"}
        run = buttons(
            {"Run the full race": state.begin, "Cancel": state.cancel},
            "Race",
            height=38,
            min_width=theme.letters(26),
        )
        return chart.figure, [switch(view, "vary", grows, height=38, min_width=theme.letters(38)), run]


LESSON = Race
