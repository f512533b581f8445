"""Proposition 1, and how a design matrix breaks it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import BoxAnnotation

import solvers
from explorer.examples.typed import as_text
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.sketch import Sketch
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats

TRUTH = np.repeat([0, 3.0, -2.5, 0, 1.2, 0, 3.5, 0], [5, 4, 4, 6, 9, 5, 2, 5])
NOISE = np.random.default_rng(1).normal(0, 0.3, TRUTH.size).round(2)
_X = np.arange(1, TRUTH.size + 1)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`excess` is how far the shortcut's objective is above that of the new solve, as a share."""

    lam1: float
    base: Floats
    shortcut: Floats
    solved: Floats
    excess: float

    @classmethod
    def of(cls, X: Floats, lam1: float, lam2: float) -> "Comparison":
        y = X @ TRUTH + NOISE
        base, fit = (solvers.fused_regression(X, y, lam, lam2, intercept=False) for lam in (0, lam1))
        shortcut = base.beta - base.beta.clip(-lam1, lam1)
        penalty = lam1 * np.abs(shortcut).sum() + lam2 * np.abs(np.diff(shortcut)).sum()
        objective = np.square(y - X @ shortcut).sum() / 2 + penalty
        return cls(lam1, base.beta, shortcut, fit.beta, objective / fit.objective - 1 if lam1 else 0.0)

    @property
    def difference(self) -> float:
        return float(np.abs(self.shortcut - self.solved).max())


class FreeLambda1(Lesson):
    settings = ("lam1", "lam2", "blur")

    lam1 = param.Number(0.7, bounds=(0, 2.5), step=0.05, label="λ₁")
    lam2 = param.Number(0.3, bounds=(0.05, 2), step=0.05, label="λ₂")
    blur = param.Number(1.5, bounds=(0, 3), step=0.1, label="blur in X")

    @staticmethod
    def solve(lam1: float, lam2: float, blur: float) -> tuple[Comparison, Comparison]:
        identity = np.eye(TRUTH.size)
        mixing = np.exp(-np.square((_X[:, None] - _X) / blur) / 2) if blur else identity
        return Comparison.of(identity, lam1, lam2), Comparison.of(mixing / mixing.sum(axis=0), lam1, lam2)

    def caption(self) -> str:
        def verdict(comparison: Comparison) -> str:
            return (
                "is exact"
                if comparison.difference < 1e-9
                else f"is off by up to {number(comparison.difference, 2)}"
            )

        return f"Without X the shortcut {verdict(self.result[0])}. With X it {verdict(self.result[1])}."

    def explorer_link(self) -> dict[str, Any]:
        values = as_text(TRUTH + NOISE)
        return {"page": "signal", "example": "typed", "values": values, "lam1": self.lam1, "lam2": self.lam2}

    @staticmethod
    def draw(view: "LessonView[FreeLambda1]") -> tuple[Any, list[Any]]:
        titles = {"plain": "A signal: no design matrix", "mixed": "A regression: X blurs the coefficients"}
        sketches = [
            Sketch(name, title, ("", "β"), (0.5, TRUTH.size + 0.5), (-3.4, 4))
            for name, title in titles.items()
        ]
        bands = [
            BoxAnnotation(fill_color=theme.LAM1, fill_alpha=0.12, line_color=theme.LAM1) for _ in sketches
        ]
        for sketch, band in zip(sketches, bands, strict=True):
            sketch.figure.add_layout(band)
            sketch.add("base", "step", mode="center", color=theme.DATA, line_width=2)
            sketch.add("solved", "step", mode="center", color=theme.FIT, line_width=5)
            sketch.add("shortcut", "step", mode="center", color=theme.INK, line_width=2, line_dash=[5, 4])
            on_drag(sketch.figure, lambda _, __, y: place(view.state, lam1=abs(y)))
        sketches[0].legend("above", base="fit at λ₁ = 0", shortcut="soft-thresholded", solved="solved afresh")

        def show(result: tuple[Comparison, Comparison]) -> None:
            for sketch, band, comparison in zip(sketches, bands, result, strict=True):
                band.update(bottom=-comparison.lam1, top=comparison.lam1)
                for layer in "base", "solved", "shortcut":
                    sketch.set(layer, _X, getattr(comparison, layer))

        view.follow(show)
        figure = layout.grid('"a" 11fr "b" 10fr / 100%', a=sketches[0].figure, b=sketches[1].figure)
        return figure, [slider(view, name) for name in view.state.settings]


LESSON = FreeLambda1
