"""The Signal page."""

from typing import Any

import panel as pn

from explorer.pages.choosing.view import choose_button, choosing_fold, criterion_panel
from explorer.pages.cycle.view import mode_switch
from explorer.pages.signal.event_table import EventTable
from explorer.pages.signal.fit_plot import FitPlot
from explorer.pages.signal.path_plot import PathPlot
from explorer.pages.signal.state import SignalState
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control, example_knobs, example_menu, widget
from explorer.widgets.penalty_slider import penalty_sliders
from explorer.widgets.readouts import fused_objective, heading, readout_table
from explorer.widgets.switch import switch

_WHOLE, _OTHER = "Whole genome", "Zoomed by hand"


class SignalView(View):
    def __init__(self, state: SignalState) -> None:
        super().__init__(state)
        lam1, lam2 = penalty_sliders(self)
        self.panel = layout.page(
            [
                example_menu(self),
                mode_switch(self),
                lam1.panel,
                lam2.panel,
                choose_button(self),
                readout_table(self),
                control(self, "refit"),
                self._chromosome_menu(),
                choosing_fold(self, self._segments_box()),
                example_knobs(self),
            ],
            heading(self, self._objective, "lam1", "lam2"),
            layout.grid(
                '"fit fit" minmax(0, 1fr) "path events" minmax(0, 1fr) / minmax(0, 1fr) 420px',
                fit=FitPlot(self, lam1, lam2).figure,
                path=PathPlot(self, lam1, lam2).figure,
                events=layout.grid(
                    '"which" auto "panel" minmax(0, 1fr) / 100%',
                    "2px",
                    which=switch(
                        self,
                        "lower",
                        {"Fusion events": "path", "Criterion": "criterion"},
                        height=24,
                        margin=0,
                    ),
                    panel=EventTable(self).panel if state.lower == "path" else criterion_panel(self, lam2),
                ),
            ),
        )

    def _objective(self) -> str:
        state = self.state
        weighted = state.prepared is not None and state.prepared.signal.weights is not None
        return fused_objective(state.lam1, state.lam2, weighted, chain=True)

    def _segments_box(self) -> Any:
        box = widget(
            pn.widgets.IntInput,
            "Or ask for a number of segments",
            value=None,
            css_classes=["segments-control"],
        )
        box.param.watch(
            lambda event: None if event.new is None else self.state.ask_for_segments(event.new), "value"
        )
        return box

    def _chromosome_menu(self) -> Any:
        state = self.state
        menu = widget(pn.widgets.Select, "Zoom to", css_classes=["chromosome-control"])
        windows: dict[str, Any] = {}
        drawing = False

        def draw() -> None:
            nonlocal drawing
            if state.prepared is None:
                return
            signal = state.prepared.signal
            windows.clear()
            windows[_WHOLE] = None
            for name, span in zip(signal.chain_names, signal.chain_spans, strict=False):
                windows[f"Chromosome {name}"] = tuple(float(f"{end:.12g}") for end in span)
            shown = next((label for label, window in windows.items() if window == state.zoom), _OTHER)
            drawing = True
            menu.param.update(
                options=[*windows, *[_OTHER] * (shown == _OTHER)], value=shown, visible=len(windows) > 2
            )
            drawing = False

        def chosen(event: Any) -> None:
            if not drawing and event.new in windows:
                state.zoom = windows[event.new]

        self.show(draw, "prepared", "zoom")
        menu.param.watch(chosen, "value")
        return menu
