"""The built-in graphs."""

import numpy as np
from scipy.spatial import Delaunay, KDTree

from explorer.data import Network
from explorer.examples.example import Example

WIDTH, HEIGHT = 1.15, 1.0
_DISTRICTS = {(0.2, 0.25): 2.0, (0.95, 0.75): -1.8, (0.25, 0.8): 0.0, (0.6, 0.45): 0.0, (1.0, 0.15): 1.0}


def roads(seed: int, size: int, noise: float) -> Network:
    """A planar map of junctions, each with its district's level plus noise."""
    rng = np.random.default_rng(seed)
    # Taking the farthest of many candidates each time spreads the junctions evenly, yet irregularly.
    candidates = rng.uniform(size=(6 * size, 2)) * (WIDTH, HEIGHT)
    room, chosen = np.full(len(candidates), np.inf), []
    for _ in range(size):
        chosen.append(candidates[room.argmax()])
        room = np.minimum(room, np.hypot(*(candidates - chosen[-1]).T))
    places = np.array(chosen)

    corners = Delaunay(places).simplices
    edges = np.unique(np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]])), axis=0)
    # A road is built only if no third junction is close to its middle. The shortest ones always qualify.
    length = np.hypot(*(places[edges[:, 0]] - places[edges[:, 1]]).T)
    third = KDTree(places).query(places[edges].mean(axis=1), k=3)[0][:, 2]
    truth = np.array(list(_DISTRICTS.values()))[KDTree(list(_DISTRICTS)).query(places)[1]]
    return Network(places, edges[third > 0.62 * length], truth + noise * rng.standard_normal(size))


GRAPHS: dict[str, Example[Network]] = {
    "roads": Example(
        "Road map",
        "A noisy reading at each junction. Only junctions that share a road can fuse.",
        roads,
        {"lam1": 0.1, "lam2": 0.7},
        {"seed": 0, "size": 120, "noise": 0.7},
    ),
    "village": Example(
        "Village",
        "Few enough junctions to follow every move of the cycle.",
        roads,
        {"lam1": 0, "lam2": 0.5},
        {"seed": 0, "size": 16, "noise": 0.5},
    ),
}
