"""The interface between `regression_path` and the solver for one loss and penalty."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from solvers.arrays import Floats, Ints

Monitor = Callable[[float], bool | None]


@dataclass(frozen=True, eq=False)
class Points:
    """A solver's answers at descending `lams`, for the design: `coefficients` is (len(columns), len(lams)).

    `starts[i]` is the solver's warm start from point i. `notes` are sentences on these answers.
    """

    lams: Floats
    columns: Ints
    coefficients: Floats
    intercepts: Floats
    objectives: Floats
    gaps: Floats
    bounds: Floats
    starts: list[Any]
    notes: tuple[str, ...] = ()


class PathSolver(Protocol):
    """Built from (design, penalty, tol, max_iter). Every coefficient is 0 from `lam_max` up."""

    lam_max: float
    notes: tuple[str, ...]

    def solve(self, lams: Floats, start: Any = None, monitor: Monitor | None = None) -> Points:
        """The answers at strictly descending `lams`, or at the first few if `monitor` returns True."""
