"""The Image page while it plays the smoothing cycle."""

from typing import Any

import numpy as np
from bokeh.colors import HSL
from bokeh.models import LinearColorMapper, Range1d

from explorer.pages.cycle.view import CycleView
from explorer.pages.image.cycle_input import MOSAIC_COLOURS
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.pacing import PacedSource
from explorer.widgets import layout
from explorer.widgets.image_plot import DIVERGING, GREYS, ImagePlot, blank
from explorer.widgets.readouts import number

_MOSAIC = [
    "white",
    *(HSL(i * 360 / MOSAIC_COLOURS, 0.5, 0.42 + 0.13 * (i % 4)).to_rgb() for i in range(MOSAIC_COLOURS)),
]


class ImageCycleView(CycleView):
    def stage(self) -> Any:
        state, ranges = self.state, (Range1d(0, 1), Range1d(1, 0))
        self._values = ImagePlot("fit", "The cycle's values<small>violet: in play</small>", GREYS, ranges)
        groups = ImagePlot(
            "groups",
            "Its groups<small>white: lone pixels</small>",
            _MOSAIC,
            ranges,
        )
        self._difference = ImagePlot("difference", "", [*DIVERGING[:100], *DIVERGING[-100:]], ranges)
        groups.set_levels(-0.5, MOSAIC_COLOURS + 0.5)
        self._difference.set_levels(-1, 1)
        self._difference.colours.nan_color = "white"

        pictures = {"image": self._values, "mosaic": groups, "difference": self._difference}
        self._stills = PacedSource("stills", self._values.figure, blank("focus", *pictures))
        for column, picture in pictures.items():
            picture.renderer.data_source, picture.renderer.glyph.image = self._stills.source, column
        marks = LinearColorMapper(
            palette=["#00000000", f"{theme.LAM2}cc", f"{theme.GAIN}cc"], low=-0.5, high=2.5
        )
        self._values.figure.image("focus", source=self._stills.source, color_mapper=marks)
        self.show(self._draw, "frame", of=state.player)
        link_zoom(
            self,
            [picture.figure for picture in pictures.values()],
            lambda: (state.stage or state.prepared).extent,
        )
        panels = {column: picture.panel for column, picture in pictures.items()}
        return layout.grid('"image mosaic difference" 1fr / 1fr 1fr 1fr', **panels)

    def _draw(self) -> None:
        if (frame := self.state.player.frame) is None:
            return
        stills = frame.content.drawing
        self._values.set_levels(*self.state.prepared.picture.levels)
        others = {
            "focus": stills.focus,
            "mosaic": stills.mosaic,
            "difference": stills.difference.astype(np.float32),
        }
        self._stills.send(
            self.state.stage.columns(image=[stills.values], **{k: [v] for k, v in others.items()})
        )
        extent = (
            f"{stills.differing:,} px, up to {number(stills.largest, 2)}" if stills.differing else "nowhere"
        )
        self._difference.caption.object = f"Differs from exact<small>{extent}</small>"
