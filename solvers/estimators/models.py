"""The public estimators. Each joins a penalty, a way to settle λ, and a loss."""

from dataclasses import dataclass

from solvers.estimators import penalties
from solvers.estimators.base import Classifier, GivenLam, Regressor, ValidatedLam


@dataclass(eq=False, repr=False)
class LassoRegressor(penalties.LassoModel, GivenLam, Regressor):
    """The lasso with squared loss, at `lam`."""


@dataclass(eq=False, repr=False)
class LassoRegressorCV(penalties.LassoModel, ValidatedLam, Regressor):
    """The lasso with squared loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class LassoClassifier(penalties.LassoModel, GivenLam, Classifier):
    """The lasso with logistic loss, at `lam`."""


@dataclass(eq=False, repr=False)
class LassoClassifierCV(penalties.LassoModel, ValidatedLam, Classifier):
    """The lasso with logistic loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class ElasticNetRegressor(penalties.ElasticNetModel, GivenLam, Regressor):
    """The elastic net with squared loss, at `lam`."""


@dataclass(eq=False, repr=False)
class ElasticNetRegressorCV(penalties.ElasticNetModel, ValidatedLam, Regressor):
    """The elastic net with squared loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class ElasticNetClassifier(penalties.ElasticNetModel, GivenLam, Classifier):
    """The elastic net with logistic loss, at `lam`."""


@dataclass(eq=False, repr=False)
class ElasticNetClassifierCV(penalties.ElasticNetModel, ValidatedLam, Classifier):
    """The elastic net with logistic loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class FusedLassoRegressor(penalties.FusedLassoModel, GivenLam, Regressor):
    """The fused lasso with squared loss, at `lam`."""


@dataclass(eq=False, repr=False)
class FusedLassoRegressorCV(penalties.FusedLassoModel, ValidatedLam, Regressor):
    """The fused lasso with squared loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class FusedLassoClassifier(penalties.FusedLassoModel, GivenLam, Classifier):
    """The fused lasso with logistic loss, at `lam`."""


@dataclass(eq=False, repr=False)
class FusedLassoClassifierCV(penalties.FusedLassoModel, ValidatedLam, Classifier):
    """The fused lasso with logistic loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class GroupLassoRegressor(penalties.GroupLassoModel, GivenLam, Regressor):
    """The group lasso with squared loss, at `lam`."""


@dataclass(eq=False, repr=False)
class GroupLassoRegressorCV(penalties.GroupLassoModel, ValidatedLam, Regressor):
    """The group lasso with squared loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class GroupLassoClassifier(penalties.GroupLassoModel, GivenLam, Classifier):
    """The group lasso with logistic loss, at `lam`."""


@dataclass(eq=False, repr=False)
class GroupLassoClassifierCV(penalties.GroupLassoModel, ValidatedLam, Classifier):
    """The group lasso with logistic loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class BerhuRegressor(penalties.BerhuModel, GivenLam, Regressor):
    """The Berhu penalty with squared loss, at `lam`."""


@dataclass(eq=False, repr=False)
class BerhuRegressorCV(penalties.BerhuModel, ValidatedLam, Regressor):
    """The Berhu penalty with squared loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class GarotteRegressor(penalties.GarotteModel, GivenLam, Regressor):
    """The non-negative garotte with squared loss, at `lam`."""


@dataclass(eq=False, repr=False)
class GarotteRegressorCV(penalties.GarotteModel, ValidatedLam, Regressor):
    """The non-negative garotte with squared loss, at a cross-validated λ."""


@dataclass(eq=False, repr=False)
class LADLassoRegressor(penalties.LADLassoModel, GivenLam):
    """The lasso with absolute loss, at `lam`."""


@dataclass(eq=False, repr=False)
class LADLassoRegressorCV(penalties.LADLassoModel, ValidatedLam):
    """The lasso with absolute loss, at a cross-validated λ."""
