"""The certified fit of a whole picture, as the Image page exports it and `pathwise denoise` writes it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.data import Picture
from solvers import checks
from solvers.arrays import Floats

Progress = Callable[[float], bool]

_TOL = 1e-6


@dataclass(frozen=True, eq=False)
class Denoised:
    """`values` and `labels` have the picture's shape, and `gap` is the largest relative gap of any solve.

    Each channel's labels count from 0 and run on from slice to slice; a missing value has −1.
    """

    values: Floats
    labels: np.ndarray | None
    gap: float


def denoise(
    picture: Picture,
    lam1: float,
    lam2: float | tuple[float, float],
    *,
    volume: bool = True,
    refit: bool = False,
    labels: bool = False,
    progress: Progress | None = None,
) -> Denoised:
    """Minimise ½‖y − β‖² + lam1·‖β‖₁ + lam2·Σ|βᵢ − βⱼ| over neighbouring pixels, in each channel.

    `lam2` is one number or (vertical, horizontal). A stack is one `volume`, whose slice axis gets the mean
    of the two, or else separate slices. `refit` gives each group the mean of its data, and the gap is that
    of the fit before. ``progress(fraction)`` may return True to raise `solvers.Cancelled`.

    >>> denoise(Picture(np.array([[0, 4], [0, 4]], np.uint8), (0, 255)), 0, 1).values.tolist()
    [[1.0, 3.0], [1.0, 3.0]]
    """
    lam1 = checks.nonnegative("lam1", lam1)
    per_axis = checks.per_axis("lam2", lam2, 2)
    if volume and picture.stack:
        per_axis = (sum(per_axis) / 2, *per_axis)
    values = np.empty(picture.y.shape)
    groups = np.empty(picture.y.shape, np.int32) if labels else None
    planes = picture.planes()
    parts = list(np.ndindex(planes.shape[: -len(per_axis)]))
    meter = _Meter(progress, len(parts))
    gap, next_labels = 0.0, [0] * len(planes)
    for done, part in enumerate(parts):
        meter.reach(done)
        y = np.ascontiguousarray(planes[part], np.float64)
        if np.isnan(y).all():
            picture.planes(values)[part] = np.nan
            if groups is not None:
                picture.planes(groups)[part] = -1
            continue
        fit = solvers.fused_lasso(y, lam1, per_axis, tol=_TOL, monitor=meter.watch if progress else None)
        meter.raise_if_cancelled()
        if not fit.converged:
            raise ValueError(f"Not converged: the relative gap is {fit.gap:.3g} and the tolerance {_TOL:.3g}")
        gap = max(gap, fit.gap)
        picture.planes(values)[part] = solvers.refit(y, fit) if refit else fit.beta
        if groups is not None:
            picture.planes(groups)[part] = np.where(fit.groups < 0, -1, fit.groups + next_labels[part[0]])
            next_labels[part[0]] += fit.n_groups
        del y, fit  # or they would stay in memory throughout the next solve
    meter.reach(len(parts))
    return Denoised(values, groups, gap)


def automatic_penalties(
    picture: Picture, *, method: str = "sure", volume: bool = True, monitor: Progress | None = None
) -> solvers.PenaltyChoice:
    """One choice of penalties, in the picture's units, for all of its channels and slices."""
    batch_axes = 1 if volume and picture.stack else 2
    return solvers.choose_penalties(picture.planes(), method, batch_axes=batch_axes, monitor=monitor)


@dataclass
class _Meter:
    """Turns the falling gaps of `parts` solves in a row into one fraction that never goes back."""

    progress: Progress | None
    parts: int
    done: int = 0
    fraction: float = 0.0
    cancelled: bool = False

    def reach(self, done: int) -> None:
        self.done = done
        self._report(0.0)
        self.raise_if_cancelled()

    def watch(self, gap: float) -> bool:
        # Each tenfold fall of the gap takes longer than the one before, hence the square.
        decades = math.log(max(gap, _TOL)) / math.log(_TOL) if gap < 1 else 0.0
        self._report(0.95 * decades**2)
        return self.cancelled

    def raise_if_cancelled(self) -> None:
        if self.cancelled:
            raise solvers.Cancelled

    def _report(self, share: float) -> None:
        self.fraction = max(self.fraction, (self.done + share) / self.parts)
        if self.progress is not None and not self.cancelled:
            self.cancelled = bool(self.progress(self.fraction))
