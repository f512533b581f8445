"""The smooth losses as functions of the linear predictor η, with their duals."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.regression.vectors import inner_kernel, outer_kernel

# A dual point may leave the logistic loss's domain by this share of its own size, which is rounding.
_ROUNDING = 1e-13
# Rows that are fitted almost perfectly keep this curvature, so that Newton's system stays finite.
_LEAST_CURVATURE = 1e-30


@outer_kernel
def derivatives(
    logistic: bool, y: Floats, weights: Floats, eta: Floats, residual: Floats, curvature: Floats
) -> None:
    """Fill in minus the loss's first derivative by each η, and its second."""
    for i in range(len(y)):
        if logistic:
            sign = 2 * y[i] - 1
            odds = math.exp(-abs(eta[i]))
            likely = 1 / (1 + odds)
            residual[i] = weights[i] * sign * (odds * likely if sign * eta[i] > 0 else likely)
            curvature[i] = weights[i] * (odds * likely * likely + _LEAST_CURVATURE)
        else:
            residual[i], curvature[i] = weights[i] * (y[i] - eta[i]), weights[i]


@outer_kernel
def model_weights(weights: Floats, residual: Floats, curvature: Floats, out: Floats) -> None:
    """The logistic curvature, raised where it is so small that it would ask for an enormous step.

    That is in a row that is badly wrong, and in one whose pull is lost in the rounding of the others'.
    """
    spread = total = 0.0
    for i in range(len(out)):
        spread, total = spread + abs(residual[i]), total + weights[i]
    for i in range(len(out)):
        least = 1e-4 * abs(residual[i]) + 1e-10 * weights[i] * spread / total
        out[i] = curvature[i] if curvature[i] > least else least


@inner_kernel
def _log1p(x: float) -> float:
    """log(1 + x) to 13 digits, at half the cost of the library's."""
    if abs(x) > 1e-3:
        return math.log(1 + x)
    return x * (1 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5))))


@outer_kernel
def _value(logistic: bool, y: Floats, weights: Floats, eta: Floats) -> float:
    total = 0.0
    for i in range(len(y)):
        if logistic:
            margin = (2 * y[i] - 1) * eta[i]
            total += weights[i] * (_log1p(math.exp(-abs(margin))) + 0.5 * (abs(margin) - margin))
        else:
            total += 0.5 * weights[i] * (y[i] - eta[i]) * (y[i] - eta[i])
    return total


@outer_kernel
def _dual(logistic: bool, y: Floats, weights: Floats, theta: Floats, share: float) -> float:
    total = size = outside = 0.0
    for i in range(len(y)):
        scaled = share * theta[i]
        if not logistic:
            total += scaled * (y[i] - 0.5 * scaled / weights[i])
            continue
        wrong = (2 * y[i] - 1) * scaled / weights[i]  # the probability of the other class
        size += abs(scaled)
        if 0 < wrong < 1:
            total -= weights[i] * (wrong * math.log(wrong) + (1 - wrong) * _log1p(-wrong))
        else:
            outside += weights[i] * (wrong - 1 if wrong > 0 else -wrong)
    return total if outside <= _ROUNDING * size else -math.inf


@outer_kernel
def _norm(weights: Floats, theta: Floats) -> float:
    total = 0.0
    for i in range(len(theta)):
        total += theta[i] * theta[i] / weights[i]
    return math.sqrt(total)


class Likelihood:
    """Σ w·(log(1 + exp(η)) − y·η) if `logistic`, and otherwise ½·Σ w·(y − η)²."""

    def __init__(self, logistic: bool, y: Floats, weights: Floats) -> None:
        self.logistic, self.y, self.weights = logistic, y, weights
        self.signs = 2 * y - 1

    def value(self, eta: Floats) -> float:
        return _value(self.logistic, self.y, self.weights, eta)

    def derivatives(self, eta: Floats) -> tuple[Floats, Floats]:
        residual, curvature = np.empty(len(eta)), np.empty(len(eta))
        derivatives(self.logistic, self.y, self.weights, eta, residual, curvature)
        return residual, curvature

    def dual(self, theta: Floats, share: float) -> float:
        """The least of value(η) + share·θ·η. For the logistic loss it is the entropy of y − share·θ/w."""
        return _dual(self.logistic, self.y, self.weights, theta, share)

    def norm(self, theta: Floats) -> float:
        """The largest pull that θ can have on a column of unit weighted norm."""
        return _norm(self.weights, theta)

    def best_constant(self) -> float:
        if self.logistic:
            return math.log(self.weights @ self.y) - math.log(self.weights @ (1 - self.y))
        return 0.0  # y is centred
