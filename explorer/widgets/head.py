"""What goes in the HTML's head, so that the page has its theme and its width before any script has loaded."""

import numpy as np

from explorer.plots import theme
from explorer.plots.scripts import module, stylesheet

_INVERSION = 0.91  # which takes white to a dark grey
_PLOT_FILTER = f"invert({_INVERSION}) hue-rotate(180deg)"
_LUMINANCE = np.array([0.213, 0.715, 0.072])  # as CSS's hue-rotate has it


def darkened(colour: str) -> str:
    """What the dark theme's filter makes of a colour in a plot. Text and controls use it to match.

    >>> darkened("#ffffff"), darkened("#00805e")
    ('#171717', '#47b094')
    """
    inverted = _INVERSION + (1 - 2 * _INVERSION) * np.array(list(bytes.fromhex(colour[1:]))) / 255
    turned = np.clip(2 * _LUMINANCE @ inverted - inverted, 0, 1)
    return "#" + bytes(np.rint(255 * turned).astype(int).tolist()).hex()


def template() -> str:
    """A block for Panel's HTML template."""
    light = "".join(f"{name}: {colour};" for name, colour in theme.CSS_VARIABLES.items())
    dark = "".join(f"{name}: {darkened(colour)};" for name, colour in theme.CSS_VARIABLES.items())
    return (
        '{% block postamble %}{% raw %}<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>:root {{ {light} }}"
        f":root[data-theme=dark] {{ {dark} --plot-filter: {_PLOT_FILTER}; color-scheme: dark; }}"
        f"{stylesheet('widgets/head.css')}</style>"
        f"<script>{module('widgets/head.js')}</script>{{% endraw %}}{{% endblock %}}"
    )
