"""Which rows each fold of a cross-validation trains on, and which it holds out."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.checks import count

Split = tuple[Ints, Ints]


def make_splits(n: int, folds: Any, seed: int, classes: Floats | None = None) -> list[Split]:
    """(training rows, held-out rows) from a number of folds, a label for each row, or such pairs.

    >>> [(train.tolist(), held.tolist()) for train, held in make_splits(3, ["b", "a", "b"], 0)]
    [([0, 2], [1]), ([1], [0, 2])]
    """
    if isinstance(folds, str) or not isinstance(folds, Iterable) or getattr(folds, "ndim", 1) == 0:
        fold_of = assign_folds(n, folds, seed, classes)
    else:
        items = list(folds)
        if items and all(isinstance(item, tuple | list | np.ndarray) for item in items):
            return [_checked_pair(pair, n, number) for number, pair in enumerate(items, 1)]
        fold_of = _numbered(items, n)
    return [(np.flatnonzero(fold_of != k), np.flatnonzero(fold_of == k)) for k in range(fold_of.max() + 1)]


def assign_folds(n: int, folds: Any, seed: int, classes: Floats | None = None) -> Ints:
    """A fold for each of `n` rows, at random. Sizes differ by at most 1, also within each of `classes`."""
    folds = count("folds", folds)
    if not 2 <= folds <= n:
        raise ValueError(f"folds must be at least 2 and at most the number of rows, {n}, not {folds}")
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise ValueError(f"seed must be a whole number of at least 0, not {seed!r}")
    places = np.random.default_rng(seed).permutation(n)
    return (places if classes is None else np.argsort(np.lexsort((places, classes)))) % folds


def _numbered(labels: list[Any], n: int) -> Ints:
    if len(labels) != n:
        raise ValueError(f"folds must hold one label for each of the {n} rows of X, not {len(labels)}")
    try:
        if any(label is None or label != label for label in labels):
            raise TypeError
        numbers = {label: number for number, label in enumerate(sorted(set(labels)))}
    except (TypeError, ValueError):
        raise ValueError("folds must hold labels of one kind, with none missing") from None
    if len(numbers) < 2:
        raise ValueError("folds must hold at least 2 different labels")
    return np.array([numbers[label] for label in labels], np.intp)


def _checked_pair(pair: Any, n: int, number: int) -> Split:
    where = f"pair {number} of folds"
    sides = [np.asarray(side) for side in pair]
    if len(sides) != 2 or any(side.ndim != 1 for side in sides):
        raise ValueError(f"{where} must be two lists of rows: those to train on, and those to hold out")
    train, held = (np.flatnonzero(s) if s.dtype == bool and len(s) == n else s for s in sides)
    for rows in (train, held):
        if not len(rows):
            raise ValueError(f"{where} must have rows on both sides")
        if rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= n:
            raise ValueError(f"{where} must hold indices from 0 to {n - 1}, or masks of {n} rows")
    if len(shared := np.intersect1d(train, held)):
        raise ValueError(f"{where} both trains on row {shared[0]} and holds it out")
    return train.astype(np.intp), held.astype(np.intp)
