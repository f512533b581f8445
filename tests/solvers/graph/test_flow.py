import itertools

import numpy as np

from solvers.graph import Graph
from solvers.graph.flow import min_cut, workspace


def test_the_cut_of_a_subset_is_the_best_of_all_from_any_start():
    rng, n = np.random.default_rng(0), 9
    work = workspace(n)
    for trial in range(300):
        m = rng.integers(25)
        # Whole numbers make ties; thirds make rounding.
        unit = 1 / 3 if trial % 2 else 1.0
        graph = Graph.checked(n, rng.integers(n, size=(m, 2)), rng.integers(4, size=m) * unit)
        tail, head, capacity = np.repeat(np.arange(n), np.diff(graph.first)), graph.head, graph.arc_weights
        nodes = rng.permutation(n)[: rng.integers(n + 1)]
        member = np.isin(np.arange(n), nodes)
        inner = member[tail] & member[head]
        start = rng.integers(-2, 3, m)[graph.arc_edge] / 2 * capacity * np.sign(head - tail)
        supply = rng.integers(-5, 6, n) * unit
        flow, upper = start.copy(), np.zeros(n, bool)
        excess = supply - np.bincount(tail, start * inner, n)

        stranded = min_cut(nodes, graph.first, head, graph.reverse, capacity, flow, excess, upper, work)

        sides = np.array(list(itertools.product([False, True], repeat=n))) & member
        surplus = sides @ supply - (sides[:, tail] & ~sides[:, head] & inner) @ capacity
        cut = upper[tail] & ~upper[head] & inner
        assert abs(stranded - surplus.max()) < 1e-12
        assert abs(supply[upper].sum() - capacity[cut].sum() - stranded) < 1e-12
        assert (flow[cut] == capacity[cut]).all()
        assert (flow == -flow[graph.reverse]).all() and (flow <= capacity).all()
        assert (flow[~inner] == start[~inner]).all()
        np.testing.assert_allclose(excess, supply - np.bincount(tail, flow * inner, n), atol=1e-12)
