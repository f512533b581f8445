"""The frame around the cycle's plots, which is the same for signals, images and graphs."""

from collections.abc import Sequence
from typing import Any

from explorer.pages.cycle.state import FusedState
from explorer.plots.distance_plot import distance_plot
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control, example_knobs, example_menu
from explorer.widgets.penalty_slider import penalty_sliders
from explorer.widgets.player_bar import event_log, player_bar
from explorer.widgets.readouts import Verdict, definitions, fused_objective, heading, number
from explorer.widgets.switch import Buttons, switch

EXACT = 1e-9
PHASES = ("descent", "fusion", "smoothing")
DISTANCES = ("at the state's λ₂", "at the slider's λ₂")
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


def mode_switch(view: View) -> Buttons:
    return switch(view, "mode", {"Exact fit": "fit", "Watch the cycle": "cycle"})


def cycle_verdict(view: View) -> Verdict:
    frame = view.state.player.frame
    if frame is None:
        return ("bad", "Not running") if "cycle" in view.state.notes else ("busy", "Starting…")
    if not frame.last:
        return "doing", _DOING[frame.phase]
    if frame.distances[0] <= EXACT:
        return "good", "✓ Ended at the optimum"
    return "bad", f"✕ Stuck {number(100 * frame.distances[0], 2)}% above the optimum"


def player_layout(view: View, stage: Any, phases: Sequence[str], distances: Sequence[str]) -> Any:
    """The `stage` above the player's controls, with the distance plot and the log below."""
    player = view.state.player
    return layout.grid(
        '"stage stage" 5fr "bar bar" auto "distance log" 3fr / 1fr 430px',
        stage=stage,
        bar=player_bar(view, player, phases),
        distance=distance_plot(view, player, distances),
        log=event_log(view, player),
    )


def cycle_readouts(view: View, fused: bool = True) -> Any:
    player, pane = view.state.player, layout.markup("readouts", min_height=108)

    def draw() -> None:
        if player.frame is None:
            return
        moment = player.frame.content
        rows = [
            ("Objective", number(moment.objective, 7), "Of this state"),
            ("Optimum", number(moment.optimum, 7), "From the certified solver, at this state's penalties"),
            ("Groups" if fused else "Non-zero", f"{moment.groups:,}", "In this state"),
            ("λ₂ reached", number(moment.lam2), "The cycle raises λ₂ from 0 to the slider's value"),
        ]
        pane.object = definitions(rows if fused else rows[:3])

    view.show(draw, "frame", of=player)
    return pane


class CycleView(View):
    """Subclasses give the plots of a frame, in `stage`."""

    chain = False

    def __init__(self, state: FusedState) -> None:
        super().__init__(state)
        player = state.player
        lam1, lam2 = penalty_sliders(self)
        splitting = [switch(self, "split", {"Merge only (paper)": False, "With splits": True})]
        self.panel = layout.page(
            [
                example_menu(self),
                mode_switch(self),
                lam1.panel,
                lam2.panel,
                *splitting * (not self.chain),
                cycle_readouts(self),
                control(self, "moves", _MOVES),
                control(self, "grain", _GRAINS),
                layout.fold("Step in λ₂", control(self, "delta")),
                example_knobs(self),
            ],
            heading(self, self._objective, "lam1", "lam2", verdict=cycle_verdict, player=player),
            player_layout(self, self.stage(), PHASES if self.chain else (*PHASES, "split"), DISTANCES),
        )

    def stage(self) -> Any:
        raise NotImplementedError

    def _objective(self) -> str:
        state, frame = self.state, self.state.player.frame
        return fused_objective(state.lam1, frame.content.lam2 if frame else state.lam2, chain=self.chain)
