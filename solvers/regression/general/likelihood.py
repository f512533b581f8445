"""The smooth losses as functions of the linear predictor η, with their duals."""

import math

import numpy as np
from scipy.special import xlogy

from solvers.arrays import Floats
from solvers.regression.vectors import outer_kernel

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


class Likelihood:
    """Σ w·(log(1 + exp(η)) − y·η) if `logistic`, and otherwise ½·Σ w·(y − η)²."""

    def __init__(self, logistic: bool, y: Floats, weights: Floats) -> None:
        self.logistic, self.y, self.weights = logistic, y, weights
        self.signs = 2 * y - 1
        self._per_weight = self.signs / weights

    def value(self, eta: Floats) -> float:
        if not self.logistic:
            return 0.5 * float((self.weights * (self.y - eta) ** 2).sum())
        losses = np.log1p(np.exp(-np.abs(eta))) - np.minimum(self.signs * eta, 0.0)
        return float((self.weights * losses).sum())

    def derivatives(self, eta: Floats) -> tuple[Floats, Floats]:
        residual, curvature = np.empty(len(eta)), np.empty(len(eta))
        derivatives(self.logistic, self.y, self.weights, eta, residual, curvature)
        return residual, curvature

    def dual(self, theta: Floats) -> float:
        """The least of value(η) + θ·η. For the logistic loss it is the entropy of y − θ/w."""
        if not self.logistic:
            return float((theta * (self.y - 0.5 * theta / self.weights)).sum())
        wrong = theta * self._per_weight
        if not (wrong.min() > 0 and wrong.max() < 1):
            inside = np.clip(wrong, 0.0, 1.0)
            if not self.weights @ np.abs(wrong - inside) <= _ROUNDING * np.abs(theta).sum():
                return -math.inf
            return -float(self.weights @ (xlogy(inside, inside) + xlogy(1 - inside, 1 - inside)))
        return -float((self.weights * (wrong * np.log(wrong) + (1 - wrong) * np.log1p(-wrong))).sum())

    def best_constant(self) -> float:
        if self.logistic:
            return math.log(self.weights @ self.y) - math.log(self.weights @ (1 - self.y))
        return 0.0  # y is centred
