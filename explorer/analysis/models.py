"""One row of the table of models that Signal, Image and Graph each have."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from solvers import Fit, PenaltyChoice, TrendFit
from solvers.arrays import Floats, Ints

BETA = "<i>β<sub>i</sub></i>"
SQUARES = f"½ Σ {{w}}(<i>y<sub>i</sub></i> − {BETA})²"
_SPARSE = f"{SQUARES} + {{lam1}} Σ {{w}}|{BETA}|"
FUSED_CHAIN = f"{_SPARSE} + {{lam2}} Σ |{BETA} − <i>β</i><sub><i>i</i>−1</sub>|"
_JUMP = f"|{BETA} − <i>β<sub>j</sub></i>|"
FUSED_GRAPH = f"{_SPARSE} + {{lam2}} Σ<sub><i>i</i>~<i>j</i></sub> {_JUMP}"
FUSED_BY_DIRECTION = f"{_SPARSE} + {{lam2}} Σ<sub>across</sub> {_JUMP} + {{lam3}} Σ<sub>down</sub> {_JUMP}"
TREND = f"{SQUARES} + {{lam2}} Σ |slope after <i>i</i> − slope before <i>i</i>|"
ISOTROPIC = f"{SQUARES} + {{lam2}} Σ ‖∇{BETA}‖<sub>2</sub>"


class Solution(Protocol):
    """The least that a model's solver returns."""

    @property
    def beta(self) -> Floats: ...
    @property
    def objective(self) -> float: ...
    @property
    def gap(self) -> float: ...
    @property
    def tol(self) -> float: ...
    @property
    def converged(self) -> bool: ...


@dataclass(frozen=True)
class Model:
    """It feeds the page's menu, the URL's ``penalty``, the command's ``--penalty`` and the tests."""

    label: str
    formula: str
    """HTML, with a field for each of `parameters` and ``w`` for the weights."""
    solve: Callable[..., Solution]
    """Each table says what its solvers are called with."""
    parameters: tuple[str, ...] = ("lam2",)
    choose: Callable[..., PenaltyChoice] | None = None
    """Called as `solvers.choose_penalties` is."""
    fused: bool = False
    """Whether it returns a `solvers.Fit`, and so has groups, an instant λ1 and the smoothing cycle."""

    sloped: bool = False
    """Whether it returns a `solvers.TrendFit`, takes a `warm_start`, and chooses a `lam2` of None itself."""
    noise_aware: bool = False
    """Whether `solvers.denoise_image` takes the row's key as its `penalty`."""

    def check(self, **given: Any) -> None:
        """Raise a `ValueError` if an option is `given` that the model has no use for."""
        for name, value in given.items():
            if value and not self.fused:
                raise ValueError(f"{name} is for the fused lasso, not for {self.label}")


def piece_labels(fit: TrendFit) -> Ints:
    """The straight piece of each point, with −1 where data is missing. A knot belongs to the later one."""
    pieces = np.searchsorted(fit.pieces.first, np.arange(fit.beta.size), side="right") - 1
    return np.where(np.isnan(fit.beta), -1, pieces)


def group_labels(fit: Solution) -> Ints:
    """The fused groups, with −1 where data is missing. Without fusion, each point is a group of its own."""
    if isinstance(fit, Fit):
        return fit.groups
    observed = ~np.isnan(fit.beta)
    return np.where(observed, np.cumsum(observed).reshape(observed.shape) - 1, -1)
