"""The documented way to denoise a `Picture` from Python. Downloaded snippets import it."""

from explorer.analysis.denoise import Denoised, automatic_penalties, denoise

__all__ = ["Denoised", "automatic_penalties", "denoise"]
