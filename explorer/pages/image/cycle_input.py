"""An image as the subject of the smoothing cycle, and the pictures kept of each state."""

from dataclasses import dataclass

import numpy as np

import solvers
from explorer.pages.cycle.frames import CycleInput
from solvers.arrays import Floats, Ints

MOSAIC_COLOURS = 61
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


def image_cycle_input(y: Floats) -> CycleInput:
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
        lambda index: "[{}, {}]".format(*divmod(index, y.shape[1])),
        images,
    )


def mosaic(groups: Ints) -> np.ndarray:
    """0 for a lone pixel, and else a colour that a group keeps for as long as it keeps its first pixel."""
    labels = groups.ravel() + 1
    first = np.full(labels.max() + 1, labels.size, np.uint64)
    np.minimum.at(first, labels, np.arange(labels.size, dtype=np.uint64))
    colours = 1 + ((first + 1) * 2654435761 >> 13) % MOSAIC_COLOURS
    colours[np.bincount(labels) == 1] = colours[0] = 0
    return colours.astype(np.uint8)[labels].reshape(groups.shape)
