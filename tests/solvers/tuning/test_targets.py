"""The choices are good ones."""

import numpy as np
import pytest
from scipy.signal import lfilter

from solvers import choose_penalties, fused_lasso
from tests.solvers.tuning.support import breakpoints, decibels_lost, error, noisy, photograph, steps


def test_photographs_come_close_to_the_best_lam2():
    losses = []
    for truth in (photograph("camera")[80:208, 180:308], photograph("coins")[:128, :128]):
        for sigma in (15, 25, 50):
            y = noisy(truth, sigma, seed=sigma)
            losses.append(decibels_lost(y, truth, choose_penalties(y).lam2))
    assert np.mean(losses) <= 0.15
    assert max(losses) <= 0.5


def test_crops_of_a_large_colour_image_choose_as_the_whole_does():
    truth = photograph("camera")[:400, 100:500]
    y = np.clip(noisy(np.stack([truth] * 3, axis=-1) / 2 + 64, 20), 0, 255).round().astype(np.uint8)
    choice = choose_penalties(np.moveaxis(y, -1, 0), batch_axes=1)
    assert choice.n_groups is None
    assert choice.sigma == pytest.approx(20, rel=0.03)
    assert decibels_lost(y[..., 0], truth / 2 + 64, choice.lam2, factors=(0.8, 1.25)) <= 0.15


@pytest.mark.parametrize("rate", [0.1, 0.5, 3])
@pytest.mark.parametrize("shape", [(3000,), (90, 90)])
def test_ties_in_counts_do_not_pass_for_fusion(shape, rate):
    truth = rate * (1 + steps(shape, 1.0))
    y = np.random.default_rng(0).poisson(truth)
    # Counted naively, the ties lead to no smoothing at all, and a ratio near 1.
    assert error(y, truth, choose_penalties(y, "sure").lam2) < 0.2 * np.mean((y - truth) ** 2)


def test_a_flat_border_does_not_change_the_choice():
    y = noisy(photograph("coins")[:100, :100], 20)
    assert choose_penalties(np.pad(y, 50)).lam2 == pytest.approx(choose_penalties(y).lam2, rel=0.2)


@pytest.mark.parametrize(("shape", "seeds"), [((10,), 100), ((100,), 20), ((5000,), 10), ((20, 20), 10)])
def test_pure_noise_is_one_segment(shape, seeds):
    counts = [choose_penalties(noisy(np.zeros(shape), seed=seed)).n_groups for seed in range(seeds)]
    assert counts.count(1) >= 0.9 * seeds


@pytest.mark.parametrize(("kind", "seeds"), [("correlated", 100), ("outliers", 20), ("counts", 20)])
def test_unruly_noise_is_one_segment(kind, seeds):
    def draw(rng):
        if kind == "correlated":
            return lfilter([1], [1, -0.6], rng.standard_normal(1000))
        return rng.poisson(0.3, 1000) if kind == "counts" else rng.standard_t(3, 1000)

    counts = [choose_penalties(draw(np.random.default_rng(seed))).n_groups for seed in range(seeds)]
    assert counts.count(1) >= 0.9 * seeds


@pytest.mark.parametrize(("levels", "length"), [([0, 6, 0, 7, -1], 60), ([0, 7] * 8, 10)])
def test_clear_steps_give_their_breakpoints_and_few_others(levels, length):
    truth = np.repeat(levels, length)
    wanted = np.flatnonzero(np.diff(truth)) + 1
    for seed in range(10):
        y = noisy(truth, seed=seed)
        found = breakpoints(y, choose_penalties(y))
        assert np.abs(found[:, None] - wanted).min(axis=0).max() <= 1
        assert found.size <= wanted.size + 2


def test_breaks_and_batches_are_never_linked():
    y = noisy(np.repeat([0, 50, -20], 40))
    apart = choose_penalties(y, breaks=[40, 80])
    assert apart.n_groups == 3
    assert apart.lam2 < 20
    assert choose_penalties(y.reshape(3, 40), batch_axes=1).lam2 == apart.lam2


@pytest.mark.parametrize("method", ["sure", "bic"])
def test_sparsity_zeroes_a_zero_background(method):
    truth = np.zeros((60, 60))
    truth[20:28, 30:38] = 4
    y = noisy(truth)
    choice = choose_penalties(y, method, sparse=True)
    beta = fused_lasso(y, choice.lam1, choice.lam2).beta
    assert np.mean(beta[truth == 0] == 0) > 0.5
    assert np.mean(beta[truth > 0] == 0) < 0.01
