"""Seeded graphs for the tests and the benchmarks."""

import numpy as np
from scipy.spatial import Delaunay, KDTree

from tests.solvers.oracle import grid_edges


def road_network(side, rng):
    """A noisy signal on a planar street plan, with a quarter of the streets closed and a few diagonals."""
    streets = grid_edges((side, side))
    corners = np.arange(side * side).reshape(side, side)[:-1, :-1].ravel()
    corners = corners[rng.random(corners.size) < 0.1]
    edges = np.vstack(
        [streets[rng.random(len(streets)) < 0.75], np.column_stack([corners, corners + side + 1])]
    )
    return districts(side, rng), edges, rng.uniform(0.5, 1.5, len(edges))


def districts(side, rng):
    """Twelve flat regions of a square plus noise, flattened."""
    places = np.indices((side, side)).reshape(2, -1, 1) / side
    nearest = ((places - rng.random((2, 1, 12))) ** 2).sum(axis=0).argmin(axis=1)
    return rng.random(12)[nearest] + 0.2 * rng.normal(size=side * side)


def random_problem(seed):
    """y, edges and both weights: sparse, star, complete or tree, with ties, holes, loops and repeats."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 40))
    others = np.arange(1, n)
    edges = [
        rng.integers(n, size=(rng.integers(3 * n), 2)),
        np.column_stack([others, 0 * others]),
        np.column_stack(np.triu_indices(n, 1)),
        np.column_stack([rng.integers(others), others]),
    ][seed % 4]
    scale = 1 / n if seed % 4 == 2 else 1.0
    if seed % 3 == 0:
        y, weights, edge_weights = rng.integers(-3, 4, n) * 1.0, np.ones(n), rng.integers(3, size=len(edges))
    else:
        y, weights, edge_weights = 2 * rng.normal(size=n), rng.uniform(0.2, 3, n), 2 * rng.random(len(edges))
    if seed % 5 == 0:
        y[1:][rng.random(n - 1) < 0.2] = np.nan
    return y, edges, weights, scale * edge_weights


def mesh(n, rng, noise=0.2):
    """y, the edges of a Delaunay mesh on random points in no order, and the truth: twelve flat regions."""
    points = rng.random((n, 2))
    starts, heads = Delaunay(points).vertex_neighbor_vertices
    tails = np.repeat(np.arange(n), np.diff(starts))
    truth = rng.random(12)[KDTree(rng.random((12, 2))).query(points)[1]]
    return truth + noise * rng.normal(size=n), np.column_stack([tails, heads])[tails < heads], truth


def noisy_graphs(n, rng):
    """For each kind of graph and signal: y, the edges, the truth, and the keywords of its weights."""
    y, edges, truth = mesh(n, rng)
    noise, nodes = y - truth, np.arange(n)
    yield "mesh", (y, edges, truth, {})
    yield "mesh, low noise", (truth + noise / 10, edges, truth, {})
    yield "mesh, high noise", (truth + noise * 5, edges, truth, {})
    yield "mesh, counts", (rng.poisson(1 + 4 * truth) * 1.0, edges, 1 + 4 * truth, {})
    yield "mesh, yes or no", ((rng.random(n) < truth) * 1.0, edges, truth, {})
    weights = rng.lognormal(0, 1, n)
    yield "mesh, uneven nodes", (truth + noise / np.sqrt(weights), edges, truth, {"weights": weights})
    yield "mesh, uneven edges", (y, edges, truth, {"edge_weights": rng.lognormal(0, 1, len(edges))})
    points = rng.random((n, 2))
    nearest = KDTree(points).query(points, 7)[1][:, 1:]
    links = np.unique(np.sort(np.column_stack([nodes.repeat(6), nearest.ravel()])), axis=0)
    wave = np.sin(6 * points[:, 0]) * np.cos(4 * points[:, 1])
    yield "nearest neighbours, smooth", (wave + noise, links, wave, {})
    tails, size = nodes.repeat(4), n // 5
    inside = tails // size * size + (size * rng.random(tails.size) ** 2).astype(int)
    heads = np.where(rng.random(tails.size) < 0.9, inside % n, rng.integers(n, size=tails.size))
    levels = nodes // size / 2
    yield "communities with hubs", (levels + noise, np.column_stack([tails, heads]), levels, {})
    parents = np.maximum(0, nodes - rng.integers(1, 6, n))
    yield "tree", (levels + noise, np.column_stack([nodes, parents])[1:], levels, {})
