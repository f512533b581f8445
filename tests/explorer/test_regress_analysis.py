import numpy as np
import pytest

import solvers
from explorer.analysis.penalties import PENALTIES
from explorer.analysis.regress import Model, choose_model, estimate, fit_at, trace_path
from explorer.examples.tables import diabetes, simulation
from explorer.runtime.cache import footprint

ROWS = np.arange(3)


def never(_):
    return False


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_page_the_command_and_the_snippet_give_one_fit(penalty):
    table, model = diabetes(), Model(penalty, 2.0, True)
    traced = trace_path(table, model, never)
    lam = float(traced.path.lams[20])
    fits = (
        estimate(table, ROWS, model, traced, lam).fit,
        fit_at(table, model, lam, never)[0],
        eval(model.code(table, lam), {"solvers": solvers, "data": table}),
    )
    for fit in fits:
        assert fit.objective == pytest.approx(traced.path.objectives[20], rel=1e-6)
    with pytest.raises(solvers.Cancelled):
        trace_path(table, model, lambda done: done > 0.3)


@pytest.mark.parametrize("penalty", ["elastic-net", "fused"])
def test_the_cache_counts_the_copy_of_the_data_that_a_path_keeps(penalty):
    table = simulation(0, 2000, 10, 0.5)
    assert footprint(trace_path(table, Model(penalty, 1.0, True), never)) > table.X.nbytes


def test_a_fused_fit_does_not_wait_for_the_path_of_its_lam2():
    table = diabetes()
    stale, model = trace_path(table, Model("fused", 1.0, True), never), Model("fused", 90.0, True)
    assert stale.serves(table, model)
    exact = solvers.fused_regression(table.X, table.y, 10, 90, standardize=True)
    near = estimate(table, ROWS, stale.model, stale, 10)
    np.testing.assert_allclose(estimate(table, ROWS, model, stale, 10, near).fit.beta, exact.beta)
    assert not trace_path(table, Model("berhu", 1.0, True), never).serves(table, Model("berhu", 2.0, True))


@pytest.mark.parametrize("penalty", [key for key, spec in PENALTIES.items() if spec.second])
def test_the_chosen_second_parameter_has_the_least_error(penalty):
    table, reports = diabetes(), []
    model, best = choose_model(table, penalty, 20.0, None, True, reports.append)
    errors = {
        second: solvers.cross_validate(
            table.X, table.y, Model(penalty, second, True).build(table), lams=[20]
        ).errors[0]
        for second in PENALTIES[penalty].second.candidates(table, True)
    }
    assert errors[model.second] == best.errors[0] == min(errors.values()) < max(errors.values())
    assert reports == sorted(reports)
    assert reports[-1] == 1
