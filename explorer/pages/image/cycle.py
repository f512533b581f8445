"""The Image page while it plays the smoothing cycle."""

import numpy as np
from bokeh.colors import HSL
from bokeh.models import LinearColorMapper, Range1d

from explorer.pages.cycle.view import cycle_page
from explorer.pages.image.cycle_input import MOSAIC_COLOURS
from explorer.pages.image.state import ImageState
from explorer.pages.image.window import widened
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.pacing import PacedSource
from explorer.plots.theme import DIVERGING, GREYS
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.image_plot import ImagePlot, blank
from explorer.widgets.readouts import number

_MOSAIC = [
    "white",
    *(HSL(i * 360 / MOSAIC_COLOURS, 0.5, 0.42 + 0.13 * (i % 4)).to_rgb() for i in range(MOSAIC_COLOURS)),
]


class ImageCycleView(View[ImageState]):
    def __init__(self, state: ImageState) -> None:
        super().__init__(state)
        ranges = Range1d(0, 1), Range1d(1, 0)
        self._values = ImagePlot("fit", "The cycle's values<small>violet: in play</small>", GREYS, ranges)
        groups = ImagePlot(
            "groups",
            "Its groups<small>white: lone pixels</small>",
            _MOSAIC,
            ranges,
        )
        self._difference = ImagePlot(
            "difference", "", [*DIVERGING[:100], *DIVERGING[-100:]], ranges, diagram=True
        )
        groups.set_levels(-0.5, MOSAIC_COLOURS + 0.5)
        self._difference.set_levels(-1, 1)
        self._difference.colours.nan_color = "white"

        pictures = {"image": self._values, "mosaic": groups, "difference": self._difference}
        self._images = PacedSource("stills", self._values.figure, blank("focus", *pictures))
        for column, picture in pictures.items():
            picture.renderer.data_source, picture.renderer.glyph.image = self._images.source, column
        marks = LinearColorMapper(
            palette=["#00000000", f"{theme.LAM2}cc", f"{theme.GAIN}cc"], low=-0.5, high=2.5
        )
        self._values.figure.image("focus", source=self._images.source, color_mapper=marks)
        self.show(self._draw, "frame", of=state.playback.player)
        link_zoom(
            self,
            [picture.figure for picture in pictures.values()],
            lambda: (state.stage or state.data).extent,
            widened,
        )
        self.panel = cycle_page(
            self, state.model, layout.row(*(picture.panel for picture in pictures.values()))
        )

    def _draw(self) -> None:
        if (frame := self.state.playback.player.frame) is None or self.state.stage is None:
            return
        images = frame.content.drawing
        self._values.set_levels(*self.state.data.picture.levels)
        others = {
            "focus": images.focus,
            "mosaic": images.mosaic,
            "difference": images.difference.astype(np.float32),
        }
        self._images.send(
            self.state.stage.columns(image=[images.values], **{k: [v] for k, v in others.items()})
        )
        extent = (
            f"{images.differing:,} px, up to {number(images.largest, 2)}" if images.differing else "nowhere"
        )
        self._difference.caption.object = f"Differs from exact<small>{extent}</small>"
