"""What has been released keeps working. Additions are allowed.

The files in tests/released record version 0.1.0. Add to them at a release; never edit them to pass a test.
"""

import argparse
import dataclasses
import inspect
import json
import pkgutil
import re
import shlex
import tomllib
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from PIL import Image

import solvers
from explorer import cli
from explorer.app import Explorer

RECORD = Path(__file__).with_name("released")
NAMES = json.loads((RECORD / "names.json").read_text("utf-8"))
COMMANDS = tomllib.loads((RECORD / "commands.toml").read_text("utf-8"))
SNIPPETS = tomllib.loads((RECORD / "snippets.toml").read_text("utf-8"))
LINKS = (RECORD / "links.txt").read_text("utf-8").split()
# The address bar leaves these defaults out.
UNWRITTEN = dict(parse_qsl("mode=fit&moves=smoothing&sparse=0&refit=0&lower=path"))


def arguments(function):
    """Each argument as "name kind", followed by " default" if it has one."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{p.name} {p.kind.name}"
        + ("" if p.default is p.empty else re.sub(" at 0x\\w+", "", f" {p.default!r}"))
        for p in found
    ]


def members(kind):
    """The public attributes of a class, with the arguments of those that are methods."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [base for base in kind.__mro__ if base.__module__.startswith("solvers")]
    names = {*fields, *(name for base in own for name in [*vars(base), *inspect.get_annotations(base)])}
    protocols = "__len__", "__iter__", "__getitem__", "__call__"
    return {
        name: arguments(value) if inspect.isroutine(value := getattr(kind, name, None)) else []
        for name in sorted(names)
        if not name.startswith("_") or name in protocols
    }


def assert_accepts(now, released):
    """Every call that suited the `released` arguments suits those of `now`, and means the same.

    A private argument keeps its place, but may change its name.
    """
    now, released = (
        [re.sub(r"^_\w+", f"_{place}", entry) for place, entry in enumerate(side)] for side in (now, released)
    )
    by_name = {entry.split()[0]: entry for entry in now}
    for place, entry in enumerate(released):
        name, kind, *default = entry.split(maxsplit=2)
        assert name in by_name
        _, kind_now, *default_now = by_name.pop(name).split(maxsplit=2)
        assert kind_now in (kind, "POSITIONAL_OR_KEYWORD"), name
        assert not default or default_now == default, name
        assert not kind.startswith("POSITIONAL") or now[place].split()[0] == name
    required = [entry for entry in by_name.values() if len(entry.split()) == 2 and " VAR_" not in entry]
    assert not (released and required)


def test_the_public_names_remain():
    assert set(NAMES["__all__"]) <= set(solvers.__all__)


@pytest.mark.parametrize("path", NAMES["arguments"])
def test_a_name_imports_and_takes_its_arguments(path):
    assert_accepts(arguments(pkgutil.resolve_name(path)), NAMES["arguments"][path])


@pytest.mark.parametrize("path", NAMES["members"])
def test_a_class_keeps_its_members(path):
    now = members(pkgutil.resolve_name(path))
    for name, released in NAMES["members"][path].items():
        assert name in now
        assert_accepts(now[name], released)


@pytest.fixture
def uploads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_uploads()


def write_uploads():
    i = np.arange(40)
    noise = (i * i * 7 % 11 - 5) / 20
    y = (i // 10 % 2 + noise).round(2)
    bins = [f"chr{1 + k // 20}\t{k * 100}\t{k * 100 + 100}\tg\t{y[k]}\t{1 + k % 2}" for k in i]
    Path("bins.cnr").write_text("\n".join(["chromosome\tstart\tend\tgene\tlog2\tweight", *bins]))
    days = [f"{1 + k % 20:02}.{1 + k // 20:02}.2024;" + str(y[k]).replace(".", ",") for k in i]
    Path("prices.csv").write_text("\n".join(["day;price", *days]))
    rows = [f"{k * 3 % 7},{k * 5 % 13},{'abc'[k % 3]},{2 * (k * 3 % 7) + k % 3 + noise[k]:.2f}" for k in i]
    Path("trial.csv").write_text("\n".join(["dose,age,site,y", *rows]))
    grey = (100 * np.add.outer(i // 20, i // 30) + np.outer(i, i + 3) * 7 % 23).astype(np.uint8)
    Image.fromarray(grey).save("grey.png")
    Image.fromarray(np.dstack([grey, grey.T, grey[::-1]])).save("colour.png")
    np.save("stack.npy", np.stack([grey[:12, :16] + k for k in range(5)]).astype(float))


def numbers(code):
    """The size of a snippet's result, its norm, and twelve evenly spaced values."""
    exec(code, names := {"print": lambda _: None})
    result = names["result"]
    values = np.concatenate([np.ravel(part) for part in (result if isinstance(result, tuple) else [result])])
    values = np.nan_to_num(values.astype(float))
    spaced = values[np.linspace(0, len(values) - 1, 12).astype(int)]
    return [len(values), float(np.linalg.norm(values)), *spaced.tolist()]


@pytest.mark.parametrize("name", SNIPPETS)
def test_a_downloaded_snippet_gives_its_numbers(name, uploads):
    size, norm, *values = numbers(SNIPPETS[name]["code"])
    released_size, released_norm, *released = SNIPPETS[name]["numbers"]
    # Signals are solved exactly. The rest stop at a duality gap, which leaves the solution this much room.
    room = 1e-9 if name.startswith("signal") else 1e-3
    assert size == released_size
    assert norm == pytest.approx(released_norm, rel=room)
    assert values == pytest.approx(released, rel=room, abs=room * norm / size**0.5)


def flags(command, monkeypatch):
    """The flags of a command, each with its choices."""

    def stop(parser, *_):
        raise LookupError(parser)

    with monkeypatch.context() as patch, pytest.raises(LookupError) as caught:
        patch.setattr(argparse.ArgumentParser, "print_help", stop)
        cli.main([command, "--help"])
    actions = caught.value.args[0]._actions
    return {flag: list(action.choices or []) for action in actions for flag in action.option_strings}


@pytest.mark.parametrize("command", COMMANDS["flags"])
def test_a_command_keeps_its_flags_and_their_choices(command, monkeypatch):
    now = flags(command, monkeypatch)
    for flag, choices in COMMANDS["flags"][command].items():
        assert flag in now
        assert set(choices) <= set(now[flag]), flag


def cells(line):
    return [
        float(cell) if re.fullmatch(r"-?[\d.]+(e-?\d+)?", cell) else cell for cell in re.split("[,\t]", line)
    ]


@pytest.mark.parametrize("line", COMMANDS["output"])
def test_a_command_keeps_its_columns_and_numbers(line, uploads, capfd):
    assert cli.main(shlex.split(line)) == 0
    rows, released = capfd.readouterr().out.splitlines(), COMMANDS["output"][line].splitlines()
    for row, expected in zip(map(cells, rows), map(cells, released), strict=True):
        near = [cell if isinstance(cell, str) else pytest.approx(cell, 1e-4, 1e-9) for cell in expected]
        assert row[: len(near)] == near


def test_denoise_keeps_its_files(uploads):
    assert cli.main(shlex.split("denoise grey.png fit.png --lam2 30 --refit --labels groups.npy")) == 0
    fit = np.asarray(Image.open("fit.png"))
    assert (fit.dtype, fit.shape, np.load("groups.npy").shape) == (np.uint8, (40, 40), (40, 40))
    assert fit[::20, ::30].tolist() == COMMANDS["denoised"]


def visit(fields):
    """The fields of the address bar after opening a link, and the notes on the page."""
    explorer = Explorer(fields)
    try:
        return dict(parse_qsl(explorer.masthead.query.removeprefix("?"))), list(
            explorer.view.state.notes.values()
        )
    finally:
        explorer.leave()


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_with_all_its_fields(link):
    fields = dict(parse_qsl(link))
    shown, notes = visit(fields)
    assert [note for note in notes if "Ignored" in note] == []
    fields.pop("step", None)  # it is written back only once the player has got there
    assert {name: (UNWRITTEN | shown).get(name) for name in fields} == fields


def test_a_link_to_an_uploaded_stack_keeps_its_fields(uploads):
    explorer = Explorer({"page": "image"})
    try:
        explorer.take("stack.npy", Path("stack.npy").read_bytes())
        assert explorer.dispatcher.settle(240)
        fields = {"page": "image", "example": "upload", "volume": "0", "layer": "3"}
        explorer.open(fields)
        assert explorer.dispatcher.settle(240)
        assert (explorer.view.state.volume, explorer.view.state.layer) == (False, 3)
        assert fields.items() <= dict(parse_qsl(explorer.masthead.query.removeprefix("?"))).items()
    finally:
        explorer.leave()


def test_a_field_that_does_not_exist_is_noticed():
    shown, notes = visit({"page": "graph", "colour": "red"})
    assert "colour" not in shown
    assert any("Ignored colour" in note for note in notes)
