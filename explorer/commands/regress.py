"""`pathwise regress`: the coefficients of a penalised regression."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from explorer.analysis.fitted import FittedRegression
from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.analysis.regress import Model, choose_model, error_name, fit_at
from explorer.commands.plotting import add_plot_option, check_plot, write_plot
from explorer.commands.support import STREAM, Progress, check_output, note, penalty
from explorer.commands.tabular import add_files, counted, deliver, load, output_kind, tell
from explorer.data import NewRows, Predictors
from explorer.files.results import coefficients_csv, predictions_csv
from explorer.files.tables import Table, guess_regression, to_new_rows, to_predictors
from explorer.files.tables.regression_rows import MISSING_RULES

_FLAGS = {key: spec.second.flag for key, spec in PENALTIES.items() if spec.second}
_DESCRIPTION = """\
Fit a linear model, by minimising ½‖y − β₀ − Xβ‖² + penalty (Σ|residual| for lad).
A response with two values gets a logistic model, unless --lam is given without --loss.
The loss is a sum, and the penalty acts on columns scaled to unit norm.
Whichever of --lam, --lam2 and --delta is needed and not given is cross-validated.

The CSV is term,coefficient, in the file's own units, with the intercept first.
With --predict it is row,prediction instead."""
_EXAMPLES = """\
examples:
  pathwise regress trial.csv --response outcome
  pathwise regress trial.csv --response outcome --predictors age dose site --lam 0.5
  pathwise regress trial.csv --response outcome --factors site --penalty group
  pathwise regress trial.csv --response cured --keep age --predict patients.csv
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
    columns.add_argument("--keep", **many, help="predictors that are not penalised, and so always stay in")
    columns.add_argument("--weight", metavar="C", help="how many times each row counts")
    columns.add_argument(
        "--missing",
        type=str.lower,
        choices=MISSING_RULES,
        help="drop rows that lack a predictor, or fill the gaps; auto fills if over a tenth would be lost "
        "(default: auto, but drop with --lam)",
    )
    fit = parser.add_argument_group("fit")
    fit.add_argument(
        "--loss",
        type=str.lower,
        choices=["squared", "logistic"],
        help="default: whichever suits the response",
    )
    fit.add_argument("--penalty", type=_penalty_name, default="lasso", metavar="P", help=", ".join(PENALTIES))
    fit.add_argument("--lam", "--lam1", type=penalty, metavar="X", help="the penalty's λ")
    for flag in dict.fromkeys(_FLAGS.values()):
        meanings = ", or ".join(second.help for second in SECONDS.values() if second.flag == flag)
        fit.add_argument(f"--{flag}", type=penalty, metavar="X", help=meanings)
    fit.add_argument(
        "--no-standardize", "--no-standardise", action="store_true", help="penalise the columns as they are"
    )
    fit.add_argument("--predict", metavar="NEW", help="write predictions for the rows of this file")
    add_files(parser)
    add_plot_option(parser, ("path", "coefficients", "validation"), interactive=True)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    flag = _FLAGS.get(options.penalty)
    for other in dict.fromkeys(_FLAGS.values()):
        if other != flag and getattr(options, other) is not None:
            users = [name for name, used in _FLAGS.items() if used == other]
            raise ValueError(f"--{other} is for --penalty {' or '.join(users)}, not {options.penalty}")
    output_kind(options.output)
    if options.predict == STREAM == options.file:
        raise ValueError("FILE and --predict cannot both be standard input")
    if options.predict and options.output != STREAM:
        check_output(options.output, [options.predict])
    inputs = [path for path in (options.file, options.predict) if path]
    check_plot(options, inputs, [options.output])
    table = _predictors(load(options), options)
    new = _new_rows(table, options) if options.predict else None
    lam, second = options.lam, getattr(options, flag) if flag else 0.0
    logistic, assumed = _loss(table, options)
    model = Model(options.penalty, second, not options.no_standardize, logistic)
    notes = [*(text for text in table.notes if text not in table.warnings), *assumed]
    if lam is None or second is None:
        model, lam, chosen = _validated(table, model, lam, flag)
        notes.append(chosen)
    with Progress("Fitting") as progress:
        fit, remarks = fit_at(table, model, lam, progress)

    terms = list(dict.fromkeys(table.groups or table.names))
    listed = ", ".join(terms if len(terms) <= 12 else [*terms[:3], "…", terms[-1]])
    tell([f"Read {counted(len(table.y), 'row')}: “{table.response}” against {listed}.", *notes, *remarks])
    tell(f"Warning: {text}" for text in table.warnings)
    if new:
        tell(f"{new.name}: {text}" for text in new.notes)
    settings = f"--lam {lam!r}" + (f" --{flag} {model.second!r}" if flag else "")
    settings += " --loss logistic" * logistic + " --missing fill" * (table.filled is not None)
    note(
        f"{model.spec.title} at {settings}: {np.count_nonzero(fit.beta):,} of "
        f"{counted(fit.beta.size, 'coefficient')} non-zero; duality gap {fit.gap:.1g}."
    )
    if new:
        status = deliver(options, predictions_csv(table, new, model.predict(fit, new.X), logistic), fit)
    else:
        status = deliver(options, coefficients_csv(table, fit.intercept, fit.beta), fit)
    write_plot(options, [FittedRegression(Path(options.file).stem, table, model, lam, fit)], inputs)
    return status


def _loss(table: Predictors, options: argparse.Namespace) -> tuple[bool, list[str]]:
    """Whether the fit is logistic, and a note on that."""
    losses, name = PENALTIES[options.penalty].losses, f"“{table.response}”"
    able = ", ".join(key for key, spec in PENALTIES.items() if (options.loss or "logistic") in spec.losses)
    if options.loss and options.loss not in losses:
        raise ValueError(f"--loss {options.loss} is for --penalty {able}; not for {options.penalty}")
    if options.loss == "logistic" and table.classes is None:
        found = f"{counted(np.unique(table.y).size, 'value')} in {counted(table.y.size, 'row')}"
        raise ValueError(f"--loss logistic needs two classes and at least 3 rows, but {name} has {found}")
    if table.classes is None or options.loss == "squared":
        return False, []
    if "logistic" not in losses:
        return False, [
            f"{name} has two values, but this fit is linear. A logistic one needs --penalty {able}."
        ]
    if options.lam is not None and not options.loss:
        return False, [
            f"{name} has two values, but with --lam the fit is least squares. Try --loss logistic."
        ]
    low, high = table.classes
    return True, [
        f"{name} has two values, so the fit is logistic: coefficients are log-odds of “{high}” against "
        f"“{low}”, and predictions are its probability."
    ]


def _predictors(table: Table, options: argparse.Namespace) -> Predictors:
    guess = guess_regression(table, options.response)
    named, factors, excluded, keep = (
        _columns(table, words)
        for words in (options.predictors, options.factors, options.exclude, options.keep)
    )
    weight = table.column(options.weight).name if options.weight else None
    wanted = dict.fromkeys(
        [*(named or (name for name in guess.predictors if name != weight)), *factors, *keep]
    )
    predictors = tuple(name for name in wanted if name not in excluded)
    factors = tuple(name for name in predictors if name in (*guess.factors, *factors))
    missing = options.missing or ("auto" if options.lam is None else "drop")
    roles = replace(guess, predictors=predictors, factors=factors, weight=weight, keep=keep, missing=missing)
    return to_predictors(table, roles)


def _new_rows(table: Predictors, options: argparse.Namespace) -> NewRows:
    """The file is read with the same options as the fitted one, except for the sheet."""
    given = {**vars(options), "file": options.predict}
    if options.predict != options.file:
        given["sheet"] = "auto"
    return to_new_rows(load(argparse.Namespace(**given)), table)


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
                table, model.penalty, lam, model.second, model.standardize, progress, model.logistic
            )
    except ValueError as error:
        if not str(error).startswith("fold"):  # the fault is in the whole table, and no λ would mend it
            raise
        flags += " and --loss" * model.logistic
        raise ValueError(f"give {flags}, since cross-validation fails: {error}") from error
    sentence = (
        f"{validation.folds.max() + 1}-fold cross-validation chose {flags}, "
        f"with a mean {error_name(validation)} of {validation.errors.min():.4g}."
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
