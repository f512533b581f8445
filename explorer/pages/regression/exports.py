"""The Regression page's downloads. Each is computed afresh from the settings at the click."""

from typing import Any

from explorer.analysis.regress import estimate, trace_path
from explorer.files import snippets
from explorer.runtime.jobs import Monitor
from explorer.runtime.state import Export


def regression_exports(state: Any) -> dict[str, Export]:
    from explorer.files import results

    prepared, model, lam, stem = state.prepared, state.model(state.penalty), state.lam1, state.stem
    table = prepared.table

    def coefficients(monitor: Monitor) -> bytes:
        fit = estimate(
            table, prepared.rows, model, trace_path(table, model, lambda _: monitor(None)), lam
        ).fit
        if not fit.converged:
            raise ValueError(f"the fit has not converged (gap {fit.gap:.2g})")
        return results.coefficients_csv(table, fit.intercept, fit.beta)

    def path(monitor: Monitor) -> bytes:
        found = trace_path(table, model, lambda _: monitor(None)).path
        return results.path_csv(table, found.lams, found.intercepts, found.betas)

    code = snippets.script(state.source(), f"fit = {model.code(lam)}", "result = fit.intercept, fit.beta")
    return {
        "Coefficients (CSV)": Export(f"{stem}-coefficients.csv", coefficients),
        "The whole path (CSV)": Export(f"{stem}-path.csv", path),
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
