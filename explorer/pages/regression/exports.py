"""The Regression page's downloads. Each is computed afresh from the settings at the click."""

from functools import partial

import numpy as np

from explorer.analysis.fitted import FittedRegression
from explorer.analysis.penalties import Fit
from explorer.analysis.regress import Model, estimate, trace_path
from explorer.data import NewRows
from explorer.files import snippets
from explorer.pages.figure_exports import Figures
from explorer.pages.regression.prepared import PreparedTable
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import Monitor
from solvers import CrossValidation
from solvers.arrays import Floats


def regression_exports(
    source: DataSource[PreparedTable], model: Model, lam: float, new: NewRows | None, lams: Floats | None
) -> dict[str, Export]:
    """`lams` is the grid of the path on show, if there is one."""
    from explorer.files import results

    prepared, stem = source.prepared, source.stem
    assert prepared is not None
    table = prepared.table

    certified = partial(_certified, prepared, model, lam)

    def coefficients(monitor: Monitor) -> bytes:
        fit = certified(monitor)
        return results.coefficients_csv(table, fit.intercept, fit.beta, prepared.norms)

    def fitted(monitor: Monitor) -> bytes:
        return results.fitted_csv(table, model.predict(certified(monitor), table.X), model.logistic)

    def predictions(new: NewRows, monitor: Monitor) -> bytes:
        return results.predictions_csv(table, new, model.predict(certified(monitor), new.X), model.logistic)

    def path(standardised: bool, monitor: Monitor) -> bytes:
        found = trace_path(table, model, lambda _: monitor(None), lams).path
        intercepts, betas = found.intercepts, found.betas
        if standardised:  # The columns are centred too, which moves the intercept.
            intercepts = intercepts + betas @ np.average(table.X, axis=0, weights=table.weights)
        return results.path_csv(table, found.lams, intercepts, prepared.scaled(betas, standardised))

    code = snippets.script(source.code, f"fit = {model.code(table, lam)}", "result = fit.intercept, fit.beta")
    exports = {
        "Coefficients, in the file's units and standardised (CSV)": Export(
            f"{stem}-coefficients.csv", coefficients
        ),
        "Fitted values and residuals (CSV)": Export(f"{stem}-fitted.csv", fitted),
        "The whole path, in the file's units (CSV)": Export(f"{stem}-path.csv", partial(path, False)),
        "The whole path, standardised (CSV)": Export(f"{stem}-path-standardised.csv", partial(path, True)),
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
    if new is None:
        return exports
    return {"Predictions (CSV)": Export(f"{stem}-predictions.csv", partial(predictions, new)), **exports}


def regression_figures(
    source: DataSource[PreparedTable], model: Model, lam: float, validation: CrossValidation | None
) -> Figures:
    """`validation` is the model's, if it has been made."""
    prepared, stem = source.prepared, source.stem
    assert prepared is not None

    def fitted(monitor: Monitor) -> FittedRegression:
        fit = _certified(prepared, model, lam, monitor)
        return FittedRegression(stem, prepared.table, model, lam, fit, validation)

    return dict.fromkeys(("path", "coefficients", "validation"), fitted)


def _certified(prepared: PreparedTable, model: Model, lam: float, monitor: Monitor) -> Fit:
    traced = trace_path(prepared.table, model, lambda _: monitor(None))
    fit = estimate(prepared.table, prepared.rows, model, traced, lam).fit
    if not fit.converged:
        raise ValueError(f"the fit has not converged (gap {fit.gap:.2g})")
    return fit
