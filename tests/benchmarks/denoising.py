"""`denoise_image` with no options, beside scikit-image and OpenCV at their defaults.

``python -m tests.benchmarks.denoising FOLDER ...`` scores folders of pairs: NAME_real.EXT is a noisy 8-bit
picture, and NAME_mean.EXT the mean of many shots of it.
With no folder it scores photographs with white noise, and counts the simulated shots that end worse.
"""

import argparse
import tracemalloc
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from skimage import data, io
from skimage.restoration import denoise_nl_means, denoise_tv_chambolle

from solvers import choose_penalties, denoise_image, fused_lasso
from tests.benchmarks.harness import Row, best_times
from tests.solvers.noise.pictures import as_bytes, normal, psnr, through_camera
from tests.training.shots import random_shot

GREY = ("camera", "coins", "moon", "brick", "grass", "gravel", "text", "page")
COLOUR = ("astronaut", "chelsea", "coffee", "rocket", "immunohistochemistry")


def _axis(y):
    return -1 if y.ndim == 3 else None


def _pathwise(y):
    return denoise_image(y, _axis(y)).image


def _plain_sure(y):
    channels = np.moveaxis(np.atleast_3d(y), -1, 0)
    lam2 = choose_penalties(channels, batch_axes=1).lam2
    return np.dstack([fused_lasso(channel, 0, lam2).beta for channel in channels]).reshape(y.shape)


def _opencv(y):
    if y.ndim == 2:
        return cv2.fastNlMeansDenoising(y)
    return cv2.fastNlMeansDenoisingColored(np.ascontiguousarray(y[..., ::-1]))[..., ::-1]


METHODS = {
    "`denoise_image`": _pathwise,
    "one λ2 by SURE": _plain_sure,
    "scikit-image's TV": lambda y: 255 * denoise_tv_chambolle(y / 255, channel_axis=_axis(y)),
    "scikit-image's non-local means": lambda y: 255 * denoise_nl_means(y / 255, channel_axis=_axis(y)),
    "OpenCV's non-local means": _opencv,
}


def run():
    """Choice and fit together on 12 colour megapixels, and their peak memory."""
    truth = cv2.resize(data.astronaut(), (4000, 3000), interpolation=cv2.INTER_CUBIC)
    for kind in ("camera", "white"):
        y = through_camera(truth, 10) if kind == "camera" else as_bytes(truth + normal(truth.shape, 15))
        _pathwise(y[:600, :600])
        times = best_times({"ours": lambda y=y: _pathwise(y), "peer": lambda y=y: _opencv(y)}, repeats=1)
        part = y[:1500, :2000]
        note = f"{_peak(part):.0f} bytes a pixel and channel; {_peak(part[..., 1]):.0f} for one channel"
        yield Row(f"12 MP, {kind} noise", times["ours"], "OpenCV's non-local means", times["peer"], 1, note)


def _peak(y):
    tracemalloc.start()
    _pathwise(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / y.size


def photographs():
    """scikit-image's photographs with white noise, as sets of pairs."""
    cases = [("grey", GREY, 5), ("grey", GREY, 25), ("colour", COLOUR, 25)]
    return {f"{name}, σ = {sigma}": _with_noise(names, sigma) for name, names, sigma in cases}


def _with_noise(names, sigma):
    for truth in (getattr(data, name)() for name in names):
        yield as_bytes(truth + normal(truth.shape, sigma)), truth


def read_pairs(folder):
    """The (noisy, mean) pictures of a folder."""
    paths = sorted(Path(folder).glob("*_real.*"))
    if not paths:
        raise ValueError(f"{folder} has no file named NAME_real.EXT")
    pairs = []
    for path in paths:
        mean = path.with_stem(path.stem.removesuffix("real") + "mean")
        if not mean.exists():
            raise ValueError(f"{path} has no {mean.name} beside it")
        y, truth = io.imread(path), io.imread(mean)
        if y.dtype != np.uint8 or y.shape != truth.shape or y.shape[2:] not in ((), (3,)):
            raise ValueError(f"{path} must be 8-bit grey or RGB, and of the same size as {mean.name}")
        pairs.append((y, truth))
    return pairs


def print_scores(sets):
    """For each named set of pairs: the mean PSNR, and in brackets the least gain on any picture."""
    print(f"\n| pictures | input | {' | '.join(METHODS)} |\n|---|{'--:|' * (len(METHODS) + 1)}")
    for name, pairs in sets.items():
        scores = np.array(
            [[psnr(y, truth), *(psnr(method(y), truth) for method in METHODS.values())] for y, truth in pairs]
        ).T
        cells = [f"{row.mean():.2f} ({(row - scores[0]).min():+.1f})" for row in scores[1:]]
        print(f"| {name} | {scores[0].mean():.2f} | {' | '.join(cells)} |", flush=True)


def print_harm(shots=40):
    """Random shots of photographs that the network was not trained on, by the RMS of their noise."""
    rng, rows = np.random.default_rng(0), []
    for name in (*COLOUR, "hubble_deep_field", "camera", "brick", "grass", "gravel"):
        photograph = Image.fromarray(getattr(data, name)()).convert("RGB")
        halved = np.asarray(photograph.reduce(2) if min(photograph.size) >= 384 else photograph)
        for y, truth in (random_shot(rng, halved) for _ in range(shots)):
            rows.append((np.sqrt(np.mean((y - truth) ** 2)), psnr(_pathwise(y), truth) - psnr(y, truth)))
    rms, gains = np.transpose(rows)
    print("\n| noise | shots | mean gain | lose over 0.5 dB | least gain |\n|---|--:|--:|--:|--:|")
    for low, high in (0, 2), (2, 5), (5, 40):
        part = gains[(low <= rms) & (rms < high)]
        cells = f"{part.size} | {part.mean():.2f} | {np.sum(part < -0.5)} | {part.min():+.1f}"
        print(f"| {low} to {high} | {cells} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.denoising", description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    try:
        sets = {folder.name: read_pairs(folder) for folder in parser.parse_args().folders}
    except ValueError as error:
        parser.error(str(error))
    print_scores(sets or photographs())
    if not sets:
        print_harm()
