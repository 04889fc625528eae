"""The site's meter: the supply of all furnaces, which is read as interval means."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foundry.arrays import Floats
from foundry.model.charges import Rates

SLACK_KW = 2e-3  # of the solvers; the checker allows more


@dataclass(frozen=True, eq=False)
class Meter:
    rates: Rates
    base_kw: Floats  # by interval
    cap_kw: Floats  # on each mean; inf where there is none
    end_s: int  # the bill runs at least this far
    later_price_per_kwh: float  # no price past the arrays is lower

    @property
    def interval_s(self) -> int:
        return self.rates.interval_s

    @cached_property
    def capped(self) -> bool:
        return bool(np.isfinite(self.cap_kw).any())

    @cached_property
    def last_s(self) -> int:
        """Work ends before this: the arrays end there, or the base load alone breaks the cap."""
        broken = np.flatnonzero(self.base_kw > self.cap_kw + 5 * SLACK_KW)
        return int(broken[0] if len(broken) else len(self.base_kw)) * self.interval_s

    @cached_property
    def cost_per_kw(self) -> Floats:
        """The energy cost of one more kW in each interval's mean."""
        return self.rates.price_per_kwh * self.interval_s / 3600

    @cached_property
    def matters(self) -> bool:
        """Whether schedules can differ in their bill."""
        charged = any(charge.price_per_kw for charge in self.rates.charges)
        return charged or bool(self.rates.price_per_kwh.any())

    def billed_intervals(self, last_end_s: float = 0) -> int:
        return math.ceil(max(self.end_s, last_end_s - 1e-6) / self.interval_s)

    def means_kw(self, spans: Floats, count: int) -> Floats:
        """What rows of (from, to, kW) add to the first `count` means."""
        edges_s = np.clip(spans[:, :2], 0, count * self.interval_s).ravel()
        rises_kw = (spans[:, [2]] * (1, -1)).ravel()
        interval, into_s = np.divmod(edges_s, self.interval_s)
        at = interval.astype(np.int64)
        after_kw = np.bincount(at, rises_kw, count + 1).cumsum()
        early_kw = np.bincount(at, rises_kw * into_s / self.interval_s, count + 1)
        return np.asarray((after_kw - early_kw)[:count], np.float64)
