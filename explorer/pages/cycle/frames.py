"""Turns the smoothing cycle's states into the player's frames."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

import solvers
from explorer.pages.cycle.tree import grown, traced_points
from explorer.plots.distance_plot import relative_distance
from explorer.plots.group_plot import Groups
from explorer.plots.tree_plot import FusionTree
from explorer.runtime.frame_buffer import Frame
from explorer.widgets.readouts import number
from solvers.arrays import Floats, Ints

MOVED, PARTNER = 1, 2
MOST_MOVE_BY_MOVE = 40
"""Data of up to this size needs no close-up."""
MOST_FOLLOWED = 64
"""A zoomed region of up to this size is the close-up."""
_MOST_EVENTS_TOLD = 6
_TALLIES = {"moved": "moved", "tried": "refused", "accepted": "fused", "split": "split"}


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
    edges: Callable[[], Ints] | None = None
    """The pairs of neighbours. Without them there is no tree, and the groups are the solver's own."""
    pick: Callable[[int | None], Ints] | None = None
    """The points of a close-up: those around a flat index, or else the best in the zoomed region."""
    overview: Callable[[solvers.CycleState], Any] | None = None
    """What to keep of all the data beside a close-up, if `drawing` is more than that needs."""


@dataclass(frozen=True, eq=False)
class CloseUp:
    """The `groups` of a few `points`, whose `edges` index them."""

    points: Ints
    edges: Ints
    groups: Groups


@dataclass(frozen=True, eq=False)
class CycleStep:
    """`groups` counts those that are drawn, in the close-up if there is one."""

    lam2: float
    objective: float
    optimum: float
    groups: int
    drawing: Any
    tree: FusionTree | None = None
    close_up: CloseUp | None = None


def cycle_frames(cycle_input: CycleInput, lam1: float, lam2: float, **settings: Any) -> Iterator[Frame]:
    """A frame's distances are from the optimum at its own λ2, and from that at the target `lam2`.

    `settings` go to `smoothing_cycle`. Its `watch`, in rising order, makes a close-up.
    """
    target = cycle_input.exact(lam1, lam2)
    exact, before, tree, count = target, None, None, 0
    watch, edges = settings.get("watch"), cycle_input.edges() if cycle_input.edges else None
    merging = settings.get("moves", "smoothing") == "smoothing"
    if edges is not None:
        traced = traced_points(cycle_input.y) if watch is None else watch
        links = edges if watch is None else np.searchsorted(watch, edges[np.isin(edges, watch).all(axis=1)])
        one_by_one = merging and (watch is not None or cycle_input.y.size <= MOST_MOVE_BY_MOVE)
    for state in solvers.smoothing_cycle(cycle_input.y, lam1, lam2, **cycle_input.options, **settings):
        log, marks = [], focus(state, before)
        if before is None or state.lam2 != before.lam2:
            exact = target if state.lam2 == lam2 else cycle_input.exact(lam1, state.lam2)
            log.append(f"λ₂ {'rises to' if before else 'starts at'} {number(state.lam2)}")
        shown, close_up, counted, count = state, None, count, state.n_groups
        if edges is not None:
            part = slice(None) if watch is None else watch
            beta, groups = state.beta.ravel()[part], state.groups.ravel()[part]
            labels = drawn_groups(beta, groups, links, one_by_one)
            count = int(labels.max()) + 1
            if watch is None:
                shown = replace(state, groups=labels.reshape(state.groups.shape), n_groups=count)
                beta, labels = beta[traced], labels[traced]
            else:
                close_up = CloseUp(watch, links, Groups(beta, labels, marks.ravel()[watch]))
            tree = grown(tree, state.lam2, beta, labels, marks.ravel()[traced])

        if watch is not None or sum(state.events.totals) == len(state.events) <= _MOST_EVENTS_TOLD:
            log += [
                _sentence(event, _namer(cycle_input.place, event, state, before, watch))
                for event in state.events
            ]
        else:
            log += _tally(state, counted, count)
        if state.phase == "done":
            log.append("No move lowers the objective: the end")
        at_target = state.objective + (lam2 - state.lam2) * cycle_input.variation(state.beta)
        distances = (
            relative_distance(state.objective, exact.objective),
            relative_distance(at_target, target.objective),
        )
        overview = cycle_input.overview if close_up else None
        drawing = overview(state) if overview else cycle_input.drawing(shown, marks, exact)
        moment = CycleStep(state.lam2, state.objective, exact.objective, count, drawing, tree, close_up)
        yield Frame(moment, state.phase, distances, tuple(log), last=state.phase == "done")
        before = state


def drawn_groups(beta: Floats, groups: Ints, edges: Ints, one_by_one: bool) -> Ints:
    """Labels for the connected sets of equal value, which is all that a picture of many points can show.

    Where the cycle's `groups` are drawn `one_by_one`, equal neighbours stay apart until they merge. Zeros do
    not, since the cycle puts off their merging until its end.

    >>> chain = np.array([[0, 1], [1, 2], [2, 3]])
    >>> [drawn_groups(np.array([0, 0, 2, 2]), np.arange(4), chain, apart).tolist() for apart in (False, True)]
    [[0, 0, 1, 1], [0, 0, 1, 2]]
    """
    a, b = edges.T
    joined = beta[a] == beta[b]
    if one_by_one:
        joined &= (groups[a] == groups[b]) | (beta[a] == 0)
    links = coo_matrix((np.ones(joined.sum(), bool), (a[joined], b[joined])), shape=(beta.size, beta.size))
    labels = connected_components(links, directed=False)[1]
    if (missing := groups < 0).any():
        labels[~missing], labels[missing] = np.unique(labels[~missing], return_inverse=True)[1], -1
    return labels


def focus(state: solvers.CycleState, before: solvers.CycleState | None = None) -> np.ndarray:
    """`MOVED` on the groups that the events are about, `PARTNER` on those tried with them, and else 0.

    A pair that is held together can be told apart only by the state `before`.
    """
    marks = np.zeros(state.groups.shape, np.uint8)
    if len(state.events) <= _MOST_EVENTS_TOLD:
        for event in state.events:
            for node, mark in (event.other, PARTNER), (event.node, MOVED):
                if node >= 0:
                    marks[state.blocks == state.blocks.flat[node]] = mark
            if before is not None and event.kind in ("tried", "accepted"):
                marks[(marks > 0) & (before.blocks == before.blocks.flat[event.other])] = PARTNER
                marks[(marks > 0) & (before.blocks == before.blocks.flat[event.node])] = MOVED
    return marks


def _tally(state: solvers.CycleState, groups_before: int, groups: int) -> list[str]:
    """Many events in brief. Merges are told by the count of groups, so that it agrees with the readout."""
    counts = state.events.counts
    parts = [f"{counts[kind]:,} {word}" for kind, word in _TALLIES.items() if counts[kind]]
    change = f"Groups: {groups_before:,} → {groups:,}"
    return [", ".join(parts)] * bool(parts) + [change] * (groups != groups_before)


def _namer(
    place: Callable[[int], str],
    event: solvers.CycleEvent,
    state: solvers.CycleState,
    before: solvers.CycleState | None,
    watch: Ints | None,
) -> Callable[[int], str]:
    """Names a group of `event` by a point in the close-up, if it has one."""
    if watch is None or before is None:
        return place
    sets = {"moved": state.blocks, "split": state.groups, "merged": before.groups}
    labels = sets.get(event.kind, before.blocks).ravel()
    return lambda node: place(int(next(iter(watch[labels[watch] == labels[node]]), node)))


def _sentence(event: solvers.CycleEvent, place: Callable[[int], str]) -> str:
    def name(node: int, size: int) -> str:
        return place(node) + (f" (×{size:,})" if size > 1 else "")

    group = name(event.node, event.size)
    if event.kind == "moved":
        digits = next((d for d in range(3, 8) if number(event.before, d) != number(event.after, d)), 8)
        return f"Moved {group}: {number(event.before, digits)} → {number(event.after, digits)}"
    other = name(event.other, event.other_size)
    return {
        "tried": f"Tried {group} with {other}: no gain",
        "accepted": f"Fused {group} with {other} at {number(event.after, 3)}",
        "merged": f"Merged {group} and {other}" + ", both at 0" * (event.after == 0),
        "split": f"Split {group} from {other}",
    }[event.kind]
