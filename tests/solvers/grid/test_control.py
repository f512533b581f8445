"""Stopping, resuming, warm starts, threads and memory."""

import os
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from solvers.grid import iteration, solve_grid
from solvers.grid.rounds import Rounds
from tests.solvers.grid.support import assert_certified, assert_honest, blocks, solve

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def stop_after(calls):
    seen = []
    return lambda gap: seen.append(gap) or len(seen) >= calls


@pytest.fixture
def work(monkeypatch):
    """A list that gains the pixel steps of every round."""
    rounds, advance = [], iteration.Iteration.advance

    def counted(self, count):
        rounds.append(count * self.problem.y.size)
        advance(self, count)

    monkeypatch.setattr(iteration.Iteration, "advance", counted)
    return rounds


@pytest.mark.parametrize("lam2", [0.08, 2])
@pytest.mark.parametrize("calls", [1, 3])
def test_a_stopped_solve_is_honest_and_resumes_with_little_loss(lam2, calls, work):
    y = blocks((150, 160))
    solve(y, lam2)
    straight = sum(work)
    work.clear()
    preview = solve(y, lam2, lam1=0.2, monitor=stop_after(calls))
    assert not preview.converged
    assert_honest(preview, y)
    assert_certified(solve(y, lam2, warm_start=preview), y)
    assert sum(work) <= 1.3 * straight


def test_the_minimum_cuts_can_be_stopped_too():
    y, gaps = blocks((200, 200)), []
    solve(y, 0.3, tol=1e-13, monitor=lambda gap: gaps.append(gap))
    fit = solve(y, 0.3, tol=1e-13, monitor=stop_after(len(gaps) - 1))
    assert not fit.converged
    assert_honest(fit, y)
    assert_certified(solve(y, 0.3, tol=1e-13, warm_start=fit), y)


def test_the_iteration_cap_warns_with_gap_and_tolerance():
    y = blocks((40, 40))
    with pytest.warns(RuntimeWarning, match=r"gap is \d.* tol is 1e-06"):
        fit = solve(y, 0.2, max_iter=3)
    assert not fit.converged
    assert_honest(fit, y)


def test_a_tolerance_that_float64_cannot_hold_ends_with_a_warning():
    with pytest.warns(RuntimeWarning, match="Not converged"):
        assert not solve(1e9 + 1e-5 * blocks((20, 20)), 1e-6, tol=1e-10).converged


def test_a_nearby_warm_start_saves_steps(work):
    y = blocks((150, 160))
    earlier = solve(y, 0.1)
    cold = sum(work)
    work.clear()
    assert_certified(solve(y, 0.105, warm_start=earlier), y)
    assert sum(work) < 0.75 * cold


def test_no_warm_start_makes_the_answer_wrong():
    y = blocks((70, 80))
    holed = np.where(blocks(y.shape, 5) > 0.8, np.nan, y)
    starts = [solve(y, lam2) for lam2 in (0, (0, 0.3), 0.2, 0.3, (0.25, 0.4), 1e6)]
    starts += [solve(other, 0.3) for other in (2 * y, y[::-1], holed, y * np.nan)]
    starts += [solve(y, 0.3, weights=1 + y**2), solve(y, 0.35, monitor=stop_after(1))]
    for start in starts:
        flow = start._certificate.point.flow.copy()
        assert_certified(solve(y, 0.3, warm_start=start), y)
        assert_certified(solve(holed, 0.3, warm_start=start), holed)
        assert np.array_equal(start._certificate.point.flow, flow)


def test_every_lam1_follows_with_its_certificate():
    y = blocks((30, 30)) - 0.5
    fit = solve(y, 0.1, lam1=0.3)
    for lam1 in (0.0, 0.05, 0.3, 1e300):
        other = fit.with_lam1(lam1)
        assert np.array_equal(other.beta, solve(y, 0.1, lam1=lam1).beta)
        assert_certified(other, y)
    with pytest.raises(ValueError, match="lam1"):
        fit.with_lam1(-1)


@pytest.mark.parametrize("lam2", [0.0, 0.1])
def test_the_callers_arrays_are_neither_changed_nor_kept(lam2):
    original = blocks((20, 20))
    y, weights = original.copy(), np.ones(original.shape)
    fit = solve_grid(y, 0.1, (lam2, lam2), weights=weights)
    assert np.array_equal(y, original)
    assert (weights == 1).all()
    y[:] = weights[:] = 7
    assert_certified(fit, original)


@pytest.mark.parametrize("shape", [(200, 131), (50, 9, 13), (4000, 3)])
def test_bands_on_threads_give_the_result_of_one_sweep(shape, monkeypatch):
    y, flows = blocks(shape), []
    for bands in (1, 2, 4):
        monkeypatch.setattr(iteration, "band_count", lambda problem, bands=bands: bands)
        flows.append(solve(y, 0.05, monitor=stop_after(2))._certificate.point.flow)
    assert np.allclose(flows[1:], flows[0], rtol=0, atol=1e-4)


def test_concurrent_solves_agree_and_leave_no_thread():
    y, lams = blocks((260, 260)), [0.03, 0.1, 0.5] * 2
    alone, threads = [solve(y, lam2).beta for lam2 in lams], set(threading.enumerate())
    with ThreadPoolExecutor(len(lams)) as pool:
        together = list(pool.map(lambda lam2: solve(y, lam2).beta, lams))
    with pytest.raises(ZeroDivisionError):
        solve(y, 0.1, monitor=lambda gap: 1 / 0)
    assert np.array_equal(alone, together)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize("lam2", [0.001, 0.08, 0.4, 1e4])
def test_memory_stays_under_64_bytes_a_pixel(lam2):
    y = blocks((400, 400))
    solve(y, lam2)
    tracemalloc.start()
    try:
        fit = solve_grid(y, 0.0, (lam2, lam2))
        held, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 64 * y.size
    assert fit._certificate.nbytes == pytest.approx(held, rel=0.05)


def test_degenerate_shapes_stay_within_bounds(tmp_path):
    script = """
import numpy as np
from tests.solvers.grid.support import assert_certified, blocks, solve

images = [(1, 1), (1, 7), (7, 1), (2, 2), (2, 9), (9, 2), (65, 67)]
for shape in [*images, (1, 1, 1), (1, 1, 6), (2, 1, 3), (2, 2, 2)]:
    holed = blocks(shape)
    holed.flat[1::4] = np.nan
    for y in [blocks(shape), np.ones(shape), holed][: 1 if holed.size > 99 else 3]:
        for lam2 in (0, 0.05, 0.4, 1e4):
            fit = solve(y, lam2, tol=1e-13 if y.ndim == 2 else 1e-6)
            assert_certified(fit, y)
            assert fit.n_groups >= 1
"""
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}
    subprocess.run([sys.executable, "-c", script], env=env, cwd=Path(__file__).parents[3], check=True)


@pytest.mark.parametrize("shape", [(128, 150), (20, 21, 22)])
def test_noise_is_levelled_without_steps(shape, work):
    y = np.random.default_rng(0).normal(5, 1, shape)
    fit = solve(y, 4.5)
    assert_certified(fit, y)
    assert fit.n_groups == 1
    assert not work
    assert_certified(solve(y, 4.5, tol=1e-14), y)


def test_a_narrow_miss_of_the_least_flow_takes_few_steps(work):
    y = np.random.default_rng(0).normal(5, 1, (128, 150))
    assert_certified(solve(y, 2.7), y)
    assert 0 < sum(work) < 60 * y.size


def test_a_warm_start_on_wide_groups_takes_its_change_from_a_coarse_grid(work, monkeypatch):
    noise, cases, costs = np.random.default_rng(0).normal(0, 0.1, (300, 300)), [], []
    for name in ("camera", "cell"):
        with Image.open(Path(__file__).parents[3] / "assets" / "images" / f"{name}.png") as picture:
            y = np.asarray(picture.convert("L").resize(noise.shape)) / 255 + noise
        cases += [(y, solve(y, lam2)) for lam2 in (2, 3)]
    for _ in range(2):
        work.clear()
        for y, earlier in cases:
            assert_certified(solve(y, 1.05 * earlier.lam2, warm_start=earlier), y)
        costs.append(sum(work))
        monkeypatch.setattr(Rounds, "redirect", lambda self, problem, point, old_lam: point)
    assert costs[0] < 0.7 * costs[1]


@pytest.mark.parametrize("calls", [1, 3, 4])
def test_such_a_warm_start_can_be_stopped_and_resumed(calls):
    y = blocks((150, 160))
    y[40:50, 70:75] = np.nan
    stopped = solve(y, (2.2, 3), warm_start=solve(y, (2, 3.1)), monitor=stop_after(calls))
    assert not stopped.converged
    assert_honest(stopped, y)
    assert_certified(solve(y, (2.2, 3), warm_start=stopped), y)


@pytest.mark.parametrize("row", range(200, 208))
def test_detail_that_a_sample_misses_does_not_prolong_the_solve(row, work, monkeypatch):
    y = np.zeros((512, 512))
    y[row, 100:140] = 1
    assert_certified(solve(y, 0.02), y)
    sampled = sum(work)
    work.clear()
    monkeypatch.setattr(iteration, "_SPARSEST_SAMPLE", 1)
    solve(y, 0.02)
    assert sampled <= 1.5 * sum(work)


def test_data_changed_in_place_is_not_mistaken_for_the_warm_starts():
    y = blocks((30, 40))
    earlier = solve(y, 0.1)
    y[17, 23] += 1e-3
    assert_certified(solve(y, 0.1, warm_start=earlier), y)


def test_an_estimate_that_rounding_holds_up_does_not_prolong_the_solve(work):
    y = blocks((288, 302), seed=215, noise=0)
    assert_certified(solve(y, 0.0059), y)
    assert sum(work) < 1000 * y.size


@pytest.mark.parametrize("lam2", [4.5, 1e3])
def test_a_level_fit_lends_its_flow_to_a_larger_penalty(lam2, monkeypatch):
    y = np.random.default_rng(0).normal(5, 1, (60, 70))
    earlier = solve(y, lam2)
    assert_certified(solve(y, 0.5, warm_start=earlier), y)
    monkeypatch.delattr("solvers.grid.direct.may_be_level")
    for larger in (lam2, (lam2, 2 * lam2), 1e300):
        fit = solve(y, larger, warm_start=earlier)
        assert_certified(fit, y)
        assert fit.n_groups == 1
