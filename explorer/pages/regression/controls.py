"""The Regression page's sidebar and heading, which both of its modes show."""

from typing import Any

import numpy as np

from explorer.penalties import PENALTIES
from explorer.plots import theme
from explorer.runtime.view import View
from explorer.widgets.controls import control, example_menu
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.readouts import coefficient
from explorer.widgets.scale import Scale
from explorer.widgets.switch import switch

PENALTY_MENU = {choice.title: key for key, choice in PENALTIES.items()}
_SECOND_TITLES = {"ridge": "λ₂ ridge", "delta": "δ where Berhu bends", "lam2": "λ₂ fusion"}


def penalty_controls(view: View) -> tuple[PenaltySlider, list[Any]]:
    """The λ slider, and the top of the sidebar."""
    state = view.state
    lam = PenaltySlider(view, "lam1", "λ₁ sparsity" if state.seconds else "λ penalty", theme.LAM1)
    seconds = {name: PenaltySlider(view, name, _SECOND_TITLES[name], theme.LAM2) for name in state.seconds}

    def rescale() -> None:
        if state.course is not None:
            lam.set_scale(Scale(float(state.course.lams[-1]), state.course.lam_max))
        for course in state.course, state.rival:
            if course is not None and course.model.choice.second in seconds:
                seconds[course.model.choice.second].set_scale(_second_scale(state.prepared, course))

    view.show(rescale, "course", "rival")
    return lam, [
        example_menu(view),
        control(view, "penalty", PENALTY_MENU),
        switch(view, "mode", {"Exact fit": "fit", "Watch the descent": "cycle"}),
        *(slider.panel for slider in (lam, *seconds.values())),
    ]


def objective(view: View, second: float | None = None) -> str:
    model = view.state.model(view.state.penalty)
    return model.choice.formula.format(
        lam=coefficient("lam1", view.state.lam1),
        second=coefficient("lam2", model.second if second is None else second),
    )


def _second_scale(prepared: Any, course: Any) -> Scale:
    """It must not depend on the second parameter itself, or the scale would move under the handle."""
    if course.model.choice.second == "ridge":
        unit = 1.0 if course.model.standardize else float(np.median(prepared.norms)) ** 2 or 1.0
        return Scale(1e-4 * unit, 100 * unit)
    if course.model.choice.second == "delta":
        size = float(np.linalg.norm(prepared.table.y - prepared.table.y.mean())) or 1.0
        size /= 1.0 if course.model.standardize else float(np.median(prepared.norms)) or 1.0
        return Scale(size / 1000, 10 * size)
    high = course.lam2_max or 1.0
    return Scale(high / 1e4, high)
