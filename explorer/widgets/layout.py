"""Arranges a page with CSS grid, so that it fills the window without scrolling."""

from typing import Any

import panel as pn
from bokeh.models import LayoutDOM

from explorer.plots.scripts import stylesheet
from explorer.runtime.hooks import Markup


def grid(template: str, gap: Any = "8px 14px", **cells: Any) -> pn.Column:
    """`template` is the CSS ``grid-template``, and its areas name the `cells`."""
    styles = {"display": "grid", "grid-template": template, "gap": gap, "min-height": "0", "min-width": "0"}
    return pn.Column(*(_cell(*item) for item in cells.items()), styles=styles, sizing_mode="stretch_both")


def _cell(area: str, content: Any) -> Any:
    content.styles = {**content.styles, "grid-area": area, "min-height": "0", "min-width": "0"}
    if isinstance(content, LayoutDOM):
        return pn.pane.Bokeh(content, sizing_mode=content.sizing_mode, margin=0)
    return content


def page(controls: list[Any], heading: Any, body: Any) -> pn.Column:
    """Controls down the left; a heading, then the plots, on the right."""
    side = {"background": "var(--wash)", "padding": "10px 16px", "overflow": "hidden auto"}
    body.margin = (0, 14, 8, 0)
    return grid(
        '"side heading" auto "side body" minmax(0, 1fr) / 300px minmax(0, 1fr)',
        gap="0 14px",
        side=pn.Column(*controls, styles=side, sizing_mode="stretch_both", css_classes=["sidebar"]),
        heading=heading,
        body=body,
    )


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
    return grid(f'"{" ".join(names)}" 1fr / {"1fr " * len(cells)}', **dict(zip(names, cells, strict=True)))
