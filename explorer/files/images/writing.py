"""A fit or its group labels as a file, in the depth of the picture that was fitted."""

from dataclasses import replace

import numpy as np

from explorer.data import Picture
from explorer.files.images import npy, photos, png, tiff
from explorer.files.images.metadata import Metadata

LABEL_SUFFIXES = (".tif", ".tiff", ".npy")

_KINDS = {
    ".png": "PNG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".ome.tif": "TIFF",
    ".ome.tiff": "TIFF",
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


def dropped(picture: Picture, suffix: str) -> tuple[str, ...]:
    """Sentences that say what the picture's file held and a result with this `suffix` does not."""
    check_format(picture, suffix)
    return _metadata(picture).dropped(_KINDS[suffix.lower()])


def own_suffix(picture: Picture, suffix: str) -> str:
    """The ending for a result's name. Other programs know an OME-TIFF by ".ome.tif"."""
    source = _metadata(picture).tiff
    return ".ome.tif" if suffix.lower() in (".tif", ".tiff") and source and source.ome else suffix


def write_image(picture: Picture, values: np.ndarray, suffix: str) -> bytes:
    """`values`, in the shape of ``picture.y``, as a file with the picture's number type, alpha and metadata.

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
    metadata = _metadata(picture)
    if kind == "TIFF" and metadata.tiff and (no_data := metadata.tiff.no_data):
        samples = _quantised(no_data.filled(values), no_data.dtype or dtype, bits)
        samples = no_data.kept_apart(samples, values, picture.y)
    else:
        samples = _quantised(values, dtype, bits)
    if picture.alpha is not None:
        samples = np.concatenate(
            [samples if picture.colour else samples[..., None], picture.alpha[..., None]], -1
        )
    if kind == "PNG":
        return png.encode(samples, bits, metadata)
    if kind == "TIFF":
        rgb, alpha = _channels(picture) == 3 and picture.rgb is not False, picture.alpha is not None
        return tiff.encode(_four_axes(picture, samples), metadata, rgb=rgb, alpha=alpha, bits=bits)
    samples = samples.astype(bool) if bits == 1 else samples
    return npy.encode(samples) if kind == "npy" else photos.encode(kind, samples, metadata)


def write_labels(picture: Picture, labels: np.ndarray, suffix: str) -> bytes:
    """Group `labels`, in the shape of ``picture.y``, as int32: npy, or a TIFF with the input's geometry."""
    kind = _KINDS.get(suffix.lower())
    if kind not in ("TIFF", "npy"):
        raise ValueError(f"labels are written as .tif or .npy, not {suffix or 'a name without a suffix'}")
    _check_shape(picture, "labels", labels)
    labels = labels.astype(np.int32, copy=False)
    if kind == "npy":
        return npy.encode(labels)
    return tiff.encode_labels(_four_axes(picture, labels), _metadata(picture))


def _metadata(picture: Picture) -> Metadata:
    """What can be copied. A file's axes and coordinates do not describe a picture that was cut from it."""
    metadata: Metadata = picture.metadata or Metadata()
    if metadata.tiff and metadata.shape != picture.y.shape:
        unkept = metadata.only_in.get("TIFF", []) + metadata.unkept
        return replace(metadata, tiff=None, only_in={}, unkept=unkept)
    return metadata


def _four_axes(picture: Picture, samples: np.ndarray) -> np.ndarray:
    """A view of `samples` with the axes (slices, rows, columns, channels)."""
    samples = samples if picture.stack else samples[None]
    return samples if samples.ndim == 4 else samples[..., None]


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
