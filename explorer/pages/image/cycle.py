"""The Image page while it plays the smoothing cycle."""

import numpy as np
from bokeh.colors import HSL
from bokeh.models import ColumnDataSource, LinearColorMapper, Range1d
from bokeh.palettes import interp_palette

from explorer.pages.cycle.view import cycle_page, on_tap, tree_plot
from explorer.pages.image.cycle_input import MOSAIC_COLOURS
from explorer.pages.image.state import ImageState
from explorer.pages.image.window import widened
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.close_up_plot import CloseUpPlot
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
_SHADES = interp_palette(("#8fa9c4", "#ffffff"), 64)


def image_cycle_view(state: ImageState) -> View[ImageState]:
    return _CloseUpView(state) if state.cycle.close else _WholeView(state)


class _CloseUpView(View[ImageState]):
    """A few pixels with their values and their tree, beside the whole picture."""

    def __init__(self, state: ImageState) -> None:
        super().__init__(state)
        self._close = CloseUpPlot(_SHADES, pixels=True)
        title = "The whole run<small>click to move the close-up</small>"
        self._whole = whole = ImagePlot("fit", title, GREYS, (Range1d(0, 1), Range1d(1, 0)))
        self._images = PacedSource("stills", whole.figure, blank())
        whole.renderer.data_source = self._images.source
        self._middle = ColumnDataSource({"x": [], "y": []}, name="close-middle")
        for colour, width in ("white", 6), (theme.LAM2, 3):
            whole.figure.scatter(
                "x", "y", source=self._middle, size=26, fill_color=None, line_color=colour, line_width=width
            )
        self.show(self._draw, "frame", of=state.playback.player)
        link_zoom(self, [whole.figure], lambda: (state.stage or state.data).extent, widened)
        on_tap(self, whole.figure, self._pixel)
        stage = layout.row(self._close.figure, tree_plot(self), whole.panel)
        self.panel = cycle_page(self, state.model, stage)

    def _pixel(self, x: float, y: float) -> int:
        left, right, top, bottom = (self.state.stage or self.state.data).extent
        row, column = int(np.clip(y, top, bottom - 1) - top), int(np.clip(x, left, right - 1) - left)
        return row * int(right - left) + column

    def _draw(self) -> None:
        frame, stage = self.state.playback.player.frame, self.state.stage
        if frame is None or stage is None or (close := frame.content.close_up) is None:
            return
        rows, columns = np.divmod(close.points, stage.right - stage.left)
        places = np.column_stack([columns + stage.left, rows + stage.top])
        start = frame.content.tree.values[0]
        self._close.draw(places, close.edges, close.groups, theme.padded(start.min(), start.max()))
        self._middle.data = dict(zip("xy", places.mean(axis=0)[:, None] + 0.5, strict=True))
        self._whole.set_levels(*self.state.data.picture.levels)
        self._images.send(stage.columns(image=[frame.content.drawing]))


class _WholeView(View[ImageState]):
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
        stage = layout.row(*(picture.panel for picture in pictures.values()))
        self.panel = cycle_page(self, state.model, stage, tree=tree_plot(self))

    def _draw(self) -> None:
        frame = self.state.playback.player.frame
        if frame is None or frame.content.close_up or self.state.stage is None:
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
