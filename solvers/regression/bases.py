"""Changes of coordinates that bring the garotte and the group lasso into the common family."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solvers.arrays import Bools, Floats, Ints
from solvers.regression.design import Design
from solvers.regression.vectors import add, dot, outer_kernel

# Among unit columns, a direction this much weaker than the strongest is rounding, not data.
_DEPENDENT = 1e-10
# Gram–Schmidt loses orthogonality as columns near each other's span. Past this condition number, the SVD.
_WELL_CONDITIONED = 1e3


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
    """Each group made `orthonormal`, or else turned to its singular vectors, which leaves ‖β_g‖ alone.

    Groups go in order of first appearance. The directions that a group lacks become columns of zeros.
    """
    p, n = columns.shape
    if len(labels) != p:
        raise ValueError(f"groups must hold one label for each of the {p} columns of X, not {len(labels)}")
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    codes = np.fromiter(map(numbers.__getitem__, labels), np.intp, p)
    order, widths = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts = np.concatenate([[0], np.cumsum(widths)])
    turned = np.empty((p, n))
    # Both maps have a square block for each group. Here the blocks lie end to end, by the descent's column.
    pointers = np.concatenate([[0], np.cumsum(np.repeat(widths, widths))])
    theirs, (outward, inward) = np.empty(pointers[-1], np.intp), np.empty((2, pointers[-1]))
    for width in np.unique(widths):
        places = starts[:-1][widths == width, None] + np.arange(width)
        members, done = order[places], np.zeros(len(places), bool)
        out, back = np.zeros((2, len(places), width, width))
        if orthonormal:
            _gram_schmidt(columns, members, places, turned, out, back, done)
        if not done.all():
            turned[places[~done]], out[~done], back[~done] = _by_svd(columns[members[~done]], orthonormal)
        entries = pointers[places][:, :, None] + np.arange(width)
        theirs[entries], outward[entries], inward[entries] = members[:, None], out, back
    return Basis(
        turned,
        starts,
        sparse.csc_array((outward, theirs, pointers), shape=(p, p)),
        sparse.csc_array((inward, theirs, pointers), shape=(p, p)).T.tocsc(),
        order[starts[:-1]],
    )


def _by_svd(groups: Floats, orthonormal: bool) -> tuple[Floats, Floats, Floats]:
    """`turned`, `out` and `back` for a stack of groups: turned = out·group and group = backᵀ·turned."""
    count, width, _ = groups.shape
    left, singular, right = np.linalg.svd(groups, full_matrices=False)
    cutoff = _DEPENDENT if orthonormal else np.finfo(float).eps * width
    singular[singular <= cutoff * singular[:, :1]] = 0.0
    present = (singular > 0).astype(float)
    lengths, stretch = (present, singular) if orthonormal else (singular, present)
    turned, (out, back), rank = np.zeros(groups.shape), np.zeros((2, count, width, width)), singular.shape[1]
    turned[:, :rank] = right * lengths[:, :, None]
    out[:, :rank] = left.transpose(0, 2, 1) * _reciprocal(stretch)[:, :, None]
    back[:, :rank] = left.transpose(0, 2, 1) * stretch[:, :, None]
    return turned, out, back


@outer_kernel
def _gram_schmidt(
    columns: Floats, members: Ints, places: Ints, turned: Floats, out: Floats, back: Floats, done: Bools
) -> None:
    """As `_by_svd` with orthonormal columns, in a tenth of the time, for the groups that it marks `done`."""
    count, width = members.shape
    for g in range(count):
        square = inverse_square = 0.0
        for a in range(width):
            column = turned[places[g, a]]
            for i in range(len(column)):
                column[i] = columns[members[g, a], i]
            out[g, a, a] = 1.0
            for b in range(a):
                share = back[g, b, a] = dot(turned, places[g, b], column)
                add(turned, places[g, b], -share, column)
                for c in range(b + 1):
                    out[g, a, c] -= share * out[g, b, c]
            back[g, a, a] = math.sqrt(dot(turned, places[g, a], column))
            shrink = 1 / back[g, a, a]
            for i in range(len(column)):
                column[i] *= shrink
            for b in range(a + 1):
                out[g, a, b] *= shrink
                square += back[g, b, a] * back[g, b, a]
                inverse_square += out[g, a, b] * out[g, a, b]
        done[g] = math.sqrt(square * inverse_square) < _WELL_CONDITIONED * width


def _reciprocal(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros_like(values), where=values != 0)
