"""The automatic λ2 against the best one, the paper's validation, and scikit-image's TV denoiser.

These tables compare quality as well as time, so the suite prints them itself. Times include the final fit.
"""

import time

import numpy as np
from PIL import Image
from scipy.optimize import minimize_scalar
from skimage import color, data
from skimage.restoration import calibrate_denoiser, denoise_tv_chambolle

from explorer.examples.images import blocks, plus
from solvers import choose_penalties, fused_lasso
from tests.benchmarks.harness import Row, best_time

PICTURES = ("camera", "astronaut", "coins", "moon", "brick", "grass", "text", "page", "clock", "chelsea")
SIGMAS = (15, 25, 50)
WEIGHTS = np.geomspace(0.02, 0.5, 8)  # for calibrate_denoiser to choose from


def run():
    """Print the tables of quality now, and return the rows of speed."""
    for warm_up in (np.eye(40), np.arange(40) % 7):
        choose_penalties(warm_up)
    times = _photographs()
    _paper_figures()
    _large_inputs()
    return [
        Row(f"choose and fit, σ = {sigma}", spent["SURE"], "calibrate_denoiser", spent["calibrate_denoiser"])
        for sigma, spent in times.items()
    ]


def _automatic(method):
    def denoise(y):
        choice = choose_penalties(y, method)
        return fused_lasso(y, choice.lam1, choice.lam2).beta

    return denoise


def _calibrated(y):
    # The function that it returns is the J-invariant one, which is slower and worse than plain TV.
    _, (settings, losses) = calibrate_denoiser(
        y, denoise_tv_chambolle, {"weight": WEIGHTS}, extra_output=True
    )
    return denoise_tv_chambolle(y, **settings[np.argmin(losses)])


METHODS = {
    "SURE": _automatic("sure"),
    "two-fold": _automatic("twofold"),
    "scikit-image default": denoise_tv_chambolle,
    "calibrate_denoiser": _calibrated,
}


def _photographs():
    _header("photographs", "σ", "method", "mean PSNR", "mean loss", "worst loss", "mean time")
    truths = [getattr(data, name)() for name in PICTURES]
    truths = [color.rgb2gray(truth) if truth.ndim == 3 else truth / 255 for truth in truths]
    times = {}
    for sigma in SIGMAS:
        rng, best = np.random.default_rng(sigma), []
        psnr, seconds = {name: [] for name in METHODS}, {name: [] for name in METHODS}
        for truth in truths:
            y = truth + sigma / 255 * rng.standard_normal(truth.shape)
            for name, denoise in METHODS.items():
                start = time.perf_counter()
                result = denoise(y)
                seconds[name].append(time.perf_counter() - start)
                psnr[name].append(_psnr(result, truth))
            best.append(max(_best_psnr(y, truth, sigma / 255), psnr["SURE"][-1]))
        _line(sigma, "best λ2, from the truth", f"{np.mean(best):.2f} dB", "", "", "")
        times[sigma] = {name: float(np.mean(spent)) for name, spent in seconds.items()}
        for name in METHODS:
            loss = np.subtract(best, psnr[name])
            worst = f"{loss.max():.2f} dB ({PICTURES[loss.argmax()]})"
            mean, spent = f"{np.mean(psnr[name]):.2f} dB", f"{times[sigma][name]:.2f} s"
            _line(sigma, name, mean, f"{loss.mean():.2f} dB", worst, spent)
    return times


def _best_psnr(y, truth, sigma):
    def loss(log_lam2):
        return -_psnr(fused_lasso(y, lam2=sigma * np.exp(log_lam2), tol=1e-5).beta, truth)

    return -minimize_scalar(loss, bounds=np.log([0.15, 2.5]), options={"xatol": 0.03}).fun


def _paper_figures():
    _header("the paper's Figures 9 and 10", "image", "method", "λ1", "λ2", "mean squared error", "time")
    for title, picture in (
        ("plus, 64², σ = 1", plus(0, 64, 1.0)),
        ("blocks, 512², σ = 1.5", blocks(0, 512, 1.5)),
    ):
        y, truth = picture.y, picture.truth
        _line(title, "the data", "", "", f"{np.mean((y - truth) ** 2):.4f}", "")
        for name, choose in (
            ("lasso, two-fold", _twofold_lasso),
            ("fused lasso, two-fold", _pair("twofold")),
            ("fused lasso, SURE", _pair("sure")),
        ):
            start = time.perf_counter()
            lam1, lam2 = choose(y)
            fit = fused_lasso(y, lam1, lam2)
            spent = f"{time.perf_counter() - start:.2f} s"
            _line(title, name, f"{lam1:.3g}", f"{lam2:.3g}", f"{np.mean((fit.beta - truth) ** 2):.4f}", spent)


def _pair(method):
    def choose(y):
        choice = choose_penalties(y, method, sparse=True)
        return choice.lam1, choice.lam2

    return choose


def _twofold_lasso(y):
    """The same validation with λ2 held at 0."""
    odd, even = y[::2, ::2], y[1::2, 1::2]

    def error(lam1):
        return sum(np.sum((a - np.clip(a, -lam1, lam1) - b) ** 2) for a, b in ((odd, even), (even, odd)))

    return min(np.linspace(0, 4, 41), key=error), 0.0


def _large_inputs():
    _header("time to choose", "input", "time")
    rng = np.random.default_rng(0)
    photo = np.asarray(Image.fromarray(data.coffee()).resize((4000, 3000)))
    photo = np.clip(photo + 20 * rng.standard_normal(photo.shape, np.float32), 0, 255).astype(np.uint8)
    cases = {
        "512² photograph": (data.camera() + rng.normal(0, 25, (512, 512)), 0),
        "12-megapixel colour photograph": (np.moveaxis(photo, -1, 0), 1),
    }
    for n in (10**6, 10**7):
        cases[f"signal of {n:,} points"] = np.repeat(rng.normal(0, 3, 100), n // 100) + rng.normal(size=n), 0
    for title, (y, batch) in cases.items():
        _line(title, f"{best_time(lambda y=y, batch=batch: choose_penalties(y, batch_axes=batch), 3):.2f} s")


def _psnr(result, truth):
    return -10 * np.log10(np.mean((result - truth) ** 2))


def _header(title, *columns):
    print(f"\n## choosing: {title}\n")
    _line(*columns)
    print("|---" * len(columns) + "|")


def _line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
