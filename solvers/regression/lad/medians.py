"""The paper's coordinate descent for LAD: each move is a weighted median. It can stall."""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats

# A move must lower the objective by more than rounding, or a zigzag into a corner would never end.
_LEAST_GAIN = 1e-13


def median_move(x: Floats, residual: Floats, value: float, lam: float) -> float:
    """The b nearest to `value` that minimises Σ|residual − (b − value)·x| + lam·|b|."""
    used = x != 0
    with np.errstate(over="ignore"):
        knots = np.append(value + residual[used] / x[used], 0.0)
    order = np.argsort(knots)
    below = np.cumsum(np.append(np.abs(x[used]), lam)[order])
    if below[-1] == 0:
        return value
    low = knots[order[np.searchsorted(below, below[-1] / 2, "left")]]
    high = knots[order[np.searchsorted(below, below[-1] / 2, "right")]]
    return float(min(max(value, low), high))


def lad_steps(
    X: Floats, y: Floats, lam: float, intercept: bool, start: Floats | None = None
) -> Iterator[tuple[int, Floats, float, float]]:
    """Yield (column, beta, intercept, objective) after each move on Σ|y − β₀ − Xβ| + lam·‖β‖₁.

    X is (n, p). A sweep visits the intercept (column −1), if there is one, and then every column. The
    steps end with a sweep that changes nothing, which need not be at the optimum; here that is 0.2:

    >>> X, y = np.array([[2.0, -2.0], [1.0, 1.0]]), np.array([0.0, 2.0])
    >>> [(column, objective) for column, _, _, objective in lad_steps(X, y, 0.1, False)]
    [(0, 2.0), (1, 2.0)]
    """
    n, p = X.shape
    coefficients = np.append(np.zeros(p) if start is None else start, 0.0)  # the intercept is at −1
    beta, ones = coefficients[:p], np.ones(n)
    residual = y - X @ beta
    objective = float(np.abs(residual).sum() + lam * np.abs(beta).sum())
    size = np.abs(y - np.median(y) if intercept else y).sum()
    moved = True
    while moved:
        moved = False
        for column in range(-1 if intercept else 0, p):
            x, cost = (ones, 0.0) if column < 0 else (X[:, column], lam)
            old = coefficients[column]
            new = median_move(x, residual, old, cost)
            if new != old:
                trial = residual - (new - old) * x
                gain = (np.abs(residual) - np.abs(trial)).sum() + cost * (abs(old) - abs(new))
                if gain > _LEAST_GAIN * max(objective, size) or (new == 0 and gain >= 0):
                    coefficients[column], residual, moved = new, trial, True
                    objective = float(np.abs(residual).sum() + lam * np.abs(beta).sum())
            yield column, beta.copy(), float(coefficients[-1]), objective
