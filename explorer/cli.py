"""The `pathwise` command: finds the subcommand, and turns every expected failure into one line."""

import argparse
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module, metadata
from pathlib import Path
from typing import Any, NoReturn

from explorer.commands.encoding import spell_out_on_streams
from explorer.commands.support import note
from explorer.files.errors import Ambiguous

COMMANDS = ("serve", "segment", "regress", "denoise", "graph")
_SERVE_VALUES = ("--port", "--address", "--allow-origin", "--processes")
_MOST_LISTED = 20
_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_EXAMPLES = """\
examples:
  pathwise                                 open the explorer
  pathwise prices.csv                      open it on your own file
  pathwise segment tumour.cnr              find where a signal changes level
  pathwise regress trial.csv --response y  fit a lasso, with λ by cross-validation
  pathwise denoise noisy.tif clean.tif     denoise an image
  pathwise graph sites.csv --neighbours 6  fuse the values of nearby points

`pathwise COMMAND --help` lists a command's options."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Abbreviations would let --lam pass for --lam2.
        defaults = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
        super().__init__(**{**defaults, **settings})

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    spell_out_on_streams()
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        note("pathwise: interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except Ambiguous as error:
        _ask(error)
    except (ValueError, OSError) as error:
        note(f"pathwise: error: {error}")
    except MemoryError:
        note("pathwise: error: there is not enough memory for this input")
    return _BAD_INPUT


def _ask(question: Ambiguous) -> None:
    flag, problem = "--" + question.option.replace("_", "-"), str(question).rstrip(".")
    ways = [(f"{flag} {shlex.quote(value)}", label) for label, value in question.choices.items()]
    if question.option != "column":
        note(f"pathwise: error: {problem}. Pass {' or '.join(f'{way} ({label})' for way, label in ways)}.")
        return
    note(
        f"pathwise: error: {problem}. To segment a column, pass{' --all or one of these' * (len(ways) > 1)}:"
    )
    shown = ways[:_MOST_LISTED]
    width = max(len(way) for way, _ in shown)
    for (way, label), name in zip(shown, question.choices.values(), strict=False):
        note(f"  {way:{width}}  {label.removeprefix(f'{name}: ')}")
    if ways[_MOST_LISTED:]:
        note("  and more")


def _run(words: list[str]) -> int:
    words = _command_first(words)
    parser = _Parser(
        prog="pathwise",
        description="Explore and fit the lasso family and the fused lasso, in a browser or from the shell.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"pathwise {_version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Only what is asked for is imported, since the solvers take a while to load.
    for name in COMMANDS if words[0] in ("-h", "--help") else set(COMMANDS) & {words[0]}:
        import_module(f"explorer.commands.{name}").add_to(subparsers)
    options, unknown = parser.parse_known_args(words)
    if unknown:
        subparsers.choices[words[0]].error(f"unrecognized arguments: {' '.join(unknown)}")
    with warnings.catch_warnings():
        if words[0] != "serve":
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
        return options.run(options) or 0


def _command_first(words: list[str]) -> list[str]:
    """The arguments, led by their command, which is `serve` unless they name another."""
    if words and words[0] in ("-h", "--help", "--version"):
        return words
    for index, word in enumerate(words):
        if word.startswith("-") or (index and words[index - 1] in _SERVE_VALUES):
            continue
        if word in COMMANDS:
            return [word, *words[:index], *words[index + 1 :]]
        if word.isalpha() and not Path(word).exists():
            near = get_close_matches(word.lower(), COMMANDS, 1)
            hint = f"did you mean {near[0]}?" if near else f"the commands are {', '.join(COMMANDS)}"
            raise ValueError(f"{word} is neither a command nor a file; {hint}")
        break
    return ["serve", *words]


def _version() -> str:
    try:
        return metadata.version("pathwise-explorer")
    except metadata.PackageNotFoundError:
        return "(not installed)"


if __name__ == "__main__":
    sys.exit(main())
