"""NumPy arrays, whose axes have no names, so their roles are guessed from their lengths."""

import io
import math

import numpy as np
from numpy.lib import format as npy_format

from explorer.files.images.raster import Raster, Refused, check_dtype, check_size

SIGNATURE = b"\x93NUMPY"


def decode(data: bytes) -> Raster:
    file = io.BytesIO(data)
    first_version = npy_format.read_magic(file) == (1, 0)
    read_header = npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
    shape, fortran, dtype = read_header(file)
    check_dtype(dtype)
    if not 2 <= len(shape) <= 4:
        raise Refused(f"has the shape {shape}, and an image has 2, 3 or 4 axes")
    has_channels = len(shape) == 4 or (len(shape) == 3 and shape[-1] <= 4)
    full = shape if has_channels else (*shape, 1)
    slices, rows, columns, channels = full if len(full) == 4 else (1, *full)
    check_size(rows, columns, slices, channels)
    if len(data) - file.tell() < math.prod(shape) * dtype.itemsize:
        raise ValueError("it ends early")
    array = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    samples = array.reshape(shape, order="F" if fortran else "C").reshape(slices, rows, columns, channels)
    raster = Raster(samples, alpha=channels in (2, 4) and dtype.kind == "u" and dtype.itemsize <= 2, rgb=None)
    if len(shape) > 2:
        axes = ["slices"] * (len(full) == 4) + ["rows", "columns"] + ["channels"] * has_channels
        ending = ", and the last channel as alpha." if raster.alpha else "."
        raster.notes.append(f"The shape {shape} is read as ({', '.join(axes)}){ending}")
    return raster


def encode(samples: np.ndarray) -> bytes:
    file = io.BytesIO()
    np.save(file, samples, allow_pickle=False)
    return file.getvalue()
