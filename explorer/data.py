"""The data that the pages fit, with what is needed to label it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from explorer.times import DAY, SECOND, spell_date, spell_elapsed
from solvers.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Signal:
    """Values `y` (NaN where missing) drawn at the non-decreasing coordinates `x`.

    A genome is several unlinked chains laid end to end: `breaks` holds the index at which each
    chain after the first starts, `chain_names` names them all, and `positions` gives each point's
    place within its own chain. Where points stand for bins, `ends` holds where each bin stops.
    `origin` is the number of the first base: from 0 a bin excludes its end, and from 1 it includes it. If it
    is None, bins count from 0 and points from 1. With `row_numbers`, the file gave no positions.
    With `dates`, `x` and `positions` are milliseconds since 1970, or since the start if also `elapsed`.
    `notes` say what reading a file did.
    `labels` has each row's own text, such as its gene, from the column `label_name`.
    """

    x: Floats
    y: Floats
    x_label: str = "position"
    y_label: str = "value"
    breaks: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    chain_names: tuple[str, ...] = ()
    positions: Floats | None = None
    weights: Floats | None = None
    truth: Floats | None = None
    ends: Floats | None = None
    dates: bool = False
    notes: tuple[str, ...] = ()
    labels: np.ndarray | None = None
    label_name: str = "label"
    elapsed: bool = False
    origin: int | None = None
    row_numbers: bool = False

    @cached_property
    def n_missing(self) -> int:
        return int(np.isnan(self.y).sum())

    @cached_property
    def spacing(self) -> float:
        """The mean distance between neighbours."""
        return float(self.x[-1] - self.x[0]) / max(self.x.size - 1, 1) or 1.0

    @cached_property
    def chain_spans(self) -> list[tuple[float, float]]:
        """The stretch of `x` that each chain covers."""
        starts, stops = np.r_[0, self.breaks], np.r_[self.breaks, self.x.size]
        margin = self.spacing / 2
        return [(self.x[a] - margin, self.x[b - 1] + margin) for a, b in zip(starts, stops, strict=True)]

    @property
    def slope_axis(self) -> Floats:
        """`x` in the units that slopes are given in."""
        return self.x / (SECOND if self.elapsed else DAY) if self.dates else self.x

    @property
    def slope_unit(self) -> str:
        """What slopes are given per, if the positions are times."""
        return "second" if self.elapsed else "day" if self.dates else ""

    def spell(self, position: float) -> str:
        """A position as the data's owner would write it."""
        if self.dates:
            return spell_elapsed(position) if self.elapsed else spell_date(position)
        return f"{position:.15g}"

    def place(self, index: int) -> str:
        """Where point `index` is, in the data's own terms."""
        position = self.spell((self.x if self.positions is None else self.positions)[index])
        if not self.chain_names:
            return position
        return f"{self.chain_names[np.searchsorted(self.breaks, index, side='right')]}: {position}"


@dataclass(frozen=True, eq=False)
class Picture:
    """An image `y`, shown from black at ``levels[0]`` to white at ``levels[1]``.

    `y` has the axes ([slices,] rows, columns[, channels]), as `stack` and `colour` say, and keeps its file's
    dtype and units. `alpha` has no channel axis, and is never fitted. `bits` is the file's depth, where that
    is less than the dtype's. `notes` say what reading the file did.

    All of a file's leading axes are flattened into the slices, and `axes` has their names and lengths, the
    fastest last. Only slices in the same consecutive run of `depth` may fuse: None is all of them, and 1 is
    separate images. `z_step` is the Z spacing over the pixel size. `rgb` tells a photograph's red, green and
    blue from other channels, and is None if unknown. `metadata` is what the writers copy from the file.
    """

    y: np.ndarray
    levels: tuple[float, float]
    truth: Floats | None = None
    colour: bool = False
    stack: bool = False
    alpha: np.ndarray | None = None
    bits: int | None = None
    notes: tuple[str, ...] = ()
    depth: int | None = None
    z_step: float | None = None
    rgb: bool | None = None
    metadata: Any = field(default=None, repr=False)
    axes: tuple[tuple[str, int], ...] = ()

    def slice_name(self, index: int) -> str:
        """Where slice `index` lies along `axes`, counted from 1. A plain stack's slices have no names.

        >>> Picture(np.zeros((10, 4, 4)), (0, 1), stack=True, axes=(("time", 2), ("Z", 5))).slice_name(9)
        'time 2, Z 5'
        """
        if not self.axes:
            return ""
        names, lengths = zip(*self.axes, strict=True)
        places = np.unravel_index(index, lengths)
        return ", ".join(f"{name} {place + 1}" for name, place in zip(names, places, strict=True))

    def planes(self, values: np.ndarray | None = None) -> np.ndarray:
        """A view of `y`, or of `values` in its shape, with the axes (channels, slices, rows, columns)."""
        array = self.y if values is None else values
        array = np.moveaxis(array, -1, 0) if self.colour else array[None]
        return array if self.stack else array[:, None]

    def psnr(self, estimate: Floats) -> float | None:
        """The PSNR of `estimate` in dB, with the span of `levels` as the peak; None without truth."""
        if self.truth is None:
            return None
        error = float(np.nanmean(np.square(estimate - self.truth)))
        return 10 * float(np.log10((self.levels[1] - self.levels[0]) ** 2 / error)) if error else np.inf


@dataclass(frozen=True, eq=False)
class Network:
    """A value `y` (NaN where missing) at each node of a graph, whose `edges` are pairs of indices.

    `places` has a row (x, y) for each node, NaN where it has no coordinates. Without `names` a
    node is known by its index. `notes` say what reading the files did.
    """

    places: Floats
    edges: Ints
    y: Floats
    edge_weights: Floats | None = None
    names: tuple[str, ...] | None = None
    y_label: str = "value"
    notes: tuple[str, ...] = ()

    def name(self, index: int) -> str:
        return str(index) if self.names is None else self.names[index]

    def variation(self, beta: Floats) -> float:
        """The sum that λ2 multiplies. An edge at a missing value adds nothing."""
        jumps = np.abs(beta[self.edges[:, 0]] - beta[self.edges[:, 1]])
        return float(np.nansum(jumps if self.edge_weights is None else jumps * self.edge_weights))


@dataclass(frozen=True)
class Term:
    """How a file's column becomes columns of X.

    A factor has `levels`, with the baseline first and "" for a missing cell. A number has none, and a missing
    one becomes `fill`.
    """

    name: str
    levels: tuple[str, ...] = ()
    fill: float = np.nan
    dated: bool = False

    @property
    def names(self) -> list[str]:
        """Those of its columns in X."""
        return [f"{self.name}: {level or '(missing)'}" for level in self.levels[1:]] or [self.name]


@dataclass(frozen=True, eq=False)
class Predictors:
    """A response `y` and the columns `X`, with their `names`.

    `groups` names each column's group, so that a factor's dummy columns share one. If the columns have
    an order, as a spectrum's do, `positions` holds their coordinates. If `y` has just two values, `classes`
    names the lower and the higher. Columns with 0 in `penalty_factors` are not penalised.

    The rest comes from a file: its `terms`, the names in its `header`, each row's number in `rows` (from 1),
    and the cells of X that were `filled` in. `warnings` are those of the `notes` that must not be missed.
    """

    X: Floats
    y: Floats
    names: tuple[str, ...]
    response: str = "y"
    groups: tuple[str, ...] | None = None
    positions: Floats | None = None
    position_label: str = "column"
    notes: tuple[str, ...] = ()
    classes: tuple[str, str] | None = None
    weights: Floats | None = None
    penalty_factors: Floats | None = None
    terms: tuple[Term, ...] = ()
    header: tuple[str, ...] = ()
    rows: Ints | None = None
    filled: Bools | None = None
    warnings: tuple[str, ...] = ()

    @property
    def outcome(self) -> Floats:
        """1 for the higher of two classes, and 0 for the lower."""
        return (self.y == self.y.max()).astype(float)


@dataclass(frozen=True, eq=False)
class NewRows:
    """The rows of the file `name`, in a fit's columns. One that cannot be predicted holds NaN.

    `y` is their response, if the file has it. `labels` come from a column that names the rows.
    """

    name: str
    X: Floats
    y: Floats | None = None
    labels: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
