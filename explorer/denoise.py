"""The documented way to denoise a `Picture` from Python. Downloaded snippets import it."""

from explorer.analysis.denoise import Denoised, automatic_penalties, denoise
from explorer.analysis.spaces import find_space

__all__ = ["Denoised", "automatic_penalties", "denoise", "find_space"]
