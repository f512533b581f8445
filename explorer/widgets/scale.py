"""How a slider's position maps to a penalty. widgets/scale.js holds the browser's side."""

import math
from dataclasses import dataclass

STEPS = 240


@dataclass(frozen=True)
class Scale:
    """Position 0 is always 0. Linear up to `high`, or with `low` > 0 logarithmic from `low` to `high`."""

    low: float
    high: float

    def position(self, value: float) -> int:
        """The nearest position; values off the scale go to its ends.

        >>> [Scale(0.01, 100).position(value) for value in (0, 1e-9, 100, 1e9)]
        [0, 1, 240, 240]
        """
        if value <= 0:
            return 0
        if self.low == 0:
            exact = STEPS * min(value / self.high, 1)
        else:
            exact = 1 + (STEPS - 1) * (math.log(value) - math.log(self.low)) / math.log(self.high / self.low)
        return min(max(math.floor(exact + 0.5), 1), STEPS)
