"""The losses of a regression. Each has its held-out error, and a solver for each penalty that it allows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from solvers.arrays import Floats
from solvers.regression.absolute import AbsoluteSolver
from solvers.regression.design import Design
from solvers.regression.fused.path import FusedSolver
from solvers.regression.general.solver import GeneralSolver
from solvers.regression.iterates import DescentStep, StepOptions, absolute_steps, squared_steps
from solvers.regression.penalties import ElasticNet, FusedLasso, GroupLasso, LADLasso, Lasso, Penalty
from solvers.regression.solver import PathSolver
from solvers.regression.squared import SquaredSolver


@dataclass(frozen=True)
class Method:
    """The solver behind `regression_path`, and the iterates behind `descent_steps` if there are any."""

    solver: Callable[[Design, Penalty, float, int | None], PathSolver]
    steps: Callable[[Design, Penalty, float, Floats, StepOptions], Iterator[DescentStep]] | None = None


class Loss(ABC):
    """A sum over the rows. `methods` is keyed by class of penalty, and a subclass inherits its entry."""

    name: ClassVar[str]
    methods: ClassVar[Mapping[type[Penalty], Method]]

    @abstractmethod
    def errors(self, y: Floats, predicted: Floats) -> Floats:
        """What cross-validation averages, for each y and its linear predictor."""

    def method(self, penalty: Penalty) -> Method:
        for kind in type(penalty).__mro__:
            if kind in self.methods:
                return self.methods[kind]
        allowed = " or ".join(kind.__name__ for kind in self.methods)
        raise ValueError(f"loss {self.name!r} takes the penalty {allowed}, not {type(penalty).__name__}")


class SquaredLoss(Loss):
    """½‖y − β₀ − Xβ‖²."""

    name = "squared"
    methods: ClassVar = {Penalty: Method(SquaredSolver, squared_steps), FusedLasso: Method(FusedSolver)}

    def errors(self, y: Floats, predicted: Floats) -> Floats:
        return np.square(y - predicted)


class AbsoluteLoss(Loss):
    """Σ|yᵢ − β₀ − xᵢβ|."""

    name = "absolute"
    methods: ClassVar = dict.fromkeys((Lasso, LADLasso), Method(AbsoluteSolver, absolute_steps))

    def errors(self, y: Floats, predicted: Floats) -> Floats:
        return np.abs(y - predicted)


class LogisticLoss(Loss):
    """Σ log(1 + exp(ηᵢ)) − yᵢηᵢ, where η = β₀ + Xβ and y is 0 or 1. The held-out error is the deviance."""

    name = "logistic"
    methods: ClassVar = dict.fromkeys((Lasso, ElasticNet, GroupLasso, FusedLasso), Method(GeneralSolver))

    def errors(self, y: Floats, predicted: Floats) -> Floats:
        return 2 * np.logaddexp(0.0, (1 - 2 * y) * predicted)


LOSSES: dict[str, Loss] = {loss.name: loss for loss in (SquaredLoss(), AbsoluteLoss(), LogisticLoss())}


def named_loss(name: str) -> Loss:
    if not isinstance(name, str) or name not in LOSSES:
        raise ValueError(f"loss must be {' or '.join(map(repr, LOSSES))}, not {name!r}")
    return LOSSES[name]


def checked_loss(name: str | None, penalty: Penalty) -> Loss:
    """The loss called `name`. By default it is the one that `penalty` implies, or else the squared loss."""
    loss = named_loss((penalty.implied_loss or "squared") if name is None else name)
    if penalty.implied_loss not in (None, loss.name):
        raise ValueError(f"loss must be {penalty.implied_loss!r} for {penalty!r}, not {name!r}")
    return loss
