"""The top of the sidebar on Signal, Image and Graph: the data, the model, the mode and the sliders."""

from typing import Any

from explorer.pages.model_choice import ModelChoice
from explorer.pages.source.view import example_menu
from explorer.pages.state import PageView
from explorer.plots import theme
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.switch import switch

_SLIDERS = {
    "lam1": ("λ₁ sparsity", theme.LAM1),
    "lam2": ("λ₂ fusion", theme.LAM2),
    "lam3": ("λ₃ vertical", theme.LAM2),
}


class Controls:
    """`panels` has the controls that the model has a use for. The sliders' scales come from the data."""

    def __init__(self, view: PageView, model: ModelChoice, directions: bool = False) -> None:
        """With `directions`, λ2 is horizontal and `lam3` vertical. Without, `lam3` is `lam2`."""
        looks = {**_SLIDERS, "lam2": ("λ₂ horizontal", theme.LAM2)} if directions else _SLIDERS
        sliders = {name: PenaltySlider(view, name, *looks[name]) for name in list(looks)[: 2 + directions]}
        self.lam1, self.lam2 = sliders["lam1"], sliders["lam2"]
        self.lam3 = sliders.get("lam3", self.lam2)

        def rescale() -> None:
            if (prepared := view.state.source.prepared) is not None:
                for name, slider in sliders.items():
                    slider.set_scale(prepared.lam1_scale if name == "lam1" else prepared.lam2_scale)

        view.show(rescale, "prepared")
        self.panels: list[Any] = [example_menu(view)]
        if len(model.table) > 1:
            self.panels.append(switch(view, "penalty", {row.label: key for key, row in model.table.items()}))
        if model.current.fused:
            self.panels.append(switch(view, "mode", {"Exact fit": "fit", "Watch the cycle": "cycle"}))
        self.panels += [slider.panel for name, slider in sliders.items() if name in model.current.parameters]
