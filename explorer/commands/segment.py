"""`pathwise segment`: the fused lasso segments of one column."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from explorer.analysis import segment
from explorer.analysis.models import Solution, group_labels
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.commands.support import STREAM, Progress, note, penalty
from explorer.commands.tabular import add_files, counted, deliver, load, tell
from explorer.data import Signal
from explorer.files import results
from explorer.files.tables import Table, empty_bins, guess_signal, to_signal

_UNITS = {"bp": 1, "kb": 1e3, "mb": 1e6}
_DESCRIPTION = """\
Split a column into constant segments, by minimising
  ½ Σ w(y − β)² + λ1 Σ w|β| + λ2 Σ |jumps of β|

The CSV is [chromosome,]start,end,count,value, in the file's own units or dates.
The end is inclusive: the position of the segment's last point. If the rows are
bins (.cnr, bedGraph) it is the last bin's own end, which is exclusive.
SEG counts from 1 and includes the end; BED counts from 0 and excludes it."""
_EXAMPLES = """\
examples:
  pathwise segment flow.csv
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
    fit = parser.add_argument_group("fit")
    fit.add_argument("--penalty", choices=SIGNAL_MODELS, default="fused", help="the model (default: fused)")
    fit.add_argument("--lam1", type=penalty, metavar="X", help="shrinks values to 0")
    amount = fit.add_mutually_exclusive_group()
    amount.add_argument("--lam2", type=penalty, metavar="X", help="fuses neighbours (default: chosen by BIC)")
    amount.add_argument("--segments", type=_count, metavar="K", help="use the least λ2 that leaves at most K")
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
    signal, notes = _signal(load(options), options)
    ending = Path(options.output).suffix.lower()[1:]
    kind = options.format or (ending if ending in results.SEGMENT_KINDS else "csv")
    results.check_kind(signal, kind)
    fit, lam1, lam2, how = _fit(signal, options)
    beta, groups = segment.levels(signal, fit, options.refit), group_labels(fit)
    sample = options.sample or ("sample" if options.file == STREAM else _stem(options.file))
    data = results.segments(signal, beta, groups, kind, sample, _UNITS[options.unit])

    tell(notes)
    if lam1 > 0 and segment.off_centre(signal):
        median = np.nanmedian(signal.y)
        note(
            f"Warning: λ1 shrinks towards 0, but the median, {median:.4g}, is far from 0: the fit is biased."
        )
    note(
        f"{counted(int(groups.max()) + 1, 'segment')} at --lam1 {lam1!r} --lam2 {lam2!r}{how}; "
        f"duality gap {fit.gap:.1g}."
    )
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
        for role in ("position", "chromosome", "weight", "end")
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


def _fit(signal: Signal, options: argparse.Namespace) -> tuple[Solution, float, float, str]:
    """The fit, its λ1 and λ2, and a remark on how that came about."""
    model, lam1, chains = SIGNAL_MODELS[options.penalty], options.lam1 or 0.0, segment.observed_chains(signal)
    model.check(lam1=lam1, refit=options.refit, segments=options.segments)
    if options.lam2 is not None:
        return model.solve(signal, lam1, options.lam2), lam1, options.lam2, ""

    if (most := options.segments) is not None:
        if most < chains:
            raise ValueError(f"--segments must be at least {chains}, one for each chromosome, not {most}")
        path = segment.fusion_path(signal)
        exact = path.at(lam1, lam2 := float(path.lam2_for_segments(most)))
        return exact, lam1, lam2, "" if exact.n_groups == most else f" (no λ2 gives exactly {most:,})"

    with Progress("Choosing λ2") as progress:
        choice = segment.choose(signal, model, "bic", monitor=progress)
    lam1 = float(choice.lam1) if options.lam1 is None else lam1
    fit = model.solve(signal, lam1, choice.lam2)
    flat = group_labels(fit).max() + 1 == chains
    return fit, lam1, float(choice.lam2), ", chosen by BIC" + (": no change found" if flat else "")


def _stem(name: str) -> str:
    return Path(name.removesuffix(".gz")).stem


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)
