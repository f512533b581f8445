"""From the options of `pathwise segment` to a signal's segments, with a word on whatever was chosen."""

import argparse
from dataclasses import dataclass, field

import numpy as np

import solvers
from explorer.analysis import segment
from explorer.analysis.models import Solution, group_labels
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.commands.support import Progress
from explorer.commands.tabular import counted
from explorer.data import Signal
from solvers.arrays import Floats, Ints

_MOST_OUTLIERS_NAMED = 8


@dataclass(frozen=True, eq=False)
class Outcome:
    """`fit` is None for detected changes, and only those have `errors` and `outliers`."""

    beta: Floats
    groups: Ints
    notes: list[str]
    fit: Solution | None = None
    errors: Floats | None = None
    outliers: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    changes: solvers.Changes | None = None


def check_options(options: argparse.Namespace) -> None:
    """Raise a `ValueError` for options that suit no signal."""
    model = SIGNAL_MODELS[options.penalty]
    model.check(lam1=options.lam1, refit=options.refit, segments=options.segments, method=options.method)
    penalised = _penalised(options)
    if options.method != "changes" and options.segments:
        penalised.append("--segments without --method changes")
    if (detecting := _detecting(options)) and penalised:
        raise ValueError(f"{detecting[0]} is for change detection, which does not go with {penalised[0]}")
    if options.method == "bic" and (options.lam2 is not None or options.segments):
        raise ValueError("--method bic chooses λ2, so it takes neither --lam2 nor --segments")


def _detecting(options: argparse.Namespace) -> list[str]:
    given = {
        "--method changes": options.method == "changes",
        "--sensitivity": options.sensitivity,
        "--min-size": options.min_size,
        "--errors": options.errors,
        "--outliers": options.outliers,
    }
    return [flag for flag, value in given.items() if value]


def _penalised(options: argparse.Namespace) -> list[str]:
    given = {
        "--trend" if options.penalty == "trend" else f"--penalty {options.penalty}": options.penalty
        != "fused",
        "--lam1": options.lam1 is not None,
        "--lam2": options.lam2 is not None,
        "--method bic": options.method == "bic",
    }
    return [flag for flag, value in given.items() if value]


def fit_signal(signal: Signal, options: argparse.Namespace) -> Outcome:
    chains = segment.observed_chains(signal)
    if options.segments is not None and options.segments < chains:
        raise ValueError(
            f"--segments must be at least {chains}, one for each chromosome, not {options.segments}"
        )
    if SIGNAL_MODELS[options.penalty].sloped:
        return _straight(signal, options)
    if _detecting(options) or not (_penalised(options) or options.segments):
        return _detected(signal, options)
    return _stepped(signal, options)


def _detected(signal: Signal, options: argparse.Namespace) -> Outcome:
    sensitivity, least, count = options.sensitivity or "normal", options.min_size or 1, options.segments
    found, notes = segment.find_changes(signal, sensitivity=sensitivity, min_size=least, n_segments=count), []
    if found.outliers.size:
        named = [f"{signal.y[i]:.4g} at {signal.place(i)}" for i in found.outliers[:_MOST_OUTLIERS_NAMED]]
        more = found.outliers.size > _MOST_OUTLIERS_NAMED
        rest = (" and more" + "; --outliers FILE lists them all" * (not options.outliers)) * more
        notes.append(f"Set aside {counted(found.outliers.size, 'outlier')}: {', '.join(named)}{rest}.")
    if found.drifts:
        notes.append("This series drifts rather than steps: --trend fits straight pieces.")
    amount = f"--segments {count}" if count else f"--sensitivity {sensitivity}"
    flat = ": no change found" * (found.changes.size == 0 and not count)
    notes.append(
        f"{counted(found.levels.size, 'segment')} by --method changes {amount} --min-size {least}{flat}; "
        f"noise σ = {found.sigma:.3g}."
    )
    return Outcome(
        found.beta, found.groups, notes, errors=found.errors, outliers=found.outliers, changes=found
    )


def _straight(signal: Signal, options: argparse.Namespace) -> Outcome:
    fit = SIGNAL_MODELS[options.penalty].solve(signal, 0.0, options.lam2)
    assert isinstance(fit, solvers.TrendFit)
    pieces, how = (
        counted(fit.pieces.first.size, "straight piece"),
        ", chosen automatically" * (options.lam2 is None),
    )
    notes = [f"Slopes are per {signal.slope_unit}."] * signal.dates
    notes.append(f"{pieces} at --trend --lam2 {float(fit.lam)!r}{how}; duality gap {fit.gap:.1g}.")
    return Outcome(fit.beta, group_labels(fit), notes, fit)


def _stepped(signal: Signal, options: argparse.Namespace) -> Outcome:
    (fit, lam1, lam2, how), notes = _solve(signal, options), []
    beta, groups = segment.levels(signal, fit, options.refit), group_labels(fit)
    if lam1 > 0 and segment.off_centre(signal):
        median = np.nanmedian(signal.y)
        notes.append(
            f"Warning: λ1 shrinks towards 0, but the median, {median:.4g}, is far from 0: the fit is biased."
        )
    shrunk = float(np.nanmax(np.abs(segment.levels(signal, fit, refit=True) - beta)))
    if shrunk > 1e-9 * (np.nanmax(signal.y) - np.nanmin(signal.y)) > 0:
        notes.append(f"Levels are shrunk by up to {shrunk:.3g}; --refit gives each segment's mean.")
    count = counted(int(groups.max()) + 1, "segment")
    notes.append(f"{count} at --lam1 {lam1!r} --lam2 {lam2!r}{how}; duality gap {fit.gap:.1g}.")
    return Outcome(beta, groups, notes, fit)


def _solve(signal: Signal, options: argparse.Namespace) -> tuple[Solution, float, float, str]:
    """The fit, its λ1 and λ2, and a remark on how that came about."""
    model, lam1 = SIGNAL_MODELS[options.penalty], options.lam1 or 0.0
    if options.lam2 is not None:
        return model.solve(signal, lam1, options.lam2), lam1, options.lam2, ""

    if (most := options.segments) is not None:
        path = segment.fusion_path(signal)
        exact = path.at(lam1, lam2 := float(path.lam2_for_segments(most)))
        return exact, lam1, lam2, "" if exact.n_groups == most else f" (no λ2 gives exactly {most:,})"

    with Progress("Choosing λ2") as progress:
        choice = segment.choose(signal, model, "bic", monitor=progress)
    lam1 = float(choice.lam1) if options.lam1 is None else lam1
    fit = model.solve(signal, lam1, choice.lam2)
    flat = group_labels(fit).max() + 1 == segment.observed_chains(signal)
    return fit, lam1, float(choice.lam2), ", chosen by BIC" + (": no change found" if flat else "")
