"""Places for the nodes of a graph that has no coordinates, so that distances follow the paths' lengths."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from explorer.data import Network
from solvers.arrays import Floats, Ints

_PIVOTS = 16
# Refining takes time in the square of a component's size.
_MOST_REFINED, _REFINEMENTS = 400, 60
_MOST_LAID_OUT = 100


def placed(network: Network) -> Network:
    """The network itself, or if no node has coordinates, a copy with a layout."""
    if not np.isnan(network.places).all():
        return network
    return replace(network, places=lay_out(network.y.size, network.edges))


def lay_out(n: int, edges: Ints) -> Floats:
    """A row (x, y) for each of `n` nodes, with edges about 1 long. It is the same on every call.

    Components stand in rows, the largest first. After the first hundred, each is a plain disc.
    """
    links = sparse.csr_matrix((np.ones(len(edges)), tuple(edges.T)), shape=(n, n))
    labels = csgraph.connected_components(links, directed=False)[1]
    sizes = np.bincount(labels)
    order, starts = np.argsort(labels, kind="stable"), np.cumsum(sizes) - sizes
    links = (links + links.T)[order][:, order]
    rank = np.arange(n) - np.repeat(starts, sizes)
    turn = rank * np.pi * (3 - np.sqrt(5))  # the golden angle fills a disc evenly
    places = 0.7 * np.sqrt(rank)[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    by_size = np.argsort(-sizes, kind="stable")
    for component in by_size[:_MOST_LAID_OUT]:
        part = slice(starts[component], starts[component] + sizes[component])
        if sizes[component] > 2:
            places[part] = _connected(links[part, part])
    low, high = np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)
    corners = np.empty_like(low)
    corners[by_size] = _in_rows((high - low)[by_size] + 1.5)
    places[order] = places + np.repeat(corners - low, sizes, axis=0)
    return places * (1, -1)


def _connected(links: sparse.csr_matrix) -> Floats:
    """Classical scaling of the distances to a few far-apart nodes (pivot MDS, by Brandes and Pich)."""
    n = links.shape[0]
    nearest, rows = np.full(n, np.inf), []
    for _ in range(min(_PIVOTS, n)):
        rows.append(csgraph.dijkstra(links, indices=int(nearest.argmax()), unweighted=True))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.square(rows).T
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    strengths, directions = np.linalg.eigh(squares.T @ squares)
    places = squares @ directions[:, :-3:-1] / np.maximum(strengths[:-3:-1], 1e-9 * strengths[-1]) ** 0.25
    tails, heads = links.nonzero()
    places /= np.hypot(*(places[tails] - places[heads]).T).mean()
    # Nodes with the same distances, such as the leaves of a star, would hide each other.
    places += np.random.default_rng(0).normal(0, 0.2, places.shape)
    return _refined(places, csgraph.dijkstra(links, unweighted=True)) if n <= _MOST_REFINED else places


def _refined(places: Floats, paths: Floats) -> Floats:
    """Lower the stress Σ (distance / path − 1)² over pairs of nodes, by majorisation."""
    np.fill_diagonal(paths, np.inf)
    weights = paths**-2
    # The constant fixes the centre, which the stress leaves free.
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(places))
    for _ in range(_REFINEMENTS):
        points = places[:, 0] + 1j * places[:, 1]
        push = 1 / (paths * np.maximum(np.abs(points[:, None] - points), 1e-9))
        places = inverse @ (push.sum(axis=1)[:, None] * places - push @ places)
    return places


def _in_rows(boxes: Floats) -> Floats:
    """The corners of `boxes`, each a width and a height, in rows that make about a square."""
    limit = max(np.sqrt(boxes.prod(axis=1).sum()), boxes[:, 0].max())
    corners, x, y, tallest = [], 0.0, 0.0, 0.0
    for width, height in boxes.tolist():
        if x + width > limit:
            x, y, tallest = 0.0, y + tallest, 0.0
        corners.append((x, y))
        x, tallest = x + width, max(tallest, height)
    return np.array(corners)
