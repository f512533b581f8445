"""What the Regression page can hand over. Each is computed afresh from the settings at the click."""

from typing import Any

from explorer.files import snippets
from explorer.pages.regression.model import estimate, trace_course
from explorer.runtime.jobs import Monitor
from explorer.runtime.state import Export


def regression_exports(state: Any) -> dict[str, Export]:
    from explorer.files import results

    prepared, model, lam, stem = state.prepared, state.model(state.penalty), state.lam1, state.stem
    table = prepared.table

    def coefficients(monitor: Monitor) -> bytes:
        fit = estimate(prepared, model, trace_course(table, model, lambda: monitor(None)), lam, None).fit
        if not fit.converged:
            raise ValueError(f"the fit has not converged (gap {fit.gap:.2g})")
        return results.coefficients_csv(table, fit.intercept, fit.beta)

    def path(monitor: Monitor) -> bytes:
        course = trace_course(table, model, lambda: monitor(None))
        return results.path_csv(table, course.lams, course.intercepts, course.betas)

    scaling = f"standardize={model.standardize}"
    if model.penalty == "fused":
        call = f"solvers.fused_regression(data.X, data.y, {lam!r}, {model.second!r}, {scaling})"
    else:
        penalty = model.choice.code.format(second=model.second)
        call = f"solvers.regression_path(data.X, data.y, solvers.{penalty}, {scaling}).at({lam!r})"
    code = snippets.script(state.source(), f"fit = {call}", "result = fit.intercept, fit.beta")
    return {
        "Coefficients (CSV)": Export(f"{stem}-coefficients.csv", coefficients),
        "The whole path (CSV)": Export(f"{stem}-path.csv", path),
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
