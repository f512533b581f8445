"""Random subjects, and the noise that random cameras give them. Each shot comes with its truth."""

import numpy as np
from PIL import Image
from scipy import ndimage

from tests.solvers.noise.pictures import as_bytes, as_jpeg

SIDE = 192
LUMA = np.float32([0.299, 0.587, 0.114])
_SHOTS = 12  # the truth is their mean, as it is for real cameras
_ROW, _COLUMN = np.indices((SIDE, SIDE)) % 2
_SITES = np.stack([count == _ROW + _COLUMN for count in range(3)], axis=-1)
_CROSS = np.float32([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4
_TENT = np.float32(np.outer([1, 2, 1], [1, 2, 1])) / 4
_BEND = np.zeros((5, 5), np.float32)
_BEND[2, 2], _BEND[2, ::4], _BEND[::4, 2] = 0.5, -0.125, -0.125


def _between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _blurred(image, width):
    return ndimage.gaussian_filter(image, width, axes=(0, 1))


def _crop(rng, image, side):
    top, left = (rng.integers(length - side + 1) for length in image.shape[:2])
    return image[top : top + side, left : left + side]


def reductions(photograph):
    """Copies at several sizes, which are small enough to have lost most of the photograph's own noise."""
    most = min(photograph.size) / SIDE
    sizes = [np.int_(np.divide(photograph.size, min(factor, most)) + 0.5) for factor in (1.5, 2, 3, 5, 8)]
    return [np.asarray(photograph.resize(tuple(size), Image.Resampling.LANCZOS)) for size in sizes]


def subject(rng, photograph):
    """One part of it or four, as the sample of a large picture has, with a random lens, exposure and hue."""
    zoom = 1 if rng.random() < 0.6 else _between(rng, 1.2, 3)

    def part(side):
        piece = np.float32(_crop(rng, photograph, round(side / zoom)))
        planes = (Image.fromarray(piece[..., channel]) for channel in range(3))
        return np.dstack([plane.resize((side, side), Image.Resampling.BICUBIC) for plane in planes])

    if rng.random() < 0.65:
        image = part(SIDE)
    else:
        image = np.vstack([np.hstack([part(SIDE // 2), part(SIDE // 2)]) for _ in range(2)])
    if rng.random() < 0.4:
        image = image[..., rng.permutation(3)]
    grey = (image @ LUMA)[..., None]
    image = grey + rng.choice([0, 0.3, 0.6, 1, 1, 1, 1, 1.3]) * (image - grey)
    image = image * rng.uniform(0.85, 1.1, 3) * rng.choice([1, 1, rng.uniform(0.3, 1)])
    return np.float32(np.clip(image + rng.choice([0, rng.uniform(0, 50)]), 0, 255))


def _demosaiced(raw):
    """Green with a correction from the site's own colour, then red and blue as differences from green."""
    green = ndimage.convolve(raw * _SITES[..., 1], _CROSS, mode="mirror")
    green += ndimage.convolve(raw, _BEND, mode="mirror") * ~_SITES[..., 1]
    red, blue = (ndimage.convolve((raw - green) * _SITES[..., k], _TENT, mode="mirror") for k in (0, 2))
    return np.dstack([green + red, green, green + blue])


def _cored(image, width, threshold):
    """A camera's own denoising, which weakens small detail and keeps large."""
    detail = image - _blurred(image, width)
    return image - 0.85 * detail * np.exp(-np.square(detail / threshold))


def through_camera(rng, image):
    """Photon and read noise on a Bayer mosaic, then demosaicing, colour, tone, smoothing and JPEG."""
    leak = rng.uniform(0.1, 0.35)
    colour = np.float32((1 + 3 * leak) * np.eye(3) - leak)
    light = ((image / 255 + 0.055) / 1.055) ** 2.4 @ np.linalg.inv(colour).T
    raw = np.float32((light * _SITES).sum(axis=-1))
    count = _between(rng, 6e-5, 6e-3)
    gain = count * (_SITES @ [rng.uniform(1.4, 2.3), 1, rng.uniform(1.3, 2.2)])
    sigma = np.float32(np.sqrt(gain * np.maximum(raw, 0) + (gain * rng.uniform(0.8, 2.5)) ** 2))
    usual = 200 * count**0.5  # about the noise of brightness, in grey levels
    colour_width, width = rng.choice([0, 0, 0.7, 1.2, 2, 3]), rng.choice([0, 0, 0.5, 0.7, 0.9])
    coring = [rng.choice([0, usual * rng.uniform(0.5, 2.5)]) for _ in range(2)]
    sharpening, quality = rng.choice([0, 0.5, 1]), rng.choice([0, 0, 0, 98, 95, 92, 85, 75])
    subsampling = int(rng.integers(3))

    def shot():
        linear = np.clip(_demosaiced(raw + sigma * rng.standard_normal(raw.shape, "f")) @ colour.T, 0, 1)
        toned = 255 * np.where(linear < 0.0031, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        grey = toned @ LUMA
        hue, grey = _blurred(toned - grey[..., None], colour_width), _blurred(grey, width)
        grey = _cored(grey, 1.0, coring[0]) if coring[0] else grey
        hue = _cored(hue, 3.0, coring[1]) if coring[1] else hue
        grey += float(sharpening) * (grey - _blurred(grey, 1.0))
        result = as_bytes(grey[..., None] + hue)
        return as_jpeg(result, int(quality), subsampling) if quality else result

    return shot(), np.mean([shot() for _ in range(_SHOTS)], axis=0)


def with_grain(rng, image):
    """Gaussian noise, white or blurred, which the colours may share and JPEG may compress."""
    shared = rng.choice([0, 0, rng.uniform(0, 0.9)])
    noise = (1 - shared) * rng.standard_normal(image.shape) + shared * rng.standard_normal((SIDE, SIDE, 1))
    noise = _blurred(noise, rng.choice([0, 0, rng.uniform(0.4, 1.2)]))
    y = as_bytes(image + noise * _between(rng, 0.4, 25) / noise.std())
    return as_jpeg(y, int(rng.integers(70, 97))) if rng.random() < 0.3 else y, image


def with_blotches(rng, image):
    """Noise of two widths in brightness and in colour, for cameras that work unlike `through_camera`."""

    def field(fine, coarse, share):
        parts = [_blurred(rng.standard_normal((SIDE, SIDE)), width) for width in (fine, coarse)]
        return (1 - share) ** 0.5 * parts[0] / parts[0].std() + share**0.5 * parts[1] / parts[1].std()

    grey = field(rng.uniform(0.4, 1.1), rng.uniform(1.2, 3), rng.uniform(0, 0.4))
    widths = rng.uniform(0.6, 2), rng.uniform(2, 5), rng.uniform(0.1, 0.8)
    hue = np.dstack([field(*widths) for _ in range(3)]) * rng.uniform(0.7, 1.3, 3)
    noise = grey[..., None] + _between(rng, 0.25, 1.3) * (hue - (hue @ LUMA)[..., None])
    noise *= (0.2 + image @ LUMA / 128)[..., None] ** rng.uniform(-0.7, 0.2)
    y = as_bytes(image + noise * _between(rng, 1.2, 12) / noise.std())
    return as_jpeg(y, int(rng.integers(88, 99))) if rng.random() < 0.3 else y, image


def random_shot(rng, photograph):
    """A noisy 8-bit picture and its truth, in colour or in grey."""
    noise = rng.choice([through_camera, with_grain, with_blotches], p=[0.48, 0.3, 0.22])
    y, truth = noise(rng, subject(rng, photograph))
    return (as_bytes(y @ LUMA), truth @ LUMA) if rng.random() < 0.22 else (y, truth)
