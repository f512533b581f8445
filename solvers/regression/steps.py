"""`descent_steps`: the paper's plain cyclic iterates, one by one."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from solvers.checks import count, nonnegative, real_array
from solvers.regression import lad
from solvers.regression.descent import sweep
from solvers.regression.design import Design
from solvers.regression.penalties import LADLasso, Penalty, checked_penalty
from solvers.regression.problem import Problem


@dataclass(frozen=True, eq=False)
class DescentStep:
    """One iterate, in X's units. The start is sweep 0, and `last` marks the final step.

    `column` is the column just updated, or the first of its group; −1 for the start, for a whole sweep
    and for the LAD-lasso's intercept.
    """

    beta: Floats
    intercept: float
    objective: float
    sweep: int
    column: int
    last: bool = False

    def __post_init__(self) -> None:
        self.beta.flags.writeable = False


def descent_steps(
    X: ArrayLike,
    y: ArrayLike,
    penalty: Penalty,
    lam: float,
    *,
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
    design = Design.of(X, y, standardize=standardize, intercept=intercept)
    beta = _start(design, start)
    if isinstance(penalty, LADLasso):
        return _marking_last(_absolute_steps(design, lam, beta, grain == "move", tol, max_sweeps))
    problem = Problem(design, penalty)
    if problem.basis.inward is not None:
        beta = problem.basis.inward @ beta
    if problem.shape.one_sided:
        if not isinstance(start, str) and beta.min() < 0:
            raise ValueError(
                f"start must have the signs of least squares for the garotte: see column {beta.argmin()}"
            )
        beta = np.maximum(beta, 0.0)
    return _marking_last(_squared_steps(problem, lam, beta, grain == "move", tol, max_sweeps))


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


def _step(
    design: Design, beta: Floats, intercept: float, objective: float, turn: int, column: int
) -> DescentStep:
    beta, intercept = design.restore(beta, intercept)
    return DescentStep(beta, float(intercept), float(objective), turn, int(column))


def _squared_steps(
    problem: Problem, lam: float, beta: Floats, by_move: bool, tol: float, max_sweeps: int
) -> Iterator[DescentStep]:
    iterate, basis, blocks = problem.iterate(beta), problem.basis, np.arange(len(problem.weights))

    def step(turn: int, column: int) -> DescentStep:
        beta = iterate.beta if basis.outward is None else basis.outward @ iterate.beta
        return _step(problem.design, beta, 0.0, problem.objective(iterate, lam), turn, column)

    yield step(0, -1)
    leaders = (blocks if basis.leaders is None else basis.leaders).tolist() if by_move else [-1]
    width = iterate.size[0] = 1 if by_move else len(blocks)
    enough = tol**2 * np.sum(problem.design.y**2)
    for turn in range(1, max_sweeps + 1):
        largest = 0.0
        for first, column in enumerate(leaders):
            iterate.work[:width] = blocks[first : first + width]
            largest = max(largest, sweep(problem.blocks, iterate, problem.shape, lam, 1e-14, False))
            yield step(turn, column)
        if largest <= enough:
            return
    _warn_capped(max_sweeps)


def _absolute_steps(
    design: Design, lam: float, beta: Floats, by_move: bool, tol: float, max_sweeps: int
) -> Iterator[DescentStep]:
    yield _step(design, beta, 0.0, np.abs(design.y - design.X @ beta).sum() + lam * np.abs(beta).sum(), 0, -1)
    moves_per_sweep = len(beta) + design.intercept
    norms, enough = np.linalg.norm(design.X, axis=0), tol * np.linalg.norm(design.y)
    level = 0.0
    moves = lad.lad_steps(design.X, design.y, lam, design.intercept, beta)
    for move, (column, new_beta, new_level, objective) in enumerate(moves):
        turn, place = divmod(move, moves_per_sweep)
        if turn == max_sweeps:
            _warn_capped(max_sweeps)
            return
        if by_move or place == moves_per_sweep - 1:
            yield _step(design, new_beta, new_level, objective, turn + 1, column if by_move else -1)
        if place == moves_per_sweep - 1:
            shift = abs(new_level - level) * np.sqrt(len(design.y))
            if max(shift, np.max(np.abs(new_beta - beta) * norms)) <= enough:
                return
            beta, level = new_beta, new_level


def _marking_last(steps: Iterator[DescentStep]) -> Iterator[DescentStep]:
    held = next(steps)
    for step in steps:
        yield held
        held = step
    yield replace(held, last=True)


def _warn_capped(max_sweeps: int) -> None:
    message = f"Not converged: the coefficients were still moving after max_sweeps = {max_sweeps} sweeps."
    warnings.warn(message, RuntimeWarning, stacklevel=4)
