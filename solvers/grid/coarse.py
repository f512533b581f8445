"""Half-resolution problems. Their solutions start the iteration, which builds long-range flow slowly.

Averaging blocks that are two pixels wide along k axes multiplies each pixel's weight by 2ᵏ and each
edge's by 2ᵏ⁻¹, so the coarse problem is the same problem at λ2 / 2.
"""

import math

import numpy as np

from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, Reals, aligned_empty, pose

_FEWEST_PIXELS = 2**12


def is_worthwhile(problem: Problem) -> bool:
    """Whether groups will be much wider than a pixel: λ2 is well above a typical step in the data.

    Block averages say too little about weighted pixels, so those problems start cold.
    """
    if problem.weights is not None or problem.y.size < _FEWEST_PIXELS:
        return False
    return bool(problem.axes) and problem.strength >= 1.4


def coarsen(problem: Problem) -> Problem:
    """The problem on the means of blocks, relative to the centre of `problem`."""
    y = (problem.y - problem.centre).reshape(problem.shape)
    if problem.missing is not None:
        y[problem.missing.reshape(y.shape)] = np.nan
    for axis in problem.axes:
        lines = np.moveaxis(y, axis, 0)
        means = lines[::2].copy(order="K")
        first, second = means[: len(lines) // 2], lines[1::2]
        if problem.missing is None:
            first += second
            first /= 2
        else:
            first[:] = (np.fmin(first, second) + np.fmax(first, second)) / 2
        y = np.moveaxis(means, 0, axis)
    return pose(y, tuple(lam / 2 for lam in problem.lam), None)


def refine(problem: Problem, coarse: Problem, point: Point) -> Point:
    """A start for `problem` from a `point` of its coarsened form."""
    level = aligned_empty(problem.y.shape, np.float32)
    means = (point.level + coarse.centre) / coarse.unit
    level.reshape(problem.shape)[:] = _stretch(means.reshape(coarse.shape), problem, problem.axes)
    # Enough damping for the pixel-sized detail that the coarse solution lacks.
    tau = max(0.08, 0.27 / math.sqrt(problem.strength))
    return Point(level, refine_flow(problem, coarse, point.flow), tau)


def refine_flow(problem: Problem, coarse: Problem, coarse_flow: Reals) -> Reals:
    """The flow on `problem` that carries between blocks what `coarse_flow` does."""
    flow = problem.zero_flow(np.float32)
    for axis in coarse.axes:
        between = coarse_flow[axis, coarse.pad :].reshape(coarse.shape)
        between = np.moveaxis(_stretch(between, problem, [a for a in problem.axes if a != axis]), axis, 0)
        fine = np.moveaxis(flow[axis, problem.pad :].reshape(problem.shape), axis, 0)
        # The edge inside a block takes the mean of those on either side, so both pixels gain alike.
        fine[1::2] = between[: len(fine) // 2]
        fine[::2] = between / 2
        fine[2::2] += between[:-1] / 2
        flow[axis, problem.pad :] *= problem.links >> axis & 1
    return flow


def _stretch(values: Reals, problem: Problem, axes: list[int]) -> Reals:
    for axis in reversed(axes):
        values = values.repeat(2, axis)[(slice(None),) * axis + (slice(problem.shape[axis]),)]
    return values
