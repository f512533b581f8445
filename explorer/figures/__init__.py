"""The main figures as HoloViews objects, styled for its Bokeh and matplotlib backends, and `save`."""

from explorer.figures.graph import graph_fit
from explorer.figures.image import before_after, image_result
from explorer.figures.regression import coefficient_path, coefficients, validation_curve
from explorer.figures.saving import render, save
from explorer.figures.signal import signal_fit, signal_path

__all__ = [
    "before_after",
    "coefficient_path",
    "coefficients",
    "graph_fit",
    "image_result",
    "render",
    "save",
    "signal_fit",
    "signal_path",
    "validation_curve",
]
