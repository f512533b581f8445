"""The Image page."""

from html import escape
from typing import Any

import panel as pn

from explorer.analysis.models import FUSED_BY_DIRECTION
from explorer.pages.choosing.view import choose_button, choosing_fold, criterion_panel
from explorer.pages.controls import Controls
from explorer.pages.image.inspection import contrast_slider, histogram
from explorer.pages.image.noise_view import in_fitted_space, noise_panels
from explorer.pages.image.path_plot import PathPlot
from explorer.pages.image.pictures import Pictures
from explorer.pages.image.profile import Profile
from explorer.pages.image.state import ImageState
from explorer.pages.image.wipe import wipe_slider
from explorer.pages.readouts import fit_verdict, heading, readout_table, typeset
from explorer.pages.source.view import example_knobs
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.range_input import range_input
from explorer.widgets.readouts import Verdict
from explorer.widgets.switch import buttons, switch

_SECONDARY = {"Input": "input", "Residual": "residual", "Groups": "groups"}
_TOOL: dict[str, Any] = {"height": 26, "margin": 0}


class ImageView(View[ImageState]):
    def __init__(self, state: ImageState) -> None:
        super().__init__(state)
        controls, model = Controls(self, state.model, state.directional), state.model.current
        pictures = Pictures(self, controls.lam1, controls.lam2, controls.lam3)
        chooser = state.chooser if state.by_criterion else state.noise_choice
        self.panel = layout.page(
            [
                *controls.panels,
                *([choose_button(chooser.choose)] if state.by_criterion or state.noise_choice.wanted else []),
                self._stack_controls(),
                *(noise_panels(self) if model.noise_aware else []),
                self._keep_box(),
                readout_table(self),
                layout.fold(
                    "Display and directions",
                    contrast_slider(self),
                    wipe_slider(self, pictures),
                    *([control(self, "separate")] if "lam3" in model.parameters else []),
                ),
                *([choosing_fold(self)] if state.by_criterion else []),
                example_knobs(self),
            ],
            heading(self, self._objective, "lam1", "lam2", "lam3", "shown", "found", verdict=self._verdict),
            self._large(pictures) if state.large else self._panels(pictures, controls.lam2),
        )

    def _large(self, pictures: Pictures) -> pn.Column:
        state, percent = (
            self.state,
            layout.markup("magnification", width=48, sizing_mode="fixed", align="center"),
        )

        def draw() -> None:
            if state.source.prepared is not None:
                percent.object = f"{state.screen / (state.visible[1] - state.visible[0]):.0%}"

        self.show(draw, "prepared", "zoom", "screen")
        sizes = buttons({"Fit": lambda: state.assign(zoom=None), "1:1": state.actual_size}, "Zoom", **_TOOL)
        template = '"fit" minmax(0, 1fr) "tools" auto / 1fr'
        return layout.grid(template, "4px", fit=pictures.fit.panel, tools=self._tools(sizes, percent))

    def _panels(self, pictures: Pictures, lam2: PenaltySlider) -> pn.Column:
        state = self.state
        secondary = {name: getattr(pictures, name).panel for name in _SECONDARY.values()}
        gallery = layout.grid(
            self._arrangement(), "4px 12px", layout.COLUMNS, fit=pictures.fit.panel, **secondary
        )
        self.show(
            lambda: gallery.param.update(styles={**gallery.styles, "grid-template": self._arrangement()}),
            "beside",
        )
        lower = {"Path": "path", "Criterion": "criterion"}
        return layout.grid(
            '"gallery gallery" 9fr "tools tools" auto "detail lower" 4fr / 1fr 1fr',
            "4px 14px",
            gallery=gallery,
            tools=self._tools(
                switch(self, "beside", _SECONDARY, **_TOOL),
                switch(self, "detail", {"Row": "row", "Histogram": "histogram"}, **_TOOL),
                switch(self, "lower", lower, visible=state.by_criterion, **_TOOL),
            ),
            detail=Profile(self, pictures).figure if state.detail == "row" else histogram(pictures),
            lower=criterion_panel(self, state.chooser, lam2)
            if state.chooser.lower == "criterion" and state.by_criterion
            else PathPlot(self, lam2).figure,
        )

    def _objective(self) -> str:
        state = self.state
        formula = FUSED_BY_DIRECTION if state.directional else state.model.current.formula
        return typeset(in_fitted_space(formula, state), lam1=state.lam1, lam2=state.lam2, lam3=state.lam3)

    def _tools(self, *more: Any) -> pn.Row:
        pin = buttons({"Pin to compare": self.state.pin}, max_width=130, **_TOOL)
        self.show(lambda: pin.param.update(index=-1 if self.state.pinned is None else 0), "pinned")
        return pn.Row(
            switch(self, "large", {"Large view": True}, max_width=100, **_TOOL),
            switch(self, "wipe", {"Wipe": True}, max_width=60, **_TOOL),
            pin,
            switch(
                self, "refit", {"Refit": True}, max_width=60, visible=self.state.model.current.fused, **_TOOL
            ),
            *more,
            sizing_mode="stretch_width",
            css_classes=["wraps"],
            stylesheets=[":host > * { min-width: fit-content !important; }"],
            max_width=600 if self.state.large else None,
            styles={"gap": "8px", "--type": "15px"},
        )

    def _keep_box(self) -> Any:
        box = control(self, "keep")
        self.show(lambda: box.param.update(visible=self.state.source.uploaded or self.state.keep), "example")
        return box

    def _stack_controls(self) -> pn.Column:
        state, slider = self.state, range_input("layer", 0, 1, 1, label="Slice")
        slider.on_msg(lambda event: state.enter("layer", str(event.data)))
        place, volume = layout.markup("place"), control(self, "volume")
        controls = pn.Column(slider, place, volume, sizing_mode="stretch_width", visible=False)

        def draw() -> None:
            if state.source.prepared is not None:
                controls.visible = state.data.shape[1] > 1
                volume.visible = state.data.picture.depth != 1
                place.object = escape(state.data.picture.slice_name(state.slice))
                slider.param.update(high=state.data.shape[1] - 1, value=state.slice)

        self.show(draw, "prepared", "layer")
        return controls

    def _arrangement(self) -> str:
        large = self.state.beside
        upper, lower = (name for name in _SECONDARY.values() if name != large)
        return f'"{large} fit {upper}" 1fr "{large} fit {lower}" 1fr / 2.1fr 2.1fr 1fr'

    def _verdict(self) -> Verdict:
        state = self.state
        if state.noise_choice.pending:
            return "busy", "Measuring the noise…"
        if state.shown is not None and state.shown.columns["preview"][0]:
            return "busy", "◌ Preview" if "cancelled" in state.notes else "◌ Preview, still solving…"
        kind, text = fit_verdict(self)
        return kind, text + ", then refitted" * (kind == "good" and state.refit and state.model.current.fused)
