"""The state of the primal-dual iteration, its step sizes, and its division between threads."""

import itertools
import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from solvers.grid.gap import Terms, measure_against
from solvers.grid.problem import Problem, Reals, aligned_zeros
from solvers.grid.sweep import sweep

_BAND_PIXELS = 2**15  # a smaller band is done before a thread has woken
_CACHE_PIXELS = 2**15  # how much of the image the trailing steps of one sweep may span
_MOST_THREADS = 4

_LIGHTEST = 1e-12  # keeps inflow / w within float32; the gap and the read-off use the true weights

GAMMA = 0.18  # what 1/τ gains at each step
# Without clipping the steps are stable for τσ‖D‖² < 4 / (1 + 2θ), so extrapolating less than the usual
# θ = 1 allows longer steps. Should they ever fail to settle, the minimum cuts take over.
_THETA = 0.1
_STEP_PRODUCT = 3.2


@dataclass(frozen=True, eq=False)
class Point:
    """Where an iteration stands: enough to take it up again."""

    level: Reals  # relative to the problem's centre
    flow: Reals
    tau: float
    coarse: "Point | None" = None  # set if this only refines a coarse iteration that was interrupted

    @property
    def nbytes(self) -> int:
        return self.level.nbytes + self.flow.nbytes + (0 if self.coarse is None else self.coarse.nbytes)


def centred(problem: Problem) -> Reals:
    """The data in float32. Centring first keeps an offset from using up the digits."""
    y = aligned_zeros(problem.y.shape, np.float32)
    np.subtract(problem.y, problem.centre, out=y, casting="same_kind")
    return y


def band_count(problem: Problem) -> int:
    """How many threads are worth using."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, _MOST_THREADS, problem.y.size // max(_BAND_PIXELS, 12 * problem.pad)))


class Iteration:
    """Accelerated primal-dual steps on `problem`, in float32. It takes over the arrays of `start`."""

    def __init__(self, problem: Problem, start: Point, pool: Executor) -> None:
        self.problem, self._pool = problem, pool
        self.level, self.flow, self.tau = start.level, start.flow, start.tau
        self._coarse = start.coarse
        bands, size = band_count(problem), problem.y.size
        self._cuts = [size * band // bands // 16 * 16 for band in range(bands)] + [size]
        self._depth = max(4, min(32, _CACHE_PIXELS // problem.pad, size // bands // (2 * problem.pad) - 2))
        self._y = centred(problem)
        self._lead = aligned_zeros((size + problem.pad,), np.float32)
        self._weights = None
        if problem.weights is not None:
            self._weights = aligned_zeros((size + problem.pad,), np.float32)
            np.maximum(problem.weights, _LIGHTEST, out=self._weights[:size], casting="same_kind")

    @property
    def point(self) -> Point:
        return Point(self.level, self.flow, self.tau, self._coarse)

    @property
    def age(self) -> int:
        """The number of steps in which τ would have fallen to where it is."""
        return math.ceil(1 / (GAMMA * self.tau))

    def terms(self) -> Terms:
        """The gap of the current levels themselves: a cheap sign of progress."""
        return measure_against(self._y, 1.0, self.problem, self.flow, self.level, self.level)

    def advance(self, count: int) -> None:
        """Take `count` steps."""
        steps = self._steps(count)
        size = self.problem.y.size
        if len(self._cuts) == 2:
            self._sweep(steps, (0, size, 0, 0))
            return
        bands = [(a, b, int(a > 0), -int(b < size)) for a, b in itertools.pairwise(self._cuts)]
        for block in np.array_split(steps, math.ceil(count / self._depth)):
            others = [self._pool.submit(self._sweep, block, band) for band in bands[1:]]
            self._sweep(block, bands[0])
            for other, band in zip(others, bands[1:], strict=True):
                if other.cancel():  # every core is busy: do not wait for one
                    self._sweep(block, band)
                else:
                    other.result()
            for cut in self._cuts[1:-1]:
                self._sweep(block, (cut, cut, -1, 1))

    def _steps(self, count: int) -> Reals:
        tau = 1 / (1 / self.tau + GAMMA * np.arange(count + 1))
        self.tau = float(tau[-1])
        sigma = _STEP_PRODUCT / (4 * len(self.problem.axes) * tau[1:])
        gains = [np.minimum(sigma / max(lam, 1e-200), 1e30) for lam in self.problem.lam]
        return np.column_stack([tau[:-1], _THETA * tau[1:] / tau[:-1], *gains]).astype(np.float32)

    def _sweep(self, steps: Reals, region: tuple[int, int, int, int]) -> None:
        p = self.problem
        lam = tuple(map(np.float32, p.lam))
        for first in range(0, len(steps), self._depth):
            block = steps[first : first + self._depth]
            sweep(
                self._y,
                self._weights,
                p.links,
                p.strides,
                lam,
                self.level,
                self._lead,
                self.flow,
                block,
                region,
            )
