"""`choose_graph_penalty`: λ2 for any graph, by Stein's unbiased estimate of the error."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.chain.problem import frozen
from solvers.fit import Fit
from solvers.graph import fused_lasso_graph
from solvers.graph.data import NodeData
from solvers.tuning.choose import PenaltyChoice
from solvers.tuning.groups import Groups, Tally
from solvers.tuning.noise import normal_scale
from solvers.tuning.search import Progress, Search

_TOL, _ROUGH_TOL = 1e-6, 2e-3  # a rough fit is for the far end of the curve, which is only plotted
_KEPT_FITS = 4
_ROUNDING = 1e-14  # relative to the largest value
_MANY_TIES = 0.04  # of all edges, as for grids
_TAIL = 5.0  # standard deviations
_START = 3.0  # the best λ2 is about this many σ, over the total weight of a node's edges


def choose_graph_penalty(
    y: ArrayLike,
    edges: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    edge_weights: ArrayLike | None = None,
    sigma: float | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> PenaltyChoice:
    """Choose λ2 for `fused_lasso_graph` on the same arguments, by SURE. λ1 is 0.

    `sigma` is the noise's standard deviation at weight 1. If it is not given, it is estimated from the
    differences across edges, most of which must then join nodes of about the same true value.
    ``monitor(fraction done)`` cancels the search, which then raises `Cancelled`, by returning True.

    >>> y, edges = [1, 2, 1, 2, 21, 22, 21, 22], [(i, i + 1) for i in range(7)]
    >>> fused_lasso_graph(y, edges, lam2=choose_graph_penalty(y, edges).lam2).beta.round().tolist()
    [2.0, 2.0, 2.0, 2.0, 21.0, 21.0, 21.0, 21.0]
    """
    data = NodeData.checked(y, edges, weights, edge_weights)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {type(monitor).__name__}")
    sigma = None if sigma is None else checks.nonnegative("sigma", sigma)
    progress = Progress(monitor)
    progress.poll()

    # The search sees only nodes that have a value, with a mean weight of 1 and edges of total weight 1 each.
    graph, present = data.graph, ~data.missing
    linked = (graph.edge_weights > 0) & (graph.edges[:, 0] != graph.edges[:, 1])
    pairs, strength = (np.cumsum(present) - 1)[graph.edges[linked]], graph.edge_weights[linked]
    values, w = data.y[present], data.weights[present]
    weight_unit, w = math.ldexp(float(w.mean()), -data.weight_shift), w / w.mean()
    edge_unit = 1.0
    if strength.size:
        nodes = np.count_nonzero(np.bincount(pairs.ravel()))
        edge_unit = float(strength.max() * (2 * np.sum(strength / strength.max()) / nodes))
    jumps = values[pairs[:, 0]] - values[pairs[:, 1]]
    moves = np.abs(jumps[jumps != 0])
    if sigma is None:
        noise = _noise_level(pairs, jumps, w)
        sigma = math.ldexp(noise, -data.shift) * math.sqrt(weight_unit)
    else:
        with np.errstate(over="ignore"):  # past a million times the data's range, more noise changes nothing
            noise = min(float(np.ldexp(sigma / math.sqrt(weight_unit), data.shift)), 1e6)
    unit = max(noise, _ROUNDING) if noise > 0 else 1e-3 * float(moves.min(initial=1.0))
    values, variance = (values - values.mean()) / unit, (noise / unit) ** 2

    fitted = values
    if noise > 0 and _many_ties(jumps):
        # Stein's lemma needs continuous noise. On coarse levels, ties would pass for fusion at no cost.
        width = min(float(moves.min()), 3 * noise) / unit
        fitted = values + np.random.default_rng(0).uniform(-width / 2, width / 2, w.size) / np.sqrt(w)
        variance += width**2 / 12

    def sure(groups: Groups) -> Floats:
        rss = groups.tallies[0].squared_error(groups.levels)
        return np.array([[(rss + variance * (2 * groups.free(0) - w.size)) / w.size]])

    fits = _GraphFits(fitted, pairs, w, strength / edge_unit, progress.poll)
    # On pure noise the lowest of many unbiased estimates is, by chance, a few σ² below the level fit's.
    search = Search(fits, sure, 2 * variance * math.log(w.size) / w.size, progress)
    best = search.run(noise == 0, _START)
    n_groups = (fitted is values and fits.counts.get(best)) or fits.solve(values, best, _TOL).n_groups
    progress.advance(1.0)

    lam2s, unit = sorted(search.tried), math.ldexp(unit, -data.shift)
    lam2_unit = unit * (weight_unit / edge_unit)
    with np.errstate(over="ignore", under="ignore"):  # squares of data beyond 1e154
        scores = frozen(np.hstack([search.tried[lam2] for lam2 in lam2s]) * unit * unit)
    lam1s, tried = frozen(np.zeros(1)), frozen(np.array(lam2s) * lam2_unit)
    return PenaltyChoice(0.0, best * lam2_unit, "sure", sigma, n_groups, lam1s, tried, scores, None)


def _noise_level(pairs: Ints, jumps: Floats, weights: Floats) -> float:
    """σ at weight 1, from the `jumps` across the edges; 0 for noise-free steps."""
    tail, head, n = *pairs.T, weights.size
    if 2 * np.count_nonzero(jumps) <= jumps.size:
        # Noise leaves some node above or below all of its neighbours, even in sparse counts. Steps do not.
        degree, signs = np.bincount(pairs.ravel(), minlength=n), np.sign(jumps)
        rise = np.bincount(tail, signs, n) - np.bincount(head, signs, n)
        if not ((np.abs(rise) == degree) & (degree > 1)).any():
            return 0.0
    sizes = np.abs(jumps) / np.sqrt(1 / weights[tail] + 1 / weights[head])
    scale = normal_scale(sizes, _ROUNDING * math.sqrt(weights.max()), efficient=True)
    if scale > 0 and _many_ties(
        jumps
    ):  # counts have heavier tails than a normal law, and those are noise too
        return math.sqrt(
            float(np.mean(np.square(sizes[sizes <= _TAIL * max(scale, sizes[sizes > 0].min())])))
        )
    return scale


def _many_ties(jumps: Floats) -> bool:
    moves = int(np.count_nonzero(jumps))
    return jumps.size - moves > _MANY_TIES * moves > 0


class _GraphFits:
    """Each solve starts from the nearest of the last few."""

    def __init__(
        self, y: Floats, edges: Ints, weights: Floats, edge_weights: Floats, poll: Callable[[], bool]
    ) -> None:
        """`poll` is called during solves, and raises to cancel them."""
        self._y, self._edges, self._weights, self._edge_weights = y, edges, weights, edge_weights
        self._poll = poll
        self.counts: dict[float, int] = {}  # of the groups at each λ2 that was solved in full
        self._recent: list[tuple[float, Fit]] = []

    def solve(self, y: Floats, lam2: float, tol: float) -> Fit:
        nearest = min(self._recent, key=lambda known: abs(math.log(known[0] / lam2)), default=None)
        fit = fused_lasso_graph(
            y,
            self._edges,
            lam2=lam2,
            weights=self._weights,
            edge_weights=self._edge_weights,
            tol=tol,
            warm_start=nearest[1] if nearest else None,
            monitor=lambda _: self._poll(),
        )
        self._recent = [(lam2, fit), *self._recent][:_KEPT_FITS]
        return fit

    def at(self, lam2: float, rough: bool = False) -> Groups:
        fit = self.solve(self._y, lam2, _ROUGH_TOL if rough else _TOL)
        if not rough:
            self.counts[lam2] = fit.n_groups
        levels = np.empty(fit.n_groups)
        levels[fit.groups] = fit.beta
        boundary = int(np.count_nonzero(fit.groups[self._edges[:, 0]] != fit.groups[self._edges[:, 1]]))
        return Groups(levels, [Tally(self._weights, self._y).pooled(fit.groups)], boundary)
