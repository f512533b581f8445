"""Seeded problems full of ties, and their objective in the oracle's terms."""

from collections import deque
from typing import NamedTuple

import numpy as np

from solvers import smoothing_cycle
from tests.solvers.oracle import chain_edges, fused_objective, fused_oracle, grid_edges

ERRATA_IMAGE = [[10, 11, 1], [12, 7, 8]]


def last(states):
    return deque(states, maxlen=1)[0]


class Case(NamedTuple):
    y: np.ndarray
    lam1: float
    lam2: float
    options: dict
    edges: np.ndarray

    def run(self, **more):
        return smoothing_cycle(self.y, self.lam1, self.lam2, **self.options, **more)

    def _terms(self, lam2):
        penalties = lam2 * self.options.get("edge_weights", 1.0)
        return self.y, self.edges, self.lam1, penalties, self.options.get("weights")

    def objective(self, beta, lam2):
        return fused_objective(beta, *self._terms(lam2))

    def oracle(self):
        return fused_oracle(*self._terms(self.lam2))


def random_case(kind, seed, points=30):
    """A "chain", "uneven" chain, "grid" or "graph"; some have ties, holes, weights, breaks or λ1 > 0."""
    rng = np.random.default_rng(seed)
    shape = (int(rng.integers(2, points)),)
    if kind == "grid":
        axes = int(rng.integers(2, 4))
        shape = tuple(rng.integers(2, int(points ** (1 / axes)) + 2, axes))
    y = rng.integers(-3, 4, shape).astype(float) if seed % 2 else rng.normal(0, 2, shape)
    if seed % 5 == 0:
        y = np.round(0.3 * y.cumsum(axis=0), 1)
    if kind != "uneven" and rng.random() < 0.3:
        y.flat[rng.integers(1, y.size, 2)] = np.nan
    options = {"weights": rng.integers(1, 5, shape) / 3} if seed % 3 == 0 else {}
    edges = grid_edges(shape)
    if kind == "chain":
        options["breaks"] = rng.integers(0, y.size, rng.integers(3))
        edges = chain_edges(y, options["breaks"])
    if kind == "graph":
        options["edges"] = edges = rng.integers(0, y.size, (rng.integers(1, 3 * y.size), 2))
    if kind in ("uneven", "graph"):
        options["edge_weights"] = rng.integers(0, 5, len(edges)) / 2
    return Case(y, rng.choice([0, 0, 0.5, 1, 2]), rng.choice([0.1, 0.5, 1, 2, 7]), options, edges)
