"""The price of a change, found together with the segmentation that it gives."""

import math

import numpy as np

from solvers.changes.partition import Blocks
from solvers.changes.residuals import measure
from solvers.changes.series import Series


def settle(series: Series, blocks: Blocks, sigma: float, step: float, sensitivity: str, min_size: int):
    n = series.values.size
    factor = 2.2 * math.log(n) * (2 if sensitivity == "low" else 1)
    v = max(sigma**2 / 2, step**2 / 12)
    for _ in range(60):
        cuts = blocks.at_price(factor * v, 1)
        if n < 3 * (cuts.size - series.bounds.size):
            v *= 2
            continue
        r = measure(series, cuts, round(2 * n ** (1 / 3)))
        rho = min(max(r.rho, 0), 0.8)
        new = max(r.variance * (1 + rho) / (1 - rho), r.blocks)
        if new <= 1.01 * v:
            break
        v = new
    drifts = r.drift > 0.08 + 8 / n
    price = max(v, 1.5 * float(np.var(series.values))) if drifts else v
    if sensitivity == "high":
        price = sigma**2
    return blocks.at_price(factor * price, min_size), v / max(r.variance, 1e-300), drifts
