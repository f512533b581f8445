"""What the Image page says about the noise: a menu, a sentence, a plot, and the terms of the formula."""

from html import escape
from typing import Any

import numpy as np
import panel as pn

from explorer.pages.image.state import ImageState
from explorer.plots import theme
from explorer.plots.sketch import Sketch
from explorer.runtime.view import View
from explorer.widgets.controls import control
from explorer.widgets.layout import markup
from explorer.widgets.readouts import number

_KINDS = {
    "Find its kind": "auto",
    "White": "white",
    "Photon: grows with brightness": "photon",
    "Camera: coarse grain": "camera",
    "No model: fit the values as they are": "plain",
}
_RGB = ("#d55e00", "#009e73", "#0072b2")
_MOST_RATIOS = 6


def noise_panels(view: View[ImageState]) -> list[Any]:
    state, menu = view.state, control(view, "kind", _KINDS)
    if not state.noise_choice.wanted:
        return [menu]
    sentence = markup("finding", min_height=18)
    sketch = Sketch("noise", "", ("brightness", "noise σ"), (0, 1), sizing_mode="stretch_width", height=118)
    sketch.figure.update(background_fill_color="white", border_fill_color=theme.WASH)
    sketch.figure.yaxis.ticker.desired_num_ticks = 3
    sketch.figure.xaxis.ticker.desired_num_ticks = 4
    sketch.add("model", "multi_line", line_width=2).add("measured", "scatter", size=4, line_color=None)
    lines, dots = (sketch.layers[name] for name in ("model", "measured"))
    lines.data_source.data["colour"], dots.data_source.data["colour"] = [], []
    lines.glyph.line_color = dots.glyph.fill_color = "colour"

    def draw() -> None:
        found = state.noise_choice.found
        plan = found and found.space.plan
        sentence.object = escape(plan.noise.description) if plan else "Measuring the noise…"
        curves = [curve for curve in plan.noise.curves if curve.brightness.size] if plan else []
        colours = list(_RGB) if len(curves) == len(_RGB) else [theme.INK] * len(curves)
        x, y, modelled = (np.concatenate([[], *(curve[part] for curve in curves)]) for part in range(3))
        sketch.set("model", [c.brightness for c in curves], [c.modelled for c in curves], colours)
        sketch.set("measured", x, y, np.repeat(colours, [c.brightness.size for c in curves]).tolist())
        if x.size:
            theme.set_range(sketch.figure.x_range, theme.padded(x.min(), x.max()))
            theme.set_range(sketch.figure.y_range, (0, 1.15 * float(np.nanmax([y, modelled])) or 1))

    view.show(draw, "found")
    return [menu, sentence, pn.pane.Bokeh(sketch.figure, sizing_mode="stretch_width", margin=0)]


def in_fitted_space(formula: str, state: ImageState) -> str:
    """`formula` with z for y and a factor k on λ2 where the noise calls for them, and a line to say so."""
    found = state.noise_choice.found
    if found is None or (plan := found.space.plan) is None or not found.space.lam2:
        return formula
    steps = ["variance stabilised"] * plan.stabilised + ["in opponent colours"] * plan.opponent
    terms = [f"<i>z</i>: the picture, {', '.join([*steps, 'hot pixels replaced'])}"]
    formula = formula.replace("<i>y<sub>", "<i>z<sub>")
    ratios = [number(found.space.ratio(channel), 2) for channel in range(len(plan.lam2))]
    if set(ratios) != {"1"}:
        formula = formula.replace("{lam2}", "{lam2} <i>k</i>").replace("{lam3}", "{lam3} <i>k</i>")
        listed = ", ".join(ratios[:_MOST_RATIOS] + ["…"] * (len(ratios) > _MOST_RATIOS))
        terms.append(f"<i>k</i> = {listed} by channel")
    if len(state.request.slices) > 1 and plan.z_ratio != 1:
        terms.append(f"jumps along Z count {number(plan.z_ratio, 2)}×")
    if steps or plan.tables:
        terms.append("<i>β</i> is shown transformed back")
    return f"{formula}<small>{'; '.join(terms)}</small>"
