"""A graph as the subject of the smoothing cycle."""

from functools import partial

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order

from explorer.analysis.graph import fit_network
from explorer.data import Network
from explorer.pages.cycle.frames import CycleInput
from explorer.plots.group_plot import Groups
from solvers.arrays import Ints

CLOSE_NODES = 10


def graph_cycle_input(network: Network) -> CycleInput:
    return CycleInput(
        network.y,
        {"edges": network.edges, "edge_weights": network.edge_weights},
        partial(fit_network, network),
        network.variation,
        lambda index: f"node {network.name(index)}",
        lambda state, focus, _: Groups(state.beta, state.groups, focus),
        lambda: network.edges,
        partial(_close_up, network),
    )


def _close_up(network: Network, at: int | None) -> Ints:
    """The nodes that are the fewest edges from `at`, or else from the largest jump."""
    observed = ~np.isnan(network.y)
    a, b = network.edges[observed[network.edges].all(axis=1)].T
    if at is None or not observed[at]:
        at = int(a[np.abs(network.y[a] - network.y[b]).argmax()] if a.size else observed.argmax())
    links = coo_matrix((np.ones(a.size), (a, b)), shape=(observed.size, observed.size)).tocsr()
    return np.sort(breadth_first_order(links, at, directed=False, return_predecessors=False)[:CLOSE_NODES])
