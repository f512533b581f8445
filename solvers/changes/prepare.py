"""Brings a signal to a scale on which its noise is even and has light tails."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Ints
from solvers.chain.problem import Chain, binary_unit
from solvers.changes import scale
from solvers.changes.gradual import is_smooth
from solvers.changes.outliers import without_spikes
from solvers.changes.series import Series


@dataclass(frozen=True, eq=False)
class Prepared:
    """A signal at three stages.

    `data` is the caller's, divided by `unit` and `weight_unit`. `working` has even noise: its values are
    √(data + root_offset) if that is not None, and noisy stretches weigh less. `cleaned` is `working` without
    the `spikes`. `sigma` is the noise of `working`, 0 if it has none, and `step` is what it is rounded to.
    """

    unit: float
    weight_unit: float
    data: Series
    working: Series
    cleaned: Series
    spikes: Ints
    sigma: float = 0.0
    step: float = 0.0
    root_offset: float | None = None


def prepare(chain: Chain, longest_spike: int) -> Prepared:
    """The stages of a checked signal. Events of up to `longest_spike` points, 1 or 2, count as spikes."""
    unit = binary_unit(chain.peak)
    weights = np.ones(chain.values.size) if chain.weights is None else chain.weights
    mean_weight = float(weights.mean())
    weight_unit = mean_weight * chain.weight_unit
    data = working = Series(chain.values / unit, weights / mean_weight, chain.bounds.astype(np.intp))
    if scale.is_noiseless(data):
        return Prepared(unit, weight_unit, data, data, data, np.empty(0, np.intp))
    step, offset = scale.resolution(data.values), None
    if scale.grows_with_level(data, 3 / 8 * step):
        offset = 3 / 8 * step  # Anscombe's
        working = replace(data, values=np.sqrt(data.values + offset))
        step = math.sqrt(step + offset) - math.sqrt(offset)
    sigma = scale.point_noise(working, step)
    if not is_smooth(working):
        even = scale.with_noisy_stretches_lighter(working, sigma, step)
        if even is not working:
            working, sigma = even, scale.point_noise(even, step)
    cleaned, spikes = without_spikes(working, sigma, step, longest_spike)
    return Prepared(unit, weight_unit, data, working, cleaned, spikes, sigma, step, offset)
