"""A graph as the subject of the smoothing cycle."""

from functools import partial

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order

import solvers
from explorer.data import Network
from explorer.pages.cycle.frames import CycleInput
from explorer.plots.group_plot import Groups
from solvers.arrays import Ints

CLOSE_NODES = 10


def graph_cycle_input(network: Network) -> CycleInput:
    return CycleInput(
        network.y,
        {"edges": network.edges},
        partial(solvers.fused_lasso_graph, network.y, network.edges),
        lambda beta: float(np.nansum(np.abs(np.diff(beta[network.edges])))),
        lambda index: f"node {index}",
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
