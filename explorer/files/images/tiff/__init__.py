"""TIFF, with its ImageJ, OME and GeoTIFF kinds. A result is laid out as its input was."""

from explorer.files.images.tiff.reading import SIGNATURES, decode
from explorer.files.images.tiff.writing import encode, encode_labels, encode_packed

__all__ = ["SIGNATURES", "decode", "encode", "encode_labels", "encode_packed"]
