"""The vectorised sweep against plain NumPy, and work in bands against one pass."""

import numpy as np
import pytest

from solvers.grid import iteration, simd
from solvers.grid.bands import Bands
from solvers.grid.gap import measure
from solvers.grid.groups import read_off
from solvers.grid.problem import pose
from solvers.grid.start import cold_start
from solvers.grid.sweep import _visit, sweep
from tests.solvers.grid.support import blocks, solve

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def plain_steps(y, weights, lam, steps):
    """The iteration as `solvers.grid.sweep` states it: all levels, then all flows."""
    level, flows = y.copy(), np.zeros((y.ndim, *y.shape))
    for rate, reach, sigma in steps:
        inflow = sum(lam[axis] * np.diff(flows[axis], axis=axis, prepend=0) for axis in range(y.ndim))
        pull = y - level + inflow / weights
        level, lead = level + rate * pull, level + reach * pull
        for axis, flow in enumerate(flows):
            lighter = np.minimum(weights, np.roll(weights, -1, axis))
            push = sigma / lam[axis] * lighter * np.diff(lead, axis=axis, append=np.nan)
            flow[:] = np.nan_to_num(np.clip(flow + push, -1, 1))
    return flows.reshape(y.ndim, -1)


def swept_and_plain(shape, weighted, count):
    y = blocks(shape)
    y[np.random.default_rng(1).random(shape) < 0.02] = np.nan
    weights = np.random.default_rng(2).uniform(0.3, 1, shape) if weighted else None
    problem = pose(y, (0.1, 0.05, 0.2)[: y.ndim], weights)
    swept, twin = (iteration.Iteration(problem, cold_start(problem), None) for _ in range(2))
    swept.advance(count)
    scaled = problem.weights.reshape(shape) if weighted else np.ones(shape)
    plain = plain_steps(y * problem.unit - problem.centre, scaled, problem.lam, twin._steps(count))
    return swept.flow[:, problem.pad :], plain


@pytest.mark.parametrize("bands", [1, 3])
@pytest.mark.parametrize(
    ("shape", "weighted"),
    [((90, 64), False), ((77, 131), True), ((900, 3), False), ((40, 4500), False), ((45, 5, 7), False)],
)
def test_the_sweep_takes_the_steps_that_it_states(shape, weighted, bands, monkeypatch):
    monkeypatch.setattr(iteration, "band_count", lambda problem: bands)
    assert np.allclose(*swept_and_plain(shape, weighted, 37), rtol=0, atol=1e-3)


def test_the_python_bodies_of_the_vector_functions_mean_the_same(monkeypatch):
    monkeypatch.setattr(iteration, "sweep", sweep.py_func)
    monkeypatch.setattr("solvers.grid.sweep._visit", _visit.py_func)
    monkeypatch.setattr("solvers.grid.sweep.clip", simd.clip.py_func)
    assert np.allclose(*swept_and_plain((7, 19), False, 5), rtol=0, atol=1e-5)


@pytest.mark.parametrize("shape", [(61, 47), (2, 900), (700, 3), (14, 9, 13)])
@pytest.mark.parametrize("lam2", [0.02, 0.3])
def test_bands_read_off_and_measure_what_one_pass_does(shape, lam2):
    certificate = solve(blocks(shape), lam2)._certificate
    problem, flow, size = certificate.problem, certificate.point.flow, certificate.base.size
    for count in (2, 5):
        beta = read_off(problem, flow, Bands(size, count), np.empty(size, np.float32))
        assert np.allclose(beta, certificate.base, rtol=0, atol=1e-12)
        assert np.unique(beta).size == np.unique(certificate.base).size
        assert measure(problem, flow, beta, beta, Bands(size, count)) == pytest.approx(certificate.terms)
