"""`find_changes`: checks its arguments and runs the steps in order."""

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.chain.path import fusion_path
from solvers.chain.problem import Chain, binary_unit
from solvers.changes import scale
from solvers.changes.fixed_count import cuts_for_count
from solvers.changes.outliers import without_spikes
from solvers.changes.partition import Blocks, polish
from solvers.changes.price import settle
from solvers.changes.result import Changes, describe
from solvers.changes.series import Series

SENSITIVITIES = ("low", "normal", "high")


def find_changes(
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    sensitivity: str = "normal",
    min_size: int = 1,
    n_segments: int | None = None,
) -> Changes:
    """Find where the level of a signal changes, and the unshrunk level of each segment."""
    y = checks.real_array("y", y)
    if y.ndim != 1:
        raise ValueError(f"y must have 1 axis to find changes, not {y.ndim}")
    if sensitivity not in SENSITIVITIES:
        raise ValueError(f"sensitivity must be 'low', 'normal' or 'high', not {sensitivity!r}")
    min_size = checks.count("min_size", min_size)
    chain = Chain.checked(y, weights, breaks)
    unit = binary_unit(chain.peak)
    w = np.ones(chain.values.size) if chain.weights is None else chain.weights
    data = Series(chain.values / unit, w / w.mean(), chain.bounds.astype(np.intp))
    series, spikes, inflation, drifts = data, np.zeros(w.size, bool), 1.0, False
    if scale.is_noiseless(data):
        cuts = scale.runs(data)
    else:
        step = scale.resolution(data.values)
        if roots := scale.stabilised(data, step):
            series, step = roots, 0.56 * step**0.5
        sigma = scale.point_noise(series, step)
        series, spikes = without_spikes(series, sigma, step, 2)
        times = fusion_path(
            series.values, weights=None if weights is None else series.weights, breaks=series.bounds[:-1]
        ).fusion_times
        blocks = Blocks(series, np.flatnonzero(np.r_[True, times > 2 * sigma, True]))
        cuts, inflation, drifts = settle(series, blocks, sigma, step, sensitivity, min_size)
        cuts = polish(series, cuts, min_size)
    if n_segments is not None:
        cuts = cuts_for_count(series, checks.count("n_segments", n_segments), min_size)
    return describe(chain, data, cuts, spikes, unit, w.mean() * chain.weight_unit, inflation, drifts)
