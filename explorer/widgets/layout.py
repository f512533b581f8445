"""Arranges a page with CSS grid, so that it fills the window. On a narrow screen its cells stack."""

from itertools import groupby
from typing import Any

import panel as pn
from bokeh.models import LayoutDOM

from explorer.plots.scripts import stylesheet
from explorer.runtime.hooks import Markup

_SLIDER_PX = 62
COLUMNS = "repeat(auto-fit, minmax(min(340px, 100%), 1fr))"
"""The `stacked` columns of a grid whose cells may stay side by side on a tablet."""


def grid(template: str, gap: Any = "8px 14px", stacked: str = "minmax(0, 1fr)", **cells: Any) -> pn.Column:
    """`template` is the CSS ``grid-template``, and its areas name the `cells`.

    On a narrow screen the cells follow each other in their order, in the columns `stacked`. One with the CSS
    class "flows" then takes the height of its content, a row with "wraps" wraps, and one with "within-reach"
    stays on the screen.
    """
    styles = {"display": "grid", "grid-template": template, "gap": gap, "min-height": "0", "min-width": "0"}
    return pn.Column(
        *(_cell(*item) for item in cells.items()),
        styles={**styles, "--stacked": stacked},
        sizing_mode="stretch_both",
        css_classes=["grid", *["columns"] * (stacked == COLUMNS)],
        stylesheets=[stylesheet("widgets/layout.css")],
    )


def _cell(area: str, content: Any) -> Any:
    content.styles = {**content.styles, "grid-area": area, "min-height": "0", "min-width": "0"}
    if content.sizing_mode == "stretch_both" and not {"grid", "flows", "picture"} & {*content.css_classes}:
        content.css_classes = [*content.css_classes, "fills"]
    if isinstance(content, LayoutDOM):
        return pn.pane.Bokeh(content, sizing_mode=content.sizing_mode, margin=0)
    return content


def page(controls: list[Any], heading: Any, body: Any) -> pn.Column:
    """Controls down the left; a heading, then the plots, on the right."""
    items: list[Any] = []
    sliders = 0
    for sliding, run in groupby(controls, lambda control: "penalty" in control.tags):
        members = list(run)
        sliders += len(members) * sliding
        items += (
            [pn.Column(*members, sizing_mode="stretch_width", css_classes=["sliders"])]
            if sliding
            else members
        )
    side = pn.Column(
        *items,
        styles={"background": "var(--wash)", "padding": "10px 16px", "overflow": "hidden auto"},
        sizing_mode="stretch_both",
        css_classes=["sidebar", "flows"],
        stylesheets=[stylesheet("widgets/sidebar.css")],
    )
    body.margin = (0, 14, 8, 0)
    template = '"side heading" auto "side body" minmax(0, 1fr) / clamp(300px, 19vw, 420px) minmax(0, 1fr)'
    made = grid(template, gap="0 14px", side=side, heading=heading, body=body)
    made.param.update(
        css_classes=["grid", "page"], styles={**made.styles, "--sliders": f"{sliders * _SLIDER_PX}px"}
    )
    return made


def fold(title: str, *contents: Any) -> pn.Card:
    """Rare controls, folded away. They are sent when it is first opened, so that the page opens sooner."""
    card = pn.Card(
        title=title,
        collapsed=True,
        sizing_mode="stretch_width",
        margin=(4, 0),
        header_background="transparent",
        stylesheets=[stylesheet("widgets/fold.css")],
    )
    card.param.watch(lambda _: card.param.update(objects=card.objects or list(contents)), "collapsed")
    return card


def markup(css_class: str, **options: Any) -> pn.pane.HTML:
    """A pane for HTML that the explorer writes. Escape whatever comes from a visitor."""
    options = {"margin": 0, "sizing_mode": "stretch_width", **options}
    look = [stylesheet("widgets/markup.css")]
    return Markup("", css_classes=[css_class], stylesheets=look, disable_math=True, **options)


def row(*cells: Any) -> pn.Column:
    """Equal columns that fill their cell."""
    names = [f"cell{i}" for i in range(len(cells))]
    return grid(
        f'"{" ".join(names)}" 1fr / {"1fr " * len(cells)}',
        stacked=COLUMNS,
        **dict(zip(names, cells, strict=True)),
    )
