"""The finish for any penalty: a proximal step, found by semismooth Newton on the residual.

Minimising the objective plus ‖b − b₀‖²/(2σ) comes to solving θ = y − X·prox(b₀ + σXᵀθ) for the residual θ.
Each Newton system is as large as the rows or the non-zero columns, whichever are fewer, and is
positive definite however the columns depend on each other.
"""

import numpy as np

from solvers.arrays import Floats
from solvers.regression.cholesky import solve_shifted
from solvers.regression.descent import Blocks, Iterate
from solvers.regression.shrinkage import Shape, proximal

MOST_STEPS = 40
_MOST_TRIALS = 30


def proximal_step(
    blocks: Blocks, iterate: Iterate, shape: Shape, lam: float, reach: float, tol: float
) -> int:
    """Take one proximal step on the working set, with σ = `reach` for a column of unit norm.

    Return the number of Newton steps, which is `MOST_STEPS` if they gave up.
    """
    work = iterate.work[: iterate.size[0]]
    if not len(work):
        return 0
    widths = blocks.starts[work + 1] - blocks.starts[work]
    heads = np.cumsum(widths) - widths
    owner = np.repeat(np.arange(len(work)), widths)
    chosen = (blocks.starts[work] - heads)[owner] + np.arange(len(owner))
    columns, anchor = blocks.columns[chosen], iterate.beta[chosen]
    steps = reach / np.maximum.reduceat(blocks.squares[chosen], heads)
    slopes, ridge, column_steps = lam * np.sqrt(widths), shape.ridge(lam), steps[owner]

    def shrink(point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """prox(point), and by block: ‖point‖, the share of it that is kept, and the rate along it."""
        if shape.one_sided:
            point = np.maximum(point, 0.0)
        sizes = np.sqrt(np.add.reduceat(point * point, heads))
        shrunk, rates = proximal(sizes, steps, slopes, ridge, shape.knee)
        sizes[sizes == 0] = 1.0
        kept = shrunk / sizes
        return point * kept[owner], sizes, kept, rates

    theta = iterate.residual.copy()
    point = anchor + column_steps * (columns @ theta)
    beta, sizes, kept, rates = shrink(point)
    enough = 0.01 * tol * max(lam, np.abs(columns @ theta).max()) / np.sqrt(blocks.squares[chosen].max())
    taken = 0
    while taken < MOST_STEPS:
        taken += 1
        excess = theta - blocks.y + beta @ columns
        if np.sqrt(excess @ excess) <= enough:
            break
        # rowsᵀ·rows = X·σJ·Xᵀ, where prox's Jacobian J is `rates` along a block and `kept` across it.
        live = kept[owner] > 0
        rows = columns[live] * np.sqrt(steps * kept)[owner[live], None]
        if len(owner) > len(work) and live.any():
            unit, spans = (point / sizes[owner])[live, None], widths[kept > 0]
            radial = np.add.reduceat(unit * rows, np.cumsum(spans) - spans)
            radial *= np.sqrt(rates[kept > 0] / kept[kept > 0])[:, None] - 1
            rows += unit * np.repeat(radial, spans, axis=0)
        else:
            rows *= np.sqrt(rates[kept > 0] / kept[kept > 0])[:, None]
        direction = -_solve(rows, excess)
        pulls = columns @ direction
        # The equation is the gradient of a convex function: search for where its slope levels out.
        descent, curvature, old = excess @ direction, direction @ direction, beta
        if not descent < 0:
            break
        low, low_slope, high, high_slope, length = 0.0, descent, 1.0, 0.0, 1.0
        for trial in range(_MOST_TRIALS):
            beta, sizes, kept, rates = shrink(point + length * column_steps * pulls)
            slope = descent + length * curvature + (beta - old) @ pulls
            if abs(slope) <= -0.2 * descent or (slope < 0 and trial == 0) or trial == _MOST_TRIALS - 1:
                break
            if slope < 0:
                low, low_slope, high_slope = length, slope, high_slope / 2
            else:
                high, high_slope, low_slope = length, slope, low_slope / 2
            length = low + (high - low) * max(low_slope / (low_slope - high_slope), 0.1)
        theta += length * direction
        point += length * column_steps * pulls
        if np.abs(beta - old).max() <= 4 * np.finfo(float).eps * np.abs(point).max() and length == 1:
            break
    iterate.beta[chosen] = beta
    iterate.residual[:] = blocks.y - beta @ columns
    return taken


def _solve(rows: Floats, vector: Floats) -> Floats:
    """(I + rowsᵀ·rows)⁻¹·vector. A kernel does it, since BLAS threads cost more than they save here."""
    size = min(rows.shape)
    scratch = np.empty((size, size)), np.empty(size)
    if len(rows) < len(vector):
        weights = rows @ vector
        solve_shifted(rows, weights, *scratch)
        return vector - weights @ rows
    solution = vector.copy()
    solve_shifted(np.ascontiguousarray(rows.T), solution, *scratch)
    return solution
