"""The result of trend filtering, in the caller's rows and units."""

from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.trend.active_set import BrokenLine
from solvers.trend.problem import Problem


@dataclass(frozen=True, eq=False)
class Pieces:
    """The straight pieces. `first` and `last` index y, inclusively; neighbours in a chain share a knot.

    `slope` is per unit of x. A chain with a single position is one piece of slope 0.
    """

    first: Ints
    last: Ints
    slope: Floats

    def __len__(self) -> int:
        return self.first.size


@dataclass(frozen=True, eq=False, repr=False)
class TrendFit:
    """A trend filter's solution. `beta` is read-only, and NaN where y is missing.

    `knots` index the observed points at which the slope changes: the first, of those that share a position.
    `gap` is (primal − dual) / primal, a bound on the relative error of `objective`.
    """

    beta: Floats
    knots: Ints
    pieces: Pieces
    lam: float
    objective: float
    gap: float
    tol: float
    _signs: Floats = field(repr=False)  # of the change of slope at each knot

    def __post_init__(self) -> None:
        self.beta.flags.writeable = self.knots.flags.writeable = False

    @property
    def converged(self) -> bool:
        """Whether `gap` is at most `tol`."""
        return bool(self.gap <= self.tol)

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return (
            f"TrendFit(n={self.beta.size}, pieces={len(self.pieces)}, lam={self.lam:.6g}, "
            f"gap={self.gap:.1e}{state})"
        )


def as_fit(problem: Problem, line: BrokenLine, lam: float, tol: float) -> TrendFit:
    """`line` with the chains' own lines put back. `lam` is in the caller's units."""
    beta = np.full(problem.size, np.nan)
    values = problem.line + problem.y_unit * line.values(problem.x)
    beta[problem.rows] = np.repeat(values, np.diff(problem.row_starts))
    bent = line.signs != 0
    objective = line.objective + problem.scatter
    return TrendFit(
        beta=beta,
        knots=problem.rows[problem.row_starts[line.nodes[bent]]],
        pieces=_pieces(problem, line),
        lam=lam,
        objective=objective * problem.y_unit * problem.w_unit * problem.y_unit,
        gap=line.excess / objective if objective else 0.0,
        tol=tol,
        _signs=line.signs[bent],
    )


def _pieces(problem: Problem, line: BrokenLine) -> Pieces:
    chain = np.searchsorted(problem.starts, line.nodes, side="right") - 1
    closes = line.nodes == problem.starts[chain + 1] - 1
    left = np.flatnonzero(~closes | (line.nodes == problem.starts[chain]))
    right = left + ~closes[left]
    a, b, chain = line.nodes[left], line.nodes[right], chain[left]
    width = np.where(a == b, 1.0, problem.x[b] - problem.x[a])
    slope = problem.y_unit * (line.heights[right] - line.heights[left]) / width + problem.line_slope[chain]
    last = np.where(closes[right], problem.row_starts[b + 1] - 1, problem.row_starts[b])
    return Pieces(
        problem.rows[problem.row_starts[a]],
        problem.rows[last],
        slope * problem.direction[chain] / problem.x_unit,
    )
