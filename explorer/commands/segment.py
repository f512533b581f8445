"""`pathwise segment`: the segments of one column."""

import argparse
from pathlib import Path
from typing import Any

import solvers
from explorer.analysis.fitted import FittedSignal
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.commands.plotting import add_plot_option, check_plot, check_series, write_plot
from explorer.commands.segment_fit import Outcome, check_options, fit_signal
from explorer.commands.segment_series import Selection, select
from explorer.commands.support import STREAM, check_output, penalty, write_atomically
from explorer.commands.tabular import add_files, deliver, load, output_kind, tell
from explorer.data import Signal
from explorer.files import results
from explorer.files.combined import combine

_UNITS = {"bp": 1, "kb": 1e3, "mb": 1e6}
_DESCRIPTION = """\
Split a column into constant segments. By default the changes are detected, and
each segment has its unshrunk level. Given a λ, --segments or --method bic, it minimises
  ½ Σ w(y − β)² + λ1 Σ w|β| + λ2 Σ |jumps of β|

The CSV is [sample,][chromosome,]start,end,count,value, in the file's own units or dates.
The end is inclusive: the position of the segment's last point. If the rows are
bins (.cnr, bedGraph) it is the last bin's own end, as the file counts it.
SEG counts from 1 and includes the end; BED and bedGraph count from 0 and
exclude it. IGV draws the values of SEG and bedGraph, but not those of BED."""
_EXAMPLES = """\
examples:
  pathwise segment flow.csv
  pathwise segment flow.csv --sensitivity high --min-size 3
  pathwise segment prices.csv --column close --trend
  pathwise segment prices.csv --column close --segments 5 --refit
  pathwise segment tumour.cnr --drop-empty-bins --output tumour.seg
  pathwise segment sites.csv --by site --na -999
  pathwise segment cohort.cn --all --output cohort.seg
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
    several = parser.add_argument_group("several series (each is fitted alone, and named in a sample column)")
    several.add_argument("--by", metavar="C", help="a series for each ID in this column, or in C,D")
    several.add_argument("--across", action="store_true", help="a series in each row, across the columns")
    which = several.add_mutually_exclusive_group()
    which.add_argument("--all", action="store_true", help="a series for each column of values")
    which.add_argument("--series", metavar="NAME", help="only this one, with no sample column")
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
    parser.add_argument("--sample", metavar="NAME", help="the ID in SEG (default: the series' or file's)")
    add_plot_option(parser, ("fit", "path"), interactive=True)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    check_options(options)
    kind = options.format or output_kind(options.output, results.SEGMENT_KINDS)
    if options.outliers:
        output_kind(options.outliers)
        check_output(options.outliers, [options.file])
        if Path(options.outliers).resolve() == Path(options.output).resolve():
            raise ValueError("--outliers and --output name the same file")
    check_plot(options, [options.file], [options.output, options.outliers])
    if options.plot_figure == "path" and not SIGNAL_MODELS[options.penalty].fused:
        raise ValueError(
            f"--plot-figure path is for the fused lasso, not for {SIGNAL_MODELS[options.penalty].label}"
        )
    chosen = select(load(options), options)
    check_series(options, len(chosen.signals))
    if options.sample and len(chosen.signals) > 1:
        raise ValueError(f"--sample names one series, but there are {len(chosen.signals):,}: add --series")
    for signal in chosen.signals.values():
        results.check_kind(signal, kind)
    if options.penalty == "trend" and kind != "csv":
        raise ValueError(f"{results.KIND_NAMES[kind]} holds levels, not slopes, so --trend writes CSV only")
    if options.errors and kind != "csv":
        raise ValueError(f"{results.KIND_NAMES[kind]} has no column for --errors")
    tables, outliers, notes, drawn, unconverged = {}, {}, {}, [], None
    for name, signal in chosen.signals.items():
        sample = options.sample or name or ("sample" if options.file == STREAM else _stem(options.file))
        try:
            outcome = fit_signal(signal, options)
            tables[sample] = _table(signal, outcome, kind, sample, options)
        except ValueError as error:
            raise ValueError(f"in the series “{name}”: {error}" if chosen.named else error) from error
        notes[name] = outcome.notes
        if options.plot:
            drawn.append(
                FittedSignal(sample, signal, outcome.beta, outcome.groups, outcome.fit, outcome.changes)
            )
        if options.outliers:
            outliers[sample] = results.outliers_csv(signal, outcome.outliers, outcome.beta)
        if outcome.fit is not None and not outcome.fit.converged:
            unconverged = outcome.fit
    tell(_notes(chosen, notes))
    if options.outliers:
        listed = combine(outliers) if chosen.named else outliers[sample]
        write_atomically(options.outliers, listed, [options.file])
    status = deliver(options, combine(tables, kind) if chosen.named else tables[sample], unconverged)
    write_plot(options, drawn, [options.file])
    return status


def _table(signal: Signal, outcome: Outcome, kind: str, sample: str, options: argparse.Namespace) -> bytes:
    if isinstance(outcome.fit, solvers.TrendFit):
        return results.pieces_csv(signal, outcome.fit)
    unit, errors = _UNITS[options.unit], outcome.errors if options.errors else None
    return results.segments(signal, outcome.beta, outcome.groups, kind, sample, unit, errors)


def _notes(chosen: Selection, on_fits: dict[str, list[str]]) -> list[str]:
    """What holds for every series, and then each one's own notes under its name."""
    first, *others = chosen.signals.values()
    shared = [text for text in first.notes if all(text in signal.notes for signal in others)]
    own = [
        f"{name}: {text}" if chosen.named else text
        for name, signal in chosen.signals.items()
        for text in (*signal.notes, *on_fits[name])
        if text not in shared
    ]
    return [chosen.notes[0], *shared, *chosen.notes[1:], *own]


def _stem(name: str) -> str:
    return Path(name.removesuffix(".gz")).stem


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)
