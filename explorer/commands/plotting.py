"""`--plot`, which every fitting command has. Nothing that draws is imported until it is needed."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.commands.support import Progress, check_output, note, write_atomically
from explorer.files.figure_size import FORMATS, read_size

if TYPE_CHECKING:
    from explorer.analysis.fitted import Fitted

MOST_SERIES = 12


def add_plot_option(
    parser: argparse.ArgumentParser, figures: Sequence[str] = ("fit",), interactive: bool = False
) -> None:
    """`figures` names what the command can draw, the default first. An `interactive` one also writes HTML."""
    endings = [*FORMATS, *["html"] * interactive]
    parser.set_defaults(plot_endings=endings)
    group = parser.add_argument_group("figure")
    group.add_argument(
        "--plot", metavar="F", help=f"also draw the result, in a file ending in {_listed(endings)}"
    )
    group.add_argument("--plot-size", metavar="S", help="such as 1600x900 (pixels), 85x60mm, 18cm, 6x4in@600")
    group.add_argument("--plot-figure", choices=figures, help=f"what to draw (default: {figures[0]})")


def check_plot(
    options: argparse.Namespace, inputs: Iterable[str | Path], outputs: Iterable[str | Path | None] = ()
) -> None:
    """Raise a `ValueError` if the plot could not be written, before any work is done."""
    if options.plot is None:
        if options.plot_size or options.plot_figure:
            raise ValueError(f"--plot-{'size' if options.plot_size else 'figure'} needs --plot FILE")
        return
    page = _ending(options) == "html"
    if _ending(options) not in options.plot_endings:
        reason = ": only segment, denoise and regress have an interactive page" * page
        raise ValueError(
            f"--plot must end in {_listed(options.plot_endings)}, not “{Path(options.plot).name}”{reason}"
        )
    if page and (options.plot_size or options.plot_figure):
        raise ValueError(
            f"--plot-{'size' if options.plot_size else 'figure'} is for a still figure, not for .html"
        )
    try:
        read_size(options.plot_size or "")
    except ValueError as error:
        raise ValueError(f"--plot-size: {error}") from None
    check_output(options.plot, inputs)
    if any(other and Path(other).resolve() == Path(options.plot).resolve() for other in outputs):
        raise ValueError(f"--plot names the same file as another output, {options.plot}")


def check_series(options: argparse.Namespace, count: int) -> None:
    if options.plot and count > MOST_SERIES:
        raise ValueError(f"--plot draws at most {MOST_SERIES} series, but there are {count:,}: add --series")


def write_plot(options: argparse.Namespace, fitted: Sequence["Fitted"], inputs: Iterable[str | Path]) -> None:
    """Draw what was `fitted`, if --plot was given. Only `segment` has more than one, for several series."""
    if options.plot and _ending(options) == "html":
        _write_page(options, fitted, inputs)
    elif options.plot:
        write_atomically(options.plot, _figure(options, fitted), inputs)


def _figure(options: argparse.Namespace, fitted: Sequence["Fitted"]) -> bytes:
    from explorer.figures.catalogue import draw
    from explorer.figures.saving import render

    return render(draw(fitted, options.plot_figure), _ending(options), options.plot_size or "")


def _write_page(
    options: argparse.Namespace, fitted: Sequence["Fitted"], inputs: Iterable[str | Path]
) -> None:
    from explorer.pages.standalone.document import REMARK
    from explorer.pages.standalone.from_command import fitted_page

    with Progress("Making the interactive page") as progress:
        refit = getattr(options, "refit", False)
        page = fitted_page(fitted, options.penalty, refit, lambda done: progress(done or 0.0))
    write_atomically(options.plot, page, inputs)
    note(REMARK)


def _ending(options: argparse.Namespace) -> str:
    return Path(options.plot).suffix.lower()[1:]


def _listed(endings: Sequence[str]) -> str:
    *others, last = (f".{ending}" for ending in endings)
    return f"{', '.join(others)} or {last}"
