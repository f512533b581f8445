"""The Regression page's downloads. Each is computed afresh from the settings at the click."""

from explorer.analysis.regress import Model, estimate, trace_path
from explorer.files import snippets
from explorer.pages.regression.prepared import PreparedTable
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import Monitor


def regression_exports(source: DataSource[PreparedTable], model: Model, lam: float) -> dict[str, Export]:
    from explorer.files import results

    prepared, stem = source.prepared, source.stem
    assert prepared is not None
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

    code = snippets.script(source.code, f"fit = {model.code(lam)}", "result = fit.intercept, fit.beta")
    return {
        "Coefficients (CSV)": Export(f"{stem}-coefficients.csv", coefficients),
        "The whole path (CSV)": Export(f"{stem}-path.csv", path),
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
