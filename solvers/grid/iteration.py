"""The state of the primal-dual iteration, its step sizes, and its division between threads."""

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.grid.bands import Bands
from solvers.grid.gap import Terms, measure_against
from solvers.grid.problem import Problem, Reals, aligned_empty, aligned_zeros
from solvers.grid.simd import WIDTH
from solvers.grid.sweep import sweep

_BAND_PIXELS = 2**15  # a smaller band is done before a thread has woken
_CACHE_PIXELS = 2**17  # how much of the image the trailing steps of one sweep may span
_MOST_THREADS = 4
_SAMPLE_PIXELS = 2**15  # enough to estimate the gap from
_SPARSEST_SAMPLE = 7
_AUDIT_STEPS = 32  # after which the sample is checked, once, against the whole

_LIGHTEST = 1e-12  # keeps inflow / w within float32; the gap and the read-off use the true weights

# At each step 1/τ gains about 0.2. It gains less at first, since small groups settle fastest while τ is
# large, and more in a long solve, since only wide groups are left and they need long dual steps.
_EARLY_GROWTH = 0.05
_GAIN = 0.15
_LATE_GROWTH = 0.0025
_LARGEST_GAIN = 0.3
# Past 1/τ = this share of the grid's width, even its longest wave is underdamped, and the gain drops.
_CRITICAL = 0.2
_SETTLING_GAIN = 0.12
# Without clipping the steps are stable for τσ‖D‖² < (4 + 2τ) / (1 + 2θ), so extrapolating less than the
# usual θ = 1 allows longer steps. Should they ever fail to settle, the minimum cuts take over.
_THETA = 0.05
_STEP_PRODUCT = 3.55


@dataclass(frozen=True, eq=False)
class Point:
    """The primal and dual iterates and the step size, from which an iteration can resume."""

    level: Reals  # relative to the problem's centre
    flow: Reals
    tau: float
    coarse: "Point | None" = None  # set if this only refines a coarse iteration that was interrupted

    @property
    def nbytes(self) -> int:
        return self.level.nbytes + self.flow.nbytes + (0 if self.coarse is None else self.coarse.nbytes)


def centred(problem: Problem) -> Reals:
    """The data in float32. Centring first keeps an offset from using up the digits."""
    y = aligned_empty(problem.y.shape, np.float32)
    np.subtract(problem.y, problem.centre, out=y, casting="same_kind")
    return y


def band_count(problem: Problem) -> int:
    """How many threads are worth using."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, _MOST_THREADS, problem.y.size // max(_BAND_PIXELS, 12 * problem.pad)))


def _gain(inverse_tau: float, width: float) -> float:
    if inverse_tau > _CRITICAL * width:
        return min(_EARLY_GROWTH * inverse_tau, _SETTLING_GAIN)
    return min(_EARLY_GROWTH * inverse_tau, _GAIN + _LATE_GROWTH * inverse_tau, _LARGEST_GAIN)


class Iteration:
    """Accelerated primal-dual steps on `problem`, in float32. It takes over the arrays of `start`."""

    def __init__(self, problem: Problem, start: Point, pool: Executor) -> None:
        self.problem = problem
        self.level, self.flow, self.tau = start.level, start.flow, start.tau
        self._coarse = start.coarse
        bands, size = band_count(problem), problem.y.size
        self.bands = Bands(size, bands, pool)
        self._depth = max(
            4, min(32, max(8, _CACHE_PIXELS // problem.pad), size // bands // (2 * problem.pad) - 2)
        )
        self._skip = max(1, min(_SPARSEST_SAMPLE, size // _SAMPLE_PIXELS))
        self._until_audit: float = _AUDIT_STEPS
        self._strides = tuple(map(int, problem.strides))
        self._y = centred(problem)
        self._lead = aligned_zeros((size + problem.pad + WIDTH,), np.float32)
        self._gates = np.zeros(size, np.uint8)
        for axis in problem.axes:
            stride = self._strides[axis]
            self._gates[stride:] |= problem.links[:-stride] & np.uint8(1 << axis)
        self._weights = None
        if problem.weights is not None:
            self._weights = aligned_zeros(self._lead.shape, np.float32)
            np.maximum(problem.weights, _LIGHTEST, out=self._weights[-size:], casting="same_kind")

    @property
    def point(self) -> Point:
        return Point(self.level, self.flow, self.tau, self._coarse)

    @property
    def scratch(self) -> Reals:
        """A float32 for each pixel, which may be given any finite value between rounds."""
        return self._lead[-self._y.size :]

    @property
    def age(self) -> int:
        """About the number of steps in which τ would have fallen to where it is."""
        return math.ceil(5 / self.tau)

    def terms(self, *, sampled: bool = False) -> Terms:
        """The gap of the current levels themselves, or of a sample of them: a cheap sign of progress."""
        if not sampled or self._skip == 1:
            return self._measure(1)
        terms = self._measure(self._skip)
        if self._until_audit <= 0:
            self._until_audit, whole = math.inf, self._measure(1)
            if not 0.7 * whole.primal < self._skip * terms.primal < 1.4 * whole.primal:
                self._skip = 1  # the detail is in a few places, which a sample misjudges
            return whole
        return terms

    def advance(self, count: int) -> None:
        """Take `count` steps."""
        steps = self._steps(count)
        self._until_audit -= count
        size = self.problem.y.size
        if not self.bands.cuts:
            self._sweep(steps, (0, size, 0, 0))
            return
        length = math.ceil(count / math.ceil(count / self._depth))
        for first in range(0, count, length):
            block = steps[first : first + length]
            self.bands.map(partial(self._sweep_band, block))
            for cut in self.bands.cuts:
                self._sweep(block, (cut, cut, -1, 1))

    def _measure(self, skip: int) -> Terms:
        bands = self.bands if self._y.size // skip >= 4 * _SAMPLE_PIXELS else None
        return measure_against(self._y, 1.0, self.problem, self.flow, self.level, self.level, bands, skip)

    def _steps(self, count: int) -> Reals:
        """The rows that `sweep` takes for the next `count` steps."""
        width, product = max(self.problem.shape), _STEP_PRODUCT / (4 * len(self.problem.axes))
        inverse, rows = 1 / self.tau, []
        for _ in range(count):
            rate, later = 1 / (1 + inverse), inverse + _gain(inverse, width)
            rows.append((rate, rate * (1 + _THETA * inverse / later), product * (later + 0.5)))
            inverse = later
        self.tau = 1 / inverse
        return np.array(rows)

    def _sweep_band(self, steps: Reals, start: int, stop: int) -> None:
        self._sweep(steps, (start, stop, int(start > 0), -int(stop < self.problem.y.size)))

    def _sweep(self, steps: Reals, region: tuple[int, int, int, int]) -> None:
        state = self._y, self._gates, self._strides, self.problem.lam, self.level, self._lead, self.flow
        for first in range(0, len(steps), self._depth):
            sweep(state, self._weights, steps[first : first + self._depth], region)
