"""The paper's descent, fusion and smoothing cycles, streamed."""

from solvers.cycle.state import CycleEvent, CycleEvents, CycleState
from solvers.cycle.stream import smoothing_cycle

__all__ = ["CycleEvent", "CycleEvents", "CycleState", "smoothing_cycle"]
