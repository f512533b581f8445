"""A binary min-heap in the first `size` entries of two arrays. The caller keeps count of `size`."""

from solvers.arrays import Floats, Ints
from solvers.jit import kernel


@kernel
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    """Add `item` under `key`."""
    slot = size
    while slot > 0 and keys[(slot - 1) >> 1] > key:
        parent = (slot - 1) >> 1
        keys[slot], items[slot] = keys[parent], items[parent]
        slot = parent
    keys[slot], items[slot] = key, item


@kernel
def pop(keys: Floats, items: Ints, size: int) -> tuple[float, int]:
    """Remove and return the least key and its item."""
    least = keys[0], items[0]
    last = size - 1
    key, slot, child = keys[last], 0, 1
    while child < last:
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[slot], items[slot] = keys[child], items[child]
        slot, child = child, 2 * child + 1
    keys[slot], items[slot] = key, items[last]
    return least
