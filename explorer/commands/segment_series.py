"""From the options of `pathwise segment` to the series that it fits, with a word on whatever it leaves."""

import argparse
import shlex
from dataclasses import dataclass, replace

from explorer.commands.tabular import counted
from explorer.data import Signal
from explorer.files.errors import Ambiguous
from explorer.files.tables import SignalRoles, Table, all_signals, empty_bins, guess_signal, to_signal
from explorer.files.tables.series import Split, period_columns, series_names
from explorer.files.tables.series_guess import across_roles, possible_id
from explorer.files.tables.signal_guess import UnclearValue, value_columns
from explorer.files.tables.wording import listing, quote

_GIVEN = ("position", "chromosome", "weight", "by")
_INSTEAD = {
    "regression": "`pathwise regress FILE --response C` fits one.",
    "graph": "The explorer's Graph page takes those.",
}


@dataclass(frozen=True, eq=False)
class Selection:
    """With `named`, the output has a sample column. Without, there is one signal, whose key may be ""."""

    signals: dict[str, Signal]
    named: bool
    notes: list[str]


def select(table: Table, options: argparse.Namespace) -> Selection:
    roles, notes = _roles(table, options)
    columns = value_columns(table, roles)
    if options.all or (options.series and not roles.by):
        roles = replace(roles, values=columns)
    elif not roles.across:
        others = [name for name in columns if name != roles.value]
        # A format's other columns, such as a depth, are known not to be samples.
        if others and not options.column and (roles.values or not table.roles):
            notes.append(f"Did not fit {listing(others, 5)}: --column C picks one, and --all fits them all.")
        roles = replace(roles, values=())
    if options.by is None and (column := possible_id(table, roles)):
        notes.append(f"Took the rows for one series. --by {shlex.quote(column)} fits one for each ID there.")

    if options.series:
        if not roles.several:
            raise ValueError("--series picks one of several series, but the file has one")
        name = Split(table, roles).find(options.series)
        signals, named = {name: to_signal(table, replace(roles, series=name))}, False
    else:
        named = bool(options.all or (options.by and roles.by) or roles.across or series_names(table, roles))
        signals = {name if roles.several or named else "": s for name, s in all_signals(table, roles)}
    if not (roles.drop_empty_bins or roles.across):
        empty = sum(empty_bins(table, replace(roles, value=name)) for name in roles.values or [roles.value])
        notes += [f"--drop-empty-bins would leave out {counted(empty, 'empty bin')}."] * bool(empty)
    return Selection(signals, named, [_summary(table, roles, list(signals.values())), *notes])


def _roles(table: Table, options: argparse.Namespace) -> tuple[SignalRoles, list[str]]:
    given = {role: name for role in _GIVEN if (name := getattr(options, role)) is not None}
    if options.all and options.column:
        raise ValueError("--all fits every column of values, so it takes no --column")
    if options.across:
        return _across(table, options), []
    notes = []
    try:
        roles = guess_signal(table, options.column, given)
    except UnclearValue as question:
        # A penalty was tuned to some column's units, so a script that gives one goes on getting that column.
        tuned = options.lam1 is not None or options.lam2 is not None or options.segments or options.method
        if options.all or options.series:
            column = next(iter(question.choices.values()))
        elif tuned and question.likeliest:
            column = question.likeliest
            notes.append(f"Warning: no column is clearly the value, and {quote(column)} is a guess.")
        elif question.page:
            raise Ambiguous(f"{question} {_INSTEAD[question.page]}", "column", question.choices) from None
        else:
            raise
        roles = guess_signal(table, column, given)
    return replace(roles, drop_empty_bins=options.drop_empty_bins), notes


def _across(table: Table, options: argparse.Namespace) -> SignalRoles:
    for flag in ("column", "position", "chromosome", "weight"):
        if getattr(options, flag):
            raise ValueError(f"--across takes each row for a series, so it takes no --{flag}")
    by = table.column(options.by) if options.by and options.by.lower() != "none" else None
    periods = period_columns(table) or [c for c in table.columns if c.kind == "number" and c is not by]
    if not periods:
        raise ValueError("--across needs columns of numbers, and the table has none")
    roles = across_roles(table, periods)
    return replace(roles, by=by.name) if by and options.by else roles


def _summary(table: Table, roles: SignalRoles, signals: list[Signal]) -> str:
    def name(column: str) -> str:
        found = next((c for c in table.columns if c.name == column), None)
        return f"“{column}”" + (f" ({found.first_values})" if found and found.unnamed else "")

    if roles.across:
        used = [f"a series in each row, from “{roles.values[0]}” to “{roles.values[-1]}”"]
    else:
        used = [f"columns {listing(roles.values, 5)}" if roles.values[1:] else f"column {name(roles.value)}"]
    used += [f"{role} {name(column)}" for role in _GIVEN if (column := getattr(roles, role))]
    size, missing = sum(s.y.size for s in signals), sum(s.n_missing for s in signals)
    read = counted(size, "point" if roles.across or roles.values[1:] else "row")
    read += f" ({missing:,} without a value)" * bool(missing)
    read += f" in {len(signals):,} series" * (len(signals) > 1)
    return f"Read {read}: {', '.join(used)}."
