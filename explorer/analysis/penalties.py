"""The table of regression penalties, which feeds the menu, the URL and the command line."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.data import Predictors
from solvers.regression.fused import penalty_limits

_RESIDUAL = "<i>y<sub>i</sub></i> − <i>β</i>₀ − <i>x<sub>i</sub>β</i>"
_ETA = "<i>η<sub>i</sub></i>"
_LOSSES = {
    "squared": f"½ Σ {{w}}({_RESIDUAL})²",
    "absolute": f"Σ {{w}}|{_RESIDUAL}|",
    "logistic": f"Σ {{w}}[ log(1 + exp {_ETA}) − <i>y<sub>i</sub></i>{_ETA} ]",
}
_BETA = "<i>β<sub>j</sub></i>"
_LASSO = f"{{lam}} Σ |{_BETA}|"


@dataclass(frozen=True)
class SecondParameter:
    """A penalty's parameter besides λ. `scale` and `slider` take the data and whether it is standardised."""

    name: str
    """Its field in the page's state and in the URL."""
    title: str
    flag: str
    help: str
    scale: Callable[[Predictors, bool], float]
    """Its natural size, for data in which some column varies."""
    shares: tuple[float, ...]
    """The multiples of `scale` that cross-validation tries."""
    slider: Callable[[Predictors, bool], tuple[float, float]]
    """The ends of its logarithmic slider."""
    default: float = 1.0
    opening_divisor: float | None = None
    """On new data it starts at the centred response's norm over this. None leaves it as it was."""

    def candidates(self, table: Predictors, standardize: bool) -> list[float]:
        scale = self.scale(table, standardize) if table.X.var(axis=0).any() else 1.0
        return [float(f"{share * (scale or 1.0):.3g}") for share in self.shares]


Fit = solvers.RegressionFit | solvers.FusedRegressionFit


@dataclass(frozen=True)
class PenaltySpec:
    """A row of the table of penalties."""

    title: str
    formula: str
    """The penalty in HTML, with the fields ``lam`` and ``second``."""
    build: Callable[[Predictors, float], solvers.Penalty]
    """The solvers' penalty, from the data and the second parameter."""
    code: str
    """Python for what `build` makes of `data`, with the field ``second``."""
    second: SecondParameter | None = None
    aliases: tuple[str, ...] = ()
    """Other spellings that the command line accepts."""
    solve: Callable[[Predictors, float, float, bool, Fit | None], Fit] | None = None
    """Fits (data, λ, second parameter, standardize) from an earlier fit, without waiting for a path."""
    solve_code: str = ""
    """Python for `solve`, with the fields ``lam``, ``second`` and ``standardize``."""
    losses: tuple[str, ...] = ("squared",)
    """Those that it can be added to. The first is its own."""
    ordered: bool = False
    """It uses the order of the columns, so its coefficients are drawn as a profile."""
    grouped: bool = False
    """It selects whole groups of columns."""
    cycle: bool = False
    """Its descent is the smoothing cycle, in place of plain sweeps."""

    def objective(self, loss: str, weighted: bool, lam: str, second: str) -> str:
        """The loss and the penalty in HTML."""
        fit = _LOSSES[loss].format(w="<i>w<sub>i</sub></i>" * weighted)
        if loss == "squared" and not weighted:
            fit = "½ ‖<i>y</i> − <i>β</i>₀ − <i>Xβ</i>‖²"
        link = "<small>with <i>η</i> = <i>β</i>₀ + <i>Xβ</i></small>" * (loss == "logistic")
        return f"{fit} + {self.formula.format(lam=lam, second=second)}{link}"


def _typical_norm(table: Predictors, standardize: bool) -> float:
    return 1.0 if standardize else float(np.median(table.X.std(axis=0) * np.sqrt(len(table.y)))) or 1.0


def _ridge_scale(table: Predictors, standardize: bool) -> float:
    """A column's squared norm, which the ridge term adds to."""
    squares = table.X.var(axis=0) * len(table.y)
    return 1.0 if standardize else float(np.median(squares[squares > 0]))


def _ridge_slider(table: Predictors, standardize: bool) -> tuple[float, float]:
    unit = _typical_norm(table, standardize) ** 2
    return 1e-4 * unit, 100 * unit


def _delta_scale(table: Predictors, standardize: bool) -> float:
    """The largest coefficient that a column would get alone."""
    squares = table.X.var(axis=0) * len(table.y)
    products = np.abs((table.y - table.y.mean()) @ table.X)[squares > 0]
    return float(np.max(products / squares[squares > 0] ** (0.5 if standardize else 1)))


def _delta_slider(table: Predictors, standardize: bool) -> tuple[float, float]:
    size = (float(np.linalg.norm(table.y - table.y.mean())) or 1.0) / _typical_norm(table, standardize)
    return size / 1000, 10 * size


def _fusion_scale(table: Predictors, standardize: bool) -> float:
    """The least λ2 that fuses every coefficient."""
    return penalty_limits(table.X, table.y, standardize=standardize)[1]


def _fusion_slider(table: Predictors, standardize: bool) -> tuple[float, float]:
    high = _fusion_scale(table, standardize) or 1.0
    return high / 1e4, high


_RIDGE = SecondParameter(
    "ridge",
    "λ₂ ridge",
    "lam2",
    "elastic-net's ridge term",
    _ridge_scale,
    (1, 0.1, 0.01, 0.001),
    _ridge_slider,
    default=0.5,
)
_DELTA = SecondParameter(
    "delta",
    "δ where Berhu bends",
    "delta",
    "where berhu turns quadratic",
    _delta_scale,
    (1, 0.3, 0.1),
    _delta_slider,
    opening_divisor=5,
)
_FUSION = SecondParameter(
    "lam2",
    "λ₂ fusion",
    "lam2",
    "fused's λ2",
    _fusion_scale,
    (0.1, 0.01, 0.001, 0.0001),
    _fusion_slider,
    opening_divisor=500,
)


def _group_lasso(table: Predictors, _: float) -> solvers.Penalty:
    return solvers.GroupLasso(np.unique(table.groups or table.names, return_inverse=True)[1])


def _solve_fused(table: Predictors, lam: float, lam2: float, standardize: bool, near: Fit | None) -> Fit:
    start = near if isinstance(near, solvers.FusedRegressionFit) else None
    return solvers.fused_regression(table.X, table.y, lam, lam2, standardize=standardize, warm_start=start)


_EITHER = ("squared", "logistic")
PENALTIES = {
    "lasso": PenaltySpec("Lasso", _LASSO, lambda *_: solvers.Lasso(), "Lasso()", losses=_EITHER),
    "elastic-net": PenaltySpec(
        "Elastic net",
        f"{_LASSO} + {{second}} Σ {_BETA}² / 2",
        lambda _, ridge: solvers.ElasticNet(ridge),
        "ElasticNet({second!r})",
        second=_RIDGE,
        aliases=("enet",),
        losses=_EITHER,
    ),
    "garotte": PenaltySpec(
        "Non-negative garotte",
        f"{{lam}} Σ <i>c<sub>j</sub></i>, &ensp;"
        f"{_BETA} = <i>c<sub>j</sub></i> {_BETA}<sup>LS</sup>, <i>c<sub>j</sub></i> ≥ 0",
        lambda *_: solvers.Garotte(),
        "Garotte()",
        aliases=("garrote", "garrotte"),
    ),
    "group": PenaltySpec(
        "Group lasso",
        "{lam} Σ √<i>p<sub>g</sub></i> ‖<i>β<sub>g</sub></i>‖",
        _group_lasso,
        "GroupLasso(data.groups or data.names)",
        aliases=("grouped",),
        grouped=True,
        losses=_EITHER,
    ),
    "berhu": PenaltySpec(
        "Berhu",
        f"{{lam}} Σ [ |{_BETA}| up to δ = {{second}}, then ({_BETA}² + δ²) / 2δ ]",
        lambda _, delta: solvers.Berhu(delta),
        "Berhu({second!r})",
        second=_DELTA,
    ),
    "lad": PenaltySpec(
        "LAD-lasso",
        _LASSO,
        lambda *_: solvers.LADLasso(),
        "LADLasso()",
        losses=("absolute",),
    ),
    "fused": PenaltySpec(
        "Fused lasso",
        f"{_LASSO} + {{second}} Σ |{_BETA} − <i>β</i><sub><i>j</i>−1</sub>|",
        lambda _, lam2: solvers.FusedLasso(lam2),
        "FusedLasso({second!r})",
        solve_code="solvers.fused_regression(data.X, data.y, {lam!r}, {second!r}, standardize={standardize})",
        second=_FUSION,
        solve=_solve_fused,
        ordered=True,
        cycle=True,
        losses=_EITHER,
    ),
}
SECONDS = {spec.second.name: spec.second for spec in PENALTIES.values() if spec.second}
