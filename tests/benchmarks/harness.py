"""Timing and table printing, shared by the suites."""

import math
import time
from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Row:
    """One comparison at equal accuracy. `target` is the least acceptable peer time / our time."""

    case: str
    seconds: float
    peer: str
    peer_seconds: float
    target: float | None = None
    note: str = ""

    @property
    def speedup(self):
        return self.peer_seconds / self.seconds


def best_reported(calls, repeats=7, budget=3.0):
    """The least seconds that each call in a dict returns. All are called equally often.

    They take turns, so that a busy spell slows all alike. Rounds stop early once `budget` seconds are spent.
    Compile beforehand.
    """
    best = dict.fromkeys(calls, math.inf)
    deadline = time.perf_counter() + budget
    for _ in range(repeats):
        for name, call in calls.items():
            best[name] = min(best[name], call())
        if time.perf_counter() > deadline:
            break
    return best


def seconds_of(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best_times(calls, repeats=7, budget=3.0):
    """`best_reported`, for calls that do not time themselves."""
    return best_reported({name: partial(seconds_of, call) for name, call in calls.items()}, repeats, budget)


def best_time(call, repeats=7, budget=3.0):
    """The least seconds of a call that is compared with no other."""
    return best_times({"call": call}, repeats, budget)["call"]


def print_table(title, rows):
    """Print `rows` as a Markdown table, each as soon as it is measured."""
    print(f"\n## {title}\n")
    print("| case | Pathwise | peer | peer's time | speed-up | target | note |")
    print("|---|--:|---|--:|--:|---|---|")
    for row in rows:
        target = ""
        if row.target is not None:
            target = f"≥ {row.target:.2g}×, {'met' if row.speedup >= row.target else '**missed**'}"
        print(
            f"| {row.case} | {row.seconds * 1e3:.1f} ms | {row.peer} | {row.peer_seconds * 1e3:.1f} ms "
            f"| {row.speedup:.3g}× | {target} | {row.note} |",
            flush=True,
        )
