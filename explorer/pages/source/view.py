"""The menu of examples, and the current example's own controls."""

from html import escape

import panel as pn

from explorer.pages.source.state import UPLOAD
from explorer.pages.source.table_preview import table_preview
from explorer.pages.state import PageView
from explorer.plots.scripts import stylesheet
from explorer.widgets.controls import control, widget
from explorer.widgets.layout import fold, markup


def example_menu(view: PageView) -> pn.Column:
    source, uploads = view.state.source, view.state.uploads
    about = markup("about", min_height=36)

    def choices() -> dict[str, str]:
        own = {f"Your file: {source.upload.example.title}": UPLOAD} if source.upload else {}
        return {**{example.title: key for key, example in source.examples.items()}, **own}

    def draw() -> None:
        menu.param.update(options=choices(), value=source.example)
        about.object = escape(source.current.about)

    menu = widget(pn.widgets.Select, "Example", options=choices(), css_classes=["example-control"])
    view.show(draw, "example", "upload")
    menu.param.watch(lambda event: setattr(source, "example", event.new), "value")
    preview = [table_preview(view, uploads)] if uploads and uploads.reader else []
    return pn.Column(
        menu,
        about,
        *preview,
        sizing_mode="stretch_width",
        css_classes=["example-menu"],
        stylesheets=[stylesheet("widgets/sidebar.css")],
    )


def example_knobs(view: PageView) -> pn.Card:
    """The controls that the current example has, such as its seed."""
    source = view.state.source
    knobs = {name: control(view, name) for name in source.knobs}
    folded = fold("Example settings", *knobs.values())

    def draw() -> None:
        folded.visible = bool(source.current.knobs)
        folded.collapsed = folded.collapsed and "values" not in source.current.knobs
        for name, knob in knobs.items():
            knob.visible = name in source.current.knobs

    view.show(draw, "example")
    return folded
