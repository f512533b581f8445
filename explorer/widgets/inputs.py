"""What all the controls of a page share: refusals beside their boxes, the keyboard, and no lost input."""

from typing import Any

import panel as pn
import param

from explorer.runtime.state import State
from explorer.runtime.view import View
from explorer.widgets.component import Component
from explorer.widgets.switch import Buttons


class Inputs(Component):
    """It outlasts every view, and works on the whole document, where Bokeh's and Panel's widgets fall short.

    A view that has been replaced stays on the screen for a moment, but the server no longer hears its
    controls. So the browser also reports each use of a control here, with the number of its view.
    """

    serial = param.Integer(0, doc="The number of the view.")
    refusal = param.Dict({}, doc="A `text` to show beside the box that was last typed in.")

    files = "widgets/inputs"

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._views: dict[int, View[State]] = {}
        self.on_msg(lambda event: self._repeat(event.data))

    def follow(self, view: View[State]) -> None:
        state, self.serial = view.state, self.serial + 1
        recent = {n: old for n, old in self._views.items() if n >= self.serial - 2 and old.state is state}
        self._views = {**recent, self.serial: view}

        def refuse() -> None:
            if state.refusal is not None:
                self.refusal = {"text": state.refusal, "number": self.refusal.get("number", 0) + 1}
                state.refusal = None

        view.show(refuse, "refusal")

    def _repeat(self, use: dict[str, Any]) -> None:
        if use["serial"] == self.serial or (view := self._views.get(use["serial"])) is None:
            return
        if "buttons" in use:
            rows: list[Any] = view.panel.select(Buttons)
            for row in rows:
                if row.options == use["buttons"] and row.clicks < use["clicks"]:
                    row.press(int(use["index"]))
        elif "number" in use:
            if use["name"] in view.state.url_fields:
                view.state.type_in(use["name"], str(use["number"]))
        else:
            named = (
                w for w in view.panel.select(pn.widgets.Widget) if f"{use['name']}-control" in w.css_classes
            )
            for widget in named:
                if isinstance(widget, pn.widgets.Select) and use.get("label") in widget.labels:
                    widget.value = widget.values[widget.labels.index(use["label"])]
                elif isinstance(widget, pn.widgets.CheckBoxGroup):
                    widget.value = widget.values * bool(use.get("ticked"))
