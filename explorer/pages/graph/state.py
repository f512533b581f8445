"""The Graph page without its widgets."""

import time
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import param

import solvers
from explorer.analysis.graph import GRAPH_MODELS
from explorer.analysis.models import Solution
from explorer.analysis.summary import summarise
from explorer.data import Network
from explorer.examples.graphs import GRAPHS
from explorer.pages.cycle.playback import Frames
from explorer.pages.cycle.state import CYCLE_FIELDS, CycleSettings
from explorer.pages.graph.cycle_input import graph_cycle_input
from explorer.pages.model_choice import ModelChoice
from explorer.pages.state import PageState
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output
from explorer.widgets.scale import Scale


@dataclass(frozen=True, eq=False)
class PreparedGraph:
    network: Network
    lam1_scale: Scale
    lam2_scale: Scale

    @classmethod
    def of(cls, _key: Hashable, network: Network) -> "PreparedGraph":
        size = float(np.abs(network.y).max()) or 1.0
        high = size / 8
        while (
            high < size * network.y.size
            and solvers.fused_lasso_graph(network.y, network.edges, 0, high).s2 > 0
        ):
            high *= 2
        return cls(network, Scale(0, size), Scale(size / 200, high))


class GraphState(PageState[PreparedGraph]):
    url_fields = ("example", "seed", "size", "noise", "penalty", "lam1", "lam2", *CYCLE_FIELDS)
    view_fields = ("mode", "close", "penalty")
    outputs = ("fit",)

    size = param.Integer(120, bounds=(4, 2000), label="Junctions")
    noise = param.Number(0.7, bounds=(0, 1000), label="Noise σ")
    fit: Solution | None = output("The latest fit.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, GRAPHS, PreparedGraph.of)
        self.model = self.add(ModelChoice(self, GRAPH_MODELS))
        self.cycle = self.add(CycleSettings(self))
        self._fitting = self.runner()
        self.source.open_example()
        self.watch(self._solve, "lam1", "lam2")

    def refresh(self) -> None:
        self.playback.replay()
        self._solve()

    def frames(self) -> Frames:
        return self.cycle.frames(graph_cycle_input(self.data.network))

    def _solve(self) -> None:
        if not self.fitting:
            return
        network, solve, lam1, lam2 = self.data.network, self.model.current.solve, self.lam1, self.lam2

        def job(handle: JobHandle) -> None:
            began = time.perf_counter()
            fit = solve(network.y, network.edges, lam1, lam2)
            summary = summarise([fit], lam1, lam2, time.perf_counter() - began)
            handle.publish(fit=fit, summary=summary, failure="")

        self._fitting.submit(job)
