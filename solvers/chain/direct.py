"""One solve on a chain, in linear time."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.evidence import ChainEvidence
from solvers.chain.path import chain_path
from solvers.chain.problem import Chain
from solvers.chain.scan import scan
from solvers.chain.taut_string import taut_string
from solvers.fit import Fit
from solvers.jit import kernel

# The scan and the taut string lose a point in their running sums if it has much less than this share of the
# weight. The path compares only neighbouring groups, and does not.
_LEAST_SHARE = 1e-12


def solve_chain(chain: Chain, lam1: float, lam2: float, tol: float) -> Fit:
    """The exact fit of `chain`. `tol` only decides what the fit reports as converged."""
    levels = chain.values
    if lam2 > 0:
        if chain.weights is not None and chain.weights.min() < _LEAST_SHARE * chain.weights.sum():
            return chain_path(chain).at(lam1, lam2, tol=tol)
        levels = np.empty(chain.values.size)
        _fit_chains(chain.values, chain.weights, chain.bounds, chain.kernel_lam2(lam2), levels)
    return ChainEvidence(chain, levels, lam2).fit(lam1, tol)


@kernel
def _fit_chains(values: Floats, weights: Floats | None, bounds: Ints, lam2: float, levels: Floats) -> None:
    for c in range(bounds.size - 1):
        stop = bounds[c + 1]
        start, entry, _ = scan(values, weights, lam2, bounds[c], stop, levels)
        if start < stop:
            taut_string(values, weights, lam2, start, stop, entry, levels)
