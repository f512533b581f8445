"""Changes of coordinates that bring the garotte and the group lasso into the common family."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solvers.arrays import Floats, Ints
from solvers.regression.design import Design

# Among unit columns, a direction this much weaker than the strongest is rounding, not data.
_DEPENDENT = 1e-10


@dataclass(frozen=True, eq=False)
class Basis:
    """The descent's columns, one to a row, in blocks `starts[g]:starts[g + 1]` of orthogonal columns.

    `outward` takes their coefficients to the design's, and `inward` back; None is the identity.
    `leaders[g]` is a column of the design in block g, if that is not g itself.
    """

    columns: Floats
    starts: Ints
    outward: sparse.csc_array | None = None
    inward: sparse.csc_array | None = None
    leaders: Ints | None = None


def garotte_basis(design: Design, columns: Floats, y: Floats) -> Basis:
    """Each column times its least-squares coefficient."""
    varying = ~design.constant
    n, p = len(design.y), int(varying.sum())
    refusal = "X has no unique least-squares fit, which the garotte starts from"
    if p > n - design.intercept:
        needed = p + design.intercept
        raise ValueError(f"{refusal}: {p} columns need at least {needed} rows, not {n}. Try the lasso")
    norms = np.linalg.norm(columns[varying], axis=1)
    solution, _, rank, _ = np.linalg.lstsq(columns[varying].T / norms, y, rcond=_DEPENDENT)
    if rank < p:
        raise ValueError(f"{refusal}: its {p} columns are linearly dependent, of rank {rank}. Try the lasso")
    slopes = np.zeros(len(columns))
    slopes[varying] = solution / norms
    maps = (sparse.diags_array(diagonal).tocsc() for diagonal in (slopes, _reciprocal(slopes)))
    return Basis(columns * slopes[:, None], np.arange(len(columns) + 1), *maps)


def group_basis(labels: tuple[Hashable, ...], columns: Floats, orthonormal: bool) -> Basis:
    """Each group turned to its singular vectors, which leaves ‖β_g‖ alone, and scaled if `orthonormal`.

    Groups go in order of first appearance. The directions that a group lacks become columns of zeros.
    """
    p, n = columns.shape
    if len(labels) != p:
        raise ValueError(f"groups must hold one label for each of the {p} columns of X, not {len(labels)}")
    numbers: dict[Hashable, int] = {}
    codes = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    order, widths = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts = np.concatenate([[0], np.cumsum(widths)])
    turned = np.zeros((p, n))
    entries = []
    for width in np.unique(widths):
        places = starts[:-1][widths == width, None] + np.arange(width)
        left, singular, right = np.linalg.svd(columns[order[places]], full_matrices=False)
        cutoff = _DEPENDENT if orthonormal else np.finfo(float).eps * width
        singular[singular <= cutoff * singular[:, :1]] = 0.0
        present = (singular > 0).astype(float)
        lengths, stretch = (present, singular) if orthonormal else (singular, present)
        targets = places[:, : singular.shape[1]]
        turned[targets] = right * lengths[:, :, None]
        parts = order[places][:, :, None], targets[:, None], left * _reciprocal(stretch)[:, None]
        entries.append([part.ravel() for part in np.broadcast_arrays(*parts, left * stretch[:, None])])
    theirs, ours, outward, inward = map(np.concatenate, zip(*entries, strict=True))
    return Basis(
        turned,
        starts,
        sparse.csc_array((outward, (theirs, ours)), shape=(p, p)),
        sparse.csc_array((inward, (ours, theirs)), shape=(p, p)),
        order[starts[:-1]],
    )


def _reciprocal(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros_like(values), where=values != 0)
