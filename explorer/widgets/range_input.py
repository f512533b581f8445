"""A plain labelled slider over a fixed range."""

from typing import Any

import param

from explorer.plots import theme
from explorer.runtime.state import State
from explorer.runtime.view import View
from explorer.widgets.component import Component

_VALUE_LETTERS = 5


class RangeInput(Component):
    """Sends each value that the visitor chooses.

    Panel's slider is as fast, but a late value from the server moves its held handle, which also has no name.
    """

    label = param.String("")
    value = param.Number(0)
    low = param.Number(0)
    high = param.Number(1)
    step = param.Number(0.01)
    colour = param.String("var(--ink)")

    files = "widgets/range_input"


def range_input(name: str, low: float, high: float, step: float, **options: Any) -> RangeInput:
    options = {"sizing_mode": "stretch_width", "margin": (4, 0), "min_width": 70, **options}
    return RangeInput(low=low, high=high, step=step, css_classes=[f"{name}-range"], **options)


def slider(view: View[State], name: str) -> RangeInput:
    """A slider for the state's parameter `name`, from its label, bounds and step."""
    state, parameter = view.state, view.state.param[name]
    colour = f"var(--{name})" if name in ("lam1", "lam2") else "var(--ink)"
    low, high = parameter.bounds
    made = range_input(name, low, high, parameter.step, label=parameter.label, colour=colour)
    made.min_width = theme.letters(len(parameter.label or "") + _VALUE_LETTERS)
    made.on_msg(lambda event: state.enter(name, str(event.data)))
    view.show(lambda: made.param.update(value=getattr(state, name)), name)
    return made
