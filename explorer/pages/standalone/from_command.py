"""The interactive page of what a command has fitted."""

from collections.abc import Sequence

from explorer.analysis.fitted import Fitted, FittedImage, FittedRegression, FittedSignal
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.standalone.document import Monitor
from explorer.pages.standalone.image import image_page
from explorer.pages.standalone.regression import regression_page
from explorer.pages.standalone.signal import Opening, signal_page


def fitted_page(fitted: Sequence[Fitted], penalty: str, refit: bool, monitor: Monitor) -> bytes:
    """Only signals come several at a time, and only they need to be told their `penalty` and `refit`."""
    first = fitted[0]
    if isinstance(first, FittedImage):
        assert first.settings is not None
        return image_page(first.name, first.picture, first.settings, first.slice, monitor)
    if isinstance(first, FittedRegression):
        return regression_page(first.name, first.table, first.model, first.lam, monitor)
    series = [_opening(one) for one in fitted if isinstance(one, FittedSignal)]
    title = first.name if len(series) == 1 else f"{len(series)} series"
    return signal_page(title, series, penalty, refit, monitor)


def _opening(fitted: FittedSignal) -> Opening:
    prepared, fit = PreparedSignal.of(fitted.signal), fitted.fit
    if fit is None:
        return Opening(fitted.name, prepared, 0.0, prepared.opening_lam2(), fitted.beta)
    lam2 = fit.lam2 if hasattr(fit, "lam2") else fit.lam
    return Opening(fitted.name, prepared, float(getattr(fit, "lam1", 0)), float(lam2))
