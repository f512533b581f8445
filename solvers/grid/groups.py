"""Read the fused groups off a flow, and give each its exact level.

At the optimum an edge that is not saturated joins equal pixels, and a group's level is
(Σwy + inflow) / Σw, to which only the saturated edges round it contribute. So a flow that has merely
found the right edges to saturate gives the exact solution.
"""

import itertools
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.grid.bands import Bands
from solvers.grid.problem import Links, Problem, Reals, Strides, inflow
from solvers.jit import kernel

_BATCH = 2048  # edges gathered without branching before they are joined
_TIE = 2.0**-48  # levels this close, relative to the data's spread, differ by rounding alone
_BLUR = 2.0**-21  # the same in float32


def read_off(problem: Problem, flow: Reals, bands: Bands, scratch: Reals) -> Floats:
    """The piecewise constant fit that `flow` points to: flat, in the caller's units.

    `scratch` has a float32 for each pixel, and is left finite.
    """
    p, strides = problem, problem.strides
    joined = np.empty(p.y.size, np.uint8)
    labels, level, mass = _groups_of_bands(p, flow, bands, joined)
    parent = np.arange(level.size, dtype=labels.dtype)
    seams = np.concatenate([np.arange(max(0, cut - p.pad), cut) for cut in (0, *bands.cuts)])
    _pool(seams, joined, strides, flow, labels, parent, level, mass, np.inf)

    bands.map(lambda a, b: _sketch(level, labels[a:b], scratch[a:b]))
    narrow = _narrow_jumps(p, flow, bands, labels, scratch)
    if narrow.size:
        saturated = np.bitwise_xor(joined, p.links, out=joined)
        _pool(
            np.append(narrow, seams), saturated, strides, flow, labels, parent, level, mass, _TIE * p.spread
        )
    del joined, parent, mass, narrow
    beta = np.empty(p.y.size)
    bands.map(lambda a, b: _spread_out(level, p.centre, 1 / p.unit, labels[a:b], beta[a:b]))
    return beta


def components(joined: Links, strides: Strides) -> tuple[Ints, int]:
    """Label the components of the `joined` edges in order of first appearance, and count them."""
    labels = _blank_labels(joined.size)
    return labels, _label(joined, strides, labels, np.empty_like(labels))


def _groups_of_bands(
    problem: Problem, flow: Reals, bands: Bands, joined: Links
) -> tuple[Ints, Floats, Floats]:
    """Mark the `joined` edges, label each band apart, and find each label's level and Σw."""
    p, strides, labels = problem, problem.strides, _blank_labels(problem.y.size)

    def label(start: int, stop: int) -> int:
        _mark_unsaturated(p.links, strides, flow, joined, start, stop)
        return _label(joined[start:stop], strides, labels[start:stop], np.empty_like(labels[start:stop]))

    ends = list(itertools.accumulate(bands.map(label)))
    owned = dict(zip([0, *bands.cuts], itertools.pairwise([0, *ends]), strict=True))
    level, mass = np.empty(ends[-1]), np.empty(ends[-1])
    data = p.y, p.weights, p.centre, strides, p.lam, flow
    bands.map(lambda a, b: _add_up(*data, labels, level, mass, (a, b), owned[a]))
    return labels, level, mass


def _narrow_jumps(problem: Problem, flow: Reals, bands: Bands, labels: Ints, sketch: Reals) -> Ints:
    """The tails of the saturated edges that pooling may reach, judged from float32 levels."""
    jumps = np.empty(labels.size, np.float32)

    def least_jump(start: int, stop: int) -> float:
        _find_least_jumps(problem.strides, flow, labels, sketch, jumps, start, stop)
        return float(jumps[start:stop].min())

    # Pooling moves a level by about as much as the inversion it cures, so wider jumps are safe.
    return np.flatnonzero(jumps <= _BLUR * problem.spread - 2 * min(0.0, *bands.map(least_jump)))


def _blank_labels(size: int) -> Ints:
    return np.empty(size, np.uint32) if size < 2**32 else np.empty(size, np.int64)


@kernel
def _mark_unsaturated(
    links: Links, strides: Strides, flow: Reals, joined: Links, start: int, stop: int
) -> None:
    for i in range(np.uint64(start), np.uint64(stop)):
        bits = 0
        for axis in range(len(strides)):
            bits |= (abs(flow[axis, i + strides[0]]) < 1) << axis
        joined[i] = bits & links[i]


@kernel
def _root(parent: Ints, node: Any) -> Any:
    node = parent[parent[node]]  # nearly always the root, so the branch below is predictable
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _label(joined: Links, strides: Strides, labels: Ints, parent: Ints) -> int:
    """Union-find over runs along the last axis. A parent always precedes its child."""
    size, inner = joined.size, len(strides) - 1
    runs = np.uint64(0)
    for i in range(np.uint64(size)):
        labels[i] = runs
        parent[runs] = runs
        runs += np.uint64(1 - (joined[i] >> inner & 1))
    runs += np.uint64(joined[-1] >> inner & 1)  # a band may end within a run

    batch = np.empty(_BATCH, np.uint64)
    for axis in range(inner):
        stride = strides[axis]
        tails: Any = size - np.int64(stride)
        for start in range(0, tails, _BATCH):
            found, implied = np.uint64(0), np.int64(0)
            for i in range(np.uint64(start), np.uint64(min(start + _BATCH, tails))):
                edge = np.int64(joined[i] >> axis & 1)
                batch[found] = i
                found += np.uint64(edge & ~implied)
                # While both runs go on, later edges between them add nothing.
                implied = (edge | implied) & np.int64((joined[i] & joined[i + stride]) >> inner)
            for k in range(found):
                a, b = _root(parent, labels[batch[k]]), _root(parent, labels[batch[k] + stride])
                parent[max(a, b)] = min(a, b)

    count = 0
    for run in range(runs):
        is_root = parent[run] == run
        inherited = parent[parent[run]]
        parent[run] = count if is_root else inherited
        count += is_root
    for i in range(np.uint64(size)):
        labels[i] = parent[labels[i]]
    return count


@kernel
def _add_up(
    y: Floats,
    weights: Floats | None,
    centre: float,
    strides: Strides,
    lam: tuple[float, ...],
    flow: Reals,
    labels: Ints,
    level: Floats,
    mass: Floats,
    pixels: tuple[int, int],
    groups: tuple[int, int],
) -> None:
    """Shift the labels of a range of `pixels` into a range of `groups`, and find each one's level and Σw."""
    lowest, highest = np.uint64(groups[0]), np.uint64(groups[1])
    for group in range(lowest, highest):
        level[group] = mass[group] = 0.0
    share = np.empty(_BATCH)
    for start in range(pixels[0], pixels[1], _BATCH):
        first, length = np.uint64(start), np.uint64(min(_BATCH, pixels[1] - start))
        for k in range(length):
            w = 1.0 if weights is None else weights[first + k]
            share[k] = w * (y[first + k] - centre) + inflow(flow, lam, strides, first + k)
            labels[first + k] += lowest
        for k in range(length):
            label = labels[first + k]
            level[label] += share[k]
            mass[label] += 1.0 if weights is None else weights[first + k]
    for group in range(lowest, highest):
        level[group] /= mass[group]


@kernel
def _sketch(level: Floats, labels: Ints, sketch: Reals) -> None:
    for i in range(np.uint64(labels.size)):
        sketch[i] = min(max(level[labels[i]], -1e30), 1e30)


@kernel
def _find_least_jumps(
    strides: Strides, flow: Reals, labels: Ints, sketch: Reals, jumps: Reals, start: int, stop: int
) -> None:
    """Set `jumps` to the least rise, along the flow, on a pixel's saturated edges to other groups."""
    for first in range(start, stop, _BATCH):
        last = min(first + _BATCH, stop)
        for i in range(np.uint64(first), np.uint64(last)):
            jumps[i] = np.inf
        for axis in range(len(strides)):
            stride = strides[axis]
            tails: Any = labels.size - np.int64(stride)
            for i in range(np.uint64(first), np.uint64(min(last, tails))):
                sign = flow[axis, i + strides[0]]
                jump = np.float32(sign) * (sketch[i + stride] - sketch[i])
                counts = (abs(sign) >= 1) & (labels[i] != labels[i + stride])
                jumps[i] = min(jumps[i], jump if counts else np.float32(np.inf))


@kernel
def _pool(
    tails: Ints,
    edges: Links,
    strides: Strides,
    flow: Reals,
    labels: Ints,
    parent: Ints,
    level: Floats,
    mass: Floats,
    tie: float,
) -> None:
    """Pool groups that rise by at most `tie` along the flow on one of the `edges` of `tails`, until none do.

    `tails` must include those of any earlier call, whose levels may change too.
    """
    merged = True
    while merged:
        merged = False
        for tail in tails:
            i = np.uint64(tail)
            for axis in range(len(strides)):
                if not edges[i] >> axis & 1:
                    continue
                a, b = _root(parent, labels[i]), _root(parent, labels[i + strides[axis]])
                if a != b and flow[axis, i + strides[0]] * (level[b] - level[a]) <= tie:
                    if mass[a] < mass[b]:
                        a, b = b, a
                    parent[b] = a
                    mass[a] += mass[b]
                    level[a] += (level[b] - level[a]) * (mass[b] / mass[a])
                    merged = True
    for tail in tails:
        i = np.uint64(tail)
        level[labels[i]] = level[_root(parent, labels[i])]
        for stride in strides:
            head = labels[min(i + stride, np.uint64(labels.size - 1))]
            level[head] = level[_root(parent, head)]


@kernel
def _spread_out(level: Floats, offset: float, scale: float, labels: Ints, beta: Floats) -> None:
    for i in range(np.uint64(labels.size)):
        beta[i] = (level[labels[i]] + offset) * scale
