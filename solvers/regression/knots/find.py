"""`RegressionPath.find_knots`: the choice of a method, and its supports turned into entries and exits."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from solvers.arrays import Bools, Floats, Ints
from solvers.regression.design import Design
from solvers.regression.general.separable import SeparableTerms
from solvers.regression.general.solver import GeneralSolver
from solvers.regression.knots import homotopy, search
from solvers.regression.penalties import Penalty
from solvers.regression.problem import Problem
from solvers.regression.results import RegressionKnots
from solvers.regression.solver import Monitor, PathSolver, Points
from solvers.regression.squared import SquaredSolver

# Below these shares of λ_max, rounding decides what is zero: on exact lines, and in an iterative solver.
_EXACT_DEPTH, _SEARCH_DEPTH = 1e-10, 1e-7


def is_piecewise_linear(solver: PathSolver) -> bool:
    if isinstance(solver, GeneralSolver):
        return isinstance(solver.terms, SeparableTerms) and not solver.design.logistic
    return isinstance(solver, SquaredSolver) and solver.problem.factorable and _keeps_columns(solver.problem)


def find_knots(
    design: Design,
    penalty: Penalty,
    solver: PathSolver,
    known: Points,
    limit: int | None,
    monitor: Monitor | None,
) -> RegressionKnots:
    """The knots from λ_max down to the last of the `known` points."""
    exact, top, p = is_piecewise_linear(solver), solver.lam_max, len(design.scales)
    bottom = float(known.lams.min(initial=math.inf))
    lowest = max(bottom, top * (_EXACT_DEPTH if exact else _SEARCH_DEPTH)) if top else math.inf
    stopped_at: float | None = None

    def stop(lam: float) -> bool:
        nonlocal stopped_at
        if monitor and monitor(math.log(top / lam) / math.log(top / lowest) if lowest < lam < top else 0.0):
            stopped_at = lam
        return stopped_at is not None

    if exact:
        supports = homotopy.supports(_linear_path(solver, penalty), lowest, _ranks(known, p))
    else:
        kind: Callable[..., PathSolver] = type(solver)
        supports = search.supports(partial(kind, design, penalty), p, known.lams, lowest, stop)
    before: Bools = next(supports)[1]
    lams: list[float] = []
    columns: list[int] = []
    entered: list[bool] = []
    for lam, support in supports:
        changed = np.flatnonzero(support != before)
        lams += [min(lam, top)] * len(changed)
        columns += changed.tolist()
        entered += support[changed].tolist()
        before = support
        if limit is not None and len(lams) >= limit:
            stopped_at = lam
        if stopped_at is not None or (exact and stop(lam)):
            break
    complete = stopped_at is None
    return RegressionKnots(
        np.array(lams), np.array(columns, np.intp), np.array(entered, bool), exact, complete
    )


def _keeps_columns(problem: Problem) -> bool:
    """Whether the descent's columns are the design's, perhaps scaled, and in their order."""
    outward = problem.basis.outward
    return outward is None or outward.count_nonzero() == np.count_nonzero(outward.diagonal())


def _linear_path(solver: PathSolver, penalty: Penalty) -> homotopy.LinearPath:
    shape = penalty.shape()
    if isinstance(solver, SquaredSolver):
        blocks, ones = solver.problem.blocks, np.ones(len(solver.problem.weights))
        norms = np.sqrt(blocks.squares)
        return homotopy.LinearPath(
            blocks.columns, blocks.y, norms, ones, shape.fixed_ridge * ones, shape.one_sided
        )
    assert isinstance(solver, GeneralSolver)
    design = solver.design
    X, weights, roots = design.X, design.weights, np.sqrt(design.weights)
    if sparse.issparse(X):
        # Centring would fill the columns, so their means are taken out of each product instead.
        means = X.T @ weights / weights.sum() * design.intercept
        norms = np.sqrt(np.maximum(X.power(2).T @ weights - weights.sum() * means**2, 0.0))
        columns = LinearOperator(
            X.shape[::-1],
            matvec=lambda rows: X.T @ (roots * rows) - means * (roots @ rows),
            rmatvec=lambda beta: roots * (X @ beta - means @ beta),
            dtype=float,
        )
    else:
        columns = X.T * roots
        norms = np.linalg.norm(columns, axis=1)
    ridges = shape.fixed_ridge * design.factors
    return homotopy.LinearPath(columns, roots * design.y, norms, design.factors, ridges, design.positive)


def _ranks(known: Points, p: int) -> Ints:
    """Columns that the grid's solutions use most come first, so that of equal columns the same one enters."""
    use: Floats = np.zeros(p)
    use[known.columns] = np.abs(known.coefficients).sum(axis=1)
    return np.argsort(np.argsort(-use, kind="stable"))
