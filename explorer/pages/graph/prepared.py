"""A graph, with what is computed once for it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.analysis.graph import choose_lam2
from explorer.analysis.graph_layout import placed
from explorer.data import Network
from explorer.widgets.scale import Scale


@dataclass(frozen=True, eq=False)
class PreparedGraph:
    """The `network` has places, its own or a layout."""

    network: Network
    choice: solvers.PenaltyChoice
    lam1_scale: Scale
    lam2_scale: Scale

    @classmethod
    def of(
        cls, _key: Hashable, network: Network, monitor: Callable[[float], bool] | None = None
    ) -> "PreparedGraph":
        y, edges = network.y, network.edges
        choice = choose_lam2(network, monitor)
        high = (
            max(solvers.graph_fusion_bound(y, edges, edge_weights=network.edge_weights), choice.lam2) or 1.0
        )
        size = float(np.nanmax(np.abs(y))) or 1.0
        # A fiftieth of the chosen λ2 fuses almost nothing.
        return cls(placed(network), choice, Scale(0, size), Scale(float(choice.lam2 or high / 20) / 50, high))
