"""`find_changes`: checks its arguments and runs the steps in order."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Ints
from solvers.chain.path import fusion_path
from solvers.chain.problem import Chain
from solvers.changes.fixed_count import cuts_for_count
from solvers.changes.partition import Blocks
from solvers.changes.polish import polish
from solvers.changes.prepare import Prepared, prepare
from solvers.changes.price import choose_cuts
from solvers.changes.result import Changes, describe
from solvers.changes.scale import runs
from solvers.changes.series import Series

SENSITIVITIES = ("low", "normal", "high")

# In σ. The fused lasso at this λ2 keeps about a ninth of the edges of pure noise as changes.
_CANDIDATE_LAM2 = 2.0


def find_changes(
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    sensitivity: str = "normal",
    min_size: int = 1,
    n_segments: int | None = None,
) -> Changes:
    """Find where the level of a signal changes, and the unshrunk level of each segment.

    `y` has one axis; NaN, `weights` and `breaks` mean what they do in `fused_lasso`. The noise is estimated
    from `y`, and may have outliers, heavy tails or autocorrelation, or be that of counts.

    `sensitivity` is "low", "normal" or "high". At "high", slow waves count as signal, and so do events of two
    points. Every segment has at least `min_size` observed points, unless its whole chain is shorter.
    `n_segments` fixes the number of segments, counted over all chains.

    >>> found = find_changes([1, 2, 1, 2, 1, 2, 11, 12, 11, 12, 11, 12])
    >>> found.changes.tolist(), found.levels.tolist()
    ([6], [1.5, 11.5])
    """
    y = checks.real_array("y", y)
    if y.ndim != 1:
        raise ValueError(f"y must have 1 axis to find changes, not {y.ndim}")
    if not isinstance(sensitivity, str) or sensitivity not in SENSITIVITIES:
        raise ValueError(f"sensitivity must be 'low', 'normal' or 'high', not {sensitivity!r}")
    min_size = min(checks.count("min_size", min_size), y.size)
    count = None if n_segments is None else checks.count("n_segments", n_segments)
    chain = Chain.checked(y, weights, breaks)

    prepared = prepare(chain, longest_spike=1 if sensitivity == "high" else 2)
    cuts, drifts = _detect(prepared, sensitivity, min_size)
    if count is not None:
        cuts = cuts_for_count(_with_trace_of_spikes(prepared), count, min_size)
    return describe(chain, prepared, cuts, drifts)


def _detect(prepared: Prepared, sensitivity: str, min_size: int) -> tuple[Ints, bool]:
    series, sigma = prepared.cleaned, prepared.sigma
    if sigma == 0:
        cuts = runs(series)
        if min_size > 1 and cuts.size > series.bounds.size:
            cuts = polish(series, Blocks(series, cuts).at_price(0.0, min_size), min_size)
        return cuts, False
    weights = None if series.weights.min() == series.weights.max() == 1 else series.weights
    times = fusion_path(series.values, weights=weights, breaks=series.bounds[:-1]).fusion_times
    candidates = np.flatnonzero(np.concatenate([[True], times > _CANDIDATE_LAM2 * sigma, [True]]))
    return choose_cuts(series, Blocks(series, candidates), sigma, prepared.step, sensitivity, min_size)


def _with_trace_of_spikes(prepared: Prepared) -> Series:
    """The cleaned series with 1% of a σ left of each spike, so that spare segments go to those."""
    cleaned, sigma = prepared.cleaned, prepared.sigma
    removed = np.clip(prepared.working.values - cleaned.values, -sigma, sigma)
    return replace(cleaned, values=cleaned.values + removed / 100)
