"""The row under the pointer, as a signal."""

from bokeh.events import MouseMove
from bokeh.models import ColumnDataSource, Label, Span

from explorer.pages.image.pictures import Pictures
from explorer.pages.image.state import ImageState
from explorer.plots import theme
from explorer.plots.scripts import script
from explorer.runtime.view import View


class Profile:
    def __init__(self, view: View[ImageState], pictures: Pictures) -> None:
        self._state = view.state
        self.figure = plot = theme.plot(
            "profile", "Row under the pointer", "column", "value", x_range=pictures.fit.figure.x_range
        )
        row = ColumnDataSource(
            {name: [] for name in ("x", "y", "fit", "truth")}, name="profile", syncable=False
        )
        plot.scatter("x", "y", source=row, size=3, color=theme.DATA, line_color=None, alpha=0.7)
        truth = plot.step("x", "truth", source=row, mode="center", color=theme.INK, alpha=0.7)
        fit = plot.step("x", "fit", source=row, mode="center", color=theme.FIT, line_width=2.5)
        self._legend = theme.add_legend(plot, {"truth": truth, "fit": fit}, "top_right")
        label = Label(x=6, y=4, x_units="screen", y_units="screen", text="", syncable=False)
        label.update(
            text_font=theme.FONT, text_font_size="12px", text_color=theme.INK, background_fill_color="white"
        )
        plot.add_layout(label)

        guides = []
        for picture in pictures.figures:
            guides.append(
                Span(
                    dimension="width",
                    line_color=theme.GAIN,
                    line_dash=[4, 4],
                    level="overlay",
                    syncable=False,
                )
            )
            picture.add_layout(guides[-1])
        images = {"seen": pictures.seen.source, "fit": pictures.fit.source}
        redraw = script("pages/image/profile.js", **images, profile=row, guides=guides, label=label)
        pictures.fit.source.js_on_change("data", redraw)
        for picture in pictures.figures:
            picture.js_on_event(MouseMove, redraw)
        view.show(self._draw, "prepared")

    def _draw(self) -> None:
        if (prepared := self._state.source.prepared) is not None:
            self._legend["truth"].visible = prepared.picture.truth is not None
            theme.set_range(self.figure.y_range, theme.padded(*prepared.span))
