"""The table of regression penalties, which feeds the menu, the URL and the command line."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.data import Predictors

_SQUARES = "½ ‖<i>y</i> − <i>β</i>₀ − <i>Xβ</i>‖²"
_BETA = "<i>β<sub>j</sub></i>"
_LASSO = f"{{lam}} Σ |{_BETA}|"


@dataclass(frozen=True)
class Choice:
    """`formula` is HTML with the fields ``lam`` and ``second``; `second` names the second parameter."""

    title: str
    formula: str
    build: Callable[[Predictors, float], Any] | None
    """The solvers' penalty, from the data and the second parameter. The fused lasso has its own solver."""
    second: str | None = None
    code: str = ""
    """The same penalty in Python, for `data` and with the field ``second``."""


def _group_lasso(table: Predictors, _: float) -> Any:
    return solvers.GroupLasso(np.unique(table.groups or table.names, return_inverse=True)[1])


PENALTIES = {
    "lasso": Choice("Lasso", f"{_SQUARES} + {_LASSO}", lambda *_: solvers.Lasso(), code="Lasso()"),
    "elastic-net": Choice(
        "Elastic net",
        f"{_SQUARES} + {_LASSO} + {{second}} Σ {_BETA}² / 2",
        lambda _, ridge: solvers.ElasticNet(ridge),
        "ridge",
        code="ElasticNet({second!r})",
    ),
    "garotte": Choice(
        "Non-negative garotte",
        f"{_SQUARES} + {{lam}} Σ <i>c<sub>j</sub></i>, &ensp;"
        f"{_BETA} = <i>c<sub>j</sub></i> {_BETA}<sup>LS</sup>, <i>c<sub>j</sub></i> ≥ 0",
        lambda *_: solvers.Garotte(),
        code="Garotte()",
    ),
    "group": Choice(
        "Group lasso",
        f"{_SQUARES} + {{lam}} Σ √<i>p<sub>g</sub></i> ‖<i>β<sub>g</sub></i>‖",
        _group_lasso,
        code="GroupLasso(data.groups or data.names)",
    ),
    "berhu": Choice(
        "Berhu",
        f"{_SQUARES} + {{lam}} Σ [ |{_BETA}| up to δ = {{second}}, then ({_BETA}² + δ²) / 2δ ]",
        lambda _, delta: solvers.Berhu(delta),
        "delta",
        code="Berhu({second!r})",
    ),
    "lad": Choice(
        "LAD-lasso",
        f"Σ |<i>y<sub>i</sub></i> − <i>β</i>₀ − <i>x<sub>i</sub>β</i>| + {_LASSO}",
        lambda *_: solvers.LADLasso(),
        code="LADLasso()",
    ),
    "fused": Choice(
        "Fused lasso",
        f"{_SQUARES} + {_LASSO} + {{second}} Σ |{_BETA} − <i>β</i><sub><i>j</i>−1</sub>|",
        None,
        "lam2",
    ),
}
