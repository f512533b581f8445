"""Boxes of a large grid that hold most of a read-off's gap, as problems of their own.

A few wide groups settle long after the rest. With the flow across its border held fixed, a box round them
is the same kind of problem, and whatever raises its dual raises that of the whole grid by as much.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from solvers.arrays import Floats
from solvers.grid.certificate import GridCertificate
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, Reals, aligned_empty, link

Box = tuple[slice, ...]

_TILE = 32  # pixels along each axis
_SKIP = 4  # the imbalance of a wide group is smooth, so a lattice of pixels finds it
_UNSETTLED = (8, 2)  # times a tile's even share of the allowed gap; the first gives smaller boxes
_MARGIN = 2  # tiles: the imbalance changes sign within a group, and the box must span that
_LEFT_OUTSIDE = 0.7  # of the allowed gap
_AIM = 0.95  # of the allowed gap: groups that cross a border add a little
_LARGEST_SHARE = 0.5  # of the grid: a box is a copy, so this also bounds the memory


def find_windows(certificate: GridCertificate, tol: float) -> list[tuple[Box, float]]:
    """Boxes, each with the gap it may keep if the whole is to meet `tol`. Empty if the gap is spread out."""
    allowed, tiles = tol * certificate.terms.primal, _tile_imbalances(certificate)
    for times in _UNSETTLED:
        left = tiles.copy()
        boxes = _clear_boxes(left, times * allowed / tiles.size, _LEFT_OUTSIDE * allowed)
        outside, area = certificate.terms.slack + left.sum(), sum(tiles[box].size for box in boxes)
        if outside <= _LEFT_OUTSIDE * allowed and area <= _LARGEST_SHARE * tiles.size:
            spare, shape = _AIM * allowed - outside, certificate.problem.shape
            return [(_in_pixels(box, shape), spare * tiles[box].size / area) for box in boxes]
    return []


def cut_out(problem: Problem, point: Point, box: Box) -> tuple[Problem, Point]:
    """The unweighted `problem` within `box`, with what flows across the border added to its data."""
    y = problem.y.reshape(problem.shape)[box].copy()
    missing = None if problem.missing is None else problem.missing.reshape(problem.shape)[box].ravel()
    part = replace(
        problem,
        shape=y.shape,
        strides=tuple(np.uint64(math.prod(y.shape[axis + 1 :])) for axis in range(y.ndim)),
        y=y.reshape(-1),
        missing=missing,
        links=link(y.shape, missing, [lam > 0 for lam in problem.lam]),
    )
    level, flow = aligned_empty(part.y.shape, np.float32), part.zero_flow(np.float32)
    level.reshape(y.shape)[:] = point.level.reshape(problem.shape)[box]
    for axis in problem.axes:
        lines, inner = _lines(problem, point.flow, box, axis), box[axis]
        np.moveaxis(_edges(part, flow, axis), axis, 0)[:-1] = lines[inner][:-1]
        faces, lam = np.moveaxis(y, axis, 0), problem.lam[axis]
        faces[-1] += lam * lines[inner.stop - 1].astype(np.float64)
        if inner.start:
            faces[0] -= lam * lines[inner.start - 1].astype(np.float64)
    return part, Point(level, flow, point.tau)


def paste(problem: Problem, point: Point, box: Box, part: Problem, solved: Point) -> None:
    """Write `solved`, a point of the `part` that was cut out at `box`, into `point`."""
    point.level.reshape(problem.shape)[box] = solved.level.reshape(part.shape)
    for axis in problem.axes:
        inner = np.moveaxis(_edges(part, solved.flow, axis), axis, 0)[:-1]
        _lines(problem, point.flow, box, axis)[box[axis]][:-1] = inner


def _clear_boxes(tiles: Floats, high: float, target: float) -> list[Box]:
    """Zero the boxes round `tiles` above `high`, the fullest first, until the sum is down to `target`."""
    marked = ndimage.maximum_filter(tiles > high, 2 * _MARGIN + 1)
    boxes, total = [], tiles.sum()
    for box in sorted(ndimage.find_objects(ndimage.label(marked)[0]), key=lambda box: -tiles[box].sum()):
        if total > target and tiles[box].max() > high:
            total -= tiles[box].sum()
            tiles[box] = 0
            boxes.append(box)
    return boxes


def _in_pixels(box: Box, shape: tuple[int, ...]) -> Box:
    return tuple(slice(s.start * _TILE, min(s.stop * _TILE, n)) for s, n in zip(box, shape, strict=True))


def _edges(problem: Problem, flow: Reals, axis: int) -> Reals:
    """A view of the flow along `axis`, at each edge's first pixel."""
    return flow[axis, problem.pad :].reshape(problem.shape)


def _lines(problem: Problem, flow: Reals, box: Box, axis: int) -> Reals:
    """A view of the flow on the whole lines along `axis` that pass through `box`, with that axis first."""
    return np.moveaxis(_edges(problem, flow, axis)[(*box[:axis], slice(None), *box[axis + 1 :])], axis, 0)


def _tile_imbalances(certificate: GridCertificate) -> Floats:
    """An estimate of each tile's imbalance, scaled to the true total."""
    p, flow = certificate.problem, certificate.point.flow
    lattice = (slice(None, None, _SKIP),) * len(p.shape)
    excess = certificate.base.reshape(p.shape)[lattice] * p.unit - p.y.reshape(p.shape)[lattice]
    for axis in p.axes:
        behind = flow[axis, p.pad - int(p.strides[axis]) :][: p.y.size].reshape(p.shape)
        excess -= p.lam[axis] * (_edges(p, flow, axis)[lattice] - behind[lattice])
    tiles: Floats = np.nan_to_num(excess * excess, copy=False)
    for axis, length in enumerate(tiles.shape):
        tiles = np.add.reduceat(tiles, np.arange(0, length, _TILE // _SKIP), axis)
    total = tiles.sum()
    return tiles * (certificate.terms.imbalance / total) if total else tiles
