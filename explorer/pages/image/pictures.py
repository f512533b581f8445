"""The four linked pictures: input, reconstruction, residual and fused groups. The large view has one."""

from functools import partial
from typing import Any

from bokeh.events import MouseLeave, MouseMove
from bokeh.models import Label, Range1d

from explorer.pages.image.result import Result
from explorer.pages.image.state import ImageState
from explorer.pages.image.window import widened
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.pacing import PacedSource
from explorer.plots.scripts import script
from explorer.plots.theme import DIVERGING, GREYS, OUTLINES
from explorer.runtime.view import View
from explorer.widgets.image_plot import ImagePlot, blank
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.readouts import number

_UNSOLVED = blank("lam2", "lam3", "preview")
_HINT = "Reconstruction<small>scroll to zoom, double-click to reset</small>"


def describe(result: Result) -> str:
    model, summary = result.solve.request.model, result.summary
    sparsity = f"λ₁ = {number(summary.lam1)}, " * bool(summary.lam1)
    return f"{model.label}, {sparsity}λ₂ = {number(summary.lam2)}"


class Pictures:
    """`seen` holds the input in the window. With one penalty for both directions, `lam3` is `lam2`."""

    def __init__(
        self, view: View[ImageState], lam1: PenaltySlider, lam2: PenaltySlider, lam3: PenaltySlider
    ) -> None:
        self._state = state = view.state
        ranges = Range1d(0, 1), Range1d(1, 0)
        self.input = ImagePlot("input", "Input", GREYS, ranges)
        self.fit = ImagePlot("fit", _HINT, GREYS, ranges, aspect=state.aspect)
        self.residual = ImagePlot("residual", "Residual", DIVERGING, ranges, diagram=True)
        self.groups = ImagePlot(
            "groups", "Fused groups<small>by jump</small>", OUTLINES, ranges, diagram=True
        )
        self.groups.colours.nan_color = "white"
        others = () if state.large else (self.input, self.residual, self.groups)
        self.figures = [picture.figure for picture in (self.fit, *others)]
        for plot in self.figures[1:]:
            plot.toolbar_location = None
        self.seen = PacedSource("seen", self.fit.figure, blank())
        self._solved = PacedSource("solved", self.fit.figure, _UNSOLVED)
        self._compose_in_browser(lam1)
        if state.large:
            self.fit.figure.on_change("inner_width", lambda _, _old, new: state.assign(screen=max(new, 1)))
        else:
            self._outline_in_browser()
        self._mark_previews(lam2, lam3)
        for plot in self.fit.figure, self.groups.figure:
            plot.on_event(MouseMove, self._describe)
            plot.on_event(MouseLeave, lambda: self.fit.caption.param.update(object=_HINT))
        view.show(self._draw_prepared, "prepared", "contrast", "pinned")
        view.show(lambda: self.seen.send(state.backdrop.columns if state.backdrop else blank()), "backdrop")
        view.show(lambda: self._solved.send(state.shown.columns if state.shown else _UNSOLVED), "shown")
        link_zoom(view, self.figures, lambda: state.data.extent, partial(widened, aspect=state.aspect))

    def _compose_in_browser(self, lam1: PenaltySlider) -> None:
        seen, solved = self.seen.source, self._solved.source
        before = script(
            "pages/image/before.js", seen=seen, before=self.input.source, **self.input.in_colour()
        )
        sources = {"solved": solved, "seen": seen, "fit": self.fit.source}
        residual = None if self._state.large else self.residual.source
        after = script(
            "pages/image/threshold.js", **sources, **self.fit.in_colour(), residual=residual, lam1=lam1.box
        )
        lam1.on_move(after)
        solved.js_on_change("data", after)
        for picture, redraw in (self.input, before), (self.fit, after):
            seen.js_on_change("data", redraw)
            self.fit.figure.js_on_change("inner_width", redraw)
            picture.colours.js_on_change("low", redraw)
            picture.colours.js_on_change("high", redraw)

    def _outline_in_browser(self) -> None:
        plot = self.groups.figure
        redraw = script("pages/image/outline.js", fit=self.fit.source, groups=self.groups.source, plot=plot)
        self.fit.source.js_on_change("data", redraw)
        plot.js_on_change("inner_width", redraw)
        for axis_range in plot.x_range, plot.y_range:
            axis_range.js_on_change("start", redraw)
            axis_range.js_on_change("end", redraw)

    def _mark_previews(self, lam2: PenaltySlider, lam3: PenaltySlider) -> None:
        mark = Label(x=8, y=8, x_units="screen", y_units="screen", text="PREVIEW", name="preview-mark")
        mark.update(text_font=theme.FONT, text_font_size="13px", text_font_style="bold", text_color=theme.INK)
        mark.update(background_fill_color="#fdd879", padding=5, border_radius=4, level="overlay")
        mark.update(visible=False, syncable=False)
        self.fit.figure.add_layout(mark)
        check = script(
            "pages/image/preview.js",
            solved=self._solved.source,
            fit=self.fit.source,
            lam2=lam2.box,
            lam3=lam3.box,
            mark=mark,
        )
        for slider in {lam2, lam3}:
            slider.on_move(check)
        for source in self.fit.source, self._solved.source:  # A fit may have the very pixels of its preview.
            source.js_on_change("data", check)

    def _describe(self, pointer: Any) -> None:
        probe = self._state.probe(pointer.x, pointer.y) if self._state.source.prepared else None
        if probe is None:
            self.fit.caption.object = _HINT
        else:
            sizes, values = (
                " / ".join(f"{size:,}" for size in probe.sizes),
                " / ".join(map(number, probe.values)),
            )
            self.fit.caption.object = f'Group<small class="probe">{sizes} px, value {values}</small>'

    def _draw_prepared(self) -> None:
        state, prepared = self._state, self._state.source.prepared
        if prepared is None:
            return
        picture, reach = prepared.picture, prepared.residual_reach
        low, high = state.contrast or picture.levels
        for plot in self.input, self.fit:
            plot.set_levels(low, high)
            plot.renderer.visible = not picture.colour
        self.groups.set_levels(0, (high - low) / 3)
        self.residual.set_levels(-reach, reach)
        if state.pinned is None:
            title, about, psnr = (
                "Input",
                f"{prepared.shape[3]} × {prepared.shape[2]}",
                picture.psnr(picture.y),
            )
        else:
            title, about, psnr = "Pinned", describe(state.pinned), state.pinned.summary.psnr
        quality = "" if psnr is None else f", PSNR {number(psnr)} dB"
        self.input.caption.object = f"{title}<small>{about}{quality}</small>"
        ends = number(reach, 2)
        self.residual.caption.object = f'Residual<small>−{ends} <span class="ramp"></span> +{ends}</small>'
