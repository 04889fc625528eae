"""What the bill would have been without a spike, or with a demand controller."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.billing.contract import Contract, Load
from foundry.billing.statement import Month, bill_months

_LONGEST_SPIKE_H = 1
_SPIKES_TRIED = 4


@dataclass(frozen=True)
class Spike:
    intervals: slice
    peak_kw: float
    beside_kw: float  # the higher of the intervals before and after it
    cost: float  # in charges, against staying at that level


@dataclass(frozen=True)
class Capped:
    """A controller holds energy back above its cap, and makes it up as soon as there is room."""

    cap_kw: float
    saving: float
    moved_kwh: float
    capped_h: float
    longest_delay_h: float  # from holding energy back until all of it is made up
    left_kwh: float  # not made up by the curve's end


def dearest_spike(
    contract: Contract, load: Load, months: list[Month], interval_costs: Floats
) -> Spike | None:
    """Among the intervals with the largest share of the charges."""
    charged = sum(month.overrun_cost for month in months)
    spikes: list[Spike] = []
    for top in np.argsort(-interval_costs, kind="stable")[:_SPIKES_TRIED].tolist():
        if interval_costs[top] > 0 and (found := _spike_at(load.kw, top, contract.hours)):
            intervals, beside_kw = found
            kw, peak_kw = load.kw.copy(), float(load.kw[intervals].max())
            kw[intervals] = beside_kw
            without = sum(month.overrun_cost for month in bill_months(contract, load.with_kw(kw)))
            spikes.append(Spike(intervals, peak_kw, beside_kw, charged - without))
    return max((each for each in spikes if each.cost > 0.005), key=lambda s: s.cost, default=None)


def capped(
    contract: Contract, load: Load, months: list[Month], caps_kw: Iterable[float]
) -> list[Capped]:
    kwh = sum(month.energy_kwh for month in months)
    mean_price = sum(month.energy_cost for month in months) / kwh if kwh else 0.0
    found = []
    for cap_kw in caps_kw:
        above_kw = load.kw - cap_kw
        run_up = np.cumsum(np.append(0, above_kw))
        owed_kwh = (run_up - np.minimum.accumulate(run_up)) * contract.hours
        kw = np.minimum(load.kw - np.diff(owed_kwh) / contract.hours, cap_kw).round(6)
        after = bill_months(contract, load.with_kw(kw))
        saving = sum(m.all_in_cost for m in months) - sum(m.all_in_cost for m in after)
        clear = np.flatnonzero(np.append(owed_kwh < 1e-6, True))
        longest = int(np.diff(clear).max())
        found.append(
            Capped(
                cap_kw=cap_kw,
                saving=float(saving - owed_kwh[-1] * mean_price),  # it must still be bought
                moved_kwh=float(above_kw.clip(0).sum() * contract.hours),
                capped_h=float((above_kw > 0).sum() * contract.hours),
                longest_delay_h=longest * contract.hours if longest > 1 else 0.0,
                left_kwh=float(owed_kwh[-1]),
            )
        )
    return found


def _spike_at(kw: Floats, top: int, hours: float) -> tuple[slice, float] | None:
    """The short run around `top` that stands out most from the intervals on either side of it."""
    longest, best, height_kw = round(_LONGEST_SPIKE_H / hours), None, 0.0
    for first in range(max(top - longest + 1, 0), top + 1):
        for stop in range(top + 1, min(first + longest, len(kw)) + 1):
            beside_kw = [*kw[max(first - 1, 0) : first], *kw[stop : stop + 1]]
            if beside_kw and kw[first:stop].min() - max(beside_kw) > height_kw:
                height_kw = kw[first:stop].min() - max(beside_kw)
                best = slice(first, stop), float(max(beside_kw))
    return best
