"""Draws a page's or a command's result, by the name of the figure."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv

from explorer import figures
from explorer.analysis import regress, segment
from explorer.analysis.fitted import Fitted, FittedGraph, FittedImage, FittedRegression, FittedSignal
from solvers.tuning.folds import Monitor


def draw(fitted: Sequence[Fitted], name: str | None, monitor: Monitor = lambda _: False) -> Any:
    """The figure `name`, or the default one. Several results stand one above another, under their names."""
    several = len(fitted) > 1
    panels = [_draw(each, name, each.name * several, monitor) for each in fitted]
    return hv.Layout(panels).cols(1) if several else panels[0]


def _draw(fitted: Fitted, name: str | None, title: str, monitor: Monitor) -> Any:
    match fitted:
        case FittedSignal(signal=signal) if name == "path":
            return figures.signal_path(segment.fusion_path(signal), label=signal.y_label, title=title)
        case FittedSignal(signal=signal):
            fit = fitted.changes or fitted.fit
            return figures.signal_fit(signal, fit, values=fitted.beta, window=fitted.window, title=title)
        case FittedImage():
            drawer: Any = figures.image_result if name == "result" else figures.before_after
            return drawer(fitted.picture, fitted.values, index=fitted.slice)
        case FittedGraph(network=network):
            return figures.graph_fit(network.places, network.edges, fitted.beta, label=network.y_label)
        case FittedRegression():
            return _regression(fitted, name, monitor)


def _regression(fitted: FittedRegression, name: str | None, monitor: Monitor) -> Any:
    table, model = fitted.table, fitted.model
    if name == "coefficients":
        label = f"coefficient at λ = {fitted.lam:.3g}" + ", in log-odds" * model.logistic
        along: dict[str, Any] = {"positions": table.positions, "position_label": table.position_label}
        return figures.coefficients(fitted.fit, table.names, label=label, **along)
    if name == "validation":
        return figures.validation_curve(fitted.validation or regress.validate(table, model, None, monitor))
    return figures.coefficient_path(regress.trace_path(table, model, monitor).path, table.names)
