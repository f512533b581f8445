"""The four linked pictures: input, reconstruction, residual and fused groups."""

from typing import Any

from bokeh.models import Label, Range1d

from explorer.pages.view import View
from explorer.plots import theme
from explorer.plots.image_plot import DIVERGING, GREYS, OUTLINES, ImagePlot, blank, placed
from explorer.plots.pacing import PacedSource
from explorer.plots.scripts import script
from explorer.plots.zoom import link_zoom
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.readouts import number

_UNSOLVED: dict[str, list[Any]] = {**blank(), "lam2": [], "preview": []}


class Pictures:
    def __init__(self, view: View, lam1: PenaltySlider, lam2: PenaltySlider) -> None:
        self._state = state = view.state
        ranges = Range1d(0, 1), Range1d(1, 0)
        self.input = ImagePlot("input", "Input", GREYS, ranges)
        self.fit = ImagePlot(
            "fit", "Reconstruction<small>scroll to zoom, double-click to reset</small>", GREYS, ranges
        )
        self.residual = ImagePlot("residual", "Residual", DIVERGING, ranges)
        self.groups = ImagePlot("groups", "Fused groups<small>dark: big jump</small>", OUTLINES, ranges)
        self.groups.colours.nan_color = "white"
        self.figures = [picture.figure for picture in (self.fit, self.input, self.residual, self.groups)]
        for plot in self.figures[1:]:
            plot.toolbar_location = None
        self._solved = PacedSource("solved", self.fit.figure, _UNSOLVED)
        self._threshold_in_browser(lam1)
        self._outline_in_browser()
        self._mark_previews(lam2)
        view.show(self._draw_scene, "scene")
        view.show(self._draw_solve, "solve")
        link_zoom(view, self.figures, lambda: state.scene.extent)

    def _threshold_in_browser(self, lam1: PenaltySlider) -> None:
        sources = {name: getattr(self, name).source for name in ("input", "fit", "residual")}
        redraw = script("pages/image/threshold.js", solved=self._solved.source, lam1=lam1.box, **sources)
        lam1.on_move(redraw)
        self._solved.source.js_on_change("data", redraw)
        self.input.source.js_on_change("data", redraw)
        self.fit.figure.js_on_change("inner_width", redraw)

    def _outline_in_browser(self) -> None:
        plot = self.groups.figure
        redraw = script("pages/image/outline.js", fit=self.fit.source, groups=self.groups.source, plot=plot)
        self.fit.source.js_on_change("data", redraw)
        plot.js_on_change("inner_width", redraw)
        for axis_range in plot.x_range, plot.y_range:
            axis_range.js_on_change("start", redraw)
            axis_range.js_on_change("end", redraw)

    def _mark_previews(self, lam2: PenaltySlider) -> None:
        mark = Label(x=8, y=8, x_units="screen", y_units="screen", text="PREVIEW", name="preview-mark")
        mark.update(text_font=theme.FONT, text_font_size="13px", text_font_style="bold", text_color=theme.INK)
        mark.update(background_fill_color="#fdd879", padding=5, border_radius=4, level="overlay")
        mark.update(visible=False, syncable=False)
        self.fit.figure.add_layout(mark)
        check = script("pages/image/preview.js", solved=self._solved.source, lam2=lam2.box, mark=mark)
        lam2.on_move(check)
        self.fit.source.js_on_change("data", check)

    def _draw_scene(self) -> None:
        scene = self._state.scene
        if scene is None:
            return
        picture, reach = scene.picture, scene.residual_reach
        self.input.source.data = placed(picture.y)
        for plot in self.input, self.fit:
            plot.set_levels(*picture.levels)
        self.groups.set_levels(0, (picture.levels[1] - picture.levels[0]) / 3)
        self.residual.set_levels(-reach, reach)
        psnr = picture.psnr(picture.y)
        quality = "" if psnr is None else f", PSNR {psnr:.2f} dB".replace("inf", "∞")
        self.input.caption.object = (
            f"Input<small>{picture.y.shape[1]} × {picture.y.shape[0]}{quality}</small>"
        )
        ends = number(reach, 2)
        self.residual.caption.object = f'Residual<small>−{ends} <span class="ramp"></span> +{ends}</small>'

    def _draw_solve(self) -> None:
        solve = self._state.solve
        if solve is None:
            self._solved.send(_UNSOLVED)
        else:
            self._solved.send({**placed(solve.fit.beta), "lam2": [solve.lam2], "preview": [solve.preview]})
