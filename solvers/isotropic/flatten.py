"""A better primal point: at the optimum, a pixel whose flow is shorter than 1 equals the pixels after it."""

from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.grid.problem import Links, Problem, Reals, Strides
from solvers.jit import kernel


def flattened(problem: Problem, level: Reals, flow: Reals, limit: float, flat_axes: int) -> Floats:
    """`level`, averaged over each group that is joined by flows of squared length under `limit`.

    Edges along the axes whose bits are set in `flat_axes` join whatever their flow.
    """
    result = level.astype(np.float64)
    if not (limit or flat_axes):
        return result
    parent: Ints = np.arange(problem.y.size, dtype=np.int32 if problem.y.size < 2**31 else np.int64)
    _average_groups(
        problem.links, problem.strides, flow, limit, flat_axes, parent, np.ones_like(parent), result
    )
    return result


@kernel(forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _root(parent: Ints, i: Any) -> Any:
    while np.uint64(parent[i]) != i:
        parent[i] = parent[np.uint64(parent[i])]
        i = np.uint64(parent[i])
    return i


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _average_groups(
    links: Links,
    strides: Strides,
    flow: Reals,
    limit: float,
    flat_axes: int,
    parent: Ints,
    sizes: Ints,
    level: Floats,
) -> None:
    count = np.uint64(links.size)
    for i in range(count):
        square = 0.0
        for axis in range(len(strides)):
            square += flow[axis, i + strides[0]] * flow[axis, i + strides[0]]
        bits = links[i] & (7 if square < limit else flat_axes)
        if bits:
            root = _root(parent, i)
            for axis in range(len(strides)):
                if bits >> axis & 1:
                    other = _root(parent, i + strides[axis])
                    parent[max(root, other)] = root = min(root, other)
    # A parent comes before its children, so one pass in order reaches every root.
    for i in range(count):
        root = np.uint64(parent[np.uint64(parent[i])])
        parent[i] = root
        if root != i:
            sizes[root] += 1
            level[root] += level[i]
    for i in range(count):
        root = np.uint64(parent[i])
        level[i] = level[i] / sizes[i] if root == i else level[root]
