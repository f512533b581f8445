"""Restoring the contrast that a fit takes: small bright things come out too dark, and dark ones too bright.

The correction is a function of the fitted value alone, so it is part of the way back and groups stay groups.
"""

import numpy as np
from scipy.optimize import lsq_linear

from solvers.arrays import Floats
from solvers.noise.curves import IDENTITY, POINTS, Table
from solvers.noise.risk import EPSILON

_KNOTS = 16
_SLOPE = 0.25  # the most that contrast changes. Where few pixels or clipped ones lie, the estimate is poor.
_PRIOR = 100  # pixels that ask for no correction at each knot: it is about σ/10, which so many can measure


def restoring(table: Table, y: Floats, probe: Floats, fit: Floats, shaken: Floats, repeats: int) -> Table:
    """`table` after the piecewise linear correction to `fit` of least estimated error.

    `fit` is the fit of the pixels `y`, and `shaken` that of y + ε·probe. Each pixel is there `repeats` times.
    """
    low, high = float(fit.min()), float(fit.max())
    if not high > low or (table is not IDENTITY and not table.low <= low < high <= table.high):
        return table
    knots, step = np.linspace(low, high, _KNOTS, retstep=True)

    def sums(at: Floats, weights: Floats) -> Floats:
        """Σ weights·φ(at), for the hat function φ of each knot."""
        place = np.clip((at - low) / step, 0, _KNOTS - 1)
        left = np.minimum(place.astype(np.intp), _KNOTS - 2)
        right = weights * (place - left)
        return np.asarray(
            np.bincount(left, weights - right, _KNOTS) + np.bincount(left + 1, right, _KNOTS), float
        )

    # Σ φ(fit)·(truth − fit). By Stein's lemma, the probe tells how much of Σ φ(fit)·y is due to the noise.
    wanted = sums(fit, y - fit) - (sums(shaken, probe) - sums(fit, probe)) / EPSILON
    gram = np.array([sums(fit, np.interp(fit, knots, hat)) for hat in np.eye(_KNOTS)])
    root = np.linalg.cholesky(gram + _PRIOR * repeats * np.eye(_KNOTS))
    # The unknowns are the correction at the first knot and its rises to the others, in steps.
    limits = np.append(np.inf, np.full(_KNOTS - 1, _SLOPE))
    rises = lsq_linear(
        root.T @ np.tri(_KNOTS), np.linalg.solve(root, wanted / step), (-limits, limits), "bvls"
    ).x
    correction = step * np.cumsum(rises)
    ends = (low - step, high + step) if table is IDENTITY else (table.low, table.high)
    levels = np.linspace(*ends, POINTS)
    return Table(*ends, table.at(levels + np.interp(levels, knots, correction)))
