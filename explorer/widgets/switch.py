"""A row of buttons: either a choice of which one is pressed, or plain actions."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param

from explorer.runtime.state import State
from explorer.runtime.view import View
from explorer.widgets.component import Component


class Buttons(Component):
    """Sends the index of a clicked button.

    Panel's button groups and toggles open as fast, but do not tell a screen reader which button is pressed.
    """

    label = param.String("")
    options = param.List([])
    index = param.Integer(-1, doc="The pressed button, if any.")

    files = "widgets/switch"

    def __init__(self, actions: Mapping[str, Callable[[], Any]], **options: Any) -> None:
        super().__init__(options=list(actions), **options)
        self._actions, self.clicks = list(actions.values()), 0
        self.on_msg(lambda event: self.press(int(event.data)))

    def press(self, index: int) -> None:
        self.clicks += 1
        self._actions[index]()


def buttons(actions: Mapping[str, Callable[[], Any]], label: str = "", **options: Any) -> Buttons:
    options = {"height": 30, "sizing_mode": "stretch_width", "margin": (4, 0), **options}
    return Buttons(actions, label=label, **options)


def switch(view: View[State], name: str, choices: Mapping[str, Any], **options: Any) -> Buttons:
    """Buttons for the state's parameter `name`. `choices` maps their labels to its values.

    A single button for True turns a flag on and off.
    """
    state, values = view.state, list(choices.values())

    def press(value: Any) -> None:
        state.assign(**{name: not state.get(name) if values == [True] else value})

    actions = {text: partial(press, value) for text, value in choices.items()}
    made = buttons(
        actions, state.owner(name).param[name].label or "", css_classes=[f"{name}-control"], **options
    )

    def draw() -> None:
        made.index = values.index(value) if (value := state.get(name)) in values else -1

    view.show(draw, name)
    return made
