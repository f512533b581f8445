"""Turns the smoothing cycle's states into the player's frames."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.plots.distance_plot import relative_distance
from explorer.runtime.frame_buffer import Frame
from explorer.widgets.readouts import number
from solvers.arrays import Floats

MOVED, PARTNER = 1, 2
_MOST_EVENTS_TOLD = 6
_TALLIES = {"tried": "refused", "accepted": "fused"}


@dataclass(frozen=True, eq=False)
class CycleInput:
    """What the cycle runs on, and what is needed to judge and describe its states."""

    y: Floats
    options: Mapping[str, Any]
    """Further arguments of `smoothing_cycle` that belong to the data."""
    exact: Callable[[float, float], Any]
    """The certified fit at (λ1, λ2)."""
    variation: Callable[[Floats], float]
    """The sum that λ2 multiplies."""
    place: Callable[[int], str]
    """Where an element is, by its flat index."""
    drawing: Callable[[solvers.CycleState, np.ndarray, Any], Any]
    """What to keep for the plots, from a state, its `focus` and the exact fit at its λ2."""


@dataclass(frozen=True, eq=False)
class CycleStep:
    lam2: float
    objective: float
    optimum: float
    groups: int
    drawing: Any


def cycle_frames(cycle_input: CycleInput, lam1: float, lam2: float, **settings: Any) -> Iterator[Frame]:
    """A frame's distances are from the optimum at its own λ2, and from that at the target `lam2`."""
    target = cycle_input.exact(lam1, lam2)
    exact, reached = target, None
    for state in solvers.smoothing_cycle(cycle_input.y, lam1, lam2, **cycle_input.options, **settings):
        log = _describe(state, cycle_input.place)
        if state.lam2 != reached:
            exact = target if state.lam2 == lam2 else cycle_input.exact(lam1, state.lam2)
            log.insert(0, f"λ₂ {'starts at' if reached is None else 'rises to'} {number(state.lam2)}")
            reached = state.lam2
        at_target = state.objective + (lam2 - state.lam2) * cycle_input.variation(state.beta)
        distances = (
            relative_distance(state.objective, exact.objective),
            relative_distance(at_target, target.objective),
        )
        if state.phase == "done":
            log.append("No move lowers the objective: the end")
        drawing = cycle_input.drawing(state, focus(state), exact)
        moment = CycleStep(state.lam2, state.objective, exact.objective, state.n_groups, drawing)
        yield Frame(moment, state.phase, distances, tuple(log), last=state.phase == "done")


def focus(state: solvers.CycleState) -> np.ndarray:
    """`MOVED` on the groups that the events are about, `PARTNER` on those tried with them, and else 0."""
    marks = np.zeros(state.groups.shape, np.uint8)
    if len(state.events) <= _MOST_EVENTS_TOLD:
        for event in state.events:
            for node, mark in (event.other, PARTNER), (event.node, MOVED):
                if node >= 0:
                    marks[state.blocks == state.blocks.flat[node]] = mark
    return marks


def _describe(state: solvers.CycleState, place: Callable[[int], str]) -> list[str]:
    counts = {kind: count for kind, count in state.events.counts.items() if count}
    if sum(counts.values()) == len(state.events) <= _MOST_EVENTS_TOLD:
        return [_sentence(event, place) for event in state.events]
    if state.phase == "done" and list(counts) == ["merged"]:
        return [f"Neighbouring zeros collapse: {counts['merged']:,} merges"]
    return [", ".join(f"{count:,} {_TALLIES.get(kind, kind)}" for kind, count in counts.items())]


def _sentence(event: solvers.CycleEvent, place: Callable[[int], str]) -> str:
    def name(node: int, size: int) -> str:
        return place(node) + (f" (×{size:,})" if size > 1 else "")

    group = name(event.node, event.size)
    if event.kind == "moved":
        return f"Moved {group}: {number(event.before, 3)} → {number(event.after, 3)}"
    other = name(event.other, event.other_size)
    return {
        "tried": f"Tried {group} with {other}: no gain",
        "accepted": f"Fused {group} with {other} at {number(event.after, 3)}",
        "merged": f"Merged {group} and {other}",
        "split": f"Split {group} from {other}",
    }[event.kind]
