"""The solve as a whole: choose a method and a start, and wrap the result as a `Fit`."""

import math
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.arrays import Floats
from solvers.fit import Fit
from solvers.grid.certificate import GridCertificate
from solvers.grid.direct import solve_directly
from solvers.grid.iteration import Point, band_count
from solvers.grid.problem import Problem, pose, repose
from solvers.grid.rounds import Monitor, Rounds, awaits_wide_groups
from solvers.grid.start import distance, helps, needs_redirecting


def solve_grid(
    y: Floats,
    lam1: float,
    lam2: tuple[float, ...],
    *,
    weights: Floats | None = None,
    tol: float = 1e-6,
    warm_start: Fit | None = None,
    max_iter: int | None = None,
    monitor: Monitor | None = None,
) -> Fit:
    """Minimise ½ Σ w(y − β)² + lam1·Σ w|β| + Σ lam2[axis]·|βᵢ − βⱼ| on checked arguments.

    The dual has a flow of at most lam2 on each edge; `solvers.grid.gap` states it and the gap.
    The solve ends when the gap is at most `tol`, when ``monitor(estimated gap)`` returns True, or, with a
    warning, after `max_iter` steps.

    >>> import numpy as np
    >>> solve_grid(np.array([[200.0, 10.0], [200.0, 10.0]]), 0.0, (5.0, 5.0)).beta.tolist()
    [[195.0, 15.0], [195.0, 15.0]]
    """
    _keep_heap(y.size)
    kept = None if warm_start is None else warm_start._certificate
    earlier = kept if isinstance(kept, GridCertificate) else None
    problem = pose(y, lam2, weights) if earlier is None else repose(earlier.problem, y, lam2, weights)
    certificate, stopped = solve_directly(problem, y, tol, earlier), False
    if isinstance(certificate, Point) or certificate is None:
        budget = sys.maxsize if max_iter is None else max_iter
        certificate, stopped = _iterate(problem, earlier, certificate, tol, budget, monitor)
    fit = certificate.fit(lam1, float(lam2[0]) if len(set(lam2)) == 1 else lam2, tol)
    if not (stopped or certificate.meets(tol) or fit.converged):
        message = f"Not converged: the relative gap is {fit.gap:.3g} and tol is {tol:.3g}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return fit


def _keep_heap(pixels: int) -> None:
    """Spare a small solve the page faults that would take a third of its time.

    glibc hands freed memory back to the system once there is twice as much as the largest block that it
    has seen freed, up to 32 MiB. This block is never touched, so it costs nothing.
    """
    np.empty(min(40 * pixels, 31 << 20), np.uint8)


def _iterate(
    problem: Problem,
    earlier: GridCertificate | None,
    near_miss: Point | None,
    tol: float,
    budget: int,
    monitor: Monitor | None,
) -> tuple[GridCertificate, bool]:
    """The solution reached, and whether `monitor` stopped it."""
    moved = math.inf if earlier is None else distance(problem, earlier)
    if earlier is not None and moved == 0 and earlier.meets(tol):
        return earlier, False
    warm = earlier is not None and helps(problem, earlier, moved)
    with ThreadPoolExecutor(max(1, band_count(problem) - 1), "pathwise-grid") as pool:
        rounds = Rounds(pool, monitor, budget, awaits_wide_groups(problem, tol))
        if near_miss is not None and moved > 0:
            start = near_miss
        elif earlier is not None and warm:
            start = rounds.start(problem, earlier.point, moved)
            if needs_redirecting(problem, earlier, moved):
                start = rounds.redirect(problem, start, earlier.problem.lam)
        else:
            start = rounds.start(problem, None, moved)
        certificate = rounds.solve(problem, start, tol, warm=warm and moved > 0)
    return certificate, rounds.stopped
