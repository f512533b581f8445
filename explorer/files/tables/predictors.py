"""From a table to a regression problem."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from explorer.data import Predictors, Term
from explorer.files import limits
from explorer.files.tables.redundancy import reason_to_leave_out, separating_columns
from explorer.files.tables.regression_rows import choose_rows
from explorer.files.tables.table import Column, Table, unique_names
from explorer.files.tables.terms import encode, magnitudes
from explorer.files.tables.wording import count, listing, quote

_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*|\s*cm-1)")
_FEWEST_ORDERED = 8


@dataclass(frozen=True)
class RegressionRoles:
    """Column names. `factors` are numbers that stand for categories; each of `groups` is penalised as one.

    Those to `keep` are not penalised. `missing` is "drop" to drop a row that lacks a predictor, "fill" to
    fill the gap, or "auto" to fill if dropping would lose over a tenth of the rows.
    """

    response: str
    predictors: tuple[str, ...]
    factors: tuple[str, ...] = ()
    groups: tuple[tuple[str, ...], ...] = ()
    weight: str | None = None
    keep: tuple[str, ...] = ()
    missing: str = "drop"


def to_predictors(table: Table, roles: RegressionRoles) -> Predictors:
    r"""The usable rows. A factor gets a dummy column for each level but its first in natural order.

    >>> from explorer.files.tables import read_table
    >>> table = read_table(b"y,soil\n1,clay\n2,sand\n4,loam\n", "yield.csv")
    >>> problem = to_predictors(table, RegressionRoles("y", ("soil",)))
    >>> problem.names, problem.groups, problem.X.tolist()
    (('soil: loam', 'soil: sand'), ('soil', 'soil'), [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]])
    """
    response = table.column(roles.response)
    columns = list(dict.fromkeys(map(table.column, roles.predictors)))
    weight = table.column(roles.weight) if roles.weight else None
    if response in columns:
        raise ValueError(f"{quote(response.name)} cannot be both the response and a predictor.")
    if weight and weight in (response, *columns):
        raise ValueError(f"{quote(weight.name)} cannot be both the weight and a part of the model.")
    if not columns:
        raise ValueError("A regression needs at least one predictor besides the response.")
    notes = [*table.notes, *_left_out(table, response, [*columns, *filter(None, [weight])])]
    y = _response(response, notes)
    group_of = _groups(table, roles.groups, columns)
    categorical = set(map(table.column, roles.factors))
    factors = {c: c.levels() for c in columns if c.kind == "text" or c in categorical}
    for column in columns:
        if column.doubt:
            column.numbers("predictor")
    gaps = {c: factors[c][0] < 0 if c in factors else c.missing for c in columns}
    chosen = choose_rows(response, weight, gaps, roles.missing)
    rows, weights = chosen.rows, weight.values[chosen.rows] if weight else None
    terms = [
        _factor(c, factors[c][0][rows], factors[c][1])
        if c in factors
        else _number(c, rows, weights, chosen.fill)
        for c in columns
    ]
    _check_size(rows.size, terms)
    X = encode(terms, columns, rows)
    owners = [column for column, term in zip(columns, terms, strict=True) for _ in term.names]
    names = [name for term in terms for name in term.names]
    groups = tuple(group_of.get(column, column.name) for column in owners)
    classes = _classes(response, y[rows])
    warnings = [*chosen.warnings, *(_separating(X, y[rows], names) if classes else ())]
    positions, label = ordered_positions(names) if not factors else (None, "column")
    return Predictors(
        X,
        y[rows],
        tuple(unique_names(names)),
        response.name,
        groups if len(set(groups)) < len(groups) else None,
        positions,
        label,
        (*notes, *chosen.notes, *warnings, *_coding_notes(terms, X, names)),
        classes=classes,
        weights=weights,
        penalty_factors=_penalty_factors([*map(table.column, roles.keep)], owners, groups),
        terms=tuple(terms),
        header=tuple(column.name for column in table.columns),
        rows=rows + 1,
        filled=np.column_stack([gaps[c][rows] & (c not in factors) & ~gaps[c][rows].all() for c in owners])
        if chosen.fill
        else None,
        warnings=tuple(warnings),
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
        if len(labels) > 2:
            raise ValueError(
                f"The response must be numbers or two classes, but {quote(column.name)} holds text with "
                f"{count(len(labels), 'value')}: {listing(labels, 3)}."
            )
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


def _classes(response: Column, y: np.ndarray) -> tuple[str, str] | None:
    values = np.unique(y)
    if values.size != 2 or y.size == 2:
        return None
    low, high = response.levels()[1] if response.kind == "text" else map(response.spell, values)
    return low, high


def _factor(column: Column, codes: np.ndarray, labels: list[str]) -> Term:
    """Missing cells are the last level, or the first if they are the commonest, as "no garage" can be."""
    present, counts = np.unique(codes, return_counts=True)
    levels = [labels[code] for code in present if code >= 0]
    if present[0] < 0:
        levels.insert(0 if counts.argmax() == 0 else len(levels), "")
    return Term(column.name, tuple(levels))


def _number(column: Column, rows: np.ndarray, weights: np.ndarray | None, fill: bool) -> Term:
    mean = np.nan
    if fill:
        values = magnitudes(column)[rows]
        seen = ~np.isnan(values)
        mean = 0.0
        if seen.any():
            mean = np.average(values[seen], weights=None if weights is None else weights[seen])
            mean = np.clip(mean, values[seen].min(), values[seen].max())  # so that a constant stays one
    return Term(column.name, fill=float(mean), dated=column.kind == "date")


def _check_size(n: int, terms: list[Term]) -> None:
    p = sum(max(len(term.levels) - 1, 1) for term in terms)
    if n * p > limits.MOST_CELLS:
        widest = max(terms, key=lambda term: len(term.levels))
        cause = f" {quote(widest.name)} has {count(len(widest.levels), 'level')}." if widest.levels else ""
        raise ValueError(f"{n:,} rows by {p:,} columns pass the limit of {limits.MOST_CELLS:,} cells.{cause}")


def _coding_notes(terms: list[Term], X: np.ndarray, names: list[str]) -> Iterator[str]:
    if baselines := [f"{term.name}: {term.levels[0] or '(missing)'}" for term in terms if term.levels]:
        yield f"Each factor is measured against its first level: {listing(baselines)}."
    if dated := [term.name for term in terms if term.dated]:
        yield f"Dates count in days since 1970: {listing(dated)}."
    if constant := [names[j] for j in np.flatnonzero(np.ptp(X, axis=0) == 0)]:
        yield f"A constant column gets the coefficient 0: {listing(constant)}."


def _separating(X: np.ndarray, y: np.ndarray, names: list[str]) -> Iterator[str]:
    if found := [names[j] for j in separating_columns(X, y == y.max())]:
        yield (
            f"The response can be read off {listing(found, 4)} alone. "
            "Leave out any column that the response was derived from, or that was derived from it."
        )


def _penalty_factors(kept: list[Column], owners: list[Column], groups: tuple[str, ...]) -> np.ndarray | None:
    """To keep a column is to keep its whole group."""
    if not kept:
        return None
    for column in kept:
        if column not in owners:
            raise ValueError(f"{quote(column.name)} is to be kept but is not a predictor.")
    free = {group for owner, group in zip(owners, groups, strict=True) if owner in kept}
    return np.array([float(group not in free) for group in groups])
