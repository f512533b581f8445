"""The paper's penalties. A separable one gives its `Shape`, and the coordinates in which it has it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from solvers.arrays import Floats
from solvers.checks import nonnegative, positive
from solvers.regression.bases import Basis, garotte_basis, group_basis
from solvers.regression.design import Design
from solvers.regression.shrinkage import Shape


class Penalty:
    """The base class of the penalties that `regression_path`, `cross_validate` and `descent_steps` take."""

    implied_loss: ClassVar[str | None] = None

    def grid(self, wide: bool) -> Floats:
        """The default values of λ / λ_max. `wide` says that X has more columns than rows."""
        return (0.01 if wide else 0.001) ** np.linspace(0, 1, 100)

    def rescaled(self, weight: float, unit: float) -> tuple["Penalty", float]:
        """The penalty, and the factor on λ, whose value at unit·β is `weight` times this one's at β."""
        return self, weight / unit

    def shape(self) -> Shape:
        return Shape()

    def basis(self, design: Design, columns: Floats, y: Floats) -> Basis:
        return Basis(columns, np.arange(len(columns) + 1))


@dataclass(frozen=True)
class Lasso(Penalty):
    """λ·Σ|βⱼ|."""


@dataclass(frozen=True)
class ElasticNet(Penalty):
    """λ·Σ|βⱼ| + ½·lam2·Σβⱼ²."""

    lam2: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "lam2", nonnegative("lam2", self.lam2))

    def shape(self) -> Shape:
        return Shape(fixed_ridge=self.lam2)

    def rescaled(self, weight: float, unit: float) -> tuple[Penalty, float]:
        return ElasticNet(self.lam2 * (weight / unit**2)), weight / unit


@dataclass(frozen=True)
class Berhu(Penalty):
    """λ·Σ B(βⱼ), where B(b) is |b| up to `delta` and (b² + delta²) / (2·delta) beyond."""

    delta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "delta", positive("delta", self.delta))

    def shape(self) -> Shape:
        return Shape(ridge_per_lam=1 / self.delta, knee=self.delta)

    def rescaled(self, weight: float, unit: float) -> tuple[Penalty, float]:
        return Berhu(self.delta * unit), weight / unit


@dataclass(frozen=True)
class Garotte(Penalty):
    """λ·Σcⱼ, where βⱼ is cⱼ ≥ 0 times the least-squares coefficient, which has to be unique."""

    def shape(self) -> Shape:
        return Shape(one_sided=True)

    def basis(self, design: Design, columns: Floats, y: Floats) -> Basis:
        return garotte_basis(design, columns, y)

    def rescaled(self, weight: float, unit: float) -> tuple[Penalty, float]:
        return self, weight  # the cⱼ are ratios, and have no unit


@dataclass(frozen=True)
class GroupLasso(Penalty):
    """λ·Σ √p_g·‖β_g‖ over groups of p_g columns. `groups` has a label of any kind for each column.

    `standardize=True` orthonormalises each group, so that ‖β_g‖ becomes ‖X_g β_g‖.
    """

    groups: Iterable[Hashable]

    def __post_init__(self) -> None:
        try:
            labels = tuple(self.groups.tolist() if isinstance(self.groups, np.ndarray) else self.groups)
            hash(labels)
        except TypeError:
            raise ValueError("groups must be a flat list with one label for each column") from None
        if any(label != label for label in labels):
            raise ValueError("groups must not hold NaN")
        object.__setattr__(self, "groups", labels)

    def basis(self, design: Design, columns: Floats, y: Floats) -> Basis:
        return group_basis(tuple(self.groups), columns, design.standardize)


@dataclass(frozen=True)
class LADLasso(Penalty):
    """`Lasso()` with ``loss="absolute"``. At λ = 0 it is least absolute deviation regression."""

    implied_loss: ClassVar[str | None] = "absolute"


@dataclass(frozen=True)
class FusedLasso(Penalty):
    """λ·Σ|βⱼ| + lam2·Σ|βⱼ − βⱼ₋₁|, for columns in a meaningful order."""

    lam2: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "lam2", nonnegative("lam2", self.lam2))

    def grid(self, wide: bool) -> Floats:
        return np.geomspace(1, 1e-2 if wide else 1e-4, 40)

    def rescaled(self, weight: float, unit: float) -> tuple[Penalty, float]:
        return FusedLasso(self.lam2 * (weight / unit)), weight / unit


_BUILT_IN = (Lasso, ElasticNet, Berhu, Garotte, GroupLasso, LADLasso, FusedLasso)


def checked_penalty(penalty: Penalty) -> Penalty:
    if not isinstance(penalty, Penalty):
        raise ValueError(f"penalty must be a penalty such as Lasso() or ElasticNet(1.0), not {penalty!r}")
    kind = type(penalty)
    if isinstance(penalty, FusedLasso | LADLasso) and reshaped(penalty):
        raise ValueError(f"penalty {kind.__name__} overrides shape or basis, which its solver does not read")
    if not isinstance(penalty, _BUILT_IN) and not reshaped(penalty):
        raise ValueError(
            f"penalty {kind.__name__} does not say what it penalises: a subclass of Penalty has to override "
            "shape or basis, the only methods that define it to the solver"
        )
    return penalty


def reshaped(penalty: Penalty) -> bool:
    """Whether `penalty` is a subclass with its own `shape` or `basis`, which only `SquaredSolver` reads."""
    kind = type(penalty)
    parent = next((base for base in _BUILT_IN if isinstance(penalty, base)), Penalty)
    return kind.shape is not parent.shape or kind.basis is not parent.basis
