"""The Graph page's downloads. Each is for the settings at the click."""

from explorer.analysis.fitted import FittedGraph
from explorer.analysis.graph import fit_network
from explorer.analysis.models import Solution, group_labels
from explorer.data import Network
from explorer.files import snippets
from explorer.pages.figure_exports import Figures
from explorer.pages.graph.prepared import PreparedGraph
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import Monitor
from solvers import Cancelled


def graph_exports(
    source: DataSource[PreparedGraph], penalty: str, lam1: float, lam2: float, earlier: Solution | None
) -> dict[str, Export]:
    assert source.prepared is not None
    network = source.prepared.network

    def values(monitor: Monitor) -> bytes:
        from explorer.files.graphs import network_csv

        fit = _certified(network, penalty, lam1, lam2, earlier, monitor)
        return network_csv(network, fit.beta, group_labels(fit))

    code = snippets.script(
        source.code,
        f"fit = fit_network(data, {lam1!r}, {lam2!r}, penalty={penalty!r})",
        "result = fit.beta",
        imports="from explorer.analysis.graph import fit_network",
    )
    return {
        "Values and groups (CSV)": Export(f"{source.stem}-groups.csv", values),
        "Python that reproduces it": Export(f"{source.stem}-fit.py", lambda _: code),
    }


def graph_figures(
    source: DataSource[PreparedGraph], penalty: str, lam1: float, lam2: float, earlier: Solution | None
) -> Figures:
    assert source.prepared is not None
    network, stem = source.prepared.network, source.stem

    def fitted(monitor: Monitor) -> FittedGraph:
        return FittedGraph(stem, network, _certified(network, penalty, lam1, lam2, earlier, monitor).beta)

    return {"fit": fitted}


def _certified(
    network: Network, penalty: str, lam1: float, lam2: float, earlier: Solution | None, monitor: Monitor
) -> Solution:
    fit = fit_network(
        network, lam1, lam2, penalty=penalty, warm_start=earlier, monitor=lambda _: monitor(None)
    )
    if monitor(None):
        raise Cancelled
    if not fit.converged:
        raise ValueError(f"the fit has not converged (gap {fit.gap:.2g})")
    return fit
