"""Small clean pictures, and noise to put on them."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage


def psnr(image, truth):
    return 10 * np.log10(255**2 / np.nanmean((np.asarray(image, float) - truth) ** 2))


def gain(result, y, truth):
    """In dB."""
    return psnr(result.image, truth) - psnr(y, truth)


def normal(shape, sigma=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, sigma, shape)


def as_bytes(image):
    return np.clip(np.round(image), 0, 255).astype(np.uint8)


def scene(side=128):
    """Soft-edged shapes on a ramp, from 30 to 220."""
    i, j = np.mgrid[:side, :side] / side
    image = 30 + 60 * j + 130 * (np.hypot(i - 0.35, j - 0.4) < 0.25) + 70 * ((i > 0.7) & (j > 0.3))
    return ndimage.gaussian_filter(image, 1.0)


def colour_scene(side=128):
    grey = scene(side)
    return np.stack([grey, 0.8 * grey + 0.1 * grey.T, 0.7 * grey + 0.2 * grey[::-1]], axis=-1)


def texture(side=128):
    """Detail everywhere and at every scale, with the 1/frequency amplitudes of grass or gravel."""
    frequency = np.hypot.outer(np.fft.fftfreq(side), np.fft.fftfreq(side))
    field = np.fft.ifft2(np.fft.fft2(normal((side, side), seed=7)) / np.maximum(frequency, 0.03) ** 1.2).real
    return 128 + 30 * field / field.std()


def through_camera(truth, sigma):
    """With a sensor's noise, as interpolating a Bayer mosaic spreads it."""
    raw, (i, j) = normal(truth.shape[:2], sigma), np.indices(truth.shape[:2]) % 2
    noise = np.empty(truth.shape)
    for channel, site in enumerate([i + j == 0, i + j == 1, i + j == 2]):
        noise[..., channel] = ndimage.gaussian_filter(raw * site, 0.8) / site.mean()
    grain = ndimage.gaussian_filter(raw, 0.7)[..., None]
    return as_bytes(truth + 0.4 * noise + grain)


def as_jpeg(image, quality, subsampling=2):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=quality, subsampling=subsampling)
    return np.asarray(Image.open(file))


def with_text(background):
    image = Image.fromarray(as_bytes(background))
    for top in range(0, image.height, 14):
        text = f"{top} The quick brown fox jumps over the lazy dog"
        ImageDraw.Draw(image).text((2, top), text, font=ImageFont.load_default(), fill="navy")
    return np.asarray(image)
