"""A regression's path, its coefficients and its validation curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import solvers
from explorer.analysis.regress import error_name
from explorer.figures import style
from explorer.plots import theme
from solvers.arrays import Floats

_MOST_NAMED = 40
_ROW_INCHES = 0.19


def coefficient_path(
    path: solvers.RegressionPath, names: Sequence[str] | None = None, *, title: str = ""
) -> Any:
    """An overlay of the coefficients against λ, as they are penalised. The ten largest are named."""
    names, on_axis = _names(names, path.betas.shape[1]), _on_log_axis(path.lams)
    lams, betas = path.lams[on_axis], (path.betas * path.scales)[on_axis]
    sizes = np.abs(betas).sum(axis=0)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    named, others = order[: len(theme.LINES)], order[len(theme.LINES) :]
    faded = np.column_stack([np.zeros(lams.size), betas[:, others]])
    faded = np.vstack([faded, np.full(faded.shape[1], np.nan)])
    rest = style.line(np.tile(np.r_[lams, lams[-1]], faded.shape[1]), faded.T.ravel(), theme.FADED, 0.5)
    y_label = "coefficient" if np.all(path.scales == 1) else "standardised coefficient"
    limits: dict[str, Any] = {"ylim": theme.padded(min(betas.min(), 0), max(betas.max(), 0))}
    layers = [style.framed(rest, "λ", y_label, title, logx=True, invert_xaxis=True, **limits)]
    for column, colour in zip(named, theme.LINES, strict=False):
        label = style.printable(names[column])
        label = " " * label.startswith("_") + label  # Both libraries hide a label that starts with _.
        layers.append(style.line(lams, betas[:, column], colour, 1.2, label))
    return style.overlay(layers, legend="right")


def coefficients(
    fit: Any,
    names: Sequence[str] | None = None,
    *,
    positions: ArrayLike | None = None,
    position_label: str = "column",
    label: str = "coefficient",
    title: str = "",
) -> Any:
    """An overlay of the coefficients of a `fit`, or of an array, as stems.

    Up to 40 get a named row each; of more, the non-zero ones do, if those are so few. Otherwise, or if
    `positions` are given, they stand along the x axis.
    """
    beta = style.fitted_values(fit)
    if beta.ndim != 1:
        raise ValueError(f"the coefficients must have 1 axis, not {beta.ndim}")
    names = _names(names, beta.size)
    shown = np.arange(beta.size) if beta.size <= _MOST_NAMED else np.flatnonzero(beta)
    values = theme.padded(min(beta.min(), 0), max(beta.max(), 0))
    if positions is not None or not 0 < shown.size <= _MOST_NAMED:
        x = np.arange(1.0, beta.size + 1) if positions is None else np.asarray(positions, dtype=float)
        if x.shape != beta.shape:
            raise ValueError(f"there are {x.size:,} positions for {beta.size:,} coefficients")
        zero = style.line([x.min(), x.max()], np.zeros(2), theme.FADED, 0.6)
        x, beta = x[beta != 0], beta[beta != 0]
        marks = [style.strokes(x, 0.0, x, beta, theme.FIT, 0.7), style.dots(x, beta, theme.FIT, 2.5)]
        zero = style.framed(zero, position_label, label, title, ylim=values)
        return style.overlay([zero, *marks * bool(x.size)])

    rows, left_out = -np.arange(shown.size, dtype=float), beta.size - shown.size
    ends = (0.3 - shown.size, 0.7)
    zero = style.framed(
        style.line(np.zeros(2), np.array(ends), theme.FADED, 0.6),
        label + f" ({left_out:,} more are 0)" * bool(left_out),
        title=title,
        inches=(style.WIDE[0], max(1.5, 0.8 + _ROW_INCHES * shown.size)),
        yticks=[(row, names[column]) for row, column in zip(rows, shown, strict=True)],
        xlim=values,
        ylim=ends,
    )
    stems = style.strokes(0.0, rows, beta[shown], rows, theme.FIT, 1.2)
    return style.overlay([zero, stems, style.dots(beta[shown], rows, theme.FIT, 4.5)])


def validation_curve(validation: solvers.CrossValidation, *, title: str = "") -> Any:
    """An overlay of the held-out error against λ, ± one standard error, with the two usual choices."""
    on_axis = _on_log_axis(validation.lams)
    lams, errors = validation.lams[on_axis], validation.errors[on_axis]
    spread = validation.standard_errors[on_axis]
    bars = style.strokes(lams, errors - spread, lams, errors + spread, theme.FADED, 0.7)
    y_label = f"mean held-out {error_name(validation)}"
    layers = [style.framed(bars, "λ", y_label, title, logx=True, invert_xaxis=True, padding=0.03)]
    layers.append(style.line(lams, errors, theme.FIT))
    for lam, text, colour, marker in (
        (validation.lam_1se, "within 1 SE", theme.LAM1, "s"),
        (validation.lam_min, "least error", theme.LAM2, "o"),
    ):
        if (at := lams == lam).any():
            layers.append(style.dots(lams[at], errors[at], colour, 5.5, f"{text}: λ = {lam:.3g}", marker))
    return style.overlay(layers)


def _on_log_axis(lams: Floats) -> np.ndarray:
    if not (positive := lams > 0).any():
        raise ValueError("there is no λ above 0 to draw")
    return positive


def _names(names: Sequence[str] | None, count: int) -> list[str]:
    if names is not None and len(names) != count:
        raise ValueError(f"there are {len(names):,} names for {count:,} columns")
    return [f"x{j + 1}" for j in range(count)] if names is None else [str(name) for name in names]
