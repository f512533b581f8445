"""scikit-learn estimators for the regression models. `lam` is Pathwise's λ, on a summed loss.

>>> model = LassoRegressor(lam=0.5, fit_intercept=False).fit([[1, 0], [0, 1]], [3, -1])
>>> model.coef_.tolist()
[2.5, -0.5]
"""

try:
    from sklearn.utils.validation import validate_data  # noqa: F401
except ImportError as error:
    raise ImportError(
        "solvers.estimators needs scikit-learn 1.6 or later, which the `sklearn` extra installs"
    ) from error

from solvers.estimators.models import (
    BerhuRegressor,
    BerhuRegressorCV,
    ElasticNetClassifier,
    ElasticNetClassifierCV,
    ElasticNetRegressor,
    ElasticNetRegressorCV,
    FusedLassoClassifier,
    FusedLassoClassifierCV,
    FusedLassoRegressor,
    FusedLassoRegressorCV,
    GarotteRegressor,
    GarotteRegressorCV,
    GroupLassoClassifier,
    GroupLassoClassifierCV,
    GroupLassoRegressor,
    GroupLassoRegressorCV,
    LADLassoRegressor,
    LADLassoRegressorCV,
    LassoClassifier,
    LassoClassifierCV,
    LassoRegressor,
    LassoRegressorCV,
)

__all__ = [
    "BerhuRegressor",
    "BerhuRegressorCV",
    "ElasticNetClassifier",
    "ElasticNetClassifierCV",
    "ElasticNetRegressor",
    "ElasticNetRegressorCV",
    "FusedLassoClassifier",
    "FusedLassoClassifierCV",
    "FusedLassoRegressor",
    "FusedLassoRegressorCV",
    "GarotteRegressor",
    "GarotteRegressorCV",
    "GroupLassoClassifier",
    "GroupLassoClassifierCV",
    "GroupLassoRegressor",
    "GroupLassoRegressorCV",
    "LADLassoRegressor",
    "LADLassoRegressorCV",
    "LassoClassifier",
    "LassoClassifierCV",
    "LassoRegressor",
    "LassoRegressorCV",
]
