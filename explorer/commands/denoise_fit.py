"""From the options of `pathwise denoise` to a picture's fit, with a word on whatever was chosen."""

import argparse
from typing import TYPE_CHECKING

from explorer.commands.support import Progress, note

if TYPE_CHECKING:
    from explorer.analysis.denoise import Denoised
    from explorer.analysis.spaces import FittedSpace
    from explorer.data import Picture


def check_options(options: argparse.Namespace) -> None:
    """Raise a `ValueError` for options that suit no picture."""
    from explorer.analysis.denoise import IMAGE_MODELS

    if (model := IMAGE_MODELS.get(options.penalty)) is None:
        raise ValueError(f"--penalty must be one of {', '.join(IMAGE_MODELS)}, not {options.penalty!r}")
    model.check(**{"--lam1": options.lam1, "--refit": options.refit, "--labels": options.labels})
    if options.noise and options.method:
        raise ValueError("--method assumes white noise in the values as they are, so it takes no --noise")
    if options.noise and not model.noise_aware:
        raise ValueError(f"{model.label} takes no --noise")
    if options.slices and options.lam_z is not None:
        raise ValueError("--lam-z links the slices that --slices keeps apart, so give only one")


def fit_picture(picture: "Picture", name: str, options: argparse.Namespace) -> "Denoised":
    from explorer.analysis.denoise import IMAGE_MODELS, denoise
    from explorer.analysis.spaces import PLAIN, fitted_depth

    if options.lam_z is not None and fitted_depth(picture, True) == 1:
        note(f"{name}: --lam-z has no effect, since this is not a volume")
    lam1, lam2, space = options.lam1, options.lam2, PLAIN
    as_they_are = lam1 or lam2 is not None or options.method or not IMAGE_MODELS[options.penalty].noise_aware
    if options.noise or not as_they_are:
        space, lam2 = _by_noise(picture, name, options)
    elif lam2 is None:
        lam1, lam2 = _by_criterion(picture, name, options)
    with Progress(f"{name}: fitting") as progress:
        fit = denoise(
            picture,
            lam1 or 0.0,
            lam2,
            volume=not options.slices,
            refit=options.refit,
            labels=bool(options.labels),
            progress=progress,
            penalty=options.penalty,
            noise=space if lam1 or lam2 or options.lam_z else None,
            lam_z=options.lam_z,
        )
    if options.lam2 is None and options.strength is None and picture.y.dtype.kind != "f":
        rows = zip(fit.values, picture.y, strict=True)
        if all((fitted.round() == given).all() for fitted, given in rows):
            note(f"{name}: too little noise was found to change a pixel; --lam2 smooths it anyway")
    return fit


def _strength(options: argparse.Namespace) -> float:
    return 1.0 if options.strength is None else float(options.strength)


def _by_noise(picture: "Picture", name: str, options: argparse.Namespace) -> tuple["FittedSpace", float]:
    from explorer.analysis.spaces import find_space, fitted_depth

    noise, volume = options.noise or "auto", not options.slices
    with Progress(f"{name}: measuring the noise") as progress:
        space = find_space(picture, noise, volume=volume, penalty=options.penalty, monitor=progress)
    assert space.plan is not None
    if options.lam2 is None or space.lam2:
        note(f"{name}: {space.plan.noise.description}")
    if options.lam2 is not None:
        return space, options.lam2
    if lam2 := space.lam2 * _strength(options):
        spaced = fitted_depth(picture, volume) > 1 and options.lam_z is None and space.plan.z_ratio != 1
        along_z = f" --lam-z {lam2 * space.plan.z_ratio:.6g}" * spaced
        note(f"{name}: to repeat this fit, give --noise {noise} --lam2 {lam2:.6g}{along_z}")
    return space, lam2


def _by_criterion(picture: "Picture", name: str, options: argparse.Namespace) -> tuple[float | None, float]:
    from explorer.analysis.denoise import automatic_penalties

    method, lam1 = options.method or "sure", options.lam1
    with Progress(f"{name}: choosing λ2") as progress:
        choice = automatic_penalties(
            picture, method=method, volume=not options.slices, monitor=progress, penalty=options.penalty
        )
    lam2 = choice.lam2 * _strength(options)
    chosen = f"λ2 = {lam2:.6g}"
    if lam1 is None and choice.lam1:
        lam1, chosen = choice.lam1, f"λ1 = {choice.lam1:.6g} and {chosen}"
    note(f"{name}: chose {chosen} by {method}, with noise σ = {choice.sigma:.4g}")
    return lam1, lam2
