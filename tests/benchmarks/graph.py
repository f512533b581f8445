"""`fused_lasso_graph` against a general solver, on road-like graphs and on grids given as edge lists."""

from functools import partial

import cvxpy as cp
import numpy as np

from solvers import fused_lasso_graph
from tests.benchmarks.harness import Row, best_time
from tests.solvers.graph.graphs import districts, road_network
from tests.solvers.oracle import fused_objective, grid_edges


def clarabel(y, edges, penalties):
    """The answer at default tolerances, and the solver's own seconds, which leave out CVXPY's modelling."""
    beta = cp.Variable(y.size)
    cost = 0.5 * cp.sum_squares(y - beta) + penalties @ cp.abs(beta[edges[:, 0]] - beta[edges[:, 1]])
    problem = cp.Problem(cp.Minimize(cost))
    problem.solve(solver=cp.CLARABEL)
    return beta.value, problem.solver_stats.solve_time


def run():
    rng = np.random.default_rng(0)
    for side in (32, 100, 256):
        lattice = grid_edges((side, side))
        graphs = {
            "roads": road_network(side, rng),
            "grid": (districts(side, rng), lattice, np.ones(len(lattice))),
        }
        for name, (y, edges, edge_weights) in graphs.items():
            for lam2 in (0.1, 1.0):
                solve = partial(fused_lasso_graph, y, edges, lam2=lam2, edge_weights=edge_weights)
                fit = solve()
                beta, peer_seconds = clarabel(y, edges, lam2 * edge_weights)
                error = fused_objective(beta, y, edges, 0.0, lam2 * edge_weights) / fit.objective - 1
                yield Row(
                    f"{name}, {y.size:,} nodes, λ2 = {lam2:g}",
                    best_time(solve, repeats=3),
                    "CVXPY (Clarabel)",
                    peer_seconds,
                    target=1.0,
                    note=f"gap {fit.gap:.0e}; the peer's objective is higher by {error:.0e}",
                )
