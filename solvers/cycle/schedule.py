"""How far to raise λ2 when no δ is given. On a chain this changes the steps shown, not the solution."""

import numpy as np

from solvers.arrays import Floats
from solvers.cycle.blocks import Blocks
from solvers.cycle.compiling import entry
from solvers.cycle.level import Level

PACED_STEPS = 32  # spent on thinning the groups out at an even rate
EVEN_STEPS = 16  # the most that it takes to reach the target otherwise
_OVERSHOOT = 0.1


@entry
def collisions(level: Level, blocks: Blocks, lam1: float, speed: Floats, waits: Floats) -> int:
    """List the rise in λ2 after which each approaching pair would meet at current rates; count them."""
    n = level.mass.size
    for i in range(n):
        speed[i] = 0.0
    for i in range(n):
        b = blocks.of[i]
        if blocks.value[b] != 0 or lam1 == 0:
            pull = 0.0
            for arc in range(level.first[i], level.first[i + 1]):
                gap = blocks.value[blocks.of[level.head[arc]]] - blocks.value[b]
                pull += level.strength[arc] * ((gap > 0) - (gap < 0))
            speed[b] += pull / blocks.mass[b]
    count = 0
    for i in range(n):
        a = blocks.of[i]
        for arc in range(level.first[i], level.first[i + 1]):
            if level.head[arc] > i:
                b = blocks.of[level.head[arc]]
                wait = waits[count] = (blocks.value[b] - blocks.value[a]) / (speed[a] - speed[b])
                count += (wait > 0) & (wait < np.inf)
    return count


def next_lam2(lam2: float, target: float, waits: Floats, n_blocks: int, step: int) -> float:
    """The λ2 of step number `step`, from the `waits` of `collisions`, which it reorders."""
    if not waits.size or lam2 + (soonest := float(waits.min())) >= target:
        return target
    steps_left = PACED_STEPS - step
    rise = target / EVEN_STEPS
    if n_blocks <= steps_left:
        # Just past the next meeting, so that descent stalls on it and the fusion cycle is seen to help.
        later = float(waits.min(where=waits > soonest * (1 + 1e-9), initial=np.inf))
        rise = soonest + min(_OVERSHOOT * (lam2 + soonest), (later - soonest) / 2)
    elif steps_left > 0:
        wanted = int(n_blocks * (1 - n_blocks ** (-1 / steps_left)))
        if wanted < waits.size:
            waits.partition(wanted)
            rise = min(rise, float(waits[wanted]) + 1e-3 * (lam2 + float(waits[wanted])))
        else:  # smooth data: a few groups do all the absorbing
            rise = min(rise, max(float(waits.max()), 3 * lam2))
    return lam2 + rise if lam2 < lam2 + rise < target * (1 - 1e-9) else target
