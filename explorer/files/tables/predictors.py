"""From a table to a regression problem."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.data import Predictors
from explorer.files import limits
from explorer.files.tables.redundancy import reason_to_leave_out
from explorer.files.tables.table import Column, Table, unique_names
from explorer.files.tables.wording import count, listing, quote

_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*|\s*cm-1)")
_FEWEST_ORDERED = 8
_DAY_MS = 86_400_000


@dataclass(frozen=True)
class RegressionRoles:
    """Column names. `factors` are numbers that stand for categories; each of `groups` is penalised as one."""

    response: str
    predictors: tuple[str, ...]
    factors: tuple[str, ...] = ()
    groups: tuple[tuple[str, ...], ...] = ()


def to_predictors(table: Table, roles: RegressionRoles) -> Predictors:
    r"""The complete rows. A factor gets a dummy column for each level but its first in natural order.

    >>> from explorer.files.tables import read_table
    >>> table = read_table(b"y,soil\n1,clay\n2,sand\n4,loam\n", "yield.csv")
    >>> problem = to_predictors(table, RegressionRoles("y", ("soil",)))
    >>> problem.names, problem.groups, problem.X.tolist()
    (('soil: loam', 'soil: sand'), ('soil', 'soil'), [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]])
    """
    response = table.column(roles.response)
    columns = list(dict.fromkeys(map(table.column, roles.predictors)))
    if response in columns:
        raise ValueError(f"{quote(response.name)} cannot be both the response and a predictor.")
    if not columns:
        raise ValueError("A regression needs at least one predictor besides the response.")
    notes = [*table.notes, *_left_out(table, response, columns)]
    y = _response(response, notes)
    group_of = _groups(table, roles.groups, columns)
    categorical = set(map(table.column, roles.factors))
    factors = {c: c.levels() for c in columns if c.kind == "text" or c in categorical}
    keep = _complete_rows(response, columns, factors, notes)
    present = {column: np.unique(codes[keep]) for column, (codes, _) in factors.items()}
    n, p = int(keep.sum()), sum(max(present[c].size - 1, 1) if c in factors else 1 for c in columns)
    if n * p > limits.MOST_CELLS:
        widest = max(present, key=lambda column: present[column].size, default=None)
        cause = f" {quote(widest.name)} has {count(present[widest].size, 'level')}." if widest else ""
        raise ValueError(f"{n:,} rows by {p:,} columns pass the limit of {limits.MOST_CELLS:,} cells.{cause}")

    X = np.zeros((n, p), order="F")
    names: list[str] = []
    groups: list[str] = []
    for column in columns:
        if column in factors:
            (codes, labels), levels = factors[column], present[column]
            rank = np.searchsorted(levels, codes[keep])
            X[np.flatnonzero(rank), len(names) + rank[rank > 0] - 1] = 1
            names += [f"{column.name}: {labels[level]}" for level in levels[1:]] or [column.name]
        else:
            X[:, len(names)] = column.numbers("predictor")[keep] / (_DAY_MS if column.kind == "date" else 1)
            names.append(column.name)
        groups += [group_of.get(column, column.name)] * (len(names) - len(groups))
    if baselines := [f"{c.name}: {factors[c][1][levels[0]]}" for c, levels in present.items()]:
        notes.append(f"Each factor is measured against its first level: {listing(baselines)}.")
    if dated := [c.name for c in columns if c.kind == "date" and c not in factors]:
        notes.append(f"Dates count in days since 1970: {listing(dated)}.")
    if constant := [names[j] for j in np.flatnonzero(np.ptp(X, axis=0) == 0)]:
        notes.append(f"A constant column gets the coefficient 0: {listing(constant)}.")
    positions, label = ordered_positions(names) if not factors else (None, "column")
    grouped = tuple(groups) if len(set(groups)) < p else None
    return Predictors(
        X, y[keep], tuple(unique_names(names)), response.name, grouped, positions, label, tuple(notes)
    )


def ordered_positions(names: Sequence[str]) -> tuple[np.ndarray | None, str]:
    """The coordinates in names such as nm900, nm902, …, and what to call them."""
    matches = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if (
        len(matches) < max(len(names), _FEWEST_ORDERED)
        or len({(m[1].lower(), m[3].lower()) for m in matches}) > 1
    ):
        return None, "column"
    positions = np.array([float(match[2].replace(",", ".")) for match in matches])
    steps, unit = np.diff(positions), (matches[0][1] + matches[0][3]).strip(" _.()[]").lower()
    # x1, x2, … only count their columns.
    counting = positions[0] <= 1 and (steps == 1).all() and unit in ("x", "v", "column", "var", "feature")
    if counting or not ((steps > 0).all() or (steps < 0).all()):
        return None, "column"
    return positions, "wavelength (nm)" if unit == "nm" else unit if len(unit) > 1 else "position"


def _response(column: Column, notes: list[str]) -> np.ndarray:
    if column.kind == "date":
        raise ValueError(f"The response must be numbers, but {quote(column.name)} holds dates.")
    if column.kind == "text":
        codes, labels = column.levels()
        if len(labels) == 2:
            notes.append(f"The response is 0 for {quote(labels[0])} and 1 for {quote(labels[1])}.")
            return codes.astype(float)
    return column.numbers("response")


def _left_out(table: Table, response: Column, predictors: list[Column]) -> list[str]:
    used, reasons = {response, *predictors}, dict[str, list[str]]()
    for column in table.columns:
        if column not in used and (reason := reason_to_leave_out(table, column, response)):
            reasons.setdefault(reason, []).append(column.name)
    return [f"Left out {listing(names)}: {reason}." for reason, names in reasons.items()]


def _groups(table: Table, groups: tuple[tuple[str, ...], ...], predictors: list[Column]) -> dict[Column, str]:
    group_of: dict[Column, str] = {}
    allowed = set(predictors)
    for group in groups:
        members = list(dict.fromkeys(map(table.column, group)))
        names = [member.name for member in members]
        for member in members:
            if member not in allowed:
                raise ValueError(f"{quote(member.name)} is in a group but is not a predictor.")
            if member in group_of:
                raise ValueError(f"{quote(member.name)} is in two groups.")
            group_of[member] = " + ".join(names) if len(names) <= 3 else f"{names[0]} … {names[-1]}"
    return group_of


def _complete_rows(
    response: Column,
    columns: list[Column],
    factors: dict[Column, tuple[np.ndarray, list[str]]],
    notes: list[str],
) -> np.ndarray:
    keep, gaps = np.ones(response.values.size, bool), {}
    for column in (response, *columns):
        if column.doubt:
            column.numbers("predictor")
        missing = factors[column][0] < 0 if column in factors else column.missing
        if missing.any():
            keep &= ~missing
            gaps[column.name] = int(missing.sum())
    culprits = listing(sorted(gaps, key=gaps.__getitem__, reverse=True), 4)
    if keep.sum() < 2:
        cause = f" Values are missing in {culprits}." if gaps else ""
        raise ValueError(f"A regression needs at least 2 complete rows, but there are {keep.sum()}.{cause}")
    if gaps:
        notes.append(
            f"Dropped {count((~keep).sum(), 'row')} of {keep.size:,} with a missing value in {culprits}."
        )
    return keep
