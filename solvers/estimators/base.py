"""What the estimators share: how λ is settled, and what a regressor and a classifier do with the fit."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, validate_data

from solvers.arrays import Floats
from solvers.checks import nonnegative
from solvers.regression import Penalty, regression_path
from solvers.tuning.folds import cross_validate


@dataclass(eq=False, repr=False, kw_only=True)
class Model(BaseEstimator):
    """A subclass gives the penalty. `_second` names its parameter beside λ, if it has one."""

    standardize: bool = True
    fit_intercept: bool = True
    tol: float = 1e-6

    _second: ClassVar[str | None] = None
    _sparse: ClassVar[bool] = False
    _least_rows: ClassVar[int] = 1

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = self._sparse
        return tags

    def _penalty(self, second: Any) -> Penalty:
        raise NotImplementedError

    def _settle(self, X: Any, y: Floats, options: dict[str, Any]) -> tuple[Penalty, float]:
        """The penalty and the λ to fit."""
        raise NotImplementedError

    def _checked(self, X: Any, y: Any, sample_weight: Any) -> tuple[Any, Any, Floats | None]:
        sparse = ["csc", "csr"] if self._sparse else False
        X, y = validate_data(
            self, X, y, accept_sparse=sparse, dtype=np.float64, ensure_min_samples=self._least_rows
        )
        return X, y, None if sample_weight is None else _check_sample_weight(sample_weight, X, dtype=float)

    def _fit(self, X: Any, y: Floats, weights: Floats | None, loss: str | None) -> tuple[Floats, float]:
        options: dict[str, Any] = {
            "loss": loss,
            "weights": weights,
            "penalty_factors": getattr(self, "penalty_factors", None),
            "positive": getattr(self, "positive", False),
            "standardize": self.standardize,
            "intercept": self.fit_intercept,
            "tol": self.tol,
        }
        penalty, lam = self._settle(X, y, options)
        path = regression_path(X, y, penalty, [lam], **options)
        self.gap_, self.notes_ = float(path.gaps[0]), path.notes
        return path.betas[0].copy(), float(path.intercepts[0])

    def _linear(self, X: Any) -> Floats:
        check_is_fitted(self, "coef_")
        X = validate_data(self, X, accept_sparse=["csr", "csc"], dtype=np.float64, reset=False)
        return X @ self.coef_.ravel() + self.intercept_


@dataclass(eq=False, repr=False)
class GivenLam(Model):
    """Fits at `lam`."""

    lam: float = 1.0

    def _settle(self, X: Any, y: Floats, options: dict[str, Any]) -> tuple[Penalty, float]:
        return self._penalty(self._second and getattr(self, self._second)), nonnegative("lam", self.lam)


@dataclass(eq=False, repr=False)
class ValidatedLam(Model):
    """Fits at the λ that `cross_validate` chooses, and the best second parameter if that is a list."""

    lams: ArrayLike | None = None
    _: KW_ONLY
    cv: Any = 5
    rule: str = "min"
    seed: int = 0

    _least_rows: ClassVar[int] = 2

    def _settle(self, X: Any, y: Floats, options: dict[str, Any]) -> tuple[Penalty, float]:
        if self.rule not in ("min", "1se"):
            raise ValueError(f"rule must be 'min' or '1se', not {self.rule!r}")
        folds: Any = self.cv
        if not isinstance(folds, str) and np.iterable(folds):
            folds = list(folds)
        elif hasattr(folds, "get_n_splits"):
            folds = list(self.cv.split(X, y))
        seconds: list[Any] = np.ravel(getattr(self, self._second)).tolist() if self._second else [None]
        if not seconds:
            raise ValueError(f"{self._second} must hold at least one number")
        trials = [
            cross_validate(
                X, y, self._penalty(second), folds=folds, seed=self.seed, lams=self.lams, **options
            )
            for second in seconds
        ]
        best = int(np.argmin([trial.errors.min() for trial in trials]))
        self.validation_ = trials[best]
        self.lam_ = trials[best].lam_min if self.rule == "min" else trials[best].lam_1se
        if self._second:
            setattr(self, f"{self._second}_", float(seconds[best]))
        return self._penalty(seconds[best]), self.lam_


class Regressor(RegressorMixin, Model):
    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Set `coef_`, of shape (p,) and in X's units, `intercept_`, `gap_` and `notes_`."""
        self.coef_, self.intercept_ = self._fit(*self._checked(X, y, sample_weight), None)
        return self

    def predict(self, X: Any) -> Floats:
        return self._linear(X)


class Classifier(ClassifierMixin, Model):
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Set `classes_`, and `coef_`, (1, p), and `intercept_`, (1,), for the log-odds of the second."""
        X, labels, weights = self._checked(X, y, sample_weight)
        check_classification_targets(labels)
        classes, codes = np.unique(labels, return_inverse=True)
        if len(classes) != 2:
            found = "1 class" if len(classes) == 1 else f"{len(classes)} classes; use OneVsRestClassifier"
            raise ValueError(f"Only binary classification is supported. y has {found}.")
        beta, intercept = self._fit(X, codes.astype(float), weights, "logistic")
        self.classes_, self.coef_, self.intercept_ = classes, beta[None], np.array([intercept])
        return self

    def decision_function(self, X: Any) -> Floats:
        """The log-odds of `classes_[1]`."""
        return self._linear(X)

    def predict(self, X: Any) -> Any:
        second = self._linear(X) > 0
        return self.classes_[second.astype(np.intp)]

    def predict_proba(self, X: Any) -> Floats:
        return expit(np.outer(self._linear(X), [-1, 1]))

    def predict_log_proba(self, X: Any) -> Floats:
        return log_expit(np.outer(self._linear(X), [-1, 1]))
