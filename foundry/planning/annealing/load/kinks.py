"""The charges and the cap as load annealing sees them: kinks in each interval's cost.

A kink is a load above which a kW costs more, and a linear charge is one kink. The other rules
couple the intervals, so their kinks are set afresh around the present load as the run goes on.
"""

from collections.abc import Iterator

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import billed_kw
from foundry.model.charges import GridCharge
from foundry.planning.annealing.tuning import TUNING
from foundry.planning.problem.meter import Meter

Kink = tuple[Floats, Floats]  # by interval: at what load, and what it adds to the cost of a kW


class Kinks:
    """`ideal_kw` is the bound's load; `step_kw` is a small part of a furnace's power."""

    def __init__(self, meter: Meter, count: int, ideal_kw: Floats, step_kw: float):
        self.meter, self.count, self.step_kw = meter, count, step_kw
        self.charges = [charge for charge in meter.rates.charges if charge.price_per_kw]
        self.ideal_kw, self.capped = ideal_kw, meter.capped

    def staged(self, site_kw: Floats, steepest: Floats) -> tuple[Floats, Floats]:
        """By stage and interval: its kinks' loads, ascending, and their rises up to `steepest`."""
        kinks = [kink for charge in self.charges for kink in self._of_charge(charge, site_kw)]
        if self.capped:
            cap_kw = np.minimum(self.meter.cap_kw[: self.count], 1e12)
            kinks.append((cap_kw, np.zeros(self.count)))
        at_kw, rises = np.array(kinks).reshape(-1, 2, self.count).transpose(1, 2, 0)
        order = np.argsort(at_kw, axis=1, kind="stable")
        at_kw, rises = np.take_along_axis(at_kw, order, 1), np.take_along_axis(rises, order, 1)
        rises = np.diff(np.minimum(rises.cumsum(axis=1), 1.15 * steepest[:, None, None]), prepend=0)
        if self.capped:
            cap = order == len(kinks) - 1
            rises[:, cap] = TUNING.cap_steepness * steepest[:, None] - rises.cumsum(axis=2)[:, cap]
        return np.repeat(at_kw[None], len(steepest), axis=0), np.ascontiguousarray(rises)

    def _of_charge(self, charge: GridCharge, site_kw: Floats) -> Iterator[Kink]:
        price = np.where(charge.covers[: self.count], charge.price_per_kw, 0.0)
        above_kw = np.full(self.count, charge.subscribed_kw)
        if charge.rule == "linear":
            yield above_kw, price
            yield above_kw + self.step_kw, 0.15 * price  # step 2 removes many small overruns best
            return
        present_kw = self._billed_kw(charge, site_kw[: self.count])
        if charge.rule == "peak":
            # Only the highest interval is billed, but lowering it takes all that are near it. So
            # each pays a price that rises from the bound's peak to the present one.
            ideal_kw = self._billed_kw(charge, self.ideal_kw)
            gap_kw = np.maximum(present_kw - ideal_kw, 0)
            rise = price * TUNING.peak_share / TUNING.peak_kinks
            for part in np.linspace(0, 0.9, TUNING.peak_kinks):
                yield above_kw + ideal_kw + part * gap_kw, rise
            return
        # The root's slope in one excess is that excess over the root.
        excess_kw = np.where(price > 0, site_kw[: self.count] - above_kw, 0).max(initial=0)
        stride_kw, slope = (excess_kw + self.step_kw / 4) / 3, np.zeros(self.count)
        for number in range(4):
            steeper = np.minimum((number + 0.5) * stride_kw / np.maximum(present_kw, 1e-3), 1.0)
            yield above_kw + number * stride_kw, (steeper - slope) * price
            slope = steeper

    def _billed_kw(self, charge: GridCharge, site_kw: Floats) -> Floats:
        """By interval, the billed kW of its period."""
        by_interval = np.zeros(self.count)
        for period, kw in billed_kw(charge, site_kw).items():
            by_interval[charge.period[: self.count] == period] = kw
        return by_interval
