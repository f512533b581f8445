"""From a solve at λ1 = 0 to what is shown: thresholded, perhaps refitted, and measured."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from explorer.analysis.summary import Summary
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.solve import TOL, Solve
from solvers.arrays import Floats, Ints
from solvers.tuning.groups import group_means

_SSIM_WINDOW = 7


@dataclass(frozen=True, eq=False)
class Result:
    """The finished picture of `solve`. Each tuple has an array for each channel; `sizes` go by label."""

    solve: Solve
    refit: bool
    values: tuple[Floats, ...]
    labels: tuple[Ints, ...]
    sizes: tuple[Ints, ...]
    summary: Summary


def finish(prepared: PreparedImage, solve: Solve, lam1: float, refit: bool) -> Result:
    """Thresholding never widens a duality gap, so the solve's own gap certifies every λ1."""
    values, labels, sizes = [], [], []
    objective = s1 = s2 = 0.0
    zeros = 0
    for y, fit in zip(solve.request.data(prepared), solve.fits, strict=True):
        beta, groups = fit.beta, fit.groups
        if lam1 > 0:
            beta = beta - beta.clip(-lam1, lam1)
            patches = ndimage.label(beta == 0)[0]
            groups = np.where(patches, patches + (fit.n_groups - 1), groups).astype(np.int32)
        jumps = [float(np.nansum(np.abs(np.diff(beta, axis=axis)))) for axis in range(beta.ndim)]
        size = float(np.nansum(np.abs(beta)))
        objective += (
            np.nansum(np.square(y - beta)) / 2 + lam1 * size + np.dot(solve.request.penalties(y.ndim), jumps)
        )
        s1, s2, zeros = s1 + size, s2 + sum(jumps), zeros + int(np.count_nonzero(beta == 0))
        values.append(
            np.where((beta == 0) & (lam1 > 0), 0, group_means(np.asarray(y, float), fit.groups))
            if refit
            else beta
        )
        labels.append(groups)
        sizes.append(np.bincount(groups.ravel() + 1)[1:])
    gap = sum(fit.gap * fit.objective for fit in solve.fits) / objective if objective else 0.0
    n_groups = sum(int(np.count_nonzero(counts)) for counts in sizes)
    numbers = (objective, gap, TOL, n_groups, zeros, s1, s2, solve.seconds, solve.preview)
    summary = Summary(lam1, solve.request.lam2, *numbers, *_quality(prepared, solve, values))
    return Result(solve, refit, tuple(values), tuple(labels), tuple(sizes), summary)


def _quality(
    prepared: PreparedImage, solve: Solve, values: list[Floats]
) -> tuple[float | None, float | None]:
    """PSNR and SSIM. Only the built-in examples have a truth, and they are grey."""
    picture = prepared.picture
    if picture.truth is None:
        return None, None
    if min(picture.truth.shape) < _SSIM_WINDOW:
        return picture.psnr(values[0]), None
    from skimage.metrics import structural_similarity

    pair = (image.astype(np.float32) for image in (picture.truth, values[0]))
    return picture.psnr(values[0]), float(structural_similarity(*pair, data_range=np.ptp(picture.levels)))
