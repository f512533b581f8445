"""The state of the primal-dual iteration, its step sizes, and its division between threads."""

import itertools
import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.grid.gap import Terms, measure_against
from solvers.grid.problem import Problem, Reals, aligned_zeros
from solvers.grid.sweep import sweep

_BAND_PIXELS = 2**15  # a smaller band is done before a thread has woken
_CACHE_PIXELS = 2**15  # how much of the image the trailing steps of one sweep may span
_MOST_THREADS = 4

# (θ, τσ‖D‖²). The iteration without clipping is stable for τσ‖D‖² < 4 / (1 + 2θ), so extrapolating less
# allows longer steps. Only the cautious pair comes with a proof of convergence.
BOLD = (0.1, 3.2)
CAUTIOUS = (1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Point:
    """Where an iteration stands: enough to take it up again."""

    level: Reals  # relative to the problem's centre
    flow: Reals
    tau: float


def band_count(problem: Problem) -> int:
    """How many threads are worth using."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, _MOST_THREADS, problem.y.size // max(_BAND_PIXELS, 12 * problem.pad)))


class Iteration:
    """Accelerated primal-dual steps on `problem`. It takes over the arrays of `start`, and their precision."""

    def __init__(self, problem: Problem, start: Point, pool: Executor) -> None:
        self.problem, self._pool = problem, pool
        self.level, self.flow, self.tau = start.level, start.flow, start.tau
        self.stride = BOLD
        bands, size = band_count(problem), problem.y.size
        self._cuts = [size * band // bands // 16 * 16 for band in range(bands)] + [size]
        self._depth = max(4, min(32, _CACHE_PIXELS // problem.pad, size // bands // (2 * problem.pad) - 2))
        self._allocate(start.flow.dtype)

    def _allocate(self, dtype: Any) -> None:
        p = self.problem
        self._y = aligned_zeros(p.y.shape, dtype)
        np.subtract(p.y, p.centre, out=self._y, casting="same_kind")
        self._weights = None if p.weights is None else p.weights.astype(dtype, copy=False)
        self._lead = aligned_zeros((p.y.size + p.pad,), dtype)

    @property
    def point(self) -> Point:
        return Point(self.level, self.flow, self.tau)

    @property
    def is_single(self) -> bool:
        return self.flow.dtype == np.float32

    def double_precision(self) -> None:
        """Carry on in float64."""
        del self._y, self._lead
        self.level, self.flow = self.level.astype(np.float64), self.flow.astype(np.float64)
        self._allocate(np.float64)

    def terms(self) -> Terms:
        """The gap of the current levels themselves: a cheap sign of progress."""
        return measure_against(self._y, 1.0, self.problem, self.flow, self.level, self.level)

    def advance(self, count: int, gamma: float) -> None:
        """Take `count` steps, with 1/τ growing by about `gamma` at each."""
        steps = self._steps(count, gamma)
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

    def _steps(self, count: int, gamma: float) -> Reals:
        theta, product = self.stride
        tau = 1 / (1 / self.tau + gamma * np.arange(count + 1))
        self.tau = float(tau[-1])
        sigma = product / (4 * len(self.problem.axes) * tau[1:])
        gains = [
            np.minimum(sigma / max(lam, 1e-200), 1e30 if self.is_single else 1e250)
            for lam in self.problem.lam
        ]
        return np.column_stack([tau[:-1], theta * tau[1:] / tau[:-1], *gains]).astype(self.flow.dtype)

    def _sweep(self, steps: Reals, region: tuple[int, int, int, int]) -> None:
        p = self.problem
        lam = tuple(map(steps.dtype.type, p.lam))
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
