"""What the table of segments and the points' tooltips say. It is made once the sliders rest."""

from dataclasses import dataclass

import numpy as np

import solvers
from explorer.analysis import segment
from explorer.analysis.models import Solution, group_labels, piece_labels
from explorer.data import Signal
from solvers.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Listing:
    """A row for each segment from point `first` to `last`, with its numbers in `columns`.

    `tips` has more numbers, for each of the drawn `points`.
    """

    caption: str
    first: Ints
    last: Ints
    columns: dict[str, np.ndarray]
    points: Ints
    tips: dict[str, Floats]


def list_segments(
    signal: Signal, fit: Solution, refit: bool, found: solvers.Changes | None, points: Ints
) -> Listing:
    """The detected changes if they are on show, and else the fit's own segments or straight pieces."""
    tips = {"fit": segment.levels(signal, fit, refit)[points]}
    if isinstance(fit, solvers.TrendFit):
        first, last, seen = fit.pieces.first, fit.pieces.last, np.cumsum(~np.isnan(signal.y))
        slope = f"slope per {signal.slope_unit}" if signal.dates else "slope"
        columns = {"count": seen[last] - seen[first] + 1, "from": fit.beta[first], "to": fit.beta[last]}
        tips["piece"] = piece_labels(fit)[points].astype(float) + 1
        return Listing("Straight pieces", first, last, columns | {slope: fit.pieces.slope}, points, tips)
    if found is None:
        rows, caption, groups = (
            segment.Segments.fitted(signal, fit, refit),
            "The fit's segments",
            group_labels(fit),
        )
    else:
        rows, caption, groups = segment.Segments.detected(found), "Detected segments", found.groups
        tips["detected level"] = found.beta[points]
    tips["segment"] = groups[points].astype(float) + 1
    columns = {"count": rows.counts, "level": rows.levels, "std. error": rows.errors}
    return Listing(caption, rows.first, rows.last, columns, points, tips)
