"""Certified fits at a ladder of λ2s, for the models whose path is not known."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import solvers
from explorer.pages.standalone.document import Monitor, slider
from explorer.widgets.scale import Scale

FEWEST_RUNGS = 4

Rung = dict[str, Any]
"""A stored fit, with its `lam`, its `gap` and whether it has `converged`."""


def solve_ladder(
    solve: Callable[[float, Monitor], Rung],
    lams: Sequence[float],
    room: int,
    monitor: Monitor,
    refusal: ValueError,
) -> list[Rung]:
    """The certified rungs, by rising λ2, for as many of `lams` as fit in `room` bytes.

    `lams` are in order of need, and the page opens at the first. With too little room it raises `refusal`.
    """
    lams, rungs = list(dict.fromkeys(lams)), list[Rung]()
    for done, lam in enumerate(lams):

        def report(share: float | None, done: int = done) -> bool:
            if monitor((done + (share or 0)) / len(lams)):
                raise solvers.Cancelled
            return False

        report(0)
        rung = solve(lam, report)
        if not rung["converged"]:
            if done == 0:
                raise ValueError(f"the fit is not certified (gap {rung['gap']:.2g})")
            continue
        room -= len(json.dumps(rung))
        if room < 0:
            if len(rungs) < FEWEST_RUNGS:
                raise refusal
            break
        rungs.append(rung)
    return sorted(rungs, key=lambda rung: rung["lam"])


def ladder_slider(rungs: Sequence[Rung], value: float) -> dict[str, Any]:
    positive = [rung["lam"] for rung in rungs if rung["lam"] > 0] or [1.0]
    scale = Scale(min(positive[0], positive[-1] / 2), positive[-1])
    return slider(scale, value, rungs[-1]["lam"]) | {"least": rungs[0]["lam"]}


def ladder_note(rungs: Sequence[Rung], snapped: bool = False) -> str:
    between = (
        "The slider moves from one to the next, since refitted values do not lie between them."
        if snapped
        else "Between two marks the fit is interpolated, which is not certified."
    )
    return (
        f"The {len(rungs)} marks under the λ₂ slider are certified fits, with a relative duality gap of at "
        f"most {max(rung['gap'] for rung in rungs):.1g}. {between}"
    )
