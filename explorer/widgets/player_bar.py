"""A player's controls and its log of events."""

from collections.abc import Sequence
from typing import Any

import param

from explorer.plots.scripts import stylesheet
from explorer.runtime.player import Player
from explorer.runtime.state import State
from explorer.runtime.view import View
from explorer.widgets.component import Component
from explorer.widgets.table import Table


class PlayerBar(Component):
    """Sends ``{"action": name, "amount": number}``, and is the player's clock.

    Panel's Player ticks whether or not the last state was drawn, and its buttons have no names.
    """

    position = param.Integer(0)
    count = param.Integer(0)
    finished = param.Boolean(False)
    playing = param.Boolean(False)
    shown = param.Integer(0, doc="Changes with every frame that is shown.")
    speed = param.Integer(4, doc="States a second.")
    phases = param.List([])
    phase = param.String("")
    arrows = param.Boolean(True, doc="Whether the arrow keys step, as the comma and the full stop do.")

    from_browser = ("speed",)
    files = "widgets/player_bar"


def player_bar(view: View[State], player: Player, phases: Sequence[str] = (), **options: Any) -> PlayerBar:
    """`phases` are the names to list, of which the current one is marked."""
    bar = PlayerBar(
        phases=list(phases),
        css_classes=["player"],
        height=46,
        sizing_mode="stretch_width",
        margin=0,
        **options,
    )
    actions = {
        "toggle": lambda _: player.toggle(),
        "tick": player.tick,
        "step": player.step,
        "seek": player.seek,
    }
    progress = ("position", "count", "finished", "playing")

    def draw_frame() -> None:
        bar.param.update(shown=bar.shown + 1, phase=player.frame.phase if player.frame else "")

    bar.on_msg(lambda event: actions[event.data["action"]](int(event.data["amount"])))
    view.show(
        lambda: bar.param.update({name: getattr(player, name) for name in progress}), *progress, of=player
    )
    view.show(draw_frame, "frame", of=player)
    return bar


def event_log(view: View[State], player: Player) -> Table:
    table = Table(
        caption="Events",
        columns=["state", "what happened"],
        css_classes=["event-log", "prose"],
        sizing_mode="stretch_both",
        margin=0,
    )
    table.stylesheets = [*table.stylesheets, stylesheet("widgets/player_bar_log.css")]
    view.show(lambda: table.param.update(rows=player.log, current=len(player.log) - 1), "log", of=player)
    return table
