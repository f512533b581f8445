"""The scores are what they claim to be, recomputed from fresh fits."""

import numpy as np
import pytest

from solvers import choose_penalties, fused_lasso, fusion_path, refit
from tests.solvers.tuning.support import METHODS, breakpoints, error, noisy, steps

SHAPES = [(150,), (24, 30), (12, 12, 18)]


def untidy(shape):
    """Data with weights and holes, its truth, and the weights."""
    rng = np.random.default_rng(1)
    truth, weights = steps(shape), rng.uniform(1, 9, shape)
    y = noisy(truth, 2 / np.sqrt(weights))
    y[rng.random(shape) < 0.05] = np.nan
    return y, truth, weights


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", METHODS)
def test_the_curve_holds_the_choice_and_the_true_errors(method, shape):
    y, truth, weights = untidy(shape)
    choice = choose_penalties(y, method, weights=weights, truth=truth, sparse=True)
    assert choice.scores.shape == choice.errors.shape == (choice.lam1s.size, choice.lam2s.size)
    assert (np.diff(choice.lam1s) > 0).all() and (np.diff(choice.lam2s) > 0).all()
    assert 0 < choice.lam2s[0] <= choice.lam2 / 7.9 and choice.lam2s[-1] >= 7.9 * choice.lam2
    assert choice.lam2s.size <= 200
    at = choice.lam1s.tolist().index(choice.lam1), choice.lam2s.tolist().index(choice.lam2)
    assert choice.scores[at] == pytest.approx(choice.scores.min(), abs=1e-9)
    assert choice.errors[at] == pytest.approx(error(y, truth, choice.lam2, choice.lam1, weights), rel=0.02)
    assert choice.n_groups == fused_lasso(y, choice.lam1, choice.lam2, weights=weights).n_groups


@pytest.mark.parametrize("shape", [(300,), (18, 18)])
def test_sure_is_unbiased(shape):
    truth, weights = steps(shape), np.random.default_rng(0).uniform(0.5, 2, shape)
    weights /= weights.mean()
    misses = []
    for seed in range(30):
        y = noisy(truth, 1 / np.sqrt(weights), seed)
        choice = choose_penalties(y, "sure", sigma=1, weights=weights, truth=truth)
        fixed = np.isclose(choice.lam2s, 0.5 if len(shape) == 1 else 0.75)  # every search tries these
        misses.append((choice.scores - choice.errors)[0, fixed].item())
    assert abs(np.mean(misses)) < 3 * np.std(misses) / np.sqrt(len(misses)) < 0.05


def test_bic_finds_the_best_segmentation_on_the_whole_path():
    y = noisy(np.repeat(np.random.default_rng(2).normal(0, 3, 40), 15))
    path = fusion_path(y)

    def bic(lam2):
        fit = path.at(0, lam2)
        return (np.sum((y - refit(y, fit)) ** 2) + 2 * np.log(y.size) * fit.n_groups) / y.size

    choice = choose_penalties(y, sigma=1)
    assert choice.scores[0] == pytest.approx([bic(lam2) for lam2 in choice.lam2s])
    assert bic(choice.lam2) == pytest.approx(min(bic(time * (1 + 1e-9)) for time in path.fusion_times))


@pytest.mark.parametrize("shape", [(101,), (21, 24)])
def test_twofold_is_the_error_on_the_other_half(shape):
    y = noisy(steps(shape))
    odd, even = (y[tuple(slice(k, length // 2 * 2, 2) for length in shape)] for k in (0, 1))
    choice = choose_penalties(y, "twofold")
    assert choice.lam1s.size > 1
    both = [error(a, b, choice.lam2, choice.lam1) for a, b in ((odd, even), (even, odd))]
    assert choice.scores.min() == pytest.approx(np.mean(both), rel=1e-3)


@pytest.mark.parametrize("shape", SHAPES[:2])
@pytest.mark.parametrize("method", METHODS)
def test_the_choice_follows_the_scale_of_data_and_weights(method, shape):
    y, _, weights = untidy(shape)
    plain = choose_penalties(y, method, weights=weights)
    assert method == "twofold" or plain.lam1s.tolist() == [plain.lam1] == [0]
    for scale, heavier in ((1000, 1), (1e-200, 1), (1e200, 1), (1, 1e6)):
        offset = 0 if method == "twofold" else 1e4
        scaled = choose_penalties((y + offset) * scale, method, weights=weights * heavier)
        assert scaled.lam1 / scale == pytest.approx(plain.lam1, rel=1e-6)
        assert scaled.lam2 / scale / heavier == pytest.approx(plain.lam2, rel=1e-6)


def test_tied_signals_keep_their_breakpoints_at_any_scale():
    for seed in range(10):
        y = np.random.default_rng(seed).poisson(np.repeat([1, 6, 2, 9], 30))
        found = [breakpoints(y * k, choose_penalties(y * k)).tolist() for k in (1, 1000, 1 / 255)]
        assert found[0] == found[1] == found[2] != []
