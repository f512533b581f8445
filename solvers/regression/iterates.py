"""Plain cyclic coordinate descent for each loss, one iterate at a time."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.regression import lad
from solvers.regression.descent import sweep
from solvers.regression.design import Design
from solvers.regression.penalties import Penalty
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


@dataclass(frozen=True)
class StepOptions:
    """The checked options of `descent_steps`. `start_given` says that the caller chose the coefficients."""

    by_move: bool
    tol: float
    max_sweeps: int
    start_given: bool


def _step(
    design: Design, beta: Floats, intercept: float, objective: float, turn: int, column: int
) -> DescentStep:
    beta, intercept = design.restore(beta, intercept)
    return DescentStep(beta, float(intercept), float(objective), turn, int(column))


def squared_steps(
    design: Design, penalty: Penalty, lam: float, beta: Floats, options: StepOptions
) -> Iterator[DescentStep]:
    """Checks the start at once, and then yields the steps lazily."""
    problem = Problem(design, penalty)
    if problem.basis.inward is not None:
        beta = problem.basis.inward @ beta
    if problem.shape.one_sided:
        if options.start_given and beta.min() < 0:
            raise ValueError(
                f"start must have the signs of least squares for the garotte: see column {beta.argmin()}"
            )
        beta = np.maximum(beta, 0.0)
    return _sweeps(problem, lam, beta, options.by_move, options.tol, options.max_sweeps)


def _sweeps(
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


def absolute_steps(
    design: Design, penalty: Penalty, lam: float, beta: Floats, options: StepOptions
) -> Iterator[DescentStep]:
    by_move, tol, max_sweeps = options.by_move, options.tol, options.max_sweeps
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


def _warn_capped(max_sweeps: int) -> None:
    message = f"Not converged: the coefficients were still moving after max_sweeps = {max_sweeps} sweeps."
    warnings.warn(message, RuntimeWarning, stacklevel=4)
