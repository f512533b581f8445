"""The state of the primal-dual iteration, its step sizes, and its division between threads."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from solvers.grid.bands import Bands
from solvers.grid.iteration import Point, band_count
from solvers.grid.problem import Problem, Reals, aligned_empty, aligned_zeros
from solvers.isotropic.gap import Terms, measure
from solvers.isotropic.penalties import step_scales
from solvers.isotropic.sweep import sweep

_CACHE_PIXELS = 2**15  # how much of the image the trailing steps of one sweep may span
# At each step 1/τ gains 0.2, and less at first. Tuned on photographs with λ from 0.3σ to 20σ.
_EARLY_GROWTH = 0.05
_GAIN = 0.2
_FLOAT32_LAM = 1e-12  # a smaller λ takes dual steps whose squares could overflow
_STEP_PRODUCT = 3.6  # the steps are stable for τσ‖D‖² < 4 + 2τ


def padded(problem: Problem, values: Reals, dtype: DTypeLike) -> Reals:
    """A copy of one value for each pixel, followed by the zeros that the kernels read past the end."""
    level = aligned_zeros((problem.y.size + problem.pad,), dtype)
    level[: problem.y.size] = values[: problem.y.size]
    return level


class Iteration:
    """Accelerated primal-dual steps on `problem`, in float32 at first. It takes over the flow of `start`."""

    def __init__(self, problem: Problem, start: Point, pool: Executor) -> None:
        self.problem = problem
        self.level, self.flow, self.tau = (
            padded(problem, start.level, start.flow.dtype),
            start.flow,
            start.tau,
        )
        bands, size = band_count(problem), problem.y.size
        self.bands = Bands(size, bands, pool)
        self._depth = min(32, max(8, _CACHE_PIXELS // problem.pad))
        if bands > 1:
            self._depth = min(self._depth, size // bands // (2 * problem.pad) - 2)
        self._y: Reals | None = None
        self._scales = step_scales(problem)
        if max(problem.lam) < _FLOAT32_LAM:
            self.widen()

    @property
    def point(self) -> Point:
        return Point(self.level[: self.problem.y.size], self.flow, self.tau)

    @property
    def age(self) -> int:
        """About the number of steps in which τ would have fallen to where it is."""
        return math.ceil(1 / (_GAIN * self.tau))

    def terms(self) -> Terms:
        """The gap of the current levels themselves."""
        return measure(self.problem, self.level, self.problem.centre, self.flow, self.bands)

    def release(self) -> None:
        """Free the memory that the next step can do without."""
        self._y = None

    def widen(self) -> None:
        """Go on in float64."""
        self.release()
        self.flow = self.flow.astype(np.float64)
        self.level = self.level.astype(np.float64)

    def advance(self, count: int) -> None:
        """Take `count` steps."""
        p = self.problem
        if self._y is None:
            self._y = aligned_empty(p.y.shape, self.level.dtype)
            np.subtract(p.y, p.centre, out=self._y, casting="same_kind")
        lam = np.array(p.lam, self.level.dtype)
        metric = None
        if self._scales.min() < self._scales.max():
            metric = tuple(((self._scales.min() / self._scales) ** 2).astype(lam.dtype))
        run = partial(sweep, self._y, p.links, p.strides, lam, metric, self.level, self.flow)

        def run_band(steps: Reals, start: int, stop: int) -> None:
            run(steps, (start, stop, int(start > 0), -int(stop < p.y.size)))

        length = math.ceil(count / math.ceil(count / self._depth))
        for first in range(0, count, length):
            block = self._steps(min(length, count - first))
            self.bands.map(partial(run_band, block))
            for cut in self.bands.cuts:
                run(block, (cut, cut, -1, 1))

    def _steps(self, count: int) -> Reals:
        """The rows that `sweep` takes for the next `count` steps."""
        lam = np.array(self.problem.lam)
        shares = lam / self._scales
        gains = _STEP_PRODUCT * shares / self._scales / (4 * shares @ shares)
        inverse = np.empty(count + 1)
        inverse[0] = 1 / self.tau
        for step in range(count):
            inverse[step + 1] = inverse[step] + min(_EARLY_GROWTH * inverse[step], _GAIN)
        self.tau = float(1 / inverse[-1])
        rows = np.column_stack([np.outer(inverse[1:] + 0.5, gains), 1 / (1 + inverse[:-1])])
        return rows.astype(self.level.dtype)
