"""The dual point of a broken line, and the places where it asks for a new knot.

With D the changes of slope, the dual is to maximise yᵀDᵀu − ½Σ(Dᵀu)²/w over |u| ≤ λ. At the optimum Dᵀu is
the weighted residual, so u is that summed twice. Summing starts afresh at each node, from u = λ·sign, and
a linear term makes it end on the next node's value. Rounding errors so stay within one piece.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit import kernel


class Dual(NamedTuple):
    """Sums over the points, with r the residual and e = Dᵀu − w·r, which is zero except at nodes."""

    squares: float  # Σw·r²
    cross: float  # Σe·r
    mismatch: float  # Σe²/w
    peak: float  # the largest |u|
    straight: float  # Σ(Dᵀv)²/w, for the dual point v that runs straight from node to node

    def gap(self, lam: float, bending: float) -> float:
        """Primal less dual, once u is shrunk into its bounds. `bending` is Σ|change of slope|.

        That is Σ(λ|Dβ| − u·Dβ) + ½Σ(w·r − Dᵀu)²/w, in which no large terms cancel. Where λ is as small as u's
        rounding error, v gives the smaller gap: it needs no shrinking, and ½‖a − b‖² ≤ ‖a‖² + ‖b‖².
        """
        kept = lam / self.peak if self.peak > lam else 1.0
        lost = 1 - kept
        misfit = lost * lost * self.squares - 2 * lost * kept * self.cross + kept * kept * self.mismatch
        return min(lost * lam * bending + 0.5 * max(misfit, 0.0), self.squares + self.straight)


@kernel(fastmath={"contract"})
def scan(
    x: Floats, y: Floats, w: Floats, closes: Bools, nodes: Ints, signs: Floats, heights: Floats, lam: float
) -> tuple[tuple[float, ...], Ints, Floats]:
    """The fields of `Dual`; and for each node, the point and value of the largest |u| within its piece."""
    worst, value = nodes.copy(), np.zeros(nodes.size)
    summed = np.empty(x.size)
    squares = cross = mismatch = peak = straight = 0.0
    arriving = chord_before = 0.0  # the slopes of u and v before the node
    for k in range(nodes.size):
        a = nodes[k]
        residual = y[a] - heights[k]
        squares += w[a] * residual * residual
        leaving = gained = chord = 0.0
        if not closes[a]:
            b = nodes[k + 1]
            origin, width, height = x[a], x[b] - x[a], heights[k]
            slope = (heights[k + 1] - height) / width
            total = previous = 0.0
            for i in range(np.uintp(a + 1), np.uintp(b)):
                offset = x[i] - origin
                total += gained * (offset - previous)
                summed[i] = total
                r = y[i] - (height + slope * offset)
                gained += w[i] * r
                squares += w[i] * r * r
                previous = offset
            total += gained * (width - previous)
            start = lam * signs[k]
            chord = lam * (signs[k + 1] - signs[k]) / width
            leaving = chord - total / width
            largest = 0.0
            for i in range(np.uintp(a + 1), np.uintp(b)):
                u = start + leaving * (x[i] - origin) + summed[i]
                if abs(u) > largest:
                    largest, worst[k], value[k] = abs(u), i, u
            peak = max(peak, largest)
        error = leaving - arriving - w[a] * residual
        cross += error * residual
        mismatch += error * error / w[a]
        straight += (chord - chord_before) ** 2 / w[a]
        arriving, chord_before = leaving + gained, chord
    return (squares, cross, mismatch, peak, straight), worst, value
