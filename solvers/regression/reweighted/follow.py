"""The loop over λ: predict, take Newton steps on an old factorisation, and certify."""

import math

from solvers.arrays import Floats, Ints
from solvers.regression.descent import Record
from solvers.regression.reweighted.anderson import History, mix
from solvers.regression.reweighted.entrants import Memory, enlist
from solvers.regression.reweighted.state import Groups, Point
from solvers.regression.reweighted.system import ROWS, System, admit, factorise, newton_step
from solvers.regression.shrinkage import conjugate, value
from solvers.regression.vectors import add, dot, inner, inner_kernel, outer_kernel

_MARGIN = 1e-11  # Rounding must not admit a duplicate of an active group.
# Tuned on the paper's simulation; time changes by a tenth or less around these values.
_NEAR = 0.98  # A group is listed in advance if its predicted pull is above this share of its slope.
_QUICK = 3  # steps that even a new factorisation takes
FACTORED_AT, CREDIT = 0, 1


@inner_kernel
def _predict(point: Point, places: Ints, cap: float, lam: float) -> None:
    """Extend the line through the last two solutions to `lam`, and drop the idle groups from the list."""
    older, last = point.lams[0], point.lams[1]
    reach = (last - lam) / (older - last) if 0 < last - lam < 2 * (older - last) else 0.0
    for i in range(len(point.theta)):
        change, point.older_theta[i] = point.theta[i] - point.older_theta[i], point.theta[i]
        point.theta[i] += reach * change
    kept = 0
    for g in point.work[: point.length[0]]:
        level = point.levels[g]
        guess, point.older_levels[g] = level + reach * (level - point.older_levels[g]), level
        if 0 < level < cap:
            point.levels[g] = 0.0 if guess < 0 else cap if guess > cap else guess
        point.listed[g] = level > 0 or places[g] >= 0
        point.work[kept] = g
        kept += point.listed[g]
    point.length[0], point.lams[0], point.lams[1] = kept, last, lam


@inner_kernel
def _evaluate(groups: Groups, point: Point, lam: float) -> float:
    """Fill in the pulls, β, its residual and the excess. Return an estimate of the relative gap."""
    columns, starts, residual = groups.columns, groups.starts, point.residual
    for i in range(len(residual)):
        residual[i] = groups.y[i]
    worst = penalty = sensitivity = 0.0
    for g in point.work[: point.length[0]]:
        level, slope, total = point.levels[g], lam * groups.weights[g], 0.0
        for j in range(starts[g], starts[g + 1]):
            pull = point.pulls[j] = dot(columns, j, point.theta)
            total += pull * pull
            point.beta[j] = level / lam * pull
        for j in range(starts[g], starts[g + 1] if level > 0 else 0):
            add(columns, j, -point.beta[j], residual)
        size = point.sizes[g] = math.sqrt(total)
        error = size / slope - 1
        error = error if level == 0 else -error if level == groups.cap else abs(error)
        worst = error if error > worst else worst
        sensitivity = groups.norms[g] / slope if groups.norms[g] > sensitivity * slope else sensitivity
        penalty += level * size * groups.weights[g]
    for i in range(len(residual)):
        point.excess[i] = point.theta[i] - residual[i]
    # A column's product with the excess is taken to be thrice that of a random direction.
    worst += 3 * sensitivity * math.sqrt(inner(point.excess, point.excess) / len(residual))
    return worst * (penalty / (penalty + groups.floor + 0.5 * inner(residual, residual)) if penalty else 1.0)


@inner_kernel
def _certify(groups: Groups, point: Point, lam: float) -> tuple[float, float, float]:
    """The objective, the relative gap, and the pull per weight that no group at zero may exceed.

    The dual point is the scaled residual, as in the descent. The gap holds if no unlisted group pulls
    harder than the last number. It is infinite if a listed group at zero does.
    """
    ridge, knee = lam / groups.cap, groups.cap if groups.cap < math.inf else 0.0
    penalty = conjugates = overlap = waiting = 0.0
    strongest = lam
    for g in point.work[: point.length[0]]:
        size = total = 0.0
        for j in range(groups.starts[g], groups.starts[g + 1]):
            pull = dot(groups.columns, j, point.residual)
            size += point.beta[j] * point.beta[j]
            total += pull * pull
            overlap += pull * point.beta[j]
        weight, pull = groups.weights[g], math.sqrt(total)
        penalty += value(math.sqrt(size), lam * weight, ridge, knee)
        conjugates += conjugate(pull, lam * weight, ridge, knee)
        if size == 0:
            waiting = pull / weight if pull > waiting * weight else waiting
        elif pull > strongest * weight and ridge == 0:
            strongest = pull / weight
    loss, limit = 0.5 * inner(point.residual, point.residual), strongest * (1 + 2 * _MARGIN)
    share, objective = lam / limit, groups.floor + loss + penalty
    gap = penalty + conjugates - overlap if ridge > 0 else (1 - share) ** 2 * loss + penalty - share * overlap
    gap = math.inf if waiting > limit else 0.0 if gap < 0 else gap
    return objective, gap / (objective if objective > groups.safeguard else groups.safeguard), limit


@inner_kernel
def _write(starts: Ints, point: Point, record: Record, index: int) -> None:
    for row in range(record.used[0]):
        record.coefficients[row, index] = 0.0
    for g in point.work[: point.length[0]]:
        for j in range(starts[g], starts[g + 1]):
            if point.beta[j] != 0:
                if record.rows[j] < 0:
                    record.rows[j] = record.used[0]
                    record.used[0] += 1
                    for earlier in range(index):
                        record.coefficients[record.rows[j], earlier] = 0.0
                record.coefficients[record.rows[j], index] = point.beta[j]


@outer_kernel
def follow(
    groups: Groups,
    point: Point,
    system: System,
    history: History,
    memory: Memory,
    age: Floats,
    record: Record,
    lams: Floats,
    first: int,
    last: int,
    tol: float,
    steps: int,
) -> int:
    """Solve at `lams[first:last]` in turn. Return the first index uncertified after `steps`, or `last`.

    `age` holds the λ of the factorisation, and the slow steps that are left before a new one pays.
    """
    for index in range(first, last):
        lam = lams[index]
        margin = _MARGIN * lam
        _predict(point, system.places, groups.cap, lam)
        enlist(groups, point, memory, point.theta, _NEAR * lam)
        history.size[0] = 0
        wanted, previous, run, certified = tol, math.inf, 0, False
        for _ in range(steps):
            error = _evaluate(groups, point, lam)
            if not error < math.inf:
                break
            if error <= wanted:
                objective, gap, limit = _certify(groups, point, lam)
                if not gap <= tol:
                    wanted = error / 2
                elif enlist(groups, point, memory, point.residual, limit):
                    previous, run = math.inf, 0
                    continue
                else:
                    record.objectives[index], record.gaps[index], certified = objective, gap, True
                    break
            if run >= _QUICK:
                age[CREDIT] -= 2  # Later steps would be slower still.
            stale = error > 2 * previous or (age[CREDIT] <= 0 and (run == 0 or run > 2 * _QUICK))
            rows = system.counts[ROWS]
            if stale or admit(groups, point, system, lam, margin):
                age[FACTORED_AT], age[CREDIT] = lam, factorise(groups, point, system, lam)
                admit(groups, point, system, lam, margin)
                rows, run = -1, 0
            changed = newton_step(groups, point, system, lam, age[FACTORED_AT] / lam, margin)
            if changed or rows != system.counts[ROWS]:
                history.size[0] = 0
            movable = system.owners[: system.counts[ROWS]]
            mix(history, system.step, point.theta, point.levels, movable, groups.cap)
            previous, run = math.inf if changed and run == 0 else error, run + 1
        if not certified:
            return index
        _write(groups.starts, point, record, index)
    return last
