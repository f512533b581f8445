"""The inner loop: primal-dual steps in float32, several in each pass over a `Layout`.

A step moves the flow that leaves a node on each of its arcs, and then the node's level x:

    flow = clip(flow + σ · conductance · (lead here − lead at the neighbour), −capacity, capacity)
    x'   = x + (w(y − x) − outflow) / (w + inertia / τ)
    lead = x' + θ(x' − x)

Both ends of an edge keep its flow, and round alike, so the two copies stay exact opposites and a node writes
only to its own arcs. Step t + 1 takes a block as soon as step t has passed the block's neighbours, and so
finds its arcs still in cache.
"""

from solvers.arrays import Ints
from solvers.graph.gather import gather
from solvers.graph.layout import BLOCK
from solvers.grid.problem import Reals
from solvers.grid.simd import WIDTH, greater, lesser, load, splat, store
from solvers.jit import kernel

Arcs = tuple[Ints, Ints, Reals, Reals, Reals]  # first, neighbour, conductance, capacity, flow
Nodes = tuple[Reals, Reals, Reals, Reals]  # y, w, inertia, level

_SLICES = BLOCK // WIDTH


@kernel(_nrt=False)
def sweep(arcs: Arcs, nodes: Nodes, leads: Reals, reach: Ints, steps: Reals, done: Ints, stop: Ints) -> None:
    """Take a step for each row (1/τ, 1 + θ, σ) of `steps`.

    Step t reads row t % 2 of `leads` and writes the other. It moves ``done[t]`` through the blocks, up to
    ``stop[t]``. Their neighbours must be among the blocks of step t − 1, or have taken that step already.
    """
    waiting = True
    while waiting:
        waiting = False
        for t in range(len(steps)):
            free = t == 0 or done[t - 1] >= stop[t - 1]
            if done[t] < stop[t] and (free or reach[done[t]] <= done[t - 1]):
                _step_block(arcs, nodes, leads[t % 2], leads[1 - t % 2], done[t], steps[t])
                done[t] += 1
            waiting |= done[t] < stop[t]


@kernel(forceinline=True, _nrt=False)
def _step_block(arcs: Arcs, nodes: Nodes, lead: Reals, next_lead: Reals, block: int, step: Reals) -> None:
    first, neighbour, conductance, capacity, flow = arcs
    y, weights, inertia, level = nodes
    inverse_tau, stretch, sigma = splat(step[0]), splat(step[1]), splat(step[2])
    for part in range(block * _SLICES, (block + 1) * _SLICES):
        i = part * WIDTH
        here, outflow = load(lead, i, WIDTH), splat(0.0)
        for slot in range(first[part], first[part + 1], WIDTH):
            drop, most = here - gather(lead, neighbour, slot), load(capacity, slot, WIDTH)
            moved = load(flow, slot, WIDTH) + sigma * load(conductance, slot, WIDTH) * drop
            moved = lesser(greater(moved, splat(0.0) - most), most)
            store(flow, slot, WIDTH, moved)
            outflow = outflow + moved
        old, w = load(level, i, WIDTH), load(weights, i, WIDTH)
        move = (w * (load(y, i, WIDTH) - old) - outflow) / (w + inverse_tau * load(inertia, i, WIDTH))
        store(level, i, WIDTH, old + move)
        store(next_lead, i, WIDTH, old + stretch * move)
