"""`fused_lasso_graph` against a general solver, on road-like graphs and on grids given as edge lists."""

from functools import partial

import cvxpy as cp
import numpy as np

from solvers import fused_lasso_graph
from tests.benchmarks.harness import Row, best_reported, seconds_of
from tests.solvers.graph.graphs import districts, road_network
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


def run():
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
