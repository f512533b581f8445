"""Denoising a picture with no setting: find its kind of noise, then fit in the space that suits it."""

from solvers.noise.denoise import DenoisedImage, denoise_image
from solvers.noise.model import NoiseCurve, NoiseModel
from solvers.noise.plan import NOISES, PENALTIES, DenoisingPlan, plan_denoising

__all__ = [
    "NOISES",
    "PENALTIES",
    "DenoisedImage",
    "DenoisingPlan",
    "NoiseCurve",
    "NoiseModel",
    "denoise_image",
    "plan_denoising",
]
