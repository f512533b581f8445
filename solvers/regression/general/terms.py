"""What the path solver asks of a penalty, and the Newton step that the group and fused lassos share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.general.columns import Columns, products
from solvers.regression.general.design import GeneralDesign
from solvers.regression.general.likelihood import Likelihood, model_weights

_HALVINGS = 40


@dataclass(eq=False)
class State:
    """One solve's iterate. `pulls` is Xᵀθ at the latest dual point, and `memory` is the penalty's own."""

    beta: Floats
    intercept: float
    eta: Floats
    pulls: Floats
    residual_norm: float = 0.0
    memory: Any = None


class Terms(ABC):
    """A penalty on the coefficients of `X`, which is the design's unless the penalty turns it."""

    def __init__(self, design: GeneralDesign) -> None:
        self.design, self.X = design, design.X
        self.loss = Likelihood(design.logistic, design.y, design.weights)

    @cached_property
    def columns(self) -> Columns:
        return Columns.of(self.X)

    def pulls(self, theta: Floats) -> Floats:
        """Xᵀθ."""
        out = np.empty(self.X.shape[1])
        products(self.columns, theta, out)
        return out

    @abstractmethod
    def bound(self, beta: Floats) -> float:
        """What λ multiplies."""

    def value(self, beta: Floats, lam: float) -> float:
        return lam * self.bound(beta)

    @abstractmethod
    def lam_max(self, pulls: Floats) -> float:
        """The least λ at which `pulls` move no penalised coefficient from 0."""

    @abstractmethod
    def unpenalised(self, beta: Floats, lam: float) -> Any:
        """The columns, (n, k), to which a dual point has to be orthogonal, or None."""

    @abstractmethod
    def duals(self, pulls: Floats, beta: Floats, lam: float, noise: float) -> list[tuple[float, float]]:
        """Factors that make a dual point feasible, each with the penalty's conjugate there.

        `noise` is the rounding error in the pull on a column of unit norm.
        """

    @abstractmethod
    def improve(self, state: State, lam: float, previous: float, accuracy: float) -> None:
        """Lower the objective at `lam`, given the pulls at the λ `previous`. `accuracy` is a relative gap.

        An infinite `lam` asks for the fit of the unpenalised columns alone.
        """

    def extrapolate(self, state: State, earlier: list[State], places: list[float]) -> None:  # noqa: B027
        """Optionally move `state` on along the path, from the one or two `earlier` states, the latest first.

        `places` are their distances back, in units of the step ahead.
        """

    def screened_pulls(self, state: State, theta: Floats, lam: float) -> Floats:
        """`pulls`, except that those too weak to matter at `lam` may be left at 0."""
        return self.pulls(theta)

    def outward(self, used: Ints, coefficients: Floats) -> tuple[Ints, Floats]:
        """The design's columns that the `used` ones stand for, and their coefficients."""
        return used, coefficients

    def newton_step(
        self, state: State, lam: float, work: Ints, solve: Callable[[Floats, Floats], Floats]
    ) -> None:
        """Move towards the minimiser of the loss's quadratic model on the columns `work`.

        ``solve(rows, target)`` minimises ½‖target − rowsᵀb‖² + penalty(b).
        """
        residual, curvature = self.loss.derivatives(state.eta)
        if self.loss.logistic:
            model_weights(self.design.weights, residual, curvature, curvature)
        columns, old, roots = self.X.T[work], state.beta[work], np.sqrt(curvature)
        means, level = np.zeros(len(work)), 0.0
        if self.design.intercept:
            means, level = columns @ curvature / curvature.sum(), residual.sum() / curvature.sum()
        rows = (columns - means[:, None]) * roots
        new = solve(rows, old @ rows + residual / roots - level * roots) if len(work) else old
        shift = float(level - means @ (new - old))
        move = (new - old) @ columns + shift
        before = self.loss.value(state.eta) + self.value(state.beta, lam)
        beta = state.beta.copy()
        for halving in range(_HALVINGS):
            length = 0.5**halving
            beta[work] = old + length * (new - old) if halving else new
            if self.loss.value(state.eta + length * move) + self.value(beta, lam) <= before * (1 + 1e-13):
                state.beta, state.intercept = beta, state.intercept + length * shift
                state.eta = beta[work] @ columns + state.intercept
                return
