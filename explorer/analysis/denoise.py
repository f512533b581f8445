"""Fitting a whole picture, as the Image page and `pathwise denoise` both do."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.analysis.models import FUSED_GRAPH, Model, Solution
from explorer.data import Picture
from solvers import checks
from solvers.arrays import Floats

Progress = Callable[[float], bool]

TOL = 1e-6

IMAGE_MODELS = {
    "fused": Model(
        "Fused lasso",
        FUSED_GRAPH,
        solvers.fused_lasso,
        ("lam1", "lam2", "lam3"),
        solvers.choose_penalties,
        fused=True,
    ),
}
"""A solver is called as ``solve(y, lam1, lam2, tol=, warm_start=, monitor=)``, with a λ2 for each axis."""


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
    penalty: str = "fused",
) -> Denoised:
    """Minimise ½‖y − β‖² + lam1·‖β‖₁ + lam2·Σ|βᵢ − βⱼ| over neighbouring pixels, in each channel.

    `lam2` is one number or (vertical, horizontal). A stack is one `volume`, whose slice axis gets the mean
    of the two, or else separate slices. `refit` gives each group the mean of its data, and the gap is that
    of the fit before. ``progress(fraction)`` may return True to raise `solvers.Cancelled`.
    `penalty` names another of `IMAGE_MODELS`.

    >>> denoise(Picture(np.array([[0, 4], [0, 4]], np.uint8), (0, 255)), 0, 1).values.tolist()
    [[1.0, 3.0], [1.0, 3.0]]
    """
    model = IMAGE_MODELS[penalty]
    model.check(lam1=lam1, refit=refit, labels=labels)
    lam1, axes = checks.nonnegative("lam1", lam1), 3 if volume and picture.stack else 2
    per_axis = axis_penalties(*checks.per_axis("lam2", lam2, 2))[-axes:]
    values = np.full(picture.y.shape, np.nan)
    groups = np.full(picture.y.shape, -1, np.int32) if labels else None
    planes = picture.planes()
    parts = [part for part in np.ndindex(planes.shape[:-axes]) if not np.isnan(planes[part]).all()]
    gap, next_labels = 0.0, [0] * len(planes)
    fits = fit_each([planes[part] for part in parts], model, lam1, per_axis, progress)
    for part in parts:
        fit: Any = next(fits)
        if not fit.converged:
            raise ValueError(f"Not converged: the relative gap is {fit.gap:.3g} and the tolerance {TOL:.3g}")
        gap = max(gap, fit.gap)
        picture.planes(values)[part] = solvers.refit(planes[part], fit) if refit else fit.beta
        if groups is not None:
            picture.planes(groups)[part] = np.where(fit.groups < 0, -1, fit.groups + next_labels[part[0]])
            next_labels[part[0]] += fit.n_groups
        del fit  # or it would stay in memory throughout the next solve
    return Denoised(values, groups, gap)


def axis_penalties(vertical: float, horizontal: float) -> tuple[float, float, float]:
    """The λ2 along slices, rows and columns."""
    return (vertical + horizontal) / 2, vertical, horizontal


def fit_each(
    arrays: Sequence[np.ndarray],
    model: Model,
    lam1: float,
    lam2: tuple[float, ...],
    progress: Progress | None,
) -> Iterator[Solution]:
    """Fit `arrays` in turn. `progress` gets a rising fraction, and cancels by returning True."""
    done, fraction = 0, 0.0

    def report(share: float) -> bool:
        nonlocal fraction
        fraction = max(fraction, (done + share) / len(arrays))
        if progress is not None and progress(fraction):
            raise solvers.Cancelled
        return False

    def watch(gap: float) -> bool:
        # Each tenfold fall of the gap takes longer than the one before, hence the square.
        return report(0.95 * (math.log(min(max(gap, TOL), 1)) / math.log(TOL)) ** 2)

    for y in arrays:
        report(0)
        pending = [model.solve(y, lam1, lam2, tol=TOL, monitor=watch if progress else None)]
        report(1)
        done += 1
        yield pending.pop()  # so that no name here keeps the fit alive


def automatic_penalties(
    picture: Picture,
    *,
    method: str = "sure",
    volume: bool = True,
    monitor: Progress | None = None,
    penalty: str = "fused",
    **options: Any,
) -> solvers.PenaltyChoice:
    """One choice of penalties, in the picture's units, for all of its channels and slices."""
    model, batch_axes = IMAGE_MODELS[penalty], 1 if volume and picture.stack else 2
    if model.choose is None:
        raise ValueError(f"give lam2, since {model.label} has no automatic choice")
    truth = None if picture.truth is None else picture.planes(picture.truth)
    return model.choose(
        picture.planes(), method, batch_axes=batch_axes, truth=truth, monitor=monitor, **options
    )
