"""The command as a whole: dispatch, serving, files, progress, and how it fails."""

import io
import os
import socket
import subprocess
import sys
from functools import reduce
from pathlib import Path
from types import SimpleNamespace

import pytest

from explorer import cli
from explorer.commands import serve, support

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("y\n0\n0\n4\n4\n")


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setenv("PATHWISE_OPEN", "left over")
    monkeypatch.setattr(serve, "_serve", lambda _options, arguments: calls.append(arguments))
    return calls


@pytest.mark.parametrize(
    ("line", "port", "show", "opened"),
    [
        ("", 5006, True, False),
        ("--port 80 --no-browser", 80, False, False),
        ("--port 80 serve", 80, True, False),
        ("in.csv", 5006, True, True),
        ("serve --no-browser in.csv", 5006, False, True),
    ],
)
def test_serving_is_the_default(served, line, port, show, opened):
    assert cli.main(line.split()) == 0
    (arguments,) = served
    assert {"--address=127.0.0.1", f"--port={port}", "--num-procs=1"} <= set(arguments)
    assert ("--show" in arguments) == show
    assert os.environ.get("PATHWISE_OPEN") == (str(Path.cwd() / "in.csv") if opened else None)


def test_a_class_reaches_the_server_by_the_names_given(served, capsys):
    origins = "--allow-origin Lab --allow-origin 192.0.2.7:81 --allow-origin https://stats.example.edu/"
    assert cli.main(f"--address 0.0.0.0 --processes 3 {origins} in.csv".split()) == 0
    (arguments,) = served
    allowed = [word.partition("=")[2] for word in arguments if "origin" in word]
    assert allowed == ["localhost:5006", "127.0.0.1:5006", "lab:5006", "192.0.2.7:81", "stats.example.edu:80"]
    assert {"--address=0.0.0.0", "--num-procs=3"} <= set(arguments)
    assert "--show" not in arguments
    assert "no login" in (said := capsys.readouterr().err) and "will see in.csv" in said


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert cli.main(["--port", str(port)]) == 2
    assert f"cannot listen on 127.0.0.1:{port}: Address already in use" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--address 0.0.0.0", "needs --allow-origin"),
        ("--address lab", "IPv4"),
        ("--allow-origin lab/explorer", "HOST:PORT"),
        ("--allow-origin lab:99999", "1 to 65535"),
        ("--processes 0", "at least 1"),
        ("gone.csv", "cannot read gone.csv"),
        ("serve -", "pipe"),
        ("--port 0", "1 to 65535"),
        ("segmnet in.csv", "did you mean segment?"),
        ("segment", "FILE"),
        ("segment .", "folder"),
        ("segment in.csv --lam 1", "unrecognized arguments: --lam 1"),
        ("segment in.csv --lam2 nan", "finite"),
        ("segment in.csv --lam1 -1", "at least 0"),
        ("segment in.csv --lam2 1 --segments 2", "not allowed"),
        ("segment in.csv --segments 0", "at least 1"),
        ("segment in.csv --column z", "z"),
        ("segment in.csv --format bed", "no chromosome"),
        ("segment in.csv -o in.csv", "it is the input"),
        ("segment in.csv -o gone/out.csv", "no folder"),
        ("regress in.csv", "--response"),
        ("regress in.csv --response y --penalty ridge", "elastic-net"),
        ("regress in.csv --response y --delta 1", "--penalty berhu"),
        ("regress in.csv --response y", "one column"),
    ],
)
def test_bad_input_is_one_line(served, capsys, line, cause):
    assert cli.main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), served) == ("", 1, [])
    assert err.startswith("pathwise: error: ")
    assert cause in err


@pytest.mark.parametrize("command", ["", *cli.COMMANDS])
def test_help_has_examples(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*command.split(), "--help"])
    assert f"  pathwise {command}" in capsys.readouterr().out.lower().partition("examples:")[2]


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out.startswith("pathwise ")


def test_size_is_limited(monkeypatch):
    monkeypatch.setattr(support, "MOST_BYTES", 9)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1\n" * 5)))
    for name in ("in.csv", "-"):
        with pytest.raises(ValueError, match="larger than the limit"):
            support.read_bytes(name)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_not_overwritten_through_a_link(link):
    link("in.csv", "alias.csv")
    for output, source in [("alias.csv", "in.csv"), ("in.csv", "alias.csv")]:
        with pytest.raises(ValueError, match="it is the input"):
            support.write_atomically(output, b"new", [source])
    assert Path("in.csv").read_text() == "y\n0\n0\n4\n4\n"


def test_redirected_input_is_not_overwritten(monkeypatch):
    with Path("in.csv").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        with pytest.raises(ValueError, match="it is the input"):
            support.write_atomically("in.csv", b"new", ["-"])


def test_an_interrupted_write_leaves_the_old_file(monkeypatch, capsys):
    def interrupt(_):
        raise KeyboardInterrupt

    Path("out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    assert cli.main(["segment", "in.csv", "--lam2", "1", "-o", "out.csv"]) == 130
    assert capsys.readouterr().err.endswith("pathwise: interrupted\n")
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "out.csv"]
    assert Path("out.csv").read_text() == "old"


def screen(text):
    """The lines that a terminal is left showing, where a carriage return goes back to write over one."""
    lines = [reduce(lambda old, new: new + old[len(new) :], line.split("\r")) for line in text.split("\n")]
    return [line.rstrip() for line in lines]


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(support, "time", clock)
    return clock


def test_a_log_gets_a_line_of_progress_now_and_then(clock, capsys):
    with support.Progress("Work") as progress:
        for clock.now, fraction in (2, 0.1), (6, 0.5), (7, 0.6), (12, 0.7), (20, 1):
            assert progress(fraction) is False
    assert capsys.readouterr().err == "Work: 50%\nWork: 70%\n"


@pytest.mark.parametrize("finished", [False, True])
def test_a_terminal_gets_a_bar_for_long_work_and_keeps_only_the_notes(clock, monkeypatch, capsys, finished):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with support.Progress("a\x1b{b}.png") as progress:
        progress(0.1)
        support.note("early")
        assert capsys.readouterr().err == "early\n"
        clock.now = 2
        assert [progress(0.5), progress(0.6)] == [False, False]
        support.note("late")
        late, bar = screen(shown := capsys.readouterr().err)
        assert late == "late" and bar.startswith("a {b}.png:  60%|")
        if finished:
            progress(1)
            assert screen(shown := shown + capsys.readouterr().err) == ["late", ""]
    assert screen(shown + capsys.readouterr().err) == ["late", ""]


def test_a_closed_pipe_is_quiet_and_no_ui_is_imported():
    script = """
import sys
from explorer import cli
from explorer.commands import denoise, regress, serve
status = cli.main(["segment", "in.csv", "--lam2", "1"])
sys.exit(sorted({"panel", "bokeh", "holoviews", "matplotlib"} & set(sys.modules)) or status)
"""
    reader, writer = os.pipe()
    os.close(reader)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "-c", script], stdout=writer, stderr=subprocess.PIPE, env=environment
    )
    os.close(writer)
    assert done.returncode == 141, done.stderr
    assert b"Error" not in done.stderr
