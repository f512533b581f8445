"""`fused_lasso_graph` on meshes against its own minimum cuts, and (`graph:general`) against a QP solver."""

from functools import partial

import cvxpy as cp
import numpy as np

from solvers import choose_graph_penalty, fused_lasso_graph, graph_fusion_bound
from tests.benchmarks.harness import Row, best_reported, best_times, seconds_of
from tests.solvers.graph.graphs import districts, mesh, road_network
from tests.solvers.oracle import fused_objective, grid_edges


def clarabel(y, edges, penalties):
    """The answer at default tolerances, and the solver's own seconds, which leave out CVXPY's modelling."""
    beta = cp.Variable(y.size)
    cost = 0.5 * cp.sum_squares(y - beta) + penalties @ cp.abs(beta[edges[:, 0]] - beta[edges[:, 1]])
    problem = cp.Problem(cp.Minimize(cost))
    problem.solve(solver=cp.CLARABEL)
    return beta.value, problem.solver_stats.solve_time


def compare(name, y, edges, edge_weights, lam2):
    solve = partial(fused_lasso_graph, y, edges, lam2=lam2, edge_weights=edge_weights)
    fit, penalties, answers = solve(), lam2 * edge_weights, []

    def peer():
        beta, seconds = clarabel(y, edges, penalties)
        answers.append(beta)
        return seconds

    times = best_reported({"ours": partial(seconds_of, solve), "peer": peer}, repeats=3)
    error = fused_objective(answers[0], y, edges, 0.0, penalties) / fit.objective - 1
    note = f"gap {fit.gap:.0e}; the peer's objective is higher by {error:.0e}"
    case = f"{name}, {y.size:,} nodes, λ2 = {lam2:g}"
    return Row(case, times["ours"], "CVXPY (Clarabel)", times["peer"], 1.0, note)


def certified(y, edges, lam2, **keywords):
    fit = fused_lasso_graph(y, edges, lam2=lam2, **keywords)
    assert fit.converged
    return fit


def by_cuts(y, edges, lam2):
    """The method of release 0.1.0, which a tight `tol` still selects. It is exact at any `tol`."""
    return certified(y, edges, lam2, tol=1e-9)


def run():
    small, middle, large = (mesh(n, np.random.default_rng(0))[:2] for n in (20_000, 100_000, 200_000))
    for compile_first in (certified, by_cuts):
        compile_first(*small, 0.1)
    graph_fusion_bound(*small)
    peer = "minimum cuts alone"
    for lam2 in (0.03, 0.1, 0.2, 0.5):
        calls = {"small": (certified, *small), "large": (certified, *large), "peer": (by_cuts, *large)}
        times = best_times({name: partial(*call, lam2) for name, call in calls.items()}, 3, 8.0)
        growth = times["large"] / times["small"]
        note = f"{growth:.1f}× the time of 20,000 nodes; the target is at most 15×"
        yield Row(f"mesh, 200,000 nodes, λ2 = {lam2:g}", times["large"], peer, times["peer"], 5.0, note)
    for lam2 in (0.1, 0.5):
        warm = partial(certified, *middle, 1.05 * lam2, warm_start=certified(*middle, lam2))
        calls = {"warm": warm, "preview": partial(preview, *middle, 1.05 * lam2, **warm.keywords)}
        times = best_times({**calls, "peer": partial(by_cuts, *middle, 1.05 * lam2)}, 3)
        note = f"a preview after one round takes {times['preview'] * 1e3:.0f} ms"
        yield Row(f"100,000 nodes, warm, λ2 = {lam2:g} + 5%", times["warm"], peer, times["peer"], None, note)
    calls = {"choice": choose_graph_penalty, "bound": graph_fusion_bound, "peer": partial(by_cuts, lam2=0.1)}
    times = best_times({name: partial(call, *middle) for name, call in calls.items()}, 2)
    for name in ("choice", "bound"):
        yield Row(f"100,000 nodes, {calls[name].__name__}", times[name], "one fit by cuts", times["peer"])


def preview(y, edges, lam2, warm_start):
    answers = iter([False])
    return fused_lasso_graph(
        y, edges, lam2=lam2, warm_start=warm_start, monitor=lambda _: next(answers, True)
    )


def general():
    rng = np.random.default_rng(0)
    for side in (32, 100, 256):
        lattice = grid_edges((side, side))
        graphs = {
            "roads": road_network(side, rng),
            "grid": (districts(side, rng), lattice, np.ones(len(lattice))),
        }
        for name, graph in graphs.items():
            for lam2 in (0.1, 1.0):
                yield compare(name, *graph, lam2)
