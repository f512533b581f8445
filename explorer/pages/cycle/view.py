"""The frame around the cycle's plots, which is the same for signals, images and graphs."""

from typing import Any

from explorer.pages.cycle.state import FusedState
from explorer.pages.view import View
from explorer.plots.distance_plot import distance_plot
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
    "descent": "Descent: one group moves",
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
    return "bad", f"✕ Stuck {number(frame.distances[0], 2)} above the optimum"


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
                self._readouts(),
                control(self, "moves", _MOVES),
                control(self, "grain", _GRAINS),
                layout.fold("Step in λ₂", control(self, "delta")),
                example_knobs(self),
            ],
            heading(self, self._objective, "lam1", "lam2", verdict=cycle_verdict, player=player),
            layout.grid(
                '"stage stage" 5fr "bar bar" auto "distance log" 3fr / 1fr 430px',
                stage=self.stage(),
                bar=player_bar(self, player, PHASES if self.chain else (*PHASES, "split")),
                distance=distance_plot(self, player, DISTANCES),
                log=event_log(self, player),
            ),
        )

    def stage(self) -> Any:
        raise NotImplementedError

    def _objective(self) -> str:
        state, frame = self.state, self.state.player.frame
        return fused_objective(state.lam1, frame.content.lam2 if frame else state.lam2, chain=self.chain)

    def _readouts(self) -> Any:
        player, pane = self.state.player, layout.markup("readouts", min_height=108)

        def draw() -> None:
            if player.frame is not None:
                moment = player.frame.content
                pane.object = definitions(
                    [
                        (
                            "λ₂ reached",
                            number(moment.lam2),
                            "The cycle raises λ₂ from 0 to the slider's value",
                        ),
                        ("Groups", f"{moment.groups:,}", "Sets of coefficients that the cycle moves as one"),
                        ("Objective", number(moment.objective, 7), "Of this state, at the λ₂ reached"),
                        (
                            "Optimum",
                            number(moment.optimum, 7),
                            "From the certified solver, at the λ₂ reached",
                        ),
                    ]
                )

        self.show(draw, "frame", of=player)
        return pane
