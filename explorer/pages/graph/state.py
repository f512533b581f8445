"""The Graph page without its widgets."""

import time
from collections.abc import Callable
from dataclasses import replace

import param

from explorer.analysis.graph import GRAPH_MODELS, fit_network
from explorer.analysis.models import Solution
from explorer.analysis.summary import summarise
from explorer.examples.graphs import GRAPHS
from explorer.pages.cycle.playback import Frames
from explorer.pages.cycle.state import CYCLE_FIELDS, CycleSettings
from explorer.pages.figure_exports import Figures
from explorer.pages.graph.cycle_input import graph_cycle_input
from explorer.pages.graph.exports import graph_exports, graph_figures
from explorer.pages.graph.prepared import PreparedGraph
from explorer.pages.graph.uploads import GraphUploads
from explorer.pages.model_choice import ModelChoice
from explorer.pages.state import PageState
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output

_PREVIEW_GAP = 1e-2
"""A large graph is shown at this gap on the way, so that a drag need not wait for certificates."""


class GraphState(PageState[PreparedGraph]):
    url_fields = ("example", "seed", "size", "noise", "penalty", "lam1", "lam2", *CYCLE_FIELDS)
    view_fields = ("mode", "close", "penalty")
    outputs = ("fit",)
    uploads: GraphUploads

    size = param.Integer(120, bounds=(4, 2000), label="Junctions")
    noise = param.Number(0.7, bounds=(0, 1000), label="Noise σ")
    fit: Solution | None = output("The latest fit.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, GRAPHS, PreparedGraph.of)
        self.model = self.add(ModelChoice(self, GRAPH_MODELS))
        self.cycle = self.add(CycleSettings(self))
        self.uploads = self.add(GraphUploads(self, self.source))
        self._fitting = self.runner()
        self._warm_starts: dict[str, Solution] = {}
        self.source.open_example()
        self.watch(self._solve, "lam1", "lam2")

    def refresh(self) -> None:
        self._warm_starts = {}
        self.playback.replay()
        self._solve()

    def frames(self) -> Frames:
        return self.cycle.frames(graph_cycle_input(self.data.network))

    def choose(self) -> None:
        """Move the sliders to the automatic choice."""
        if self.active:
            self.assign(lam1=0, lam2=float(self.data.choice.lam2))

    def exports(self) -> dict[str, Export]:
        if self.source.prepared is None:
            return {}
        return graph_exports(self.source, self.model.penalty, self.lam1, self.lam2, self.fit)

    def figures(self) -> Figures:
        return graph_figures(self.source, self.model.penalty, self.lam1, self.lam2, self.fit)

    def _solve(self) -> None:
        if not self.fitting:
            return
        network, penalty, lam1, lam2 = self.data.network, self.model.penalty, self.lam1, self.lam2
        latest = self._warm_starts

        def job(handle: JobHandle) -> None:
            began = time.perf_counter()

            def advance(stop: Callable[[float], bool]) -> Solution:
                earlier = latest.get(penalty)
                latest[penalty] = fit_network(
                    network, lam1, lam2, penalty=penalty, warm_start=earlier, monitor=stop
                )
                return latest[penalty]

            def show(fit: Solution, preview: bool = False) -> None:
                summary = summarise([fit], lam1, lam2, time.perf_counter() - began)
                handle.publish(fit=fit, summary=replace(summary, preview=preview), failure="")

            fit = advance(lambda gap: gap <= _PREVIEW_GAP or handle.cancelled)
            show(fit, preview=not fit.converged)
            if not (fit.converged or handle.superseded):
                fit = advance(lambda _: handle.superseded)
                if fit.converged or not handle.superseded:
                    show(fit)

        self._fitting.submit(job)
