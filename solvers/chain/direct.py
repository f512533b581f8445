"""One solve on a chain, in linear time."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.certificate import ChainCertificate
from solvers.chain.path import chain_path
from solvers.chain.problem import Chain, frozen
from solvers.chain.read_off import TWO_THREADS_FROM
from solvers.chain.scan import scan
from solvers.chain.taut_string import taut_string
from solvers.fit import Fit
from solvers.jit import kernel

# The scan and the taut string lose a point in their running sums if it has much less than this share of the
# weight. The path compares only neighbouring groups, and does not.
_LEAST_SHARE = 1e-12
_SEARCHED = 4096


def solve_chain(chain: Chain, lam1: float, lam2: float, tol: float) -> Fit:
    """The exact fit of `chain`. `tol` only decides what the fit reports as converged."""
    levels = chain.values
    if lam2 > 0:
        if chain.weights is not None and chain.weights.min() < _LEAST_SHARE * chain.weights.sum():
            return chain_path(chain).at(lam1, lam2, tol=tol)
        levels = _levels(chain, chain.kernel_lam2(lam2))
    return ChainCertificate(chain, levels, lam2).fit(lam1, tol)


def _levels(chain: Chain, lam2: float) -> Floats:
    """The levels at λ1 = 0. A long chain is solved in halves, split where the fit is certain to jump."""
    size = chain.values.size
    levels = np.empty(size)

    def fit(start: int, stop: int) -> None:
        bounds = frozen(np.unique(chain.bounds.clip(start, stop)))
        _fit_chains(chain.values, chain.weights, bounds, lam2, levels)

    if size < TWO_THREADS_FROM or (jumps := _certain_jumps(chain, lam2)).size < 3:
        _fit_chains(chain.values, chain.weights, chain.bounds, lam2, levels)
        return levels
    first, second = jumps[0], jumps[2]  # at least two points apart, so that each half holds one whole
    with ThreadPoolExecutor(1) as pool:
        right = pool.submit(fit, first + 1, size)
        fit(0, first + 1)
        right.result()
    # The piece between the jumps is fitted again, with a neighbour on each side to give it their signs.
    neighbours = [first - 1, second]
    kept = levels[neighbours]
    fit(first - 1, second + 1)
    levels[neighbours] = kept
    return levels


def _certain_jumps(chain: Chain, lam2: float) -> Ints:
    """Points near the middle that cannot fuse with the one before, since none moves by over 2·λ2 / w."""
    middle = chain.values.size // 2
    near = slice(middle, middle + _SEARCHED)
    values = chain.values[near]
    reach = np.broadcast_to(
        2.01 * lam2 / (1.0 if chain.weights is None else chain.weights[near]), values.shape
    )
    return middle + 1 + np.flatnonzero(np.abs(np.diff(values)) > reach[:-1] + reach[1:])


@kernel
def _fit_chains(values: Floats, weights: Floats | None, bounds: Ints, lam2: float, levels: Floats) -> None:
    for c in range(bounds.size - 1):
        stop = bounds[c + 1]
        start, entry, _ = scan(values, weights, lam2, bounds[c], stop, levels)
        if start < stop:
            taut_string(values, weights, lam2, start, stop, entry, levels)
