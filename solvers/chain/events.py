"""The fusions of a path, listed in order."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.problem import Chain, frozen
from solvers.jit import kernel


@dataclass(frozen=True, eq=False)
class FusionEvents:
    """Read-only arrays with an entry for each fusion, in order of λ2, and left to right at equal λ2.

    At `lam2`, a group of `left_size` observed points, the last of them ``y[edge]``, joins the `right_size`
    that follow. The merged group is ``y[start:stop]``, and its value then, at λ1 = 0, is `value`.
    """

    lam2: Floats
    edge: Ints
    left_size: Ints
    right_size: Ints
    value: Floats
    start: Ints
    stop: Ints

    def __len__(self) -> int:
        return self.lam2.size


def list_events(chain: Chain, times: Floats, signs: Ints) -> FusionEvents:
    """Replay the fusions at `times`. `signs` has a 0 appended."""
    edges: Ints = np.argsort(times, kind="stable")[: np.count_nonzero(times < np.inf)]
    lam2 = times[edges]
    mass = np.ones(chain.values.size) if chain.weights is None else chain.weights.copy()
    first, last, value = _replay(chain.values, mass, signs, edges, lam2 / chain.weight_unit)
    left_size, right_size = edges - first + 1, last - edges
    if chain.values is not chain.y:
        edges, first, last = chain.observed[edges], chain.observed[first], chain.observed[last]
    return FusionEvents(*map(frozen, (lam2, edges, left_size, right_size, value, first, last + 1)))


@kernel
def _replay(
    values: Floats, mass: Floats, signs: Ints, edges: Ints, lam2: Floats
) -> tuple[Ints, Ints, Floats]:
    """The first point, last point and value of each merged group, whose totals stay at its first point."""
    other_end, excess = np.arange(values.size), np.zeros(values.size)
    first, last, value = np.empty_like(edges), np.empty_like(edges), np.empty_like(lam2)
    for event, edge in enumerate(edges):
        left, right, end = other_end[edge], edge + 1, other_end[edge + 1]
        other_end[left], other_end[end] = end, left
        excess[left] += excess[right] + mass[right] * (values[right] - values[left])
        mass[left] += mass[right]
        pull = signs[end] - signs[left - 1]  # the first point wraps round to the appended 0
        first[event], last[event] = left, end
        value[event] = values[left] + (excess[left] + lam2[event] * pull) / mass[left]
    return first, last, value
