"""The Graph page without its widgets."""

import time
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import solvers
from explorer.analysis.summary import summarise
from explorer.data import Network
from explorer.examples.graphs import GRAPHS
from explorer.pages.cycle.frames import CycleInput
from explorer.pages.cycle.state import CYCLE_FIELDS, FusedState
from explorer.plots.group_plot import Groups
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle
from explorer.widgets.scale import Scale


@dataclass(frozen=True, eq=False)
class PreparedGraph:
    network: Network
    lam1_scale: Scale
    lam2_scale: Scale

    @classmethod
    def of(cls, network: Network) -> "PreparedGraph":
        size = float(np.abs(network.y).max()) or 1.0
        high = size / 8
        while high < size * network.y.size and _fit(network, 0, high).s2 > 0:
            high *= 2
        return cls(network, Scale(0, size), Scale(size / 200, high))


class GraphState(FusedState):
    examples = GRAPHS
    url_fields = ("example", "seed", "size", "noise", "lam1", "lam2", *CYCLE_FIELDS)

    example: Any = param.Selector(objects=list(GRAPHS), label="Example")
    seed = param.Integer(0, bounds=(0, 2**32 - 1), label="Seed")
    size = param.Integer(120, bounds=(4, 2000), label="Junctions")
    noise = param.Number(0.7, bounds=(0, 1000), label="Noise σ")

    fit = param.Parameter(None, doc="The latest `Fit` of the scene.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self._fitting = self.runner()
        self.param.watch(self._refit, ["lam1", "lam2"])

    def prepare_data(self, key: Hashable, data: Network) -> PreparedGraph:
        return PreparedGraph.of(data)

    def forget(self) -> dict[str, Any]:
        return {**super().forget(), "fit": None}

    def refresh(self) -> None:
        super().refresh()
        self._refit()

    def cycle_input(self) -> CycleInput:
        network = self.prepared.network
        return CycleInput(
            network.y,
            {"edges": network.edges},
            lambda lam1, lam2: _fit(network, lam1, lam2),
            lambda beta: float(np.abs(np.diff(beta[network.edges])).sum()),
            lambda index: f"node {index}",
            lambda state, focus, _: Groups(state.beta, state.groups, focus),
        )

    def _refit(self, *_: Any) -> None:
        if not self.fitting:
            return
        network, lam1, lam2 = self.prepared.network, self.lam1, self.lam2

        def job(handle: JobHandle) -> None:
            began = time.perf_counter()
            fit = _fit(network, lam1, lam2)
            handle.publish(fit=fit, summary=summarise(fit, lam2, time.perf_counter() - began), failure="")

        self._fitting.submit(job)


def _fit(network: Network, lam1: float, lam2: float) -> solvers.Fit:
    return solvers.fused_lasso_graph(network.y, network.edges, lam1, lam2)
