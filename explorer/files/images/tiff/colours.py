"""From a TIFF's stored samples to grey levels, RGB or separate channels."""

from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from explorer.files.images.raster import Raster, without_equal_channels

LOOKUPS = (PHOTOMETRIC.PALETTE, PHOTOMETRIC.MINISWHITE)


def interpret(raster: Raster, page: Any, lookup_only: bool) -> None:
    """Turn the samples into grey levels or RGB, with alpha last.

    In a microscope's file, a palette and white-is-zero are `lookup_only`: ways to show the measurements.
    """
    samples = raster.samples
    unsigned = samples.dtype.kind == "u"
    if unsigned and isinstance(page.bitspersample, int) and page.bitspersample < 8 * samples.itemsize:
        raster.bits = page.bitspersample
    white = 2 ** (raster.bits or 8 * samples.itemsize) - 1 if unsigned else 1
    extra = page.extrasamples[-1] if len(page.extrasamples) else EXTRASAMPLE.UNSPECIFIED
    raster.alpha = extra != EXTRASAMPLE.UNSPECIFIED and samples.shape[-1] == page.samplesperpixel
    tones, alpha = np.split(samples, [samples.shape[-1] - raster.alpha], axis=-1)

    if raster.alpha and extra == EXTRASAMPLE.ASSOCALPHA:
        straight = tones * (white / np.where(alpha > 0, alpha, white).astype(np.float32))
        tones = (np.rint(straight).clip(0, white) if unsigned else straight).astype(samples.dtype)
        raster.notes.append("The colours were premultiplied by alpha, which is undone.")
    space = PHOTOMETRIC.MINISBLACK if lookup_only and page.photometric in LOOKUPS else page.photometric
    raster.rgb = space in (PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR, PHOTOMETRIC.SEPARATED)
    if space == PHOTOMETRIC.PALETTE and tones.shape[-1] == 1:
        raster.rgb = True
        tones, raster.bits = (
            without_equal_channels(_palette(page.colormap)[tones[..., 0].astype(np.uint16)]),
            None,
        )
        alpha = np.rint(alpha * (np.iinfo(tones.dtype).max / white)).astype(tones.dtype)
        raster.notes.append("The palette's colours are fitted, not its indices.")
    elif space == PHOTOMETRIC.SEPARATED and tones.shape[-1] == 4 and unsigned:
        light = (white - tones[..., :3]) * ((white - tones[..., 3:]) / np.float32(white))
        tones = np.rint(light).astype(samples.dtype)
        raster.notes.append("CMYK is converted to RGB.")
    elif space == PHOTOMETRIC.MINISWHITE and samples.dtype.kind in "bu":
        tones = ~tones if samples.dtype == bool else white - tones
        raster.notes.append(f"The file stores white as 0, so each value v is read as {white} − v.")
    elif space == PHOTOMETRIC.MINISWHITE:
        raster.notes.append("The file stores white as its lowest value, which is shown here as black.")
    elif space in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.PALETTE) and tones.shape[-1] == 3:
        raster.notes.append("The 3 channels are fitted separately, and shown as red, green and blue.")
    raster.samples = np.concatenate([tones, alpha], axis=-1) if raster.alpha else tones


def _palette(colormap: np.ndarray) -> np.ndarray:
    """A row for each index. TIFF stores 16 bits, which programs fill from 8 in three ways."""
    for factor in (257, 256, 1):
        if not (colormap % factor).any() and colormap.max() // factor < 256:
            return (colormap.T // factor).astype(np.uint8)
    return colormap.T
