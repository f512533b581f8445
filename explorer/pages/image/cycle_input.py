"""An image as the subject of the smoothing cycle, and the pictures kept of each state."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_gradient_magnitude

import solvers
from explorer.pages.cycle.frames import MOST_FOLLOWED, CycleInput
from explorer.pages.image.window import Extent, Window
from solvers.arrays import Floats, Ints

MOSAIC_COLOURS = 61
_CLOSE_SIDE = 4
_REFERENCE_TOL = 1e-10
_VISIBLE_DIFFERENCE = 1e-6  # of the data's range


@dataclass(frozen=True, eq=False)
class CycleImages:
    """`difference` is the state minus the exact fit, and NaN where they agree."""

    values: np.ndarray
    focus: np.ndarray
    mosaic: np.ndarray
    difference: np.ndarray
    differing: int
    largest: float


def image_cycle_input(y: Floats, stage: Window, zoom: Extent | None) -> CycleInput:
    """`y` is what `stage` cuts out of the picture."""
    latest: solvers.Fit | None = None
    threshold = _VISIBLE_DIFFERENCE * float(np.nanmax(y) - np.nanmin(y))

    def exact(lam1: float, lam2: float) -> solvers.Fit:
        nonlocal latest
        latest = solvers.fused_lasso(y, lam1, lam2, tol=_REFERENCE_TOL, warm_start=latest)
        return latest

    def images(state: solvers.CycleState, focus: np.ndarray, fit: solvers.Fit) -> CycleImages:
        difference = state.beta - fit.beta
        differs = np.abs(difference) > threshold
        largest = float(np.abs(difference[differs]).max(initial=0))
        shown = np.where(differs, difference / (largest or 1), np.nan).astype(np.float16)
        return CycleImages(
            state.beta.astype(np.float32), focus, mosaic(state.groups), shown, int(differs.sum()), largest
        )

    return CycleInput(
        y,
        {},
        exact,
        lambda beta: sum(float(np.nansum(np.abs(np.diff(beta, axis=axis)))) for axis in (0, 1)),
        lambda index: f"[{stage.top + index // y.shape[1]}, {stage.left + index % y.shape[1]}]",
        images,
        lambda: _grid_edges(y.shape),
        lambda at: _close_up(y, zoom and tuple(np.subtract(zoom, np.repeat([stage.left, stage.top], 2))), at),
        lambda state: state.beta.astype(np.float32),
    )


def _grid_edges(shape: tuple[int, ...]) -> Ints:
    index = np.arange(shape[0] * shape[1]).reshape(shape)
    tails, heads = (np.r_[index[:, part].ravel(), index[part].ravel()] for part in (np.s_[:-1], np.s_[1:]))
    return np.column_stack([tails, heads])


def _close_up(y: Floats, zoom: Extent | None, at: int | None) -> Ints:
    """The pixels around `at`; or all in a small `zoom`; or else those across the sharpest edge in it."""
    index, observed = np.arange(y.size).reshape(y.shape), ~np.isnan(y)
    if at is None:
        left, right, top, bottom = (max(round(end), 0) for end in zoom or (0, y.shape[1], 0, y.shape[0]))
        region = np.s_[top:bottom, left:right]
        if 2 <= (inside := index[region][observed[region]]).size <= MOST_FOLLOWED:
            return inside
        inside = inside if inside.size else index[observed]
        filled = np.where(observed, y, np.nanmean(y))
        at = int(inside[gaussian_gradient_magnitude(filled, _CLOSE_SIDE / 2).flat[inside].argmax()])
    rows, columns = np.nonzero(observed)
    row, column = divmod(at, y.shape[1])
    nearest = np.hypot(rows - row, columns - column).argmin()
    row, column = rows[nearest], columns[nearest]
    box = Window.central(y.shape, (column, column, row, row), _CLOSE_SIDE)
    return box.cut(index)[box.cut(observed)]


def mosaic(groups: Ints) -> np.ndarray:
    """0 for a lone pixel, and else a colour that a group keeps for as long as it keeps its first pixel."""
    labels = groups.ravel() + 1
    first = np.full(labels.max() + 1, labels.size, np.uint64)
    np.minimum.at(first, labels, np.arange(labels.size, dtype=np.uint64))
    colours = 1 + ((first + 1) * 2654435761 >> 13) % MOSAIC_COLOURS
    colours[np.bincount(labels) == 1] = colours[0] = 0
    return colours.astype(np.uint8)[labels].reshape(groups.shape)
