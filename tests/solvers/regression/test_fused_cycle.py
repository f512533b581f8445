from itertools import pairwise

import numpy as np
import pytest

from explorer.examples.tables import tecator
from solvers import fused_lasso, fused_regression, smoothing_cycle


def table(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(12, 6))
    X[:, seed] = 0
    return X, X @ [2, 2, 0, 0, -1, -1] + rng.normal(size=12)


@pytest.mark.parametrize("moves", ["smoothing", "fusion", "descent"])
@pytest.mark.parametrize(("seed", "lam1"), [(0, 0), (1, 2)])
def test_moves_lower_the_objective_and_events_describe_them(seed, lam1, moves):
    X, y = table(seed)
    options = {"X": X, "moves": moves, "delta": 2 if moves == "smoothing" else None}
    states = list(smoothing_cycle(y, lam1, 8, grain="move", **options))
    assert (states[0].phase, states[-1].phase, states[-1].lam2) == ("start", "done", 8)
    for before, after in pairwise(states):
        penalty = lam1 * abs(after.beta).sum() + after.lam2 * abs(np.diff(after.beta)).sum()
        assert after.objective == pytest.approx(np.sum((y - X @ after.beta) ** 2) / 2 + penalty)
        assert after.lam2 > before.lam2 or after.objective <= before.objective * (1 + 1e-14)
        assert after.n_groups == after.groups[-1] + 1 == before.n_groups - after.events.counts["merged"]
        beta = before.beta.copy()
        for event in after.events:
            span = slice(event.node, event.node + event.size + event.other_size)
            assert (beta[span] == event.before).all()
            beta[span] = event.after
        assert beta.tolist() == after.beta.tolist()
    for grain in ("sweep", "step"):
        coarse = list(smoothing_cycle(y, lam1, 8, grain=grain, **options))
        assert coarse[-1].beta.tolist() == states[-1].beta.tolist()
        assert sum(sum(s.events.totals) for s in coarse) == sum(len(s.events) for s in states)


def test_the_identity_with_a_small_delta_is_exact():
    y = np.random.default_rng(0).normal(size=12)
    *_, end = smoothing_cycle(y, 0, 0.8, X=np.eye(12), delta=0.002)
    fit = fused_lasso(y, 0, 0.8)
    assert end.beta == pytest.approx(fit.beta, abs=1e-10)
    assert end.groups.tolist() == fit.groups.tolist()


def test_a_pair_move_frees_stalled_descent():
    options = {"X": np.eye(2), "lam2": 2, "start": [0, 0]}
    assert list(smoothing_cycle([1, 1], moves="descent", **options))[-1].beta.tolist() == [0, 0]
    assert list(smoothing_cycle([1, 1], moves="fusion", **options))[-1].beta.tolist() == [1, 1]


@pytest.mark.parametrize("delta", [None, 0.01])
def test_it_stalls_where_a_group_must_split(delta):
    X, y = [[0, 0, 1], [1, 1, -1], [-1, 0, 0]], [-4, 2, -3]
    *_, end = smoothing_cycle(y, 0, 2, X=X, delta=delta)
    fit = fused_regression(X, y, 0, 2, intercept=False)
    assert [*end.beta, end.objective] == pytest.approx([1.5, -2, -2, 10.25])
    assert [*fit.beta, fit.objective] == pytest.approx([1, -1, -2, 10])


def test_it_ends_on_spectra_above_the_optimum():
    X, y = tecator().X - tecator().X.mean(axis=0), tecator().y - tecator().y.mean()
    states = list(smoothing_cycle(y, 1, 10, X=X))
    assert len(states) < 50
    assert 1.001 < states[-1].objective / fused_regression(X, y, 1, 10).objective < 1.2


@pytest.mark.parametrize(
    "bad",
    [
        {"split": True},
        {"edges": [[0, 1]]},
        {"weights": [1, 1]},
        {"edge_weights": [1]},
        {"breaks": [1]},
        {"start": [0, 0]},
        {"start": [0], "moves": "descent"},
        {"start": [0, np.nan], "moves": "descent"},
        {"y": [1, np.nan]},
    ],
)
def test_bad_arguments_are_named_at_the_call(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} "):
        smoothing_cycle(**{"y": [1, 2], "X": np.eye(2), **bad})
