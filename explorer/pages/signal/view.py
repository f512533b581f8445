"""The Signal page."""

from collections.abc import Callable
from typing import Any

import panel as pn

from explorer.pages.choosing.view import choose_button, choosing_fold, criterion_panel
from explorer.pages.controls import Controls
from explorer.pages.readouts import heading, readout_table, typeset
from explorer.pages.signal.event_table import EventTable
from explorer.pages.signal.fit_plot import FitPlot
from explorer.pages.signal.path_plot import PathPlot
from explorer.pages.signal.pointed import Pointed
from explorer.pages.signal.segment_table import SegmentTable
from explorer.pages.signal.series_view import HeatMap, series_controls
from explorer.pages.signal.state import SignalState
from explorer.pages.source.view import example_knobs
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control, widget
from explorer.widgets.switch import switch

_WHOLE, _OTHER = "Whole genome", "Zoomed by hand"
_LEAD = (
    '<p class="lead">Grey dots are noisy measurements of {}; '
    "the orange line is the fit that minimises this formula. "
    '<a href="?page=lessons&amp;lesson=problem">Start the lessons</a></p>'
)
_LOWER = {"Segments": "segments", "Fusion events": "path", "Criterion": "criterion"}


class SignalView(View[SignalState]):
    def __init__(self, state: SignalState) -> None:
        super().__init__(state)
        controls, model = Controls(self, state.model), state.model.current
        fit = FitPlot(self, controls.lam1, controls.lam2).figure
        choose = state.choose if model.sloped else state.chooser.choose
        self.show(lambda: controls.lam2.set_scale(state.scale) if state.scale else None, "scale")
        self.panel = layout.page(
            [
                controls.panels[0],
                *([series_controls(self)] if state.series.several else []),
                *controls.panels[1:],
                *([choose_button(choose)] if model.choose or model.sloped else []),
                *([self._detection_controls()] if model.fused else []),
                readout_table(self),
                *([control(self, "refit")] if model.fused else []),
                self._chromosome_menu(),
                *([choosing_fold(self, self._segments_box())] if model.fused else []),
                example_knobs(self),
            ],
            heading(self, self._objective, "lam1", "lam2", "example", lead=self._lead),
            self._with_path(fit, controls)
            if model.fused
            else layout.grid(
                '"fit" minmax(0, 2fr) "table" minmax(0, 1fr) / 100%', fit=fit, table=SegmentTable(self).panel
            ),
        )

    def _with_path(self, fit: Any, controls: Controls) -> Any:
        state, lam2, pointed = self.state, controls.lam2, Pointed(self.state, fit)
        panels: dict[str, Callable[[], Any]] = {
            "segments": lambda: SegmentTable(self).panel,
            "path": lambda: EventTable(self, pointed).panel,
            "criterion": lambda: criterion_panel(self, state.chooser, lam2),
        }
        return layout.grid(
            '"fit fit" minmax(0, 1fr) "path events" minmax(0, 1fr) / minmax(0, 1fr) 480px',
            fit=fit,
            path=HeatMap(self).figure
            if state.series.several and state.series.together
            else PathPlot(self, controls.lam1, lam2, pointed).figure,
            events=layout.grid(
                '"which" auto "panel" minmax(0, 1fr) / 100%',
                "2px",
                which=switch(self, "lower", _LOWER, height=24, margin=0),
                panel=panels[state.chooser.lower](),
            ),
        )

    def _detection_controls(self) -> pn.Column:
        settings = layout.fold(
            "How changes are detected", control(self, "sensitivity"), control(self, "min_size")
        )
        self.show(lambda: settings.param.update(visible=self.state.detection.changes), "changes")
        return pn.Column(control(self, "changes"), settings, sizing_mode="stretch_width")

    def _lead(self) -> str:
        source = self.state.source
        measured = "the DNA along a genome" if source.example.startswith("coriell") else "a signal"
        return "" if source.uploaded else _LEAD.format(measured)

    def _objective(self) -> str:
        state = self.state
        weighted = state.source.prepared is not None and state.data.signal.weights is not None
        return typeset(state.model.current.formula, weighted, lam1=state.lam1, lam2=state.lam2)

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
            if state.source.prepared is None:
                return
            signal = state.data.signal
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
