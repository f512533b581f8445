"""`pathwise regress`: the coefficients of a penalised regression."""

import argparse
import re
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.analysis.regress import Model, choose_model, fit_at
from explorer.commands.support import Progress, note, penalty
from explorer.commands.tabular import add_files, counted, deliver, load, output_kind, tell
from explorer.data import Predictors
from explorer.files.results import coefficients_csv
from explorer.files.tables import Table, guess_regression, to_predictors

_FLAGS = {key: spec.second.flag for key, spec in PENALTIES.items() if spec.second}
_DESCRIPTION = """\
Fit a linear model, by minimising ½‖y − β₀ − Xβ‖² + penalty (Σ|residual| for lad).
The loss is a sum, and the penalty acts on columns scaled to unit norm.
Whichever of --lam, --lam2 and --delta is needed and not given is cross-validated.

The CSV is term,coefficient, in the file's own units, with the intercept first."""
_EXAMPLES = """\
examples:
  pathwise regress trial.csv --response outcome
  pathwise regress trial.csv --response outcome --predictors age dose site --lam 0.5
  pathwise regress trial.csv --response outcome --factors site --penalty group
  pathwise regress spectra.csv --response fat --penalty fused --lam 0.1 --lam2 0.2"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "regress", help="fit the lasso or a relative", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    columns = parser.add_argument_group("columns (a list is separated by spaces or commas)")
    columns.add_argument("--response", metavar="C", required=True, help="the column to predict")
    many = {"metavar": "C", "nargs": "+", "action": "extend"}
    columns.add_argument("--predictors", **many, help="the columns to predict from (default: guessed)")
    columns.add_argument("--exclude", **many, help="columns to leave out of the predictors")
    columns.add_argument("--factors", **many, help="columns of numbers that stand for categories")
    fit = parser.add_argument_group("fit")
    fit.add_argument("--penalty", type=_penalty_name, default="lasso", metavar="P", help=", ".join(PENALTIES))
    fit.add_argument("--lam", "--lam1", type=penalty, metavar="X", help="the penalty's λ")
    for flag in dict.fromkeys(_FLAGS.values()):
        meanings = ", or ".join(second.help for second in SECONDS.values() if second.flag == flag)
        fit.add_argument(f"--{flag}", type=penalty, metavar="X", help=meanings)
    fit.add_argument(
        "--no-standardize", "--no-standardise", action="store_true", help="penalise the columns as they are"
    )
    add_files(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    flag = _FLAGS.get(options.penalty)
    for other in dict.fromkeys(_FLAGS.values()):
        if other != flag and getattr(options, other) is not None:
            users = [name for name, used in _FLAGS.items() if used == other]
            raise ValueError(f"--{other} is for --penalty {' or '.join(users)}, not {options.penalty}")
    output_kind(options.output)
    table = _predictors(load(options), options)
    lam, second = options.lam, getattr(options, flag) if flag else 0.0
    model, notes = Model(options.penalty, second, not options.no_standardize), [*table.notes]
    if lam is None or second is None:
        model, lam, chosen = _validated(table, model, lam, flag)
        notes.append(chosen)
    with Progress("Fitting") as progress:
        fit, remarks = fit_at(table, model, lam, progress)

    terms = list(dict.fromkeys(table.groups or table.names))
    listed = ", ".join(terms if len(terms) <= 12 else [*terms[:3], "…", terms[-1]])
    tell([f"Read {counted(len(table.y), 'row')}: “{table.response}” against {listed}.", *notes, *remarks])
    settings = f"--lam {lam!r}" + (f" --{flag} {model.second!r}" if flag else "")
    note(
        f"{model.spec.title} at {settings}: {np.count_nonzero(fit.beta):,} of "
        f"{counted(fit.beta.size, 'coefficient')} non-zero; duality gap {fit.gap:.1g}."
    )
    return deliver(options, coefficients_csv(table, fit.intercept, fit.beta), fit)


def _predictors(table: Table, options: argparse.Namespace) -> Predictors:
    guess = guess_regression(table, options.response)
    named, factors, excluded = (
        _columns(table, words) for words in (options.predictors, options.factors, options.exclude)
    )
    wanted = dict.fromkeys([*(named or guess.predictors), *factors])
    predictors = tuple(name for name in wanted if name not in excluded)
    factors = tuple(name for name in predictors if name in (*guess.factors, *factors))
    return to_predictors(table, replace(guess, predictors=predictors, factors=factors))


def _columns(table: Table, words: list[str] | None) -> tuple[str, ...]:
    """The columns that `words` name. A comma separates names, unless it is part of one."""
    names = []
    for word in words or ():
        try:
            names.append(table.column(word).name)
        except ValueError:
            names += [table.column(part).name for part in word.split(",") if part.strip()]
    return tuple(names)


def _validated(
    table: Predictors, model: Model, lam: float | None, flag: str | None
) -> tuple[Model, float, str]:
    """The model and λ with what was left open filled in, and a sentence on that."""
    flags = " and ".join(["--lam"] * (lam is None) + [f"--{flag}"] * (model.second is None))
    try:
        with Progress("Cross-validating") as progress:
            model, validation = choose_model(
                table, model.penalty, lam, model.second, model.standardize, progress
            )
    except ValueError as error:
        if not str(error).startswith("fold"):  # the fault is in the whole table, and no λ would mend it
            raise
        raise ValueError(f"give {flags}, since cross-validation fails: {error}") from error
    sentence = (
        f"{validation.folds.max() + 1}-fold cross-validation chose {flags}, "
        f"with a mean {validation.loss} error of {validation.errors.min():.4g}."
    )
    if validation.lam_1se > validation.lam_min:
        sentence += f" The larger --lam {validation.lam_1se:.6g} is within one standard error."
    return model, validation.lam_min, sentence


def _penalty_name(text: str) -> str:
    """The key in `PENALTIES`, from that key, its title or a usual variant, however it is punctuated."""

    def bare(name: str) -> str:
        return re.sub(r"[^a-z]|^non.?negative|^nn|(?<=.)lasso$", "", name.lower())

    known = {bare(name): key for key, spec in PENALTIES.items() for name in (key, *spec.aliases)}
    if bare(text) not in known:
        raise argparse.ArgumentTypeError(f"must be one of {', '.join(PENALTIES)}, not {text!r}")
    return known[bare(text)]
