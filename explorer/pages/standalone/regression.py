"""The interactive page of a regression: its path over λ, exact where it is straight between knots."""

import numpy as np

import solvers
from explorer.analysis.regress import Model, trace_path
from explorer.data import Predictors
from explorer.pages.regression.prepared import PreparedTable
from explorer.pages.standalone.document import Monitor, Part, document, pack, room_after, slider, too_large
from explorer.plots.labelled_lines import line_colours
from explorer.plots.theme import FADED
from explorer.widgets.scale import Scale
from solvers.arrays import Floats

MOST_KNOTS = 800  # with as many columns, they fill under half of the page
_MOST_CELLS = 300_000  # of X, for the plot of fitted values


def regression_page(title: str, table: Predictors, model: Model, lam: float, monitor: Monitor) -> bytes:
    prepared = PreparedTable.of(title, table)
    path, betas, exact_from = _path(table, model, lam, monitor)
    kept = path.gaps <= path.tol
    if not kept[path.lams == lam].all():
        raise ValueError(f"the fit has not converged (gap {path.gaps[path.lams == lam].max():.2g})")
    if not kept.all():
        exact_from = max(exact_from, float(path.lams[max(int(kept.argmin()) - 1, 0)]))
    lams, betas, everything = path.lams[kept][::-1], betas[kept][::-1], np.arange(len(table.names))
    used = everything if model.spec.ordered else np.flatnonzero(betas.any(axis=0))
    rows = prepared.rows[:: prepared.rows.size * used.size // _MOST_CELLS + 1]
    scales = prepared.scaled(np.ones(everything.size), model.standardize)
    colours = line_colours(np.abs(betas).mean(axis=0) * scales, table.groups or table.names)
    lowest, exact = float(lams[lams > 0][0]), exact_from <= lams[0]
    part: Part = {
        "name": title,
        "lams": pack(lams),
        "betas": pack(betas[:, used].T),
        "intercepts": pack(path.intercepts[kept][::-1]),
        "names": [table.names[j] for j in used],
        "colours": [colours.get(prepared.label(j), FADED) for j in used.tolist()],
        "faded": FADED,
        "scales": pack(scales[used]),
        "columns": everything.size,
        "X": pack(table.X[np.ix_(rows, used)].T),
        "y": pack(model.coded(table).y[rows]),
        "response": f"{table.response} is {table.classes[1]}"
        if model.logistic and table.classes
        else table.response,
        "logistic": model.logistic,
        "standardized": model.standardize,
        "exactFrom": exact_from if exact_from < np.inf else None,
        "lam": slider(Scale(lowest, max(float(lams[-1]), 2 * lowest)), lam, float(lams[-1]))
        | {"least": float(lams[0])},
    }
    if model.spec.ordered:
        part["profile"] = {"label": table.position_label, "positions": pack(prepared.positions)}
    certified = f"certified fits, with a relative duality gap of at most {path.gaps[kept].max():.1g}"
    straight = "the path is straight between its knots, and the file holds a fit at each"
    notes = [
        f"The coefficients are exact at every λ on the slider: {straight}. These are {certified}."
        if exact
        else f"The file holds {lams.size:,} {certified}. Between them the coefficients are interpolated, "
        "which is not certified."
        + f" From λ = {exact_from:.4g} up that is exact, as {straight}."
        * (exact_from < np.inf)
    ]
    if second := model.spec.second:
        notes.append(f"{second.title} is fixed at {model.second:.6g}.")
    notes += ["The penalty acts on columns that are scaled to unit norm."] * model.standardize
    if rows.size < table.y.size:
        notes.append(f"All {table.y.size:,} rows were fitted, and {rows.size:,} of them are drawn.")
    part["notes"] = notes
    if room_after(part) < 0:
        raise too_large(
            f"the path, with {used.size:,} coefficients, is", "use fewer columns, or a still figure"
        )
    formula = model.spec.objective(model.loss, table.weights is not None, "λ", f"{model.second:.6g}")
    return document("regression.js", f"{title}: {model.spec.title}", formula, [part])


def _path(
    table: Predictors, model: Model, lam: float, monitor: Monitor
) -> tuple[solvers.RegressionPath, Floats, float]:
    """The path at the grid, `lam` and the knots; its coefficients; and the λ from which it is exact."""

    def trace(lams: Floats | None) -> solvers.RegressionPath:
        falling = None if lams is None else np.unique(lams)[::-1]
        return trace_path(table, model, lambda _: monitor(None), falling).path

    path = trace(None)
    if not path.has_exact_knots:
        path = trace(np.r_[path.lams, lam])
        return path, path.betas, np.inf
    if lam < path.lams.min():
        path = trace(np.r_[path.lams, lam])
    knots = path.find_knots(limit=MOST_KNOTS, monitor=lambda _: monitor(None))
    path = trace(np.r_[path.lams, lam, knots.lam])
    betas = path.betas.copy()
    betas[np.searchsorted(-path.lams, -knots.lam), knots.column] = 0  # not a rounding error away from it
    exact_from = 0.0 if knots.complete else float(knots.lam.min(initial=np.inf))
    return path, betas, exact_from if knots.exact else np.inf
