"""A penalty's slider with its typed box."""

from typing import Any

import panel as pn
from bokeh.models import CustomJS, NumericInput, PrintfTickFormatter, Row, Slider

from explorer.plots import theme
from explorer.plots.scripts import script, stylesheet
from explorer.runtime.state import State
from explorer.runtime.throttle import Throttle
from explorer.runtime.view import View
from explorer.widgets.scale import STEPS, Scale


class PenaltySlider:
    """Drives the state's parameter `name`.

    These are Bokeh's widgets rather than Panel's, so that plots can follow `box` inside the browser
    and the server hears of a move without a debounce.
    """

    def __init__(self, view: View[State], name: str, title: str, colour: str) -> None:
        self._state, self._name = view.state, name
        self._throttle = Throttle(view.state.dispatcher, self._enter)
        view.on_close(self._throttle.cancel)
        look = [stylesheet("widgets/penalty_slider.css")]
        self.box = NumericInput(
            value=view.state.get(name),
            mode="float",
            format=PrintfTickFormatter(format="%.4g"),
            title=f"{title}, typed",
            name=name,
            width=74,
            margin=(0, 0, 0, 14),
            align="end",
            css_classes=[f"{name}-box", "typed"],
            stylesheets=look,
        )
        self.slider = Slider(
            start=0,
            end=STEPS,
            value=0,
            title=title,
            show_value=False,
            tooltips=False,
            bar_color=colour,
            tags=[0, 1, STEPS],
            syncable=False,
            sizing_mode="stretch_width",
            margin=0,
            css_classes=[f"{name}-slider"],
            styles={"--colour": theme.on_page(colour), "--title": f'"{title}"'},
            stylesheets=look,
        )
        both = {"slider": self.slider, "box": self.box}
        follow = script("widgets/penalty_slider.js", **both, dragged=False)
        self.slider.js_on_change("value", script("widgets/penalty_slider.js", **both, dragged=True))
        self.slider.js_on_change("tags", follow)
        self.box.js_on_change("value", follow)
        self.box.on_change("value", self._typed)
        self._sent = 0
        self.box.js_on_change("tags", script("widgets/confirm.js", box=self.box))
        self.box.on_change("tags", self._confirmed)
        view.show(self._draw, name)
        self.panel = pn.pane.Bokeh(
            Row(self.slider, self.box, sizing_mode="stretch_width", margin=(5, 0)), tags=["penalty"]
        )

    def set_scale(self, scale: Scale) -> None:
        self.slider.tags = [scale.low, scale.high, STEPS]
        if self.slider.document is None:  # Once in the browser, the handle is placed there.
            self.slider.value = scale.position(self.box.value)

    def on_move(self, callback: CustomJS) -> None:
        """Run `callback` in the browser whenever the value changes."""
        self.box.js_on_change("value", callback)

    def _typed(self, _attribute: str, _old: float | None, new: float | None) -> None:
        if new != self._state.get(self._name):
            self._throttle.request()

    def _enter(self) -> None:
        self._state.type_in(self._name, "" if self.box.value is None else str(self.box.value))
        self._state.dispatcher.call(self._draw)  # puts back the last good value after a bad one

    def _draw(self) -> None:
        value = self._state.get(self._name)
        if value != self.box.value and not self._throttle.pending:  # A held handle must not jump back.
            self.box.value = value
            self._ask_what_shows()

    def _ask_what_shows(self) -> None:
        self._sent += 1
        self.box.tags = [self._sent]

    def _confirmed(self, _attribute: str, _old: list[Any], answer: list[Any]) -> None:
        """If both sides changed the value at once, each now has the other's. Keep the visitor's."""
        if len(answer) == 2 and answer[0] == self._sent and answer[1] != self.box.value:
            self.box.trigger("value", answer[1], self.box.value)
            self._ask_what_shows()
