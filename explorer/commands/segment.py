"""`pathwise segment`: the segments of one column."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import solvers
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.commands.segment_fit import check_options, fit_signal
from explorer.commands.support import STREAM, check_output, penalty, write_atomically
from explorer.commands.tabular import add_files, counted, deliver, load, tell
from explorer.data import Signal
from explorer.files import results
from explorer.files.tables import Table, empty_bins, guess_signal, to_signal

_UNITS = {"bp": 1, "kb": 1e3, "mb": 1e6}
_DESCRIPTION = """\
Split a column into constant segments. By default the changes are detected, and
each segment has its unshrunk level. Given a λ, --segments or --method bic, it minimises
  ½ Σ w(y − β)² + λ1 Σ w|β| + λ2 Σ |jumps of β|

The CSV is [chromosome,]start,end,count,value, in the file's own units or dates.
The end is inclusive: the position of the segment's last point. If the rows are
bins (.cnr, bedGraph) it is the last bin's own end, which is exclusive.
SEG counts from 1 and includes the end; BED counts from 0 and excludes it."""
_EXAMPLES = """\
examples:
  pathwise segment flow.csv
  pathwise segment flow.csv --sensitivity high --min-size 3
  pathwise segment prices.csv --column close --trend
  pathwise segment prices.csv --column close --segments 5 --refit
  pathwise segment tumour.cnr --drop-empty-bins --output tumour.seg
  cut -f 3 log.tsv | pathwise segment - --lam2 2.5"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "segment", help="find where a signal changes level", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    columns = parser.add_argument_group("columns (each is guessed unless given; 'none' turns a guess off)")
    columns.add_argument("--column", metavar="C", help="the values")
    columns.add_argument("--position", metavar="C", help="their positions or dates")
    columns.add_argument("--chromosome", metavar="C", help="nothing fuses across chromosomes")
    columns.add_argument("--weight", metavar="C", help="the weight w of each value")
    columns.add_argument("--drop-empty-bins", action="store_true", help="leave out bins without reads")
    found = parser.add_argument_group("change detection (the default)")
    found.add_argument("--sensitivity", choices=("low", "normal", "high"), help="default: normal")
    found.add_argument("--min-size", type=_count, metavar="N", help="the fewest points in a segment")
    found.add_argument("--errors", action="store_true", help="add a column of standard errors")
    found.add_argument("--outliers", metavar="F", help="write the points that were set aside to this CSV")
    fit = parser.add_argument_group("penalised fits")
    fit.add_argument(
        "--method", choices=("changes", "bic"), help="bic: the fused lasso at the λ2 of least BIC"
    )
    model = fit.add_mutually_exclusive_group()
    model.add_argument("--penalty", choices=SIGNAL_MODELS, default="fused", help="the model (default: fused)")
    model.add_argument(
        "--trend", dest="penalty", action="store_const", const="trend", help="fit straight pieces, not steps"
    )
    fit.add_argument("--lam1", type=penalty, metavar="X", help="shrinks values to 0")
    amount = fit.add_mutually_exclusive_group()
    amount.add_argument(
        "--lam2", type=penalty, metavar="X", help="fuses neighbours, or with --trend their slopes"
    )
    amount.add_argument(
        "--segments",
        type=_count,
        metavar="K",
        help="use the least λ2 that leaves at most K; with --method changes, the best K",
    )
    fit.add_argument("--refit", action="store_true", help="report each segment's mean, without shrinkage")
    add_files(parser)
    parser.add_argument(
        "--format", type=str.lower, choices=results.SEGMENT_KINDS, help="default: as --output ends, or csv"
    )
    parser.add_argument(
        "--unit", type=str.lower, choices=_UNITS, default="bp", help="the positions' unit, for SEG and BED"
    )
    parser.add_argument("--sample", metavar="NAME", help="the ID in SEG (default: the file's name)")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    check_options(options)
    if options.outliers:
        check_output(options.outliers, [options.file])
        if Path(options.outliers).resolve() == Path(options.output).resolve():
            raise ValueError("--outliers and --output name the same file")
    signal, notes = _signal(load(options), options)
    ending = Path(options.output).suffix.lower()[1:]
    kind = options.format or (ending if ending in results.SEGMENT_KINDS else "csv")
    results.check_kind(signal, kind)
    if options.penalty == "trend" and kind != "csv":
        raise ValueError(f"{kind.upper()} holds levels, not slopes, so --trend writes CSV only")
    if options.errors and kind != "csv":
        raise ValueError(f"{kind.upper()} has no column for --errors")
    outcome = fit_signal(signal, options)
    fit = outcome.fit
    if isinstance(fit, solvers.TrendFit):
        data = results.pieces_csv(signal, fit)
    else:
        sample = options.sample or ("sample" if options.file == STREAM else _stem(options.file))
        unit, errors = _UNITS[options.unit], outcome.errors if options.errors else None
        data = results.segments(signal, outcome.beta, outcome.groups, kind, sample, unit, errors)
    tell([*notes, *outcome.notes])
    if options.outliers:
        listed = results.outliers_csv(signal, outcome.outliers, outcome.beta)
        write_atomically(options.outliers, listed, [options.file])
    return deliver(options, data, fit)


def _signal(table: Table, options: argparse.Namespace) -> tuple[Signal, list[str]]:
    """The signal that the options ask for, and what to say about how it was read."""
    guess = guess_signal(table, options.column)
    given: dict[str, Any] = {
        role: None if name.lower() in ("none", "") else table.column(name).name
        for role in ("position", "chromosome", "weight")
        if (name := getattr(options, role)) is not None
    }
    if options.column is None and guess.value in given.values():
        raise ValueError(f"“{guess.value}” was the guess for the values, so name them with --column")
    # A column has one role, and a bin's end belongs with its own start.
    freed: dict[str, Any] = {
        role: None
        for role in ("position", "chromosome", "weight", "end", "label")
        if getattr(guess, role) in given.values()
    }
    if given.get("position", guess.position) != guess.position:
        freed["end"] = None
    roles = replace(guess, **{**freed, **given}, drop_empty_bins=options.drop_empty_bins)
    signal = to_signal(table, roles)

    named = [("column", roles.value), *((r, getattr(roles, r)) for r in ("position", "chromosome", "weight"))]
    used = ", ".join(f"{role} “{name}”" for role, name in named if name is not None)
    missing = f" ({signal.n_missing:,} without a value)" if signal.n_missing else ""
    notes = [f"Read {counted(signal.y.size, 'row')}{missing}: {used}.", *signal.notes]
    if not roles.drop_empty_bins and (empty := empty_bins(table, roles)):
        notes.append(f"--drop-empty-bins would leave out {counted(empty, 'empty bin')}.")
    return signal, notes


def _stem(name: str) -> str:
    return Path(name.removesuffix(".gz")).stem


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)
