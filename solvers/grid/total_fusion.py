"""Flows that make the fit constant, found directly. Their largest entry bounds the λ2 of total fusion."""

import functools

import numpy as np
from scipy import fft

from solvers.arrays import Floats, Ints
from solvers.grid.groups import components
from solvers.grid.problem import Links, Problem, Reals, Strides, across, ends, pose
from solvers.jit import kernel


def total_fusion_bound(y: Floats) -> float:
    """A λ2 at and past which `y` is one group, or one for each piece that missing pixels cut off.

    >>> total_fusion_bound(np.array([[0.0, 4.0], [0.0, 4.0]]))
    2.0
    """
    y = np.asarray(y, np.float64)
    problem = pose(y, (1.0,) * y.ndim, None)
    return float(np.abs(levelling_flow(problem, component_means(problem))).max()) / problem.unit


def may_be_level(problem: Problem) -> bool:
    """A quick test of whether to try total fusion: can every straight cut carry what must cross it?"""
    if len(problem.axes) < sum(length > 1 for length in problem.shape):
        return True  # independent slices, each with a mean of its own
    if problem.weights is None and problem.missing is None and problem.spread > 2.001 * sum(problem.lam):
        return False  # not even the edges round the farthest pixel can
    surplus = problem.y - problem.centre
    if problem.weights is not None:
        surplus *= problem.weights
    surplus = surplus.reshape(problem.shape)
    for axis in problem.axes:
        others = tuple(a for a in range(surplus.ndim) if a != axis)
        if np.abs(surplus.mean(axis=others).cumsum()).max() > problem.lam[axis] * (1 + 1e-9):
            return False
    return True


def least_flow(problem: Problem) -> Reals:
    """The flow of least norm that levels an undivided grid, in float32. It may exceed 1.

    It is the gradient of a potential, whose Laplacian a cosine transform inverts. Its largest value is near
    4σ on pure noise, where that of `levelling_flow` grows with the square root of the width.
    """
    p = problem
    surplus = np.subtract(p.y, p.centre, out=np.empty(p.y.size, np.float32), casting="same_kind")
    if p.weights is not None:
        surplus *= p.weights
    waves = [(2 * np.sin(np.pi / 2 * np.arange(n, dtype=np.float32) / n)) ** 2 for n in p.shape]
    eigenvalues = functools.reduce(np.add.outer, waves)
    eigenvalues.flat[0] = np.inf
    spectrum = fft.dctn(surplus.reshape(p.shape), overwrite_x=True)
    spectrum /= eigenvalues
    potential = fft.idctn(spectrum, overwrite_x=True)
    flow = p.zero_flow(np.float32)
    for axis in p.axes:
        tail, head = ends(axis)
        np.subtract(potential[head], potential[tail], out=flow[axis, p.pad :].reshape(p.shape)[tail])
        flow[axis] *= min(1 / p.lam[axis], 1e30)
    return flow


def component_means(problem: Problem) -> Floats:
    """For each pixel, the weighted mean of all that it is connected to, relative to the centre."""
    deviation = problem.y - problem.centre
    if not problem.is_divided:
        return np.broadcast_to(np.average(deviation, weights=problem.weights), deviation.shape)
    labels, _ = components(problem.links, problem.strides)
    if problem.weights is not None:
        deviation *= problem.weights
    return (np.bincount(labels, deviation) / np.bincount(labels, problem.weights))[labels]


def levelling_flow(problem: Problem, level: Floats) -> Reals:
    """λ2·flow, whatever its size, that moves each pixel to `level` (flat, relative to the centre).

    Cumulative sums level every line along the last axis, then the lines' means along the next axis, and
    so on, which spreads the load over parallel edges. What they would send through missing pixels goes
    round by a spanning forest.
    """
    p = problem
    need = level - (p.y - p.centre)
    if p.weights is not None:
        need *= p.weights
    flow = p.zero_flow(np.float64)
    rest = need.reshape(p.shape)
    for axis in reversed(p.axes):
        mean = rest.mean(axis=axis, keepdims=True)
        tail, _ = ends(axis)
        carried = rest - mean
        flow[axis, p.pad :].reshape(p.shape)[tail] = np.cumsum(carried, axis=axis, out=carried)[tail]
        rest = mean
    if p.missing is not None:
        for axis in p.axes:
            flow[axis, p.pad :] *= p.links >> axis & 1
            need -= flow[axis, p.pad :]
            need += flow[axis, p.pad - int(p.strides[axis]) :][: need.size]
        _route_on_forest(p.links, p.strides, need, flow, np.empty(need.size, np.int64))
    return flow


@kernel
def _route_on_forest(links: Links, strides: Strides, need: Floats, flow: Reals, order: Ints) -> None:
    """Add to `flow` what meets every pixel's `need` along breadth-first trees."""
    unseen, root = 127, 126
    arrival = np.full(links.size, unseen, np.int8)  # 2·axis, plus 1 if the parent is the edge's head
    done = found = 0
    for seed in range(links.size):
        if arrival[seed] == unseen:
            arrival[seed], order[found] = root, seed
            found += 1
        while done < found:
            i = order[done]
            done += 1
            for way in range(2 * len(strides)):
                j = across(links, strides, i, way)
                if j >= 0 and arrival[j] == unseen:
                    arrival[j], order[found] = way, j
                    found += 1
    for k in range(links.size - 1, -1, -1):
        i = order[k]
        way = arrival[i]
        if way != root:
            stride = np.int64(strides[way >> 1])
            parent = i + stride if way & 1 else i - stride
            flow[way >> 1, np.int64(strides[0]) + min(i, parent)] += need[i] if way & 1 else -need[i]
            need[parent] += need[i]
