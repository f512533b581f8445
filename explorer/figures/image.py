"""An image's result, alone or beside its input. x is the column and y the row, from 0."""

from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.colors import ListedColormap
from numpy.typing import ArrayLike

from explorer.data import Picture
from explorer.figures import style
from explorer.files.images.display import as_rgb, display_levels
from explorer.plots import theme

_LONGEST_SIDE = 4.5  # inches
_STACKED_FROM = 2.5  # times as wide as high
# matplotlib rounds colours down, which makes some of its own greys one level too dark.
_GREYS = ListedColormap(np.minimum((np.arange(256) + 0.25) / 255, 1)[:, None].repeat(3, 1))


def image_result(y: ArrayLike | Picture, fit: Any, *, index: int | None = None, title: str = "") -> Any:
    """The `fit` of the image `y`, with every pixel, as an `Image` or `RGB` in `y`'s display levels.

    An array has the axes ([slices,] rows, columns[, channels]), where at most 4 make channels. Of a stack,
    slice `index` is drawn, or else the middle one.
    """
    picture, values = _as_picture(y), style.fitted_values(fit)
    if values.shape != picture.y.shape:
        raise ValueError(f"the fit has the shape {values.shape}, but y has {picture.y.shape}")
    planes = picture.planes(values)
    index = _slice(picture, index)
    rows, columns = planes.shape[2:]
    # HoloViews puts an array's first row at the largest y.
    plane, bounds = np.moveaxis(planes[:, index, ::-1], 0, -1), (-0.5, -0.5, columns - 0.5, rows - 0.5)
    low, high = picture.levels
    if plane.shape[-1] == 1 and picture.alpha is None:
        element = hv.Image(plane[..., 0], ["column", "row"], "value", bounds=bounds)
        style.both(element, {"clim": (low, high)}, {"cmap": list(theme.GREYS)}, {"cmap": _GREYS})
    else:
        colours = plane.repeat(3, -1) if plane.shape[-1] == 1 else as_rgb(plane, picture.levels)
        opacity = ~np.isnan(plane).any(axis=-1) * _opacity(picture, index)
        shares = np.dstack([np.nan_to_num((colours - low) / (high - low)), opacity]).clip(0, 1)
        element = hv.RGB((255 * shares).round().astype(np.uint8), ["column", "row"], bounds=bounds)
    inches = tuple(max(_LONGEST_SIDE * side / max(rows, columns), 1) for side in (columns, rows))
    style.framed(
        element, title=title, inches=(inches[0], inches[1]), xaxis=None, yaxis=None, invert_yaxis=True
    )
    return style.both(element, {}, {"data_aspect": 1}, {"aspect": "equal"})


def before_after(y: ArrayLike | Picture, fit: Any, *, index: int | None = None) -> Any:
    """A layout of the image `y` and its `fit`, in the same display levels. See `image_result`."""
    picture = _as_picture(y)
    index = _slice(picture, index)
    where = f" ({picture.slice_name(index) or f'slice {index + 1}'})" * picture.stack
    before = image_result(picture, picture.y, index=index, title=f"Before{where}")
    after = image_result(picture, fit, index=index, title=f"After{where}")
    rows, columns = picture.planes().shape[2:]
    return (before + after).cols(1 if columns > _STACKED_FROM * rows else 2)


def _slice(picture: Picture, index: int | None) -> int:
    count = picture.planes().shape[1]
    if index is not None and not 0 <= index < count:
        raise ValueError(f"index must be from 0 to {count - 1}, not {index}")
    return count // 2 if index is None else index


def _opacity(picture: Picture, index: int) -> Any:
    if (alpha := picture.alpha) is None:
        return 1.0
    opaque = (
        1 if alpha.dtype.kind in "fb" else 2**picture.bits - 1 if picture.bits else np.iinfo(alpha.dtype).max
    )
    return (alpha[index] if picture.stack else alpha)[::-1] / opaque


def _as_picture(y: ArrayLike | Picture) -> Picture:
    if isinstance(y, Picture):
        return y
    array = np.asarray(y)
    if array.dtype.kind not in "biuf" or not 2 <= array.ndim <= 4 or not array.size:
        raise ValueError(f"y must be real numbers with 2 to 4 axes, not {array.dtype} of shape {array.shape}")
    array = array.astype(float) if array.dtype == bool else array
    colour = array.ndim == 4 or (array.ndim == 3 and array.shape[-1] <= 4)
    return Picture(array, display_levels(array), colour=colour, stack=array.ndim - colour == 3)
