"""The Newton system: K·Δθ + Vᵀd = −excess, and V·Δθ = λ·weight − pull for each group that is free.

K = I + BᵀB, where B's rows are the columns times √(level/λ). A group's row of V is its fit for a unit
of ‖β_g‖, and d is the change in ‖β_g‖. Eliminating Δθ leaves a small problem in d, with the matrix
V·K⁻¹·Vᵀ. If B has fewer rows than columns, I + BBᵀ is factorised in place of K (Woodbury's identity).
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.reweighted.box import Box, minimise
from solvers.regression.reweighted.state import Groups, Point
from solvers.regression.reweighted.tiles import eliminate, multiply, solve_lower, solve_transposed
from solvers.regression.vectors import add, dot, inner_kernel

_CHUNK = 200  # columns that are added to K at once
_FEW = 0.7  # Woodbury's identity costs two more passes over B a step, so B must be well short of square.
ROWS, SIZE = 0, 1


class System(NamedTuple):
    """`lower` is the factor, of `counts[SIZE]` rows. V is `directions`, of `counts[ROWS]` rows.

    Row k belongs to group `owners[k]`, and `places` maps back, with −1 for none. `solved` is V, or V·Bᵀ,
    with lower⁻¹ applied to each row. `scaled` is B, or scratch where K itself is factorised.
    """

    lower: Floats
    scaled: Floats
    directions: Floats
    solved: Floats
    owners: Ints
    places: Ints
    counts: Ints
    reduced: Floats
    step: Floats
    box: Box

    @classmethod
    def empty(cls, n: int, groups: int) -> "System":
        # At most n groups are free at a unique solution. The rest is room for those that come and go.
        capacity = min(groups, 2 * n + 32)
        lower, scaled = np.empty((n, n)), np.empty((n, max(n, _CHUNK)))
        directions, solved = np.empty((2, capacity, n))
        indices = np.empty(capacity, np.intp), np.full(groups, -1, np.intp), np.zeros(2, np.intp)
        return cls(lower, scaled, directions, solved, *indices, np.empty(n), np.empty(n), Box.empty(capacity))


@inner_kernel
def factorise(groups: Groups, point: Point, system: System, lam: float) -> float:
    """Factorise at `point`, with no rows in V. Return about how many steps would take as long."""
    columns, starts, lower, scaled = groups.columns, groups.starts, system.lower, system.scaled
    n, m, active = len(groups.y), 0, 0
    for k in range(system.counts[ROWS]):
        system.places[system.owners[k]], system.box.factor.holds[k] = -1, False
    system.counts[ROWS] = system.box.factor.size[0] = 0
    for g in point.work[: point.length[0]]:
        if point.levels[g] > 0:
            m += starts[g + 1] - starts[g]
            active += point.levels[g] < groups.cap
    size = system.counts[SIZE] = m if m < _FEW * n else n
    for i in range(size):
        for j in range(size):
            lower[i, j] = 1.0 if i == j else 0.0
    whole, done, filled = (size - size, size), 0, size - size
    for g in point.work[: point.length[0]]:
        root = math.sqrt(point.levels[g] / lam)
        for j in range(starts[g], starts[g + 1] if root > 0 else 0):
            if size < n:
                for i in range(n):
                    scaled[filled, i] = root * columns[j, i]
            else:
                for i in range(n):
                    scaled[i, filled] = root * columns[j, i]
            done, filled = done + 1, filled + 1
            if done == m or (size == n and filled == _CHUNK):
                multiply(lower, scaled, scaled, whole, whole, n if size < n else filled, 1.0, size > 0)
                filled = 0
    eliminate(lower, whole[0], size, lower, size, size > 0)
    products = size * (m * n / 2 + size * size / 6 + active * (size + active) / 2)
    return products / (2 * m * n + size * size + 1) / 2  # Tiles multiply twice as fast as a step does.


@inner_kernel
def admit(groups: Groups, point: Point, system: System, lam: float, margin: float) -> int:
    """Give a row to each listed group that is, or would move, off its bounds. Count those without room."""
    directions, solved, matrix = system.directions, system.solved, system.box.matrix
    n, size, first = len(groups.y), system.counts[SIZE], system.counts[ROWS]
    last, refused = first, 0
    for g in point.work[: point.length[0]]:
        level, surplus = point.levels[g], point.sizes[g] - lam * groups.weights[g]
        stays = (level == 0 and surplus <= margin) or (level == groups.cap and surplus >= -margin)
        if stays or system.places[g] >= 0:
            continue
        if last == len(directions):
            refused += 1
            continue
        for i in range(n):
            directions[last, i] = 0.0
        for j in range(groups.starts[g], groups.starts[g + 1]):
            add(groups.columns, j, point.pulls[j] / point.sizes[g], directions[last])
        for i in range(size):
            solved[last, i] = 0.0 if size < n else directions[last, i]
        system.owners[last], system.places[g] = g, last
        last += 1
    if last == first:
        return refused
    system.counts[ROWS] = last
    zero, few = first - first, size < n
    for k in range(first, last):
        for i in range(last):
            matrix[k, i] = 0.0
    if few:
        multiply(solved, directions, system.scaled, (first, last), (zero, size), n, 1.0, not few)
        multiply(matrix, directions, directions, (first, last), (zero, last), n, 1.0, few)
    eliminate(solved, first, last, system.lower, size, last < first)
    multiply(matrix, solved, solved, (first, last), (zero, last), size, -1.0 if few else 1.0, last > first)
    for k in range(first, last):
        for i in range(k):
            matrix[i, k] = matrix[k, i]
    return refused


@inner_kernel
def newton_step(
    groups: Groups, point: Point, system: System, lam: float, growth: float, margin: float
) -> bool:
    """Move θ by `system.step` and the levels with it, taking K to have grown by the factor `growth`.

    Return whether a level has reached or left a bound.
    """
    box, step, excess, levels = system.box, system.step, point.excess, point.levels
    n, size, rows = len(step), system.counts[SIZE], system.counts[ROWS]
    reduced, few = system.reduced[:size], size < n
    for i in range(size):
        reduced[i] = dot(system.scaled, i, excess) if few else excess[i]
    solve_lower(system.lower, reduced)
    for k in range(rows):
        g, overlap = system.owners[k], dot(system.solved, k, reduced)
        if few:
            overlap = dot(system.directions, k, excess) - overlap
        box.slack[k] = growth * (point.sizes[g] - lam * groups.weights[g]) - overlap
        box.low[k] = -levels[g] * (point.sizes[g] / lam)
        box.high[k] = (groups.cap - levels[g]) * (point.sizes[g] / lam)
    changed = minimise(box, rows, margin)
    for k in range(rows):
        g, move = system.owners[k], box.moves[k]
        if move != 0:
            level = levels[g] + move * lam / point.sizes[g]
            levels[g] = 0.0 if move <= box.low[k] else groups.cap if move >= box.high[k] else level
            add(system.solved, k, move, reduced)
            if few:
                add(system.directions, k, move, excess)
    solve_transposed(system.lower, reduced)
    for i in range(size if few else 0):
        add(system.scaled, i, -reduced[i], excess)
    for i in range(n):
        step[i] = -(excess[i] if few else reduced[i]) / growth
        point.theta[i] += step[i]
    return changed
