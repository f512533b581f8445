"""Shows what was understood of a graph's tables, one at a time, and lets the visitor change it."""

from typing import TYPE_CHECKING, Any

import panel as pn

from explorer.pages.graph.state import GraphState
from explorer.pages.source.table_preview import READER_SETTINGS, preview_button, shown_columns
from explorer.runtime.view import View

if TYPE_CHECKING:
    from explorer.pages.graph.files import GraphFiles

_UNUSED = "not used"
_NEIGHBOURS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30)


def graph_preview(view: View[GraphState]) -> pn.Column:
    return preview_button(view, view.state.uploads, "Columns and edges", "files", _content)


def _content(files: "GraphFiles", sought: str) -> dict[str, Any]:
    from explorer.pages.graph.files import ROLES

    file, question = files.held[files.shown], files.question
    heading, columns, rows, many = file.name, [], [], False
    if labelled := file.labelled:
        table = labelled.table
        heading += f": {table.n_rows:,} rows, {len(table.columns):,} columns. {table.description}"
        shown, many = shown_columns(table, sought)
        understood, cells = table.preview(), []
        for index in shown:
            column = table.columns[index]
            role = files.role(column.name)
            if role in ("node", "source", "target"):
                kind, texts = "names", labelled.labels(column.name)[: len(understood)].tolist()
            else:
                kind = column.kind + f", {column.n_missing:,} missing" * bool(column.n_missing)
                texts = [row[index] for row in understood]
            columns.append([column.name, kind, role or _UNUSED])
            cells.append(texts)
        rows = [list(row) for row in zip(*cells, strict=True)]
    return {
        "heading": heading,
        "problem": str(question or files.problem),
        "offer": "",
        "answers": [[text, question.option, value] for text, value in question.choices.items()]
        if question
        else [],
        "codes": file.options.get("na", ""),
        "notes": [note.replace("--repeated sum", "Repeated edges, above,") for note in files.notes],
        "settings": _settings(files),
        "columns": columns,
        "rows": rows,
        "roles": [_UNUSED, *ROLES[files.shown]],
        "bins": ["", False],
        "many": many,
    }


def _settings(files: "GraphFiles") -> list[list[Any]]:
    """The label, option, choices and value of each menu."""
    from explorer.pages.graph.files import NEIGHBOURS

    file, listed = files.held[files.shown], "edges" in files.held
    menus: list[tuple[str, str, dict[str, str], str]] = []
    if len(files.held) > 1:
        tables = {f"{part}: {held.name}": part for part, held in files.held.items()}
        menus.append(("Showing", "shown", tables, files.shown))
    menus.append(("It lists", "part", {"nodes": "nodes", "edges": "edges"}, files.shown))
    if "nodes" in files.held and (files.neighbours or (files.roles and files.roles.x)):
        links = {
            **({"the edge list": "auto"} if listed else {}),
            **{f"{k} nearest": str(k) for k in _NEIGHBOURS},
        }
        menus.append(
            ("Links", "neighbours", links, str(files.neighbours or ("auto" if listed else NEIGHBOURS)))
        )
    if listed:
        repeats = {"count once": "auto", "add up": "sum", "average": "mean"}
        menus.append(("Repeated edges", "repeated", repeats, files.answers.get("repeated", "auto")))
    reader = {option: READER_SETTINGS[option] for option in ("header", "decimal", "encoding")}
    if file.labelled and len(sheets := file.labelled.table.sheets) > 1:
        reader["sheet"] = ("Sheet", {name: name for name in sheets})
    for option, (label, choices) in reader.items():
        menus.append((label, option, {"detect": "auto", **choices}, file.options.get(option, "auto")))
    return [
        [label, option, list(map(list, choices.items())), value] for label, option, choices, value in menus
    ]
