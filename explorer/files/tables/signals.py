"""From a table to a signal."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.data import Signal
from explorer.files.errors import Ambiguous
from explorer.files.tables.origin import find_origin
from explorer.files.tables.series import Split
from explorer.files.tables.table import Column, Table, natural
from explorer.files.tables.wording import count, listing, quote

# CNVkit gives a bin without reads a log2 of −20 and then shifts it by the reference and the sample's
# centre, so its own cut-off for such bins lies five above.
_EMPTY_LOG2 = -15.0
_ROMAN = {
    tens + units: 10 * i + j
    for i, tens in enumerate(("", "x", "xx"))
    for j, units in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
}


@dataclass(frozen=True)
class SignalRoles:
    """The columns that play each part. `end` is where each bin stops, and `label` names each row.

    There is a series for each column in `values`, if `value` is among them, and for each ID in the column
    `by`. With `across`, each row is a series, named by `by`, and `values` are its periods. `series` names
    the one that `to_signal` builds; None is the first.
    """

    value: str
    position: str | None = None
    chromosome: str | None = None
    weight: str | None = None
    end: str | None = None
    drop_empty_bins: bool = False
    label: str | None = None
    values: tuple[str, ...] = ()
    by: str | None = None
    across: bool = False
    series: str | None = None

    @property
    def several(self) -> bool:
        """Whether the table is to be split into series."""
        return bool(self.values or self.by or self.across)


def empty_bins(table: Table, roles: SignalRoles) -> int:
    """How many bins have no reads: those at −15 or below in a column of log2 ratios."""
    return int(_empty(table.column(roles.value), roles).sum())


def to_signal(table: Table, roles: SignalRoles) -> Signal:
    r"""The rows in order of chromosome and position, with the chromosomes laid end to end.

    >>> from explorer.files.tables import read_table
    >>> table = read_table(b"chr,pos,y\nchr10,5,3\nchr2,9,2\nchr2,4,1\n", "bins.csv")
    >>> signal = to_signal(table, SignalRoles("y", "pos", "chr"))
    >>> signal.y.tolist(), signal.breaks.tolist(), signal.chain_names
    ([1.0, 2.0, 3.0], [2], ('chr2', 'chr10'))
    """
    if not roles.several:
        return _signal(table, roles)
    split = Split(table, roles)
    signal = _signal(*split.part(split.names[0] if roles.series is None else split.find(roles.series)))
    if roles.series is not None or len(split.names) == 1:
        return signal
    others = f"This is the series {quote(split.names[0])}. The file also has {listing(split.names[1:], 5)}."
    return replace(signal, notes=(*signal.notes, others))


def all_signals(table: Table, roles: SignalRoles) -> Iterator[tuple[str, Signal]]:
    """Every series with its name, whatever `roles.series` is. A lone series is named by its column."""
    if not roles.several:
        yield roles.value, _signal(table, roles)
        return
    split = Split(table, roles)
    for name in split.names:
        try:
            signal = _signal(*split.part(name))
        except Ambiguous:
            raise
        except ValueError as error:
            raise ValueError(f"In the series {quote(name)}: {error}") from error
        yield name, signal


def _signal(table: Table, roles: SignalRoles) -> Signal:
    notes, value = list(table.notes), table.column(roles.value)
    if value.kind == "date":
        raise ValueError(f"The value must be numbers, but {quote(value.name)} holds dates.")
    y = value.numbers("value").copy()
    # With its values gone, a table's position column is all that is left to fit.
    if not roles.position and (blank := [c.name for c in table.columns if c.n_missing == table.n_rows]):
        notes.append(f"Found no values in {listing(blank)}.")
    if roles.drop_empty_bins and (empty := _empty(value, roles)).any():
        y[empty] = np.nan
        notes.append(f"Treated {count(empty.sum(), 'empty bin')} as missing.")
    weights = _weights(table.column(roles.weight), y, notes) if roles.weight else None
    place = table.column(roles.position) if roles.position else None
    positions = place.numbers("position") if place else np.arange(1.0, y.size + 1)
    chains, names = (
        _chains(table.column(roles.chromosome)) if roles.chromosome else (np.zeros(y.size, int), [])
    )

    placed = np.ones(y.size, bool)
    for role, lacking in (("chromosome", chains < 0), ("position", np.isnan(positions))):
        if (lost := placed & lacking).any():
            notes.append(f"Dropped {count(lost.sum(), 'row')} without a {role}.")
            placed &= ~lost
    rows = _in_order(np.flatnonzero(placed), chains, positions, notes)
    y, chains, positions = y[rows], chains[rows], positions[rows]
    if np.isnan(y).all():
        raise ValueError(f"Column {quote(value.name)} has no values to fit.")
    breaks = np.flatnonzero(np.diff(chains)) + 1
    if repeats := int(((np.diff(positions) == 0) & (np.diff(chains) == 0)).sum()):
        notes.append(f"Kept {count(repeats, 'row')} at the same position as the row before.")
    ends = _ends(table.column(roles.end), rows, positions) if roles.end and place else None
    origin = find_origin(table, roles, positions, ends, notes)
    label = table.column(roles.label) if roles.label else None
    return Signal(
        x=_end_to_end(positions, breaks) if place else np.arange(1.0, y.size + 1),
        y=y,
        x_label="chromosome" if breaks.size else place.name if place else "row",
        y_label=value.name,
        breaks=breaks,
        chain_names=tuple(names[code] for code in chains[np.r_[0, breaks]]) if names else (),
        positions=positions,
        weights=None if weights is None else weights[rows],
        ends=ends,
        dates=place is not None and place.kind == "date",
        elapsed=place is not None and place.elapsed,
        notes=tuple(notes),
        origin=origin,
        row_numbers=place is None,
        labels=_labels(label)[rows] if label else None,
        label_name=label.name if label else "label",
    )


def _labels(column: Column) -> np.ndarray:
    if column.kind == "text":
        return column.values
    codes, names = column.levels()
    return np.array([*names, ""], object)[codes]


def _empty(value: Column, roles: SignalRoles) -> np.ndarray:
    if value.kind != "number" or not (roles.chromosome or "log2" in value.key):
        return np.zeros(value.values.size, bool)
    empty = value.values <= _EMPTY_LOG2
    # Under another name, only values that otherwise lie near zero pass for log ratios.
    if "log2" not in value.key and empty.any() and (np.abs(value.values) < 3).mean() < 0.5:
        empty[:] = False
    return empty


def _weights(column: Column, y: np.ndarray, notes: list[str]) -> np.ndarray:
    """Positive weights. A value that has none becomes missing in `y`."""
    weights = column.numbers("weight")
    if column.kind == "date":
        raise ValueError(f"The weight must be numbers, but {quote(column.name)} holds dates.")
    if (negative := weights < 0).any():
        raise ValueError(
            f"Weights cannot be negative, but {quote(column.name)} has {weights[negative][0]:g} "
            f"in row {negative.argmax() + 1}."
        )
    useless = ~(weights > 0)
    if useless.all():
        raise ValueError(f"Column {quote(column.name)} has no positive weight.")
    if lost := int((useless & ~np.isnan(y)).sum()):
        notes.append(f"Treated {count(lost, 'value')} with a zero or missing weight as missing.")
    y[useless] = np.nan
    return np.where(useless, 1.0, weights)


def _chains(column: Column) -> tuple[np.ndarray, list[str]]:
    """Each row's chromosome (−1 for none), numbered in the order 1, 2, …, 10, …, X, Y, M, the rest."""
    codes, labels = column.levels()
    bare = [re.sub(r"^chr(?:om(?:osome)?)?[_ ]?", "", label.lower()) for label in labels]
    known = {"x": 1000, "y": 1001, "m": 1002, "mt": 1002} | (_ROMAN if "ii" in bare else {})
    first = dict(zip(bare[::-1], labels[::-1], strict=True))

    def rank(name: str) -> tuple[float, list[str | int]]:
        number = re.fullmatch(r"([0-9]{1,9})[a-z]?", name)
        return int(number[1]) if number else known.get(name, np.inf), natural(name)

    order = {name: i for i, name in enumerate(sorted(first, key=rank))}
    return np.array([*(order[name] for name in bare), -1])[codes], [first[name] for name in order]


def _in_order(rows: np.ndarray, chains: np.ndarray, positions: np.ndarray, notes: list[str]) -> np.ndarray:
    steps, turns = np.diff(positions[rows]), np.diff(chains[rows])
    if ((turns > 0) | ((turns == 0) & (steps >= 0))).all():
        return rows
    # Reversing first puts rows that share a position in the order that an oldest-first file has.
    within = steps[turns == 0]
    backwards = (within < 0).sum() > (within > 0).sum()
    if backwards:
        rows = rows[::-1]
    order = np.lexsort((positions[rows], chains[rows]))
    mirrored = backwards and (np.diff(order) == 1).all()
    notes.append(
        "Reversed the rows, which ran from last to first." if mirrored else "Sorted the rows by position."
    )
    return rows[order]


def _ends(column: Column, rows: np.ndarray, positions: np.ndarray) -> np.ndarray:
    ends = column.numbers("end")[rows]
    if (wrong := ~(ends >= positions)).any():
        row = rows[wrong].min() + 1
        raise ValueError(
            f"In row {row}, the end {quote(column.name)} is missing or lies before the position."
        )
    return ends


def _end_to_end(positions: np.ndarray, breaks: np.ndarray) -> np.ndarray:
    if not breaks.size:
        return positions
    starts, stops = np.r_[0, breaks], np.r_[breaks, positions.size]
    spans = positions[stops - 1] - positions[starts]
    gap = max(spans.sum() / 400, spans.sum() / max(positions.size - starts.size, 1)) or 1.0
    offsets = positions[0] + np.r_[0, np.cumsum(spans[:-1] + gap)] - positions[starts]
    return positions + np.repeat(offsets, stops - starts)
