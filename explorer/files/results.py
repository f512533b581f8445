"""Fits as tables in UTF-8, for the pages' downloads and the command line."""

import numpy as np

from explorer.data import NewRows, Predictors, Signal
from explorer.files.cells import Column, csv_text, number_column, numbers, tab_text, table_bytes, text_column
from explorer.files.coordinates import intervals, without_overlap
from solvers import FusionPath, TrendFit
from solvers.arrays import Floats, Ints

KIND_NAMES = {"csv": "CSV", "seg": "SEG", "bed": "BED", "bedgraph": "bedGraph"}
SEGMENT_KINDS = tuple(KIND_NAMES)
INTERCEPT = "(intercept)"
_SEG_HEADER = ("ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean")


def fit_csv(signal: Signal, beta: Floats, groups: Ints) -> bytes:
    """A row a point: ``[chromosome,]position,value,fit,group``. A missing point has only its place.

    >>> signal = Signal(np.array([1.0, 2]), np.array([0.5, np.nan]))
    >>> fit_csv(signal, signal.y, np.array([0, -1])).decode().split()
    ['position,value,fit,group', '1,0.5,0.5,0', '2,,,']
    """
    _check_fit(signal, beta, groups)
    columns = {
        **_chromosome(signal, np.arange(signal.y.size)),
        "position": _spelled(signal, _positions(signal)),
        "value": number_column(signal.y),
        "fit": number_column(beta),
        "group": number_column(np.where(groups < 0, np.nan, groups)),
    }
    return _csv(columns, signal.y.size)


def segments(
    signal: Signal,
    beta: Floats,
    groups: Ints,
    kind: str = "csv",
    sample: str = "sample",
    unit: float = 1,
    errors: Floats | None = None,
) -> bytes:
    """A row for each fused group, from its first observed point to its last.

    "csv" is ``[chromosome,]start,end,count,value`` in the signal's own units. The end is the last point's
    position, or for bins the last bin's own end. "seg" counts bases from 1 and includes the end. "bed" counts
    from 0, excludes the end and has no overlaps; "bedgraph" is the same under a track line. For these a
    position is `unit` bases. `errors`, one for each group, adds the column ``standard_error`` to a CSV.

    >>> signal = Signal(np.array([10.0, 20, 30]), np.array([0.0, 0, 4]), chain_names=("chr1",))
    >>> segments(signal, signal.y, np.array([0, 0, 1])).decode().split()
    ['chromosome,start,end,count,value', 'chr1,10,20,2,0', 'chr1,30,30,1,4']
    >>> segments(signal, signal.y, np.array([0, 0, 1]), "bed").decode().split()
    ['chr1', '9', '20', '0', 'chr1', '29', '30', '4']
    """
    check_kind(signal, kind)
    _check_fit(signal, beta, groups)
    observed = np.flatnonzero(groups >= 0)
    opens = np.flatnonzero(np.diff(groups[observed], prepend=-1))
    counts = np.diff(opens, append=observed.size)
    first, last = observed[opens], observed[opens + counts - 1]
    starts, ends = _positions(signal)[first], _ends(signal)[last]
    count, value = number_column(counts), number_column(beta[first])
    if kind == "csv":
        span = {"start": _spelled(signal, starts), "end": _spelled(signal, ends)}
        more = {} if errors is None else {"standard_error": number_column(errors)}
        return _csv(
            {**_chromosome(signal, first), **span, "count": count, "value": value, **more}, first.size
        )

    chains = _chains(signal, first)
    before, end = intervals(signal, starts, ends, unit)
    chromosome = text_column([tab_text(name) for name in signal.chain_names], chains)
    if kind == "seg":
        name = text_column([tab_text(sample)], np.zeros_like(first))
        columns = [name, chromosome, number_column(before + 1), number_column(end), count, value]
        return table_bytes(_SEG_HEADER, columns, first.size, "\t")
    track = [f'track type=bedGraph name="{tab_text(sample)}"'] if kind == "bedgraph" else []
    columns = [chromosome, *map(number_column, without_overlap(before, end, chains)), value]
    return table_bytes(track, columns, first.size, "\t")


def pieces_csv(signal: Signal, fit: TrendFit) -> bytes:
    """A row for each straight piece: ``[chromosome,]start,end,count,start_value,end_value,slope``.

    Neighbours share the point at which they meet. Slopes are per unit of position, or per day.
    """
    first, last, positions = fit.pieces.first, fit.pieces.last, _positions(signal)
    seen = np.cumsum(~np.isnan(signal.y))
    columns = {
        **_chromosome(signal, first),
        "start": _spelled(signal, positions[first]),
        "end": _spelled(signal, positions[last]),
        "count": number_column(seen[last] - seen[first] + 1),
        "start_value": number_column(fit.beta[first]),
        "end_value": number_column(fit.beta[last]),
        "slope": number_column(fit.pieces.slope),
    }
    return _csv(columns, first.size)


def outliers_csv(signal: Signal, outliers: Ints, beta: Floats) -> bytes:
    """A row for each point set aside: ``[chromosome,]position,value,level[,label]``."""
    columns = {
        **_chromosome(signal, outliers),
        "position": _spelled(signal, _positions(signal)[outliers]),
        "value": number_column(signal.y[outliers]),
        "level": number_column(beta[outliers]),
    }
    if signal.labels is not None:
        columns["label"] = text_column([*map(csv_text, signal.labels[outliers])], np.arange(outliers.size))
    return _csv(columns, outliers.size)


def check_kind(signal: Signal, kind: str) -> None:
    """Raise a `ValueError` unless the signal's segments can be written as `kind`."""
    if kind not in SEGMENT_KINDS:
        raise ValueError(f"kind must be one of {', '.join(SEGMENT_KINDS)}, not {kind!r}")
    if kind not in segment_kinds(signal):
        raise ValueError(f"{KIND_NAMES[kind]} is for genomes, and this signal {_not_a_genome(signal)}")


def segment_kinds(signal: Signal) -> tuple[str, ...]:
    """The kinds in which the signal's segments can be written."""
    return ("csv",) if _not_a_genome(signal) else SEGMENT_KINDS


def _not_a_genome(signal: Signal) -> str | None:
    if signal.dates:
        return "has dates for positions"
    if not signal.chain_names:
        return "has no chromosome column"
    return "has no position column, only row numbers" if signal.row_numbers else None


def events_csv(signal: Signal, path: FusionPath) -> bytes:
    """A row a fusion, in order: ``lam2,[chromosome,]start,end,after,left_count,right_count,value``.

    At `lam2` the group that ends with the point at `after` joins the next one. Together they run from `start`
    to `end`, as in `segments`, and have `value` at λ1 = 0.
    """
    events, positions = path.events, _positions(signal)
    columns = {
        "lam2": number_column(events.lam2),
        **_chromosome(signal, events.edge),
        "start": _spelled(signal, positions[events.start]),
        "end": _spelled(signal, _ends(signal)[events.stop - 1]),
        "after": _spelled(signal, positions[events.edge]),
        "left_count": number_column(events.left_size),
        "right_count": number_column(events.right_size),
        "value": number_column(events.value),
    }
    return _csv(columns, len(events))


def coefficients_csv(table: Predictors, intercept: float, beta: Floats, norms: Floats | None = None) -> bytes:
    """``term,coefficient``: the intercept, then every column, in its own units.

    The columns' `norms` add ``standardised_coefficient``, which is per unit of norm.
    """
    _check_shape("beta", beta, (len(table.names),))
    terms = [INTERCEPT, *map(csv_text, table.names)]
    columns = {"term": lambda rows: terms[rows], "coefficient": number_column(np.r_[intercept, beta])}
    if norms is not None:
        columns["standardised_coefficient"] = number_column(np.r_[np.nan, beta * norms])
    return _csv(columns, len(terms))


def fitted_csv(table: Predictors, fitted: Floats, logistic: bool) -> bytes:
    """``row,observed,fitted,residual`` for the rows that were fitted, by their number in the file."""
    rows = np.arange(1, table.y.size + 1) if table.rows is None else table.rows
    observed = table.outcome if logistic else table.y
    values = {"row": rows, "observed": observed, "fitted": fitted, "residual": observed - fitted}
    return _csv({name: number_column(column) for name, column in values.items()}, rows.size)


def predictions_csv(table: Predictors, new: NewRows, predicted: Floats, logistic: bool) -> bytes:
    """``row,[label,]prediction[,class][,observed,residual]``. A logistic prediction is a probability."""
    rows = np.arange(predicted.size)
    columns = {"row": number_column(rows + 1)}
    if new.labels:
        columns["label"] = text_column([*map(csv_text, new.labels)], rows)
    columns["prediction"] = number_column(predicted)
    if logistic and table.classes:
        likelier = np.where(np.isnan(predicted), 2, predicted > 0.5)
        columns["class"] = text_column([*map(csv_text, table.classes), ""], likelier)
    if new.y is not None:
        observed = new.y
        if logistic:
            observed = np.select([new.y == table.y.min(), new.y == table.y.max()], [0, 1], np.nan)
        columns |= {"observed": number_column(observed), "residual": number_column(observed - predicted)}
    return _csv(columns, rows.size)


def path_csv(table: Predictors, lams: Floats, intercepts: Floats, betas: Floats) -> bytes:
    """A row for each λ: ``lam``, the intercept, then every column's coefficient."""
    _check_shape("intercepts", intercepts, (len(lams),))
    _check_shape("betas", betas, (len(lams), len(table.names)))
    header = ["lam", INTERCEPT, *map(csv_text, table.names)]
    values = np.column_stack([lams, intercepts, betas])
    return table_bytes(header, [lambda rows: (",".join(numbers(row)) for row in values[rows])], len(lams))


def _csv(columns: dict[str, Column], length: int) -> bytes:
    return table_bytes(list(columns), list(columns.values()), length)


def _positions(signal: Signal) -> Floats:
    return signal.x if signal.positions is None else signal.positions


def _ends(signal: Signal) -> Floats:
    return _positions(signal) if signal.ends is None else signal.ends


def _spelled(signal: Signal, positions: Floats) -> Column:
    # Numbers are as `Signal.spell` has them, but keep a 16th and 17th digit where they need one.
    if signal.dates:
        return lambda rows: map(signal.spell, positions[rows].tolist())
    return number_column(positions)


def _chains(signal: Signal, points: Ints) -> Ints:
    return np.searchsorted(signal.breaks, points, side="right")


def _chromosome(signal: Signal, points: Ints) -> dict[str, Column]:
    names = [csv_text(name) for name in signal.chain_names]
    return {"chromosome": text_column(names, _chains(signal, points))} if names else {}


def _check_fit(signal: Signal, beta: Floats, groups: Ints) -> None:
    _check_shape("beta", beta, signal.y.shape)
    _check_shape("groups", groups, signal.y.shape)


def _check_shape(name: str, values: np.ndarray, shape: tuple[int, ...]) -> None:
    if np.shape(values) != shape:
        raise ValueError(f"{name} must have shape {shape}, not {np.shape(values)}")
