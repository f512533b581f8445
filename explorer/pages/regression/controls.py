"""The Regression page's sidebar and heading, which both of its modes show."""

from functools import partial
from typing import Any

from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.pages.regression.reader import MISSING_CHOICES
from explorer.pages.regression.state import RegressionState
from explorer.pages.source.view import example_menu
from explorer.plots import theme
from explorer.runtime.view import View
from explorer.widgets.controls import control
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.readouts import coefficient
from explorer.widgets.scale import Scale
from explorer.widgets.switch import Buttons, buttons, switch

PENALTY_MENU = {spec.title: key for key, spec in PENALTIES.items()}


def penalty_controls(view: View[RegressionState]) -> tuple[PenaltySlider, list[Any]]:
    """The λ slider, and the top of the sidebar."""
    state = view.state
    lam = PenaltySlider(view, "lam1", "λ₁ sparsity" if state.seconds else "λ penalty", theme.LAM1)
    seconds = {name: PenaltySlider(view, name, SECONDS[name].title, theme.LAM2) for name in state.seconds}

    def rescale() -> None:
        if state.model_path is not None:
            lam.set_scale(Scale(float(state.model_path.path.lams[-1]), state.model_path.lam_max))
        for traced in state.model_path, state.rival:
            if (
                traced
                and traced.second_range
                and (second := traced.model.spec.second)
                and second.name in seconds
            ):
                seconds[second.name].set_scale(Scale(*traced.second_range))

    view.show(rescale, "model_path", "rival")
    loss = switch(view, "loss", {"Logistic": "logistic", "Least squares": "squared"})
    mode = switch(view, "mode", {"Exact fit": "fit", "Watch the descent": "cycle"})

    def offer() -> None:
        mode.visible = state.playable or state.playback.mode != "fit"
        loss.visible = bool(state.classes) and "logistic" in PENALTIES[state.penalty].losses

    view.show(offer, "prepared", "loss")
    return lam, [
        example_menu(view),
        _missing_switch(view),
        control(view, "penalty", PENALTY_MENU),
        loss,
        mode,
        *(slider.panel for slider in (lam, *seconds.values())),
    ]


def _missing_switch(view: View[RegressionState]) -> Buttons:
    """Shown only for a file in which a predictor is missing."""
    state = view.state
    actions = {label: partial(state.uploads.set_missing, rule) for label, rule in MISSING_CHOICES.items()}
    made = buttons(actions, "Missing predictors", css_classes=["missing-control"])

    def draw() -> None:
        made.visible = state.source.prepared is not None and state.uploads.has_gaps
        if made.visible:
            made.index = int(state.data.table.filled is None)

    view.show(draw, "prepared")
    return made


def objective(view: View[RegressionState], second: float | None = None) -> str:
    model = view.state.model(view.state.penalty)
    prepared = view.state.source.prepared
    return model.spec.objective(
        model.loss,
        prepared is not None and prepared.table.weights is not None,
        coefficient("lam1", view.state.lam1),
        coefficient("lam2", model.second if second is None else second),
    )
