"""`descent_steps` streams the paper's plain iterates."""

import itertools

import numpy as np
import pytest

from explorer.examples.tables import diabetes, simulation
from solvers import Berhu, ElasticNet, Garotte, GroupLasso, LADLasso, Lasso, descent_steps, regression_path
from tests.solvers.regression.reference import standardised

DATA = simulation(5, 40, 6, 0.4)
PENALTIES = [Lasso(), ElasticNet(1), Berhu(0.5), Garotte(), GroupLasso("abcabc"), LADLasso()]


def test_figure_2_follows_update_9_and_takes_14_sweeps():
    data = diabetes()
    path = regression_path(data.X, data.y, Lasso(), [88])
    X, y = standardised(data.X, data.y)
    beta = y @ X
    steps = list(itertools.islice(descent_steps(data.X, data.y, Lasso(), 88, start="univariate"), 15))
    for step in steps:
        np.testing.assert_allclose(step.beta * path.scales, beta, atol=1e-8)
        for j in range(10):
            pull = beta[j] + X[:, j] @ (y - X @ beta)
            beta[j] = np.sign(pull) * max(abs(pull) - 88, 0)
    assert steps[-1].sweep == 14
    assert np.abs((steps[-1].beta - path.betas[0]) * path.scales).max() == pytest.approx(0.02, abs=0.005)


@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
def test_moves_descend_and_add_up_to_the_sweeps(penalty, standardize):
    arguments = DATA.X, DATA.y, penalty, 0.5
    sweeps = list(descent_steps(*arguments, standardize=standardize))
    moves = list(descent_steps(*arguments, standardize=standardize, grain="move"))
    assert not moves[0].beta.any()
    assert [step.last for step in moves] == [False] * (len(moves) - 1) + [True]
    assert np.diff([step.objective for step in moves]).max() <= 1e-12
    ends = {step.sweep: step.beta for step in moves}
    np.testing.assert_array_equal(list(ends.values()), [step.beta for step in sweeps])
    for before, after in itertools.pairwise(moves):
        allowed = {after.column, after.column + 3} if isinstance(penalty, GroupLasso) else {after.column}
        assert set(np.flatnonzero(before.beta != after.beta)) <= allowed
    best = regression_path(*arguments, standardize=standardize, tol=1e-10)
    assert moves[-1].objective >= best.objectives[0] * (1 - 1e-9)
    if not isinstance(penalty, LADLasso):
        np.testing.assert_allclose(moves[-1].beta, best.betas[0], atol=1e-6)
        again = next(descent_steps(*arguments, standardize=standardize, start=best.betas[0]))
        assert again.objective == pytest.approx(best.objectives[0])


@pytest.mark.parametrize("penalty", [Lasso(), LADLasso()], ids=repr)
def test_the_cap_warns(penalty):
    with pytest.warns(RuntimeWarning, match="Not converged"):
        steps = list(descent_steps(DATA.X, DATA.y, penalty, 0.1, max_sweeps=1))
    assert [(step.sweep, step.last) for step in steps] == [(0, False), (1, True)]


@pytest.mark.parametrize("change", [{"grain": "pixel"}, {"start": "zero"}, {"start": [1]}, {"max_sweeps": 0}])
def test_bad_input_is_refused_before_the_first_step(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        descent_steps(DATA.X, DATA.y, Lasso(), 1, **change)
