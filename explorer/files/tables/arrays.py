"""NumPy's npy files."""

import io
import math
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from explorer.files.tables.sizes import check_size
from explorer.files.tables.table import Column, Table, unique_names
from explorer.files.tables.wording import count


def read_npy(data: bytes, name: str) -> Table:
    """A vector, a matrix or a record array. The header is checked before any value is touched."""
    file = io.BytesIO(data)
    try:
        first_version = npy.read_magic(file) == (1, 0)
        shape, fortran, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
            file
        )
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise ValueError("The npy file is truncated or damaged.") from None
    if dtype.hasobject:
        raise ValueError("The npy file holds pickled Python objects. Save an array of numbers instead.")
    if not shape or min(shape) < 1 or not dtype.itemsize:
        raise ValueError("The npy file is empty: it holds no rows.")
    axes = [size for size in shape if size > 1] or [1]
    if len(axes) > (1 if dtype.names else 2):
        raise ValueError(f"The npy file has the shape {shape}, but a table has only rows and columns.")
    check_size(axes[0], len(dtype.names) if dtype.names else math.prod(axes[1:]))
    if len(data) - file.tell() < math.prod(axes) * dtype.itemsize:
        raise ValueError("The npy file is truncated: it holds fewer values than its header states.")
    array = np.frombuffer(data, dtype, math.prod(axes), file.tell())
    if dtype.names:
        names, vectors = unique_names(dtype.names), [array[field] for field in dtype.names]
    else:
        vectors = list(array.reshape(axes[0], -1, order="F" if fortran else "C").T)
        names = ["value"] if len(vectors) == 1 else unique_names([""] * len(vectors))
    columns = tuple(map(_column, names, vectors))
    infinite = sum(int(np.isinf(vector).sum()) for vector in vectors if vector.dtype.kind == "f")
    notes = (f"Read {count(infinite, 'infinite value')} as missing.",) if infinite else ()
    return Table(name, columns, notes, f"npy, {'records' if dtype.names else dtype.name}")


def _column(name: str, vector: np.ndarray) -> Column:
    if vector.ndim > 1 or vector.dtype.kind not in "biufMUS":
        raise ValueError(f"The npy file holds {vector.dtype.name} values, not real numbers, dates or text.")
    if vector.dtype.kind == "M":
        return Column(
            name, "date", (vector.astype("M8[ms]") - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")
        )
    if vector.dtype.kind in "US":
        text = np.char.decode(vector, "utf-8", "replace") if vector.dtype.kind == "S" else vector
        return Column(name, "text", np.char.strip(text).astype(object))
    values = vector.astype(float)
    values[np.isinf(values)] = np.nan
    return Column(name, "number", values)
