"""Each penalty's parameters, as scikit-learn reads them from a constructor."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers.arrays import Floats
from solvers.estimators.base import Model, Regressor
from solvers.regression import Berhu, ElasticNet, FusedLasso, Garotte, GroupLasso, LADLasso, Lasso, Penalty
from solvers.regression.bases import Basis
from solvers.regression.design import Design


@dataclass(eq=False, repr=False, kw_only=True)
class LassoModel(Model):
    penalty_factors: ArrayLike | None = None
    positive: bool = False

    _sparse: ClassVar[bool] = True

    def _penalty(self, second: Any) -> Penalty:
        return Lasso()


@dataclass(eq=False, repr=False, kw_only=True)
class ElasticNetModel(LassoModel):
    lam2: ArrayLike = 0.1

    _second: ClassVar[str] = "lam2"

    def _penalty(self, second: Any) -> Penalty:
        return ElasticNet(second)


@dataclass(eq=False, repr=False, kw_only=True)
class FusedLassoModel(Model):
    lam2: ArrayLike = 1.0
    standardize: bool = False

    _second: ClassVar[str] = "lam2"

    def _penalty(self, second: Any) -> Penalty:
        return FusedLasso(second)


@dataclass(eq=False, repr=False, kw_only=True)
class GroupLassoModel(Model):
    groups: Sequence[Hashable] | None = None
    penalty_factors: ArrayLike | None = None

    def _penalty(self, second: Any) -> Penalty:
        return GroupLasso(range(self.n_features_in_) if self.groups is None else self.groups)


@dataclass(eq=False, repr=False, kw_only=True)
class BerhuModel(Model):
    delta: ArrayLike = 1.0

    _second: ClassVar[str] = "delta"

    def _penalty(self, second: Any) -> Penalty:
        return Berhu(second)


class GarotteModel(Model):
    def _penalty(self, second: Any) -> Penalty:
        return _LeastNormGarotte()


class LADLassoModel(Regressor):
    def fit(self, X: Any, y: ArrayLike) -> Self:  # type: ignore[override]
        """As for the other regressors, but the absolute loss takes no weights."""
        return super().fit(X, y)

    def _penalty(self, second: Any) -> Penalty:
        return LADLasso()


class _LeastNormGarotte(Garotte):
    """scikit-learn expects any X to be fitted, so of many least-squares fits this starts from the least."""

    def basis(self, design: Design, columns: Floats, y: Floats) -> Basis:
        norms = np.linalg.norm(columns, axis=1)
        units = np.where(norms > 0, norms, 1.0)
        slopes = np.linalg.lstsq(columns.T / units, y, rcond=1e-10)[0] / units * (norms > 0)
        return Basis(
            columns * slopes[:, None], np.arange(len(columns) + 1), sparse.diags_array(slopes).tocsc()
        )
