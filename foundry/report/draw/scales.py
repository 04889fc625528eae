"""From values to pixels, and where an axis gets its ticks."""

import math
from dataclasses import dataclass

from foundry.arrays import Floats
from foundry.report.words import number

Range = tuple[float, float]
Tick = tuple[float, str]  # a value and its label, which may have two lines


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    low_px: float
    high_px: float

    def __call__(self, value: float) -> float:
        """The pixel of a value; one outside the range lands on the nearer end."""
        share = (value - self.low) / ((self.high - self.low) or 1.0)
        return self.low_px + min(max(share, 0.0), 1.0) * (self.high_px - self.low_px)

    def of_all(self, values: Floats) -> list[float]:
        """The same for many values at once."""
        shares = (values - self.low) / ((self.high - self.low) or 1.0)
        return list((self.low_px + shares.clip(0, 1) * (self.high_px - self.low_px)).tolist())


def nice_range(low: float, high: float, most: int = 5) -> Range:
    """The range widened to round numbers. It is never empty."""
    if high - low < 1e-9:
        high = low + (abs(low) or 1.0)
    step = _step(high - low, most)
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step


def nice_ticks(low: float, high: float, most: int = 5) -> list[Tick]:
    """Round values inside the range, about `most` steps apart."""
    step = _step((high - low) or 1.0, most + 1)
    digits = max(0, -math.floor(math.log10(step) + 1e-9))
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(k * step, number(k * step, digits)) for k in multiples]


def _step(span: float, most: int) -> float:
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(k * power for k in (1, 2, 5, 10) if k * power * most >= span * (1 - 1e-9))
