"""The frame around the cycle's plots, which is the same for signals, images and graphs."""

from collections.abc import Callable, Sequence
from typing import Any

from bokeh.events import Tap

from explorer.pages.controls import Controls
from explorer.pages.model_choice import ModelChoice
from explorer.pages.readouts import heading, typeset
from explorer.pages.source.view import example_knobs
from explorer.pages.state import PageView
from explorer.plots.distance_plot import distance_plot
from explorer.plots.tree_plot import TreePlot
from explorer.widgets import layout
from explorer.widgets.controls import control
from explorer.widgets.player_bar import event_log, player_bar
from explorer.widgets.readouts import Verdict, definitions, number
from explorer.widgets.switch import switch

EXACT = 1e-9
PHASES = ("descent", "fusion", "smoothing")
DISTANCES = ("state's λ₂", "slider's λ₂")
_DOING = {
    "start": "Start",
    "descent": "Descent: one move at a time",
    "fusion": "Fusion: two groups try moving as one",
    "smoothing": "Smoothing: equal groups merge, λ₂ rises",
    "split": "Split: a group comes apart",
}
_GRAINS = {
    "Whatever suits the size": "auto",
    "Every move": "move",
    "Every sweep": "sweep",
    "Every λ₂ step": "step",
}
_MOVES = {"All three cycles": "smoothing", "Descent and pair fusion": "fusion", "Descent only": "descent"}


def cycle_verdict(view: PageView) -> Verdict:
    frame = view.state.playback.player.frame
    if frame is None:
        return ("bad", "Not running") if "cycle" in view.state.notes else ("busy", "Starting…")
    if not frame.last:
        return "doing", _DOING[frame.phase]
    if frame.distances[0] <= EXACT:
        return "good", "✓ Ended at the optimum"
    return "bad", f"✕ Stuck {number(100 * frame.distances[0], 2)}% above the optimum"


def player_layout(
    view: PageView, stage: Any, phases: Sequence[str], distances: Sequence[str], **more: Any
) -> Any:
    """The `stage` above the player's controls. Below are `more` plots, the distance plot and the log."""
    player = view.state.playback.player
    below = {**more, "distance": distance_plot(view, player, distances), "log": event_log(view, player)}
    count, bar = len(below), player_bar(view, player, phases, styles={"order": "-1"})  # First, when stacked.
    rows = f'"{"stage " * count}" 5fr "{"bar " * count}" auto "{" ".join(below)}" 3fr'
    return layout.grid(
        f"{rows} / {'1fr ' * (count - 1)} {390 if more else 430}px", stage=stage, bar=bar, **below
    )


def tree_plot(view: PageView) -> Any:
    """The fusion tree, as far as the player has come."""
    state, plot = view.state, TreePlot()

    def draw() -> None:
        if (frame := state.playback.player.frame) is not None:
            whole = frame.content.close_up is None and state.get("crowded")
            plot.draw(frame.content.tree, state.lam2, sampled=whole)

    view.show(draw, "frame", of=state.playback.player)
    return plot.figure


def on_tap(view: PageView, plot: Any, index: Callable[[float, float], int]) -> None:
    """A click at (x, y) moves the close-up to the point ``index(x, y)``."""
    state = view.state
    plot.on_event(Tap, lambda tap: state.assign(at=index(tap.x, tap.y)) if state.active else None)


def cycle_readouts(view: PageView, fused: bool = True) -> Any:
    player, pane = view.state.playback.player, layout.markup("readouts", min_height=108)

    def draw() -> None:
        if player.frame is None:
            return
        moment = player.frame.content
        counted = ("Groups" if fused else "Non-zero", "In this state, as it is drawn")
        if moment.close_up is not None:
            counted = ("Groups in close-up", f"Among its {moment.close_up.points.size} points")
        rows = [
            ("Objective", number(moment.objective, 7), "Of this state"),
            ("Optimum", number(moment.optimum, 7), "From the certified solver, at this state's penalties"),
            (counted[0], f"{moment.groups:,}", counted[1]),
            ("λ₂ reached", number(moment.lam2), "The cycle raises λ₂ from 0 to the slider's value"),
        ]
        pane.object = definitions(rows if fused else rows[:3])

    view.show(draw, "frame", of=player)
    return pane


def cycle_page(view: PageView, model: ModelChoice, stage: Any, chain: bool = False, **more: Any) -> Any:
    """The page around `stage`, which holds the plots of a frame. On a `chain`, groups never split."""
    state = view.state

    def objective() -> str:
        frame = state.playback.player.frame
        return typeset(
            model.current.formula, lam1=state.lam1, lam2=frame.content.lam2 if frame else state.lam2
        )

    pace = switch(view, "closeup", {"Single moves": True, "All the data": False})
    view.show(lambda: pace.param.update(visible=state.get("crowded")), "crowded")
    place = layout.fold("Move the close-up", control(view, "at"))
    view.show(lambda: place.param.update(visible=state.get("close")), "close")
    return layout.page(
        [
            *Controls(view, model).panels,
            pace,
            *([] if chain else [switch(view, "split", {"Merge only (paper)": False, "With splits": True})]),
            cycle_readouts(view),
            control(view, "moves", _MOVES),
            *([] if state.get("close") else [control(view, "grain", _GRAINS)]),
            layout.fold("Step in λ₂", control(view, "delta")),
            place,
            example_knobs(view),
        ],
        heading(view, objective, "lam1", "lam2", verdict=lambda: cycle_verdict(view)),
        player_layout(view, stage, PHASES if chain else (*PHASES, "split"), DISTANCES, **more),
    )
