"""`choose_graph_penalty` on seeded graphs, against the λ2 that is best given the truth."""

import numpy as np

from solvers import choose_graph_penalty, fused_lasso_graph
from tests.solvers.graph.graphs import noisy_graphs


def errors(y, edges, truth, keywords):
    """The squared error at the chosen λ2, the least within a factor of 16 of it, and that of `y`."""
    chosen = choose_graph_penalty(y, edges, **keywords).lam2
    fits = [fused_lasso_graph(y, edges, lam2=chosen * 2 ** (k / 4), **keywords).beta for k in range(-16, 17)]
    squares = np.average((np.array([*fits, y]) - truth) ** 2, axis=1, weights=keywords.get("weights"))
    return squares[16], squares[:-1].min(), squares[-1]


def report(n=2000, seeds=3):
    ratios = {}
    for seed in range(seeds):
        for name, case in noisy_graphs(n, np.random.default_rng(seed)):
            chosen, best, raw = errors(*case)
            ratios.setdefault(name, []).append((chosen / best, chosen / raw))
    print(f"\n| {n:,} nodes | error over the best λ2's | worst seed | error over the data's |")
    print("|---|--:|--:|--:|")
    for name, values in ratios.items():
        best, raw = np.transpose(values)
        print(f"| {name} | {best.mean():.2f} | {best.max():.2f} | {raw.mean():.2f} |", flush=True)
