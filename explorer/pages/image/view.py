"""The Image page."""

from typing import Any

import panel as pn

from explorer.analysis.models import FUSED_BY_DIRECTION
from explorer.pages.choosing.view import choose_button, choosing_fold, criterion_panel
from explorer.pages.controls import Controls
from explorer.pages.image.inspection import contrast_slider, histogram, wipe_slider
from explorer.pages.image.path_plot import PathPlot
from explorer.pages.image.pictures import Pictures
from explorer.pages.image.profile import Profile
from explorer.pages.image.state import ImageState
from explorer.pages.readouts import fit_verdict, heading, readout_table, typeset
from explorer.pages.source.view import example_knobs
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control
from explorer.widgets.range_input import range_input
from explorer.widgets.readouts import Verdict
from explorer.widgets.switch import buttons, switch

_SECONDARY = {"Input": "input", "Residual": "residual", "Groups": "groups"}
_TOOL: dict[str, Any] = {"height": 26, "margin": 0}


class ImageView(View[ImageState]):
    def __init__(self, state: ImageState) -> None:
        super().__init__(state)
        controls, model = Controls(self, state.model, state.directional), state.model.current
        pictures, lam2 = Pictures(self, controls.lam1, controls.lam2, controls.lam3), controls.lam2
        self._gallery = layout.grid(
            self._arrangement(),
            gap="4px 12px",
            fit=pictures.fit.panel,
            **{name: getattr(pictures, name).panel for name in _SECONDARY.values()},
        )
        self.show(self._arrange, "beside")
        self.panel = layout.page(
            [
                *controls.panels,
                *([choose_button(state.chooser)] if model.choose else []),
                self._stack_controls(),
                readout_table(self),
                layout.fold(
                    "Display and directions",
                    contrast_slider(self),
                    wipe_slider(self, pictures),
                    *([control(self, "separate")] if "lam3" in model.parameters else []),
                ),
                *([choosing_fold(self)] if model.choose else []),
                example_knobs(self),
            ],
            heading(self, self._objective, "lam1", "lam2", "lam3", "shown", verdict=self._verdict),
            layout.grid(
                '"gallery gallery" 9fr "tools tools" auto "detail lower" 4fr / 1fr 1fr',
                "4px 14px",
                gallery=self._gallery,
                tools=self._tools(),
                detail=Profile(self, pictures).figure if state.detail == "row" else histogram(pictures),
                lower=PathPlot(self, lam2).figure
                if state.chooser.lower == "path"
                else criterion_panel(self, state.chooser, lam2),
            ),
        )

    def _objective(self) -> str:
        state = self.state
        formula = FUSED_BY_DIRECTION if state.directional else state.model.current.formula
        return typeset(formula, lam1=state.lam1, lam2=state.lam2, lam3=state.lam3)

    def _tools(self) -> pn.Row:
        pin = buttons({"Pin to compare": self.state.pin}, **_TOOL)
        self.show(lambda: pin.param.update(index=-1 if self.state.pinned is None else 0), "pinned")
        return pn.Row(
            switch(self, "beside", _SECONDARY, **_TOOL),
            switch(self, "wipe", {"Wipe": True}, max_width=80, **_TOOL),
            pin,
            switch(
                self, "refit", {"Refit": True}, max_width=80, visible=self.state.model.current.fused, **_TOOL
            ),
            switch(self, "detail", {"Row": "row", "Histogram": "histogram"}, **_TOOL),
            switch(self, "lower", {"Path": "path", "Criterion": "criterion"}, **_TOOL),
            sizing_mode="stretch_width",
            styles={"gap": "12px", "--type": "15px"},
        )

    def _stack_controls(self) -> pn.Column:
        state, slider = self.state, range_input("layer", 0, 1, 1, label="Slice")
        slider.on_msg(lambda event: state.enter("layer", str(event.data)))
        controls = pn.Column(slider, control(self, "volume"), sizing_mode="stretch_width", visible=False)

        def draw() -> None:
            if state.source.prepared is not None:
                controls.visible = state.data.shape[1] > 1
                slider.param.update(high=state.data.shape[1] - 1, value=state.slice)

        self.show(draw, "prepared", "layer")
        return controls

    def _arrangement(self) -> str:
        large = self.state.beside
        upper, lower = (name for name in _SECONDARY.values() if name != large)
        return f'"{large} fit {upper}" 1fr "{large} fit {lower}" 1fr / 2.1fr 2.1fr 1fr'

    def _arrange(self) -> None:
        self._gallery.styles = {**self._gallery.styles, "grid-template": self._arrangement()}

    def _verdict(self) -> Verdict:
        state = self.state
        if state.shown is not None and state.shown.columns["preview"][0]:
            return "busy", "◌ Preview" if "cancelled" in state.notes else "◌ Preview, still solving…"
        kind, text = fit_verdict(self)
        return kind, text + ", then refitted" * (kind == "good" and state.refit and state.model.current.fused)
