"""`descent_steps`: the paper's plain cyclic iterates, one by one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from solvers.checks import count, nonnegative, real_array
from solvers.regression.design import Design
from solvers.regression.iterates import DescentStep, StepOptions
from solvers.regression.losses import checked_loss
from solvers.regression.penalties import Penalty, checked_penalty


def descent_steps(
    X: ArrayLike,
    y: ArrayLike,
    penalty: Penalty,
    lam: float,
    *,
    loss: str | None = None,
    start: ArrayLike | str | None = None,
    standardize: bool = True,
    intercept: bool = True,
    grain: str = "sweep",
    tol: float = 1e-9,
    max_sweeps: int = 10_000,
) -> Iterator[DescentStep]:
    """Cyclic coordinate descent on the objective of `regression_path`, with no acceleration.

    It yields the start, then a step for each sweep, or for each update if `grain` is "move". `start` is
    p coefficients in X's units, "univariate" for each column's own least-squares slope, or None for zeros.
    It ends when no update of a sweep moves the fit by more than tol·‖y‖, or warns after `max_sweeps`.

    >>> from solvers import Lasso
    >>> steps = descent_steps([[1, 0], [0, 1]], [3, -2], Lasso(), 1, intercept=False, grain="move")
    >>> [step.beta.tolist() for step in steps][:3]
    [[0.0, 0.0], [2.0, 0.0], [2.0, -1.0]]
    """
    penalty, lam, tol = checked_penalty(penalty), nonnegative("lam", lam), nonnegative("tol", tol)
    max_sweeps = count("max_sweeps", max_sweeps)
    if grain not in ("sweep", "move"):
        raise ValueError(f"grain must be 'sweep' or 'move', not {grain!r}")
    steps = checked_loss(loss, penalty).method(penalty).steps
    if loss == "logistic":
        raise ValueError("loss must be 'squared' or 'absolute' here: the paper has no logistic iterates")
    if steps is None:
        raise ValueError(
            f"penalty {penalty!r} is not separable, so coordinate descent can stop short of the optimum: "
            "use smoothing_cycle"
        )
    design = Design.of(X, y, standardize=standardize, intercept=intercept)
    options = StepOptions(grain == "move", tol, max_sweeps, not isinstance(start, str))
    return _marking_last(steps(design, penalty, lam, _start(design, start), options))


def _start(design: Design, start: ArrayLike | str | None) -> Floats:
    p = len(design.scales)
    if start is None:
        return np.zeros(p)
    if isinstance(start, str):
        if start != "univariate":
            raise ValueError(f"start must be coefficients, 'univariate' or None, not {start!r}")
        return design.y @ design.X / np.where(design.constant, 1.0, np.einsum("ij,ij->j", design.X, design.X))
    beta = real_array("start", start)
    if beta.shape != (p,):
        raise ValueError(
            f"start must hold one coefficient for each of the {p} columns, not shape {beta.shape}"
        )
    if not np.isfinite(beta).all():
        raise ValueError("start must be finite")
    return np.where(design.constant, 0.0, beta * design.scales)


def _marking_last(steps: Iterator[DescentStep]) -> Iterator[DescentStep]:
    held = next(steps)
    for step in steps:
        yield held
        held = step
    yield replace(held, last=True)
