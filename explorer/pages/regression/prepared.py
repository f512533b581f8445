"""A regression problem, with what does not depend on the penalty."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from explorer.data import Predictors
from explorer.plots import theme
from solvers.arrays import Floats, Ints

MOST_ROWS_DRAWN = 2000
MOST_NAMED = 40


@dataclass(frozen=True, eq=False)
class PreparedTable:
    """`norms` are those of the centred and weighted columns, and `rows` are the rows that get drawn."""

    key: Hashable
    table: Predictors
    norms: Floats
    rows: Ints
    positions: Floats

    @classmethod
    def of(cls, key: Hashable, table: Predictors) -> "PreparedTable":
        n, p = table.X.shape
        rows = np.unique(np.linspace(0, n - 1, MOST_ROWS_DRAWN).astype(np.int64))
        positions = np.arange(1.0, p + 1) if table.positions is None else table.positions
        return cls(key, table, _norms(table), rows, positions)

    def scaled(self, beta: Floats, standardize: bool) -> Floats:
        """Coefficients in X's units, on the scale on which they are penalised."""
        return beta * self.norms if standardize else beta

    @property
    def grouped(self) -> bool:
        """Whether any group has more than one column."""
        groups = self.table.groups or ()
        return len(set(groups)) < len(groups)

    def label(self, column: int) -> str:
        return (self.table.groups or self.table.names)[column]

    def marks(self, columns: Ints, colours: Mapping[str, str] | None) -> dict[str, Any]:
        """The place, name and colour of each of `columns`, for a `CoefficientPlot`. `colours` go by label."""
        return {
            "x": self.positions[columns],
            "name": [self.table.names[j] for j in columns],
            "colour": [(colours or {}).get(self.label(j), theme.FADED) for j in columns],
        }

    @property
    def ticks(self) -> dict[float, str]:
        """A name at the middle of each run of columns in one group; nothing if they are too many."""
        if self.table.positions is not None:
            return {}
        runs = [(name, list(run)) for name, run in groupby(range(self.positions.size), self.label)]
        return (
            {float(self.positions[run].mean()): name for name, run in runs} if len(runs) <= MOST_NAMED else {}
        )


def _norms(table: Predictors) -> Floats:
    if table.weights is None:
        return table.X.std(axis=0) * np.sqrt(len(table.y))
    return np.sqrt(table.weights @ np.square(table.X - np.average(table.X, axis=0, weights=table.weights)))
