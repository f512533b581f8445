"""From a solve at λ1 = 0 to what is shown: thresholded, perhaps refitted, and measured."""

from dataclasses import dataclass, replace

import numpy as np

import solvers
from explorer.analysis.spaces import FittedSpace
from explorer.analysis.summary import Summary, summarise
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.solve import Solve
from solvers.arrays import Floats, Ints

_SSIM_WINDOW = 7


@dataclass(frozen=True, eq=False)
class Result:
    """The finished picture of `solve`. Each tuple has an array for each channel of `space`.

    `sizes` go by label. They and `labels` are empty for a model without groups.
    """

    solve: Solve
    space: FittedSpace
    refit: bool
    values: tuple[Floats, ...]
    labels: tuple[Ints, ...]
    sizes: tuple[Ints, ...]
    summary: Summary


def finish(prepared: PreparedImage, solve: Solve, lam1: float, refit: bool) -> Result:
    fused = [fit.with_lam1(lam1) if lam1 else fit for fit in solve.fits if isinstance(fit, solvers.Fit)]
    fits = fused or solve.fits
    refitted = map(solvers.refit, solve.request.data(prepared), fused)
    values = tuple(refitted if refit and fused else (fit.beta for fit in fits))
    psnr, ssim = _quality(prepared, values)
    summary = summarise(fits, lam1, solve.request.lam2, solve.seconds)
    labels = tuple(fit.groups for fit in fused)
    sizes = tuple(np.bincount(groups.ravel() + 1)[1:] for groups in labels)
    return Result(
        solve,
        prepared.space,
        refit,
        values,
        labels,
        sizes,
        replace(summary, preview=solve.preview, psnr=psnr, ssim=ssim),
    )


def _quality(prepared: PreparedImage, values: tuple[Floats, ...]) -> tuple[float | None, float | None]:
    """PSNR and SSIM. Only the built-in examples have a truth, and none is a stack."""
    picture = prepared.picture
    if picture.truth is None:
        return None, None
    estimate = np.stack(prepared.space.inverse(values), axis=-1).reshape(picture.y.shape)
    if min(picture.truth.shape[:2]) < _SSIM_WINDOW:
        return picture.psnr(estimate), None
    from skimage.metrics import structural_similarity

    pair = (image.astype(np.float32) for image in (picture.truth, estimate))
    axis = -1 if picture.colour else None
    ssim = structural_similarity(*pair, data_range=np.ptp(picture.levels), channel_axis=axis)
    return picture.psnr(estimate), float(ssim)
