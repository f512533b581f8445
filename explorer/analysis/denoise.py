"""Fitting a whole picture, as the Image page and `pathwise denoise` both do."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.analysis.models import FUSED_GRAPH, ISOTROPIC, Model, Solution
from explorer.analysis.spaces import PLAIN, FittedSpace, find_space, fitted_depth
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
        noise_aware=True,
    ),
    "isotropic": Model(
        "Isotropic TV",
        ISOTROPIC,
        lambda y, _lam1, lam2, **control: solvers.isotropic_tv(y, lam2, **control),
        noise_aware=True,
    ),
}
"""A solver is called as ``solve(y, lam1, lam2, tol=, warm_start=, monitor=)``, with a λ2 for each axis."""


@dataclass(frozen=True, eq=False)
class ImageSettings:
    """What `denoise` is asked for. `lam2` is (vertical, horizontal)."""

    penalty: str
    lam1: float
    lam2: tuple[float, ...]
    lam_z: float | None
    volume: bool
    refit: bool
    space: FittedSpace


@dataclass(frozen=True, eq=False)
class Denoised:
    """`values` and `labels` have the picture's shape, and `gap` is the largest relative gap of any solve.

    Each channel's labels count from 0 and run on from slice to slice; a missing value has −1.
    """

    values: Floats
    labels: np.ndarray | None
    gap: float
    settings: ImageSettings | None = None

    @property
    def beta(self) -> Floats:
        """`values`, by the name that the solvers' fits use."""
        return self.values

    def __repr__(self) -> str:
        return f"Denoised(shape={self.values.shape}, gap={self.gap:.1g})"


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
    noise: str | FittedSpace | None = None,
    lam_z: float | None = None,
) -> Denoised:
    """Minimise ½‖y − β‖² + lam1·‖β‖₁ + lam2·Σ|βᵢ − βⱼ| over neighbouring pixels, in each channel.

    `lam2` is one number or (vertical, horizontal). A stack is a `volume` (or several, if the picture's
    `depth` says so) whose slice axis gets `lam_z`, or else separate slices. `refit` gives each group the mean
    of its data, and the gap is that of the fit before. `penalty` names another of `IMAGE_MODELS`.
    ``progress(fraction)`` may return True to raise `solvers.Cancelled`.

    With a `noise`, as `solvers.denoise_image` takes it or as `find_space` found it, the fit is made in the
    space that suits that noise and transformed back. `lam_z` is by default the mean of the other two, which
    a `noise` divides by the picture's `z_step`.

    >>> denoise(Picture(np.array([[0, 4], [0, 4]], np.uint8), (0, 255)), 0, 1).values.tolist()
    [[1.0, 3.0], [1.0, 3.0]]
    """
    model = IMAGE_MODELS[penalty]
    model.check(lam1=lam1, refit=refit, labels=labels)
    lam1, in_plane = checks.nonnegative("lam1", lam1), checks.per_axis("lam2", lam2, 2)
    lam_z = None if lam_z is None else checks.nonnegative("lam_z", lam_z)
    space = (
        find_space(picture, noise, volume=volume, penalty=penalty)
        if isinstance(noise, str)
        else noise or PLAIN
    )
    values = np.full(picture.y.shape, np.nan)
    groups = np.full(picture.y.shape, -1, np.int32) if labels else None
    fitted, depth = picture.planes(values), fitted_depth(picture, volume)
    planes = space.forward(picture.planes(), out=fitted)
    runs = [k if depth == 1 else slice(k, k + depth) for k in range(0, planes.shape[1], depth)]
    parts = [(c, run) for c in range(len(planes)) for run in runs if not np.isnan(planes[c, run]).all()]
    gap, next_labels = 0.0, [0] * len(planes)
    problems = [(planes[c, run], space.penalties(c, in_plane[0], in_plane[1], lam_z)) for c, run in parts]
    fits = fit_each(problems, model, lam1, progress)
    for part in parts:
        fit: Any = next(fits)
        if not fit.converged:
            raise ValueError(f"Not converged: the relative gap is {fit.gap:.3g} and the tolerance {TOL:.3g}")
        gap = max(gap, fit.gap)
        if groups is not None:
            picture.planes(groups)[part] = np.where(fit.groups < 0, -1, fit.groups + next_labels[part[0]])
            next_labels[part[0]] += fit.n_groups
        fitted[part] = solvers.refit(planes[part], fit) if refit else fit.beta
        del fit  # or it would stay in memory throughout the next solve
    if space.plan is not None:
        space.plan.inverse(fitted, out=fitted)
    return Denoised(
        values, groups, gap, ImageSettings(penalty, lam1, tuple(in_plane), lam_z, volume, refit, space)
    )


def fit_each(
    problems: Sequence[tuple[np.ndarray, tuple[float, ...]]],
    model: Model,
    lam1: float,
    progress: Progress | None,
) -> Iterator[Solution]:
    """Fit each array in turn, at its λ2s along slices, rows and columns.

    `progress` gets a rising fraction, and cancels by returning True.
    """
    done, fraction = 0, 0.0

    def report(share: float) -> bool:
        nonlocal fraction
        fraction = max(fraction, (done + share) / len(problems))
        if progress is not None and progress(fraction):
            raise solvers.Cancelled
        return False

    def watch(gap: float) -> bool:
        # Each tenfold fall of the gap takes longer than the one before, hence the square.
        return report(0.95 * (math.log(min(max(gap, TOL), 1)) / math.log(TOL)) ** 2)

    for y, lam2 in problems:
        report(0)
        pending = [model.solve(y, lam1, lam2[-y.ndim :], tol=TOL, monitor=watch if progress else None)]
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
    """One choice of penalties for all of the picture's channels and slices, assuming white noise."""
    model, depth = IMAGE_MODELS[penalty], fitted_depth(picture, volume)
    if model.choose is None:
        raise ValueError(f"give lam2, since {model.label} has no automatic choice by {method}")
    channels, slices, *sides = picture.planes().shape
    batch = (channels,) if 1 < depth == slices else (channels, slices // depth)
    shape = (*batch, *([depth] * (depth > 1)), *sides)
    truth = None if picture.truth is None else picture.planes(picture.truth).reshape(shape)
    return model.choose(
        picture.planes().reshape(shape),
        method,
        batch_axes=len(batch),
        truth=truth,
        monitor=monitor,
        **options,
    )
