"""One representation of a signal, grid or graph: the observed points and the edges between them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.chain.problem import binary_unit
from solvers.cycle.level import Level
from solvers.graph.problem import Graph

_WIDEST_WEIGHT_RATIO = 1e100


@dataclass(frozen=True, eq=False)
class Problem:
    """A private copy of the data. The weights of `level` are the caller's, divided by the two units."""

    shape: tuple[int, ...]
    y: Floats  # the observed points, whose flat indices are `level.point`
    level: Level
    weight_unit: float
    edge_unit: float
    never_splits: bool  # a chain with equal edge weights

    @classmethod
    def checked(
        cls,
        y: ArrayLike,
        edges: ArrayLike | None,
        weights: ArrayLike | None,
        edge_weights: ArrayLike | None,
        breaks: ArrayLike | None,
    ) -> Self:
        y = checks.real_array("y", y)
        if edges is not None and y.ndim != 1:
            raise ValueError(f"y must have 1 axis when edges are given, not {y.ndim}")
        if not 1 <= y.ndim <= 3:
            raise ValueError(f"y must have 1, 2 or 3 axes, not {y.ndim}")
        is_chain = edges is None and y.ndim == 1
        if breaks is not None and not is_chain:
            raise ValueError("breaks apply only to a signal with 1 axis and no edges")
        checks.data_peak(y)
        weights = checks.observation_weights(weights, y)
        graph = Graph.checked(y.size, _grid_edges(y.shape) if edges is None else edges, edge_weights)

        observed = ~np.isnan(y).ravel()
        points = np.flatnonzero(observed)
        strengths = graph.edge_weights
        if is_chain:
            starts = checks.break_indices(breaks, y.size)
            strengths[starts[starts > 0] - 1] = 0.0
        if points.size < y.size or not strengths.all():
            if is_chain:
                # Across a hole, the jump falls on the cheapest edge.
                strengths = np.minimum.reduceat(strengths[: points[-1]], points[:-1])
                pairs = _grid_edges(points.shape)
            else:
                pairs = np.where(observed, np.cumsum(observed) - 1, -1)[graph.edges]
            kept = (strengths > 0) & (pairs >= 0).all(axis=1)
            graph = Graph.checked(points.size, pairs[kept], strengths[kept])

        mass, weight_unit = _rescaled(
            "weights", np.ones(points.size) if weights is None else weights.ravel()[points]
        )
        strength, edge_unit = _rescaled("edge_weights", graph.arc_weights)
        values = y.ravel()[points]
        sizes = np.ones(points.size, np.int64)
        level = Level(graph.first, graph.head, graph.reverse, strength, mass, mass * values, sizes, points)
        is_even = not strength.size or strength.min() == strength.max()
        return cls(y.shape, values, level, weight_unit, edge_unit, is_chain and is_even)

    def checked_start(self, start: ArrayLike) -> Floats:
        """The entries of `start` at the observed points."""
        array = checks.real_array("start", start)
        if array.shape != self.shape:
            raise ValueError(f"start must have the shape of y, {self.shape}, not {array.shape}")
        values = array.ravel()[self.level.point]
        if (wrong := ~(np.abs(values) <= 1e280)).any():
            raise ValueError(
                f"start must be finite and within ±1e280 where y is observed, not {values[wrong][0]}"
            )
        return values

    def checked_watch(self, watch: ArrayLike) -> Ints:
        """Where the flat indices `watch` are among the observed points."""
        flat = np.asarray(watch).ravel()
        if not flat.size or flat.dtype.kind not in "iu":
            raise ValueError("watch must hold at least one index, as whole numbers")
        if (wrong := ~np.isin(flat, self.level.point)).any():
            raise ValueError(f"watch must hold flat indices at which y is observed, not {flat[wrong][0]}")
        return np.searchsorted(self.level.point, flat)


def _rescaled(name: str, weights: Floats) -> tuple[Floats, float]:
    """Positive `weights` near 1, and the power of two that they were divided by."""
    if not weights.size:
        return weights, 1.0
    heaviest = float(weights.max())
    if heaviest / _WIDEST_WEIGHT_RATIO > weights.min():
        raise ValueError(f"{name} above 0 must lie within a factor of {_WIDEST_WEIGHT_RATIO:g} of each other")
    unit = binary_unit(heaviest)
    return weights / unit, unit


def _grid_edges(shape: tuple[int, ...]) -> Ints:
    """The pairs of neighbours, axis by axis and in C order within each."""
    index = np.arange(math.prod(shape)).reshape(shape)
    tails = [np.delete(index, -1, axis).ravel() for axis in range(len(shape))]
    heads = [tail + math.prod(shape[axis + 1 :]) for axis, tail in enumerate(tails)]
    return np.column_stack([np.concatenate(tails), np.concatenate(heads)])
