"""The interactive page of an image: a ladder of fits at λ1 = 0, to which the browser applies λ1."""

import math
from typing import Any

import numpy as np

import solvers
from explorer.analysis.denoise import IMAGE_MODELS, ImageSettings, fit_each
from explorer.analysis.models import FUSED_BY_DIRECTION
from explorer.analysis.spaces import fitted_depth
from explorer.data import Picture
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.standalone.document import Monitor, Part, document, pack, room_after, slider, too_large
from explorer.pages.standalone.ladder import Rung, ladder_note, ladder_slider, solve_ladder

MOST_VALUES = 8_000_000  # Beyond this a photograph alone fills the page.
_LEVELS = ((500_000, 4096), (1_500_000, 1024), (MOST_VALUES, 256))
"""Up to so many values, the steps from black to white. Larger pictures need the room for their ladder."""
_RATIOS = [2 ** (k / 2) for k in (0, 2, -2, 4, -4, 1, -1, 6, 3, -3, 8, 5, -6, 10)]


def image_page(
    title: str, picture: Picture, settings: ImageSettings, layer: int | None, monitor: Monitor
) -> bytes:
    """A stack's page holds the slice `layer`, or else the middle one, of the fit of its volume."""
    channels, slices, rows, columns = picture.planes().shape
    size = f"{columns:,} × {rows:,} pixels" + f" in {channels} channels" * (channels > 1)
    refusal = too_large(f"the image, with {size}, is", "crop or reduce it, or save a still figure")
    if channels * rows * columns > MOST_VALUES:
        raise refusal
    model, space, depth = (
        IMAGE_MODELS[settings.penalty],
        settings.space,
        fitted_depth(picture, settings.volume),
    )
    layer = slices // 2 if layer is None else layer
    prepared, span = PreparedImage.of(title, picture), float(np.ptp(picture.levels))
    planes = space.forward(picture.planes(), out=np.empty(prepared.shape))
    first = layer // depth * depth
    volumes = planes[:, first : first + depth]
    present = [c for c in range(channels) if not np.isnan(volumes[c]).all()]
    levels = next(levels for most, levels in _LEVELS if channels * rows * columns <= most)
    step = (span or 1.0) / levels
    vertical, horizontal = settings.lam2
    opening = horizontal or vertical or settings.lam_z or 0.0
    shares = (vertical / opening, horizontal / opening) if opening else (1.0, 1.0)
    z_share = settings.lam_z / opening if opening and settings.lam_z is not None else None

    def solve(lam2: float, report: Monitor) -> Rung:
        along = shares[0] * lam2, shares[1] * lam2, None if z_share is None else z_share * lam2
        data = [volumes[c] if depth > 1 else volumes[c, 0] for c in present]
        problems = [(y, space.penalties(c, *along)) for c, y in zip(present, data, strict=True)]
        stored = {name: np.full((channels, rows, columns), np.nan) for name in ("image", "means")}
        gap, converged = 0.0, True
        for c, y, fit in zip(present, data, fit_each(problems, model, 0.0, report), strict=True):
            gap, converged = max(gap, float(fit.gap)), converged and fit.converged
            stored["image"][c] = fit.beta.reshape(-1, rows, columns)[layer - first]
            if settings.refit and isinstance(fit, solvers.Fit):
                stored["means"][c] = solvers.refit(y, fit).reshape(-1, rows, columns)[layer - first]
        kept = {name: _rounded(stored[name], step) for name in ("image", "means")[: 1 + settings.refit]}
        return {"lam": lam2, "gap": gap, "converged": converged, **kept}

    whole = picture.y.dtype.kind in "iu"
    part: Part = {
        "name": title,
        "shape": [channels, rows, columns],
        "levels": [float(level) for level in picture.levels],
        "input": _rounded(picture.planes()[:, layer], max(1, math.floor(step)) if whole else step),
        "refit": settings.refit,
        **_way_back(settings),
    }
    if model.fused:
        part["lam1"] = slider(prepared.lam1_scale, settings.lam1)
    if picture.alpha is not None:
        alpha = picture.alpha[layer] if picture.stack else picture.alpha
        opaque = 1 if alpha.dtype.kind in "fb" else np.iinfo(alpha.dtype).max
        part["alpha"] = pack(np.rint(np.nan_to_num(alpha / opaque).clip(0, 1) * 255), "u1")
    if (room := room_after(part)) < 0:
        raise refusal
    centre = opening or 20 * prepared.lam2_scale.low
    rungs = solve_ladder(solve, [opening, *(centre * r for r in _RATIOS), 0.0], room, monitor, refusal)

    notes = [ladder_note(rungs, settings.refit)]
    notes += ["λ₁ is applied exactly, by soft-thresholding."] * model.fused
    notes.append(f"The fits are stored in steps of {step:.2g}, which is 1/{levels} of black to white.")
    if space.plan is not None:
        notes.append(f"They were made in the space that suits the noise. {space.plan.noise.description}")
    if vertical != horizontal:
        notes.append(f"The penalty is {shares[1]:.4g} λ₂ across and {shares[0]:.4g} λ₂ down.")
    if slices > 1:
        fitted = f"with its volume of {depth} slices" if depth > 1 else "alone"
        notes.append(f"This is slice {layer + 1} of {slices}, which was fitted {fitted}.")
    part |= {"rungs": rungs, "lam2": ladder_slider(rungs, opening), "notes": notes}
    formula = FUSED_BY_DIRECTION if model.fused and vertical != horizontal else model.formula
    down, across = ("λ₂" if share == 1 else f"{share:.4g} λ₂" for share in shares)
    formula = formula.format(w="", lam1="λ₁", lam2=across, lam3=down)
    return document("image.js", f"{title}: {model.label}", formula, [part])


def _way_back(settings: ImageSettings) -> dict[str, Any]:
    """What ``transformedBack`` in threshold.js needs."""
    plan, back = settings.space.plan, dict[str, Any]()
    if plan is not None and plan.mixing is not None:
        back["mixing"] = plan.mixing.tolist()
    if plan is not None and plan.tables is not None:
        back["table"] = [pack(np.r_[low, high, values]) for low, high, values in plan.tables]
    return back


def _rounded(planes: np.ndarray, step: float) -> dict[str, Any]:
    """`planes` in multiples of `step`, each as its difference d from the last: 2d, or −2d − 1 if negative."""
    values = np.array(planes, np.float64).reshape(-1)
    missing = np.isnan(values)
    values[missing] = 0 if missing.all() else np.median(values[~missing])
    step = max(float(step), float(np.ptp(values)) / 2**30)
    counts = np.rint(values / step)
    changes = np.diff(counts, prepend=counts[0])
    codes = 2 * abs(changes) - (changes < 0)
    width = np.min_scalar_type(int(codes.max())).itemsize
    stored = {"step": step, "first": float(counts[0]), "changes": pack(codes, f"u{width}")}
    return stored | ({"missing": pack(missing, "u1")} if missing.any() else {})
