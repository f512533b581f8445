"""Read a state's arrays off the collapsed problem."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.cycle.blocks import Blocks
from solvers.cycle.compiling import entry
from solvers.cycle.level import Level


@entry
def read_values(
    points: Level, y: Floats, node: Ints, level: Level, blocks: Blocks, beta: Floats
) -> tuple[float, float, float]:
    """Fill `beta`, and return ½Σw(y − β)², Σw|β| and Σc|βᵢ − βⱼ|. `node` maps `points` into `level`."""
    loss = norm = variation = 0.0
    for k in range(y.size):
        value = beta[points.point[k]] = blocks.value[blocks.of[node[k]]]
        loss += points.mass[k] * (y[k] - value) ** 2
        norm += points.mass[k] * abs(value)
    for i in range(level.mass.size):
        value = blocks.value[blocks.of[i]]
        for arc in range(level.first[i], level.first[i + 1]):
            variation += level.strength[arc] * abs(value - blocks.value[blocks.of[level.head[arc]]])
    return loss / 2, norm, variation / 2


def read_labels(shape: tuple[int, ...], points: Ints, node: Ints, owner: Ints) -> tuple[Ints, int]:
    """The `owner` of each point's node, numbered in order of first appearance; and how many there are."""
    labels = np.full(shape, -1, np.int32)
    return labels, _number(points, node, owner, np.full(owner.size, -1, np.int32), labels.reshape(-1))


@entry
def _number(points: Ints, node: Ints, owner: Ints, number: Ints, labels: Ints) -> int:
    count = 0
    for k in range(points.size):
        name = owner[node[k]]
        if number[name] < 0:
            number[name] = count
            count += 1
        labels[points[k]] = number[name]
    return count


def with_merge(labels: Ints, node: int, other: int) -> Ints:
    """New labels, still in order of first appearance, with those at two flat indices made one."""
    kept, lost = sorted((labels.flat[node], labels.flat[other]))
    return labels if kept == lost else np.where(labels == lost, kept, labels - (labels > lost))
