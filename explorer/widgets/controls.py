"""Ordinary controls, each tied to one parameter of a view's state."""

from collections.abc import Mapping
from html import escape
from typing import Any

import panel as pn
import param

from explorer.pages.source.state import UPLOAD
from explorer.pages.source.table_preview import table_preview
from explorer.plots.scripts import stylesheet
from explorer.runtime.view import View
from explorer.widgets.layout import fold, markup


def widget(kind: Any, label: str | None, **options: Any) -> Any:
    """A Panel widget in the explorer's style."""
    options = {"sizing_mode": "stretch_width", "margin": (4, 0), **options}
    return kind(label=label, stylesheets=[stylesheet("widgets/controls.css")], **options)


def control(view: View, name: str, choices: Mapping[str, Any] | None = None, of: Any = None) -> Any:
    """A menu, tick box or number box for the parameter `name`. `choices` maps a menu's labels to values."""
    state = view.state if of is None else of
    parameter = state.param[name]
    if isinstance(parameter, param.Boolean):
        return _tick_box(view, state, name)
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
        made.value = getattr(state, name)

    def changed(event: Any) -> None:
        if event.new == getattr(state, name):
            return
        if isinstance(parameter, param.Number):
            state.enter(name, "" if event.new is None else str(event.new))
            state.dispatcher.call(draw)  # puts back the last good value after a bad one
        else:
            setattr(state, name, event.new)

    view.show(draw, name, of=state)
    made.param.watch(changed, "value")
    return made


def _tick_box(view: View, state: Any, name: str) -> Any:
    """A group of one, because a lone `Checkbox` does not tie its label to its box."""
    label = state.param[name].label
    made = widget(pn.widgets.CheckBoxGroup, label, options=[label], css_classes=[f"{name}-control"])
    view.show(lambda: made.param.update(value=[label] * getattr(state, name)), name, of=state)
    made.param.watch(lambda event: setattr(state, name, bool(event.new)), "value")
    return made


def example_menu(view: View) -> pn.Column:
    state = view.state
    about = markup("about", min_height=36)

    def choices() -> dict[str, str]:
        own = {f"Your file: {state.upload.example.title}": UPLOAD} if state.upload else {}
        return {**{example.title: key for key, example in state.examples.items()}, **own}

    def draw() -> None:
        menu.param.update(options=choices(), value=state.example)
        about.object = escape(state.current.about)

    menu = widget(pn.widgets.Select, "Example", options=choices(), css_classes=["example-control"])
    view.show(draw, "example", "upload")
    menu.param.watch(lambda event: setattr(state, "example", event.new), "value")
    takes_tables = state.uploads is not None and state.uploads.reader is not None
    return pn.Column(
        menu, about, *([table_preview(view)] if takes_tables else []), sizing_mode="stretch_width"
    )


def example_knobs(view: View) -> pn.Card:
    """The controls that the current example has, such as its seed."""
    state = view.state
    knobs = {name: control(view, name) for name in state.knob_names()}
    folded = fold("Example settings", *knobs.values())

    def draw() -> None:
        folded.visible = bool(state.current.knobs)
        folded.collapsed = folded.collapsed and "values" not in state.current.knobs
        for name, knob in knobs.items():
            knob.visible = name in state.current.knobs

    view.show(draw, "example")
    return folded
