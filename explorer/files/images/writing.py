"""A fit or its group labels as a file, in the depth of the picture that was fitted."""

import numpy as np

from explorer.data import Picture
from explorer.files.images import npy, photos, png, tiff

LABEL_SUFFIXES = (".tif", ".tiff", ".npy")

_KINDS = {
    ".png": "PNG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".npy": "npy",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WebP",
    ".bmp": "BMP",
}
_LONGEST_SIDE = {"PNG": 10**6, "JPEG": 65500, "WebP": 16383}


def formats(picture: Picture) -> tuple[str, ...]:
    """Those of ".png", ".tif" and ".npy" that can hold a fit of `picture`."""
    return tuple(suffix for suffix in (".png", ".tif", ".npy") if not _obstacle(picture, _KINDS[suffix]))


def check_format(picture: Picture, suffix: str) -> None:
    """Raise the `ValueError` that `write_image` would, if `suffix` cannot hold a fit of `picture`."""
    *others, last = formats(picture)
    advice = f"use {', '.join(others)} or {last}"
    kind = _KINDS.get(suffix.lower())
    if kind is None:
        raise ValueError(
            f"{suffix or 'a name without a suffix'} is not an image format that is written; {advice}"
        )
    if obstacle := _obstacle(picture, kind):
        raise ValueError(f"{kind} cannot hold {obstacle}; {advice}")


def write_image(picture: Picture, values: np.ndarray, suffix: str) -> bytes:
    """`values`, in the shape of ``picture.y``, as a file with the picture's number type and alpha.

    Integers are rounded and clipped. Only JPEG loses more than that. A built-in example, known by its
    `truth`, has no depth to keep, so its PNG spreads the display levels over 16 bits.

    >>> from explorer.files.images import read_image
    >>> picture = Picture(np.zeros((1, 3), np.uint8), (0, 255))
    >>> read_image(write_image(picture, np.array([[-4, 1.6, 300]]), ".png"), "fit.png").y.tolist()
    [[0, 2, 255]]
    """
    check_format(picture, suffix)
    _check_shape(picture, "values", values)
    kind, dtype, bits = _KINDS[suffix.lower()], picture.y.dtype, picture.bits
    if kind == "PNG" and dtype.kind == "f":
        black, white = picture.levels
        values, dtype = np.nan_to_num((values - black) * (65535 / (white - black))), np.dtype(np.uint16)
    samples = _quantised(values, dtype, bits)
    if picture.alpha is not None:
        samples = np.concatenate(
            [samples if picture.colour else samples[..., None], picture.alpha[..., None]], -1
        )
    if kind == "PNG":
        return png.encode(samples, bits)
    if kind == "TIFF":
        rgb, alpha = _channels(picture) == 3, picture.alpha is not None
        return tiff.encode(samples, stack=picture.stack, rgb=rgb, alpha=alpha, bits=bits)
    samples = samples.astype(bool) if bits == 1 else samples
    return npy.encode(samples) if kind == "npy" else photos.encode(kind, samples)


def write_labels(picture: Picture, labels: np.ndarray, suffix: str) -> bytes:
    """Group `labels`, in the shape of ``picture.y``, as a TIFF or npy file of int32."""
    if suffix.lower() not in LABEL_SUFFIXES:
        raise ValueError(f"labels are written as .tif or .npy, not {suffix or 'a name without a suffix'}")
    _check_shape(picture, "labels", labels)
    labels = labels.astype(np.int32, copy=False)
    if suffix.lower() == ".npy":
        return npy.encode(labels)
    return tiff.encode(labels, stack=picture.stack, rgb=False, alpha=False)


def _channels(picture: Picture) -> int:
    return len(picture.planes())


def _obstacle(picture: Picture, kind: str) -> str | None:
    """The property of `picture`, if any, that a file of this `kind` cannot store."""
    if kind in ("TIFF", "npy"):
        return None
    dtype, channels = picture.y.dtype, _channels(picture)
    if picture.stack:
        return "a stack"
    if channels not in (1, 3):
        return f"{channels} separate channels"
    if dtype != np.uint8 and not (kind == "PNG" and (dtype == np.uint16 or picture.truth is not None)):
        return f"{dtype.name} values"
    if picture.bits and kind != "PNG" and (kind, picture.bits, channels) != ("BMP", 1, 1):
        return f"{picture.bits}-bit values"
    if picture.alpha is not None and kind in ("JPEG", "BMP"):
        return "transparency"
    if max(picture.y.shape[:2]) > _LONGEST_SIDE.get(kind, np.inf):
        return f"a side of more than {_LONGEST_SIDE[kind]:,} pixels"
    return None


def _check_shape(picture: Picture, name: str, array: np.ndarray) -> None:
    if array.shape != picture.y.shape:
        raise ValueError(f"{name} must have the picture's shape, {picture.y.shape}, not {array.shape}")


def _quantised(values: np.ndarray, dtype: np.dtype, bits: int | None) -> np.ndarray:
    if dtype.kind == "f":
        return values.astype(dtype, copy=False)
    top = 2**bits - 1 if bits else np.iinfo(dtype).max
    # The largest 64-bit integer rounds up to a float that would wrap around.
    high = float(top) if float(top) <= top else np.nextafter(float(top), 0)
    samples = np.empty(values.shape, dtype)
    step = max(1, 2**20 // values[0].size)
    for start in range(0, len(values), step):  # in bands, since a float copy of a large image is gigabytes
        band = np.rint(values[start : start + step], dtype=np.float64)
        if np.isnan(band).any():
            raise ValueError(f"values has NaN, which {dtype.name} cannot hold")
        samples[start : start + step] = band.clip(np.iinfo(dtype).min, high)
    return samples
