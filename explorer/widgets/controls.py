"""Ordinary controls, each tied to one parameter of a view's state."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import param

from explorer.plots.scripts import stylesheet
from explorer.runtime.state import State
from explorer.runtime.view import View


def widget(kind: Any, label: str | None, **options: Any) -> Any:
    """A Panel widget in the explorer's style."""
    options = {"sizing_mode": "stretch_width", "margin": (4, 0), **options}
    return kind(label=label, stylesheets=[stylesheet("widgets/controls.css")], **options)


def control(view: View[State], name: str, choices: Mapping[str, Any] | None = None) -> Any:
    """A menu, tick box or number box for the parameter `name`. `choices` maps a menu's labels to values."""
    state = view.state
    parameter = state.owner(name).param[name]
    if isinstance(parameter, param.Boolean):
        return _tick_box(view, name)
    if isinstance(parameter, param.Selector):
        made = widget(pn.widgets.Select, parameter.label, options=dict(choices or parameter.get_range()))
    elif isinstance(parameter, param.String):
        made = widget(pn.widgets.TextInput, parameter.label)
    elif isinstance(parameter, param.Integer):
        made = widget(pn.widgets.IntInput, parameter.label, step=parameter.step or 1)
    else:
        made = widget(pn.widgets.FloatInput, parameter.label, step=parameter.step or 0.1)
    made.css_classes = [f"{name}-control"]

    def draw() -> None:
        made.value = state.get(name)

    def changed(event: Any) -> None:
        if event.new == state.get(name):
            return
        if isinstance(parameter, param.Number):
            state.type_in(name, "" if event.new is None else str(event.new))
            state.dispatcher.call(draw)  # puts back the last good value after a bad one
        else:
            state.assign(**{name: event.new})

    view.show(draw, name)
    made.param.watch(changed, "value")
    return made


def _tick_box(view: View[State], name: str) -> Any:
    """A group of one, because a lone `Checkbox` does not tie its label to its box."""
    state = view.state
    label = state.owner(name).param[name].label
    made = widget(pn.widgets.CheckBoxGroup, label, options=[label], css_classes=[f"{name}-control"])
    view.show(lambda: made.param.update(value=[label] * state.get(name)), name)
    made.param.watch(lambda event: state.assign(**{name: bool(event.new)}), "value")
    return made
