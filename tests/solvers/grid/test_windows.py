"""Windows: that a box is the same problem, and that large grids with a wide group are certified sooner."""

import numpy as np
import pytest

from solvers.grid import iteration, rounds
from solvers.grid.certificate import GridCertificate
from solvers.grid.gap import measure
from solvers.grid.windows import cut_out, find_windows, paste
from tests.solvers.grid.support import assert_certified, assert_honest, blocks, solve

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def balanced(problem, flow):
    """y + inflow, whose sum of squares is all that the dual depends on."""
    edges = flow[:, problem.pad :].reshape(-1, *problem.shape).astype(float)
    inflow = sum(lam * np.diff(edges[axis], axis=axis, prepend=0) for axis, lam in enumerate(problem.lam))
    return problem.y.reshape(problem.shape) + inflow


@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize(
    ("shape", "lam2", "box"),
    [
        ((30, 41), (0.2, 0.5), np.s_[5:20, 7:30]),
        ((30, 41), 0.3, np.s_[0:20, 7:41]),
        ((9, 12, 14), (0.1, 0.2, 0.3), np.s_[2:9, 0:7, 3:11]),
        ((9, 12, 14), (0, 0.2, 0.3), np.s_[2:5, 3:7, 0:14]),
    ],
)
def test_a_window_is_the_same_problem_and_changes_nothing_outside(shape, lam2, box, holes):
    y = blocks(shape)
    if holes:
        y[np.random.default_rng(1).random(shape) < 0.1] = np.nan
    early = solve(y, lam2, monitor=lambda _: True)._certificate
    problem, point = early.problem, early.point
    expected = balanced(problem, point.flow)
    part, start = cut_out(problem, point, box)
    np.testing.assert_allclose(balanced(part, start.flow), expected[box], atol=1e-14)

    steps = iteration.Iteration(part, start, None)
    steps.advance(50)
    paste(problem, point, box, part, steps.point)
    assert np.sum(balanced(part, steps.flow) ** 2) < np.sum(expected[box] ** 2)
    expected[box] = balanced(part, steps.flow)
    np.testing.assert_allclose(balanced(problem, point.flow), expected, atol=1e-14)


def test_windows_are_found_only_where_the_gap_is_in_one_place():
    solved = solve(blocks((500, 500)), 0.05, tol=1e-7)._certificate

    def windows(region):
        beta = solved.base.reshape(500, 500).copy()
        beta[region] += 0.01
        beta = beta.ravel()
        terms = measure(solved.problem, solved.point.flow, beta, beta)._replace(slack=0.0)
        return find_windows(GridCertificate(solved.problem, solved.point, beta, terms), 1e-6)

    ((box, allowed),) = windows(np.s_[450:, 100:150])
    assert box == np.s_[384:500, 32:224]
    assert 0 < allowed < 1e-6 * solved.terms.primal
    assert windows(np.s_[:, :]) == []


@pytest.fixture(scope="module")
def wall():
    """A megapixel of detail, with one wide, nearly flat part and a hole."""
    rng = np.random.default_rng(0)
    y = np.kron(rng.normal(0, 3, (128, 128)), np.ones((8, 8)))
    y[600:, 500:] = np.linspace(0, 0.1, 524)
    y[700:705, 700:705] = np.nan
    return y + rng.normal(0, 1, y.shape)


def test_a_wide_group_is_certified_in_fewer_steps(wall, monkeypatch):
    work, advance = [], iteration.Iteration.advance

    def counted(self, count):
        work[-1] += count * self.level.size
        advance(self, count)

    monkeypatch.setattr(iteration.Iteration, "advance", counted)
    fits = []
    for large in (rounds._LARGE, np.inf):
        monkeypatch.setattr(rounds, "_LARGE", large)
        work.append(0)
        fits.append(solve(wall, 5.0))
    assert_certified(fits[0], wall)
    assert work[0] < 0.8 * work[1]
    assert np.bincount(fits[0].groups.ravel() + 1).max() > 50_000


def test_a_solve_stopped_within_a_window_is_honest_and_resumes(wall, monkeypatch):
    begun = []
    monkeypatch.setattr(rounds, "cut_out", lambda *given: begun.append(True) or cut_out(*given))
    stopped = solve(wall, 5.0, monitor=lambda _: bool(begun))
    assert begun
    assert not stopped.converged
    assert_honest(stopped, wall)
    assert_certified(solve(wall, 5.0, warm_start=stopped), wall)
