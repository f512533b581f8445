"""Pathwise coordinate descent: the sweep, the duality gap, and the loop over λ."""

import math
from typing import NamedTuple

from solvers.arrays import Floats, Ints
from solvers.regression.cholesky import Factor, finish, refresh
from solvers.regression.screening import Screen, select
from solvers.regression.shrinkage import Shape, conjugate, update, update_block, value
from solvers.regression.vectors import add, dot, inner, inner_kernel, outer_kernel

_SWEEPS_PER_CHECK = 4
_CROWDED = 2  # blocks in the working set for each row


class Blocks(NamedTuple):
    """The loss ½‖y − columnsᵀβ‖² + `floor`, with block g made of the columns `starts[g]:starts[g + 1]`.

    A gap is relative to the objective, or to `safeguard` if that is larger.
    """

    columns: Floats
    y: Floats
    squares: Floats
    starts: Ints
    owners: Ints
    floor: float
    safeguard: float


class Iterate(NamedTuple):
    """The coefficients, with the first `size[0]` blocks of `work` as the working set."""

    beta: Floats
    residual: Floats
    pulls: Floats
    work: Ints
    size: Ints


class Record(NamedTuple):
    """The answers at each λ. Column j's coefficients are in row `rows[j]`, given out when it first enters.

    The other rows are never written, so a wide table costs only what its entrants need.
    """

    coefficients: Floats
    rows: Ints
    used: Ints
    objectives: Floats
    gaps: Floats


@outer_kernel
def sweep(
    blocks: Blocks, iterate: Iterate, shape: Shape, lam: float, margin: float, zeros_only: bool
) -> float:
    """Minimise over each block of the working set in turn, and return the largest squared change in the fit.

    A block at zero stays there unless its pull beats its slope by the share `margin`.
    """
    columns, squares, starts = blocks.columns, blocks.squares, blocks.starts
    beta, residual, targets, work, count = iterate
    ridge = shape.fixed_ridge + lam * shape.ridge_per_lam
    largest = 0.0
    for w in range(count[0]):
        first, last = starts[work[w]], starts[work[w] + 1]
        if zeros_only and beta[first] != 0:
            continue
        total, allowance = 0.0, margin
        for j in range(first, last):
            targets[j] = dot(columns, j, residual) + squares[j] * beta[j]
            total += targets[j] * targets[j]
            if beta[j] != 0:
                allowance = 0.0
        pull, slope = math.sqrt(total), lam * math.sqrt(last - first)
        if pull <= slope * (1 + allowance) or (shape.one_sided and targets[first] < 0):
            for j in range(first, last):
                targets[j] = 0.0
        elif last - first == 1:
            size = update(pull, squares[first], slope, ridge, shape.knee)
            targets[first] = math.copysign(size, targets[first])
        else:
            update_block(targets, squares, first, last, slope)
        for j in range(first, last):
            change = targets[j] - beta[j]
            if change != 0:
                add(columns, j, -change, residual)
                beta[j] = targets[j]
                if squares[j] * change * change > largest:
                    largest = squares[j] * change * change
    return largest


@inner_kernel
def _certify(
    starts: Ints, iterate: Iterate, shape: Shape, lam: float, ridge: float
) -> tuple[float, float, float]:
    """The objective less its floor, the absolute gap, and the largest pull per √size on a block at zero.

    The dual point is s·residual, with the gap ½(1 − s)²‖r‖² + Σ h(b) + h*(s·g) − s·g·b. Either s is
    small enough for h* to vanish, or with a ridge it may be 1.
    """
    beta, residual, pulls, work, count = iterate
    penalty = conjugates = overlap = waiting = 0.0
    share = 1.0
    for w in range(count[0]):
        first, last = starts[work[w]], starts[work[w] + 1]
        size = pull = 0.0
        for j in range(first, last):
            size += beta[j] * beta[j]
            overlap += pulls[j] * beta[j]
            if pulls[j] > 0 or not shape.one_sided:
                pull += pulls[j] * pulls[j]
        weight, pull = math.sqrt(last - first), math.sqrt(pull)
        penalty += value(math.sqrt(size), lam * weight, ridge, shape.knee)
        conjugates += conjugate(pull, lam * weight, ridge, shape.knee)
        if share * pull > lam * weight:
            share = lam * weight / pull
        if size == 0 and pull > waiting * weight:
            waiting = pull / weight
    loss = 0.5 * inner(residual, residual)
    gap = (1 - share) * (1 - share) * loss + penalty - share * overlap
    if ridge > 0 and penalty + conjugates - overlap < gap:
        gap = penalty + conjugates - overlap
    return loss + penalty, 0.0 if gap < 0 else gap, waiting


@outer_kernel
def descend(
    blocks: Blocks,
    iterate: Iterate,
    screen: Screen,
    factor: Factor,
    shape: Shape,
    record: Record,
    lams: Floats,
    first: int,
    last: int,
    tol: float,
    sweeps: int,
    factored: bool,
) -> int:
    """Solve at `lams[first:last]` in turn. Return the first index uncertified after `sweeps`, or `last`."""
    columns, y, squares, starts, owners, floor, safeguard = blocks
    beta, residual, pulls, work, count = iterate
    # Rounding must not admit a duplicate of an active column.
    margin = 1e-11 if tol > 1e-9 else 1e-14
    heed = 0.05  # how much of the strong rule's margin is used, where the finish is exact
    for point in range(first, last):
        lam = lams[point]
        ridge = shape.fixed_ridge + lam * shape.ridge_per_lam
        # The strong rule: a pull seldom changes faster than λ. It only picks the next working set.
        threshold = 2 * lams[point + 1] - lam if point + 1 < len(lams) else 0.9 * lam
        if threshold < 0.8 * lam or threshold > lam:
            threshold = 0.8 * lam
        if factored:  # Highly correlated columns all pull alike, and the rule would keep thousands.
            crowd = count[0] / (_CROWDED * len(y))
            heed = max(heed / 2, 0.01) if crowd > 1 else min(heed * 1.5, 1.0) if crowd < 0.5 else heed
            threshold = lam - heed * (lam - threshold)
        objective = gap = math.inf
        for turn in range(1, sweeps + 1):
            exact = factored and finish(columns, squares, work, count[0], beta, residual, lam, ridge, factor)
            refresh(columns, y, starts, work, count[0], beta, residual)
            moved = sweep(blocks, iterate, shape, lam, margin, exact)
            if moved == 0 or turn == sweeps or (not exact and turn % _SWEEPS_PER_CHECK == 0):
                count[0] = select(columns, starts, owners, beta, residual, threshold, screen, pulls, work)
                objective, gap, waiting = _certify(starts, iterate, shape, lam, ridge)
                objective += floor
                gap /= objective if objective > safeguard else safeguard
                if gap <= tol and waiting <= lam * (1 + 2 * margin):
                    break
        record.objectives[point], record.gaps[point] = objective, gap
        for row in range(record.used[0]):
            record.coefficients[row, point] = 0.0
        for w in range(count[0]):
            for j in range(starts[work[w]], starts[work[w] + 1]):
                if beta[j] != 0:
                    if record.rows[j] < 0:
                        record.rows[j] = record.used[0]
                        record.used[0] += 1
                        for earlier in range(point):
                            record.coefficients[record.rows[j], earlier] = 0.0
                    record.coefficients[record.rows[j], point] = beta[j]
        if not gap <= tol:
            return point
    return last
