"""The public entry to the smoothing cycle: check the arguments, then hand back a lazy run."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.cycle.design_run import DesignRun
from solvers.cycle.moves import ALONE, HELD, IN_PAIRS
from solvers.cycle.problem import Problem
from solvers.cycle.run import PAUSES, Run
from solvers.cycle.state import CycleState


def smoothing_cycle(
    y: ArrayLike,
    lam1: float = 0.0,
    lam2: float = 1.0,
    *,
    delta: float | None = None,
    split: bool = False,
    edges: ArrayLike | None = None,
    X: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    edge_weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    grain: str = "step",
    moves: str = "smoothing",
    start: ArrayLike | None = None,
    watch: ArrayLike | None = None,
) -> Iterator[CycleState]:
    """Watch the paper's algorithm minimise ½ Σ wᵢ(yᵢ − βᵢ)² + lam1·Σ wᵢ|βᵢ| + lam2·Σ cᵢⱼ|βᵢ − βⱼ|.

    `y` has 1, 2 or 3 axes, or is flat with (m, 2) `edges`. NaN is a missing value: a signal links across
    it, and a grid or graph drops its edges. `weights` (w) has y's shape. `edge_weights` (c) has an entry
    for each of `edges`, or else for each pair of neighbours, axis by axis. `breaks` lists the indices at
    which a signal starts a new, unlinked chain.

    λ2 rises from 0 to `lam2` in at most 48 steps, each solved exactly on the groups collapsed so far. On a
    signal with equal edge weights that ends at the solution. Elsewhere groups may have to split, and the
    end is exact only with `split`. A `delta` is the paper's fixed increment; without `split` its steps use
    single and pair moves alone, so a coarse one misses the solution.

    `moves` is "smoothing", or else "descent" or "fusion" (descent and pair moves). Those two stay at `lam2`,
    begin at `start` (by default y, soft-thresholded), collapse nothing, and end when they stall.

    With an (n, p) `X` the loss is ½‖y − Xβ‖² and β is a chain of p coefficients, as in the paper's appendix.
    X and y are used as given: there is no intercept, so centre them first if one is wanted. β starts at 0,
    λ2 rises in 40 steps unless `delta` is given, and the sweeps of a step are limited. Groups never split,
    so the end may be far from the solution, which `fused_regression` finds.

    `grain` asks for a state after every "move", "sweep" or λ2 "step", and does not affect the result. The
    first state's phase is "start" and the last one's is "done". Work is done only as states are drawn.

    `watch` lists a few flat indices of y. With it, grain "move" gives states only for the rises of λ2 and for
    what can be seen at those points, and a step's merges share one state. The result is the same.

    >>> for state in smoothing_cycle([0, 1, 5], lam2=2):
    ...     print(state.phase, round(state.lam2, 2), state.beta.round(2).tolist(), state.groups.tolist())
    start 0.0 [0.0, 1.0, 5.0] [0, 1, 2]
    smoothing 1.1 [1.05, 1.05, 3.9] [0, 0, 1]
    smoothing 2.0 [1.5, 1.5, 3.0] [0, 0, 1]
    done 2.0 [1.5, 1.5, 3.0] [0, 0, 1]
    >>> *_, stuck = smoothing_cycle([1, 1], lam2=2, moves="descent", start=[0, 0])
    >>> stuck.beta.tolist(), stuck.objective
    ([0.0, 0.0], 1.0)
    """
    lam1, lam2 = checks.nonnegative("lam1", lam1), checks.nonnegative("lam2", lam2)
    if delta is not None:
        delta = checks.positive("delta", delta)
    if not isinstance(split, bool | np.bool_):
        raise ValueError(f"split must be True or False, not {split!r}")
    _check_choice("grain", grain, tuple(PAUSES))
    _check_choice("moves", moves, ("smoothing", "fusion", "descent"))
    if moves == "smoothing" and start is not None:
        origin = "y" if X is None else "the lasso"
        raise ValueError(
            f"start is for moves='descent' or 'fusion'; smoothing starts from {origin} at λ2 = 0"
        )
    if moves != "smoothing" and (delta is not None or split):
        name = "split" if split else "delta"
        raise ValueError(
            f"{name} is for moves='smoothing'; moves={moves!r} keeps λ2 fixed and forms no groups"
        )

    if watch is not None and grain != "move":
        raise ValueError(f"watch is for grain='move', not {grain!r}")

    if X is not None:
        if watch is not None:
            raise ValueError("watch cannot be used with X")
        if split:
            raise ValueError("split cannot be used with X: its groups never split; fused_regression is exact")
        options = {"edges": edges, "weights": weights, "edge_weights": edge_weights, "breaks": breaks}
        for name, option in options.items():
            if option is not None:
                raise ValueError(f"{name} cannot be used with X, whose columns form one unweighted chain")
        run = DesignRun(X, y, lam1, grain, start)
        return (
            run.smoothing(lam2, delta) if moves == "smoothing" else run.at_fixed_lam2(lam2, moves == "fusion")
        )

    problem = Problem.checked(y, edges, weights, edge_weights, breaks)
    values = problem.y - problem.y.clip(-lam1, lam1) if start is None else problem.checked_start(start)
    watched = np.zeros(0, np.int64) if watch is None else problem.checked_watch(watch)
    if moves == "smoothing":
        freedom = HELD if delta is None or split else IN_PAIRS
        return Run(problem, lam1, values, grain, freedom, bool(split), watched).smoothing(lam2, delta)
    freedom = ALONE if moves == "descent" else IN_PAIRS
    return Run(problem, lam1, values, grain, freedom, False, watched).at_fixed_lam2(lam2)


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
