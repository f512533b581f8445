"""Proximal Newton steps for the lasso and elastic net on a working set.

The gradient is always exact, but the model keeps its row weights, and so its Cholesky factor, from step
to step and from λ to λ. It is renewed once the extra steps have cost as much as a new factor would.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.cholesky import Factor, remove
from solvers.regression.general.columns import Columns, column_add, column_dots, moments
from solvers.regression.general.likelihood import derivatives, model_weights
from solvers.regression.general.model import Model, Net, admit, factored_minimum, swept_minimum, violation
from solvers.regression.vectors import inner, inner_kernel, outer_kernel

# The factor is used while a solve with it costs no more than this many sweeps.
_SWEEPS_PER_SOLVE = 20
_EXPECTED_STEPS = 3  # at each λ, with a new model
_COLUMNS_PER_STEP = 6  # a new factor costs one step for every so many of its columns


class Rows(NamedTuple):
    """The loss, and room for its derivatives and for a step in η. `debt[0]` counts the extra steps."""

    logistic: bool
    intercept: bool
    y: Floats
    weights: Floats
    residual: Floats
    curvature: Floats
    move: Floats
    trial: Floats
    debt: Floats

    @classmethod
    def of(cls, logistic: bool, intercept: bool, y: Floats, weights: Floats) -> "Rows":
        residual, curvature, move, trial = np.zeros((4, len(y)))
        return cls(logistic, intercept, y, weights, residual, curvature, move, trial, np.full(1, math.inf))


@outer_kernel
def minimise(
    columns: Columns,
    rows: Rows,
    model: Model,
    factor: Factor,
    net: Net,
    work: Ints,
    allowed: Floats,
    accuracy: float,
    steps: int,
    beta: Floats,
    level: float,
    eta: Floats,
) -> float:
    """Step until no violation is above its `allowed`. Update `beta` and `eta`, and return the intercept."""
    residual, move, new, means = rows.residual, rows.move, model.new, model.means
    for i in range(len(eta)):
        eta[i] = level
    for j in work:
        if beta[j] != 0:
            column_add(columns, j, beta[j], eta)
    derivatives(rows.logistic, rows.y, rows.weights, eta, residual, rows.curvature)
    for turn in range(steps):
        if rows.debt[0] * _COLUMNS_PER_STEP > factor.size[0]:
            _renew(rows, model, factor)
        total = spread = 0.0
        for i in range(len(eta)):
            total += residual[i]
            spread += abs(residual[i])
        total = total if rows.intercept else 0.0
        worst = abs(total) / (0.1 * accuracy * spread) if total else 0.0
        active = entries = 0
        products = model.column_scratch[0]
        column_dots(columns, work, len(work), residual, products)
        for k, j in enumerate(work):
            if model.squares[j] < 0:
                means[j], model.squares[j] = moments(
                    columns, j, model.weights, model.total[0], rows.intercept
                )
            model.pulls[j], new[j] = products[k] - means[j] * total, beta[j]
            excess = violation(net, j, beta[j], model.pulls[j])
            if excess > worst * allowed[j]:
                worst = excess / allowed[j]
            if beta[j] != 0:
                active, entries = active + 1, entries + columns.starts[j + 1] - columns.starts[j]
        if worst <= 1:
            break
        if active < len(factor.members) and active * active <= _SWEEPS_PER_SOLVE * entries:
            _choose(columns, model, net, factor, work, allowed, active)
            factored_minimum(model, net, factor)
            rows.debt[0] += rows.logistic and turn >= _EXPECTED_STEPS
        else:
            for i in range(len(eta)):
                move[i] = residual[i]
            slack = 0.03 * worst if rows.logistic and worst > 30 else 0.7
            swept_minimum(columns, model, net, work, move, allowed, slack)
            if rows.logistic:
                rows.debt[0] = math.inf
        shift = total / model.total[0]
        for j in work:
            shift -= means[j] * (new[j] - beta[j])
        for i in range(len(eta)):
            move[i] = shift
        rise = 0.0
        for j in work:
            if new[j] != beta[j]:
                column_add(columns, j, new[j] - beta[j], move)
                ridge = 0.5 * net.ridge * (new[j] - beta[j]) * (new[j] + beta[j])
                rise += net.factors[j] * (net.lam * (abs(new[j]) - abs(beta[j])) + ridge)
        length = _search(rows, eta, rise)
        if length < 1:
            rows.debt[0] = math.inf
        if length == 0:
            break
        level += length * shift
        for j in work:
            beta[j] = new[j] if length == 1 else beta[j] + length * (new[j] - beta[j])
    return level


@inner_kernel
def _renew(rows: Rows, model: Model, factor: Factor) -> None:
    if rows.logistic:
        model_weights(rows.weights, rows.residual, rows.curvature, model.weights)
    total = 0.0
    for i in range(len(rows.y)):
        if not rows.logistic:
            model.weights[i] = rows.weights[i]
        total += model.weights[i]
    for j in range(len(model.squares)):
        model.squares[j], factor.holds[j] = -1.0, False
    model.total[0], factor.size[0], rows.debt[0] = total, 0, 0.0


@inner_kernel
def _choose(
    columns: Columns, model: Model, net: Net, factor: Factor, work: Ints, allowed: Floats, active: int
) -> None:
    """Make the factor hold the non-zero columns and the few that most want to enter, and give each a sign.

    Correlated columns all want to enter until one has, so admitting every one would be wasted.
    """
    new, signs, members, urges = model.new, model.signs, factor.members, model.column_scratch[0]
    for place in range(factor.size[0] - 1, -1, -1):
        if new[members[place]] == 0:
            factor.holds[members[place]] = False
            remove(factor.upper, factor.size[0], place)
            factor.size[0] -= 1
            for i in range(place, factor.size[0]):
                members[i] = members[i + 1]
    waiting = 0
    for j in work:
        signs[j] = math.copysign(1.0, new[j] if new[j] != 0 else model.pulls[j])
        if net.lam * net.factors[j] == 0 and not net.positive:
            signs[j] = 0.0
        excess = violation(net, j, 0.0, model.pulls[j])
        if new[j] != 0:
            if not factor.holds[j]:
                admit(columns, model, net, factor, j)
        elif model.squares[j] > 0 and excess > 0.5 * allowed[j]:
            model.support[waiting], urges[waiting] = j, excess / math.sqrt(model.squares[j])
            waiting += 1
    for _ in range(min(waiting, 3 + active // 8, len(members) - active)):
        best = 0
        for k in range(waiting):
            if urges[k] > urges[best]:
                best = k
        admit(columns, model, net, factor, model.support[best])
        urges[best] = -1.0


@inner_kernel
def _search(rows: Rows, eta: Floats, rise: float) -> float:
    """Move `eta` by a share of `rows.move` that lowers the objective, and return that share.

    `rise` is the penalty's change over the whole move. The logistic curvature grows at most by the
    factor exp(|Δη|), which bounds the loss without a logarithm; a long move is checked by its end slope.
    """
    move, trial = rows.move, rows.trial
    descent = inner(rows.residual, move) - rise
    bend = longest = 0.0
    for i in range(len(eta)):
        bend += rows.curvature[i] * move[i] * move[i]
        if abs(move[i]) > longest:
            longest = abs(move[i])
    length = 1.0
    for _ in range(50 if bend < math.inf else 0):
        for i in range(len(eta)):
            trial[i] = eta[i] + length * move[i]
        derivatives(rows.logistic, rows.y, rows.weights, trial, rows.residual, rows.curvature)
        reach = length * longest
        if (
            not rows.logistic
            or reach < 1e-6  # the comparison would be lost in rounding
            or 0.5 * length * bend * math.exp(reach / 3 if reach < 3 else reach) < descent
            or inner(rows.residual, move) > rise
        ):
            for i in range(len(eta)):
                eta[i] = trial[i]
            return length
        length *= 0.5
    return 0.0
