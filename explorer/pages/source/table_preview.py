"""Shows what was understood of a table, and lets the visitor change it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn
import param

from explorer.pages.source.uploads import Reading, Uploads
from explorer.pages.state import PageView
from explorer.runtime.view import View
from explorer.widgets.component import Component
from explorer.widgets.switch import buttons

_FIRST_COLUMNS, _LAST_COLUMNS = 30, 10
_MOST_ANSWERS = 12
READER_SETTINGS = {
    "header": ("Header row", {"yes": "yes", "no": "no"}),
    "decimal": ("Decimals", {"1.5": "point", "1,5": "comma"}),
    "date_order": ("Dates", {"day first": "dmy", "month first": "mdy"}),
    "origin": ("Bases count", {"from 0": "0", "from 1": "1"}),
    "encoding": (
        "Encoding",
        {name: name for name in ("utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "cp932")},
    ),
}


class TablePreview(Component):
    """Everything in `content` is shown as text; Tabulator would read column names as HTML."""

    content = param.Dict({})

    files = "pages/source/table_preview"


def table_preview(view: PageView, uploads: Uploads[Any]) -> pn.Column:
    def content(reading: Reading, sought: str) -> dict[str, Any]:
        return _content(uploads, reading, sought)

    return preview_button(view, uploads, "Columns and preview", "reading", content)


def preview_button(
    view: View[Any],
    uploads: Uploads[Any],
    label: str,
    held: str,
    content: Callable[[Any, str], dict[str, Any]],
) -> pn.Column:
    """A button for the sidebar, and the preview that it opens over the plots.

    `content` is given the parameter of `uploads` named `held`, and the text sought in the columns' names.
    """
    preview, sought = TablePreview(css_classes=["table-preview"], height=0, margin=0), ""
    button = buttons({label: lambda: uploads.param.update(previewing=True)})

    def draw() -> None:
        upload = getattr(uploads, held)
        button.visible, preview.visible = upload is not None, uploads.previewing
        if upload is not None:
            preview.content = content(upload, sought)

    def heard(event: Any) -> None:
        nonlocal sought
        message = event.data
        if "option" in message:
            uploads.set_option(str(message["option"]), str(message["value"]))
        elif "role" in message:
            uploads.set_role(str(message["column"]), str(message["role"]))
        elif "drop" in message and uploads.reading:
            uploads.set_roles(replace(uploads.reading.roles, drop_empty_bins=bool(message["drop"])))
        elif "move" in message:
            uploads.hand_over()
        elif "find" in message:
            sought = str(message["find"]).casefold()
            draw()
        else:
            uploads.previewing = False

    preview.on_msg(heard)
    view.show(draw, held, "previewing")
    return pn.Column(button, preview, sizing_mode="stretch_width")


def shown_columns(table: Any, sought: str) -> tuple[list[int], bool]:
    """The first and last columns whose names hold `sought`, and whether the table has too many to show."""
    found = [i for i, column in enumerate(table.columns) if sought in column.name.casefold()]
    shown = sorted({*found[:_FIRST_COLUMNS], *found[-_LAST_COLUMNS:]})
    return shown, len(table.columns) > _FIRST_COLUMNS + _LAST_COLUMNS


def _content(uploads: Uploads[Any], reading: Reading, sought: str) -> dict[str, Any]:
    table, roles, question, reader = reading.table, reading.roles, reading.question, uploads.reader
    assert reader is not None
    settings, columns, rows, heading = dict(READER_SETTINGS), [], [], reading.name
    if table is not None:
        heading += f": {table.n_rows:,} rows, {len(table.columns):,} columns. {table.description}"
        if len(table.sheets) > 1:
            settings["sheet"] = ("Sheet", {name: name for name in table.sheets})
        if table.origin is not None or getattr(roles, "chromosome", None):
            settings["origin"] = ("First base", {"0": "0", "1": "1"})
        shown, many = shown_columns(table, sought)
        for column in (table.columns[i] for i in shown):
            kind = "time" if column.elapsed else column.kind
            kind += f", {column.n_missing:,} missing" * bool(column.n_missing)
            columns.append(
                [column.name, kind, reader.role(roles, column.name) if roles else reader.choices[0]]
            )
        rows = [[row[i] for i in shown] for row in table.preview()]
    offer = f" Drop the {reading.empty_bins:,} empty bins, whose log₂ ratio is far below the rest"
    page = getattr(question, "page", None)
    if not (getattr(roles, "chromosome", None) or "origin" in reading.options):
        del settings["origin"]
    return {
        "heading": heading,
        "problem": str(question or reading.problem),
        "offer": f"Open it on the {page.capitalize()} page" if page else "",
        "answers": [[text, question.option, value] for text, value in question.choices.items()][
            :_MOST_ANSWERS
        ]
        if question
        else [],
        "codes": reading.options.get("na", ""),
        "notes": list(reading.notes),
        "settings": [
            [
                label,
                option,
                [["detect", "auto"], *map(list, choices.items())],
                reading.options.get(option, "auto"),
            ]
            for option, (label, choices) in settings.items()
        ],
        "columns": columns,
        "rows": rows,
        "roles": list(reader.choices),
        "bins": [offer * bool(reading.empty_bins), bool(getattr(roles, "drop_empty_bins", False))],
        "many": table is not None and many,
    }
