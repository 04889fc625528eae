"""Split a schedule's overrun into what no schedule could avoid and what this one adds."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.billing.bill import Bill, bill_load
from foundry.checking.any_grouping import is_grouped, with_orders_as_jobs
from foundry.checking.audit import Audit
from foundry.checking.reasoning.resources import power
from foundry.checking.reasoning.timing import timing_of
from foundry.energetic.ensp import required_energy
from foundry.model.charges import GridCharge
from foundry.model.day import Day


@dataclass(frozen=True)
class ChargeSplit:
    """One charge's billed kW, over all its periods, with what was run up before the day."""

    name: str
    billed_kw: float
    unavoidable_kw: float
    added_kw: float


@dataclass(frozen=True)
class OverrunSplit:
    """`unavoidable_cost` is a proven floor for schedules whose worst lateness is no greater."""

    overrun_cost: float
    unavoidable_cost: float
    currency: str
    charges: tuple[ChargeSplit, ...]

    @property
    def added_cost(self) -> float:
        """The most that a better schedule could save."""
        return round(self.overrun_cost - self.unavoidable_cost, 2)

    def to_dict(self) -> dict[str, Any]:
        return {
            "overrun_cost": self.overrun_cost,
            "unavoidable_cost": self.unavoidable_cost,
            "added_cost": self.added_cost,
            "charges": [asdict(charge) for charge in self.charges],
        }

    def __str__(self) -> str:
        total, floor, added = (
            f"{cost:,.2f} {self.currency}"
            for cost in (self.overrun_cost, self.unavoidable_cost, self.added_cost)
        )
        if not self.overrun_cost:
            return "There is no overrun charge."
        if not self.added_cost:
            return f"No schedule as punctual as this one avoids any of the {total} of overrun."
        if not self.unavoidable_cost:
            return f"None of the {total} of overrun is proven unavoidable."
        return (
            f"Of the {total} of overrun, any schedule as punctual as this one pays {floor}. "
            f"A better one could save at most the other {added}."
        )


def split_overrun(day: Day, audit: Audit) -> OverrunSplit:
    if not audit.bill.overrun_cost:
        floors = [audit.bill] * len(day.rates.charges)
    else:
        floors = overrun_floors(day, max(audit.tardiness_s.values(), default=0))
    unavoidable_cost, charges = 0.0, []
    for charge, floor in zip(day.rates.charges, floors, strict=True):
        own = bill_load(replace(day.rates, charges=(charge,)), audit.total_kw)
        # A schedule that leaves work out, or uses the checker's slack, may come in below the floor.
        floor = min(floor, own, key=lambda bill: (bill.overrun_cost, _billed_kw(bill)))
        unavoidable_cost += floor.overrun_cost
        kw, floor_kw = _billed_kw(own), _billed_kw(floor)
        charges.append(ChargeSplit(charge.name, kw, floor_kw, round(kw - floor_kw, 2)))
    costs = round(audit.bill.overrun_cost, 2), round(unavoidable_cost, 2)
    return OverrunSplit(*costs, day.rates.currency, tuple(charges))


def overrun_floors(day: Day, late_s: float) -> list[Bill]:
    """For each charge, a bill that no schedule at most `late_s` late undercuts."""
    day = with_orders_as_jobs(day) if is_grouped(day) else day
    melts = power(day, timing_of(day, late_s), day.cap_kw)
    intervals = melts.intervals()
    grid = np.rint(intervals.starts / day.interval_s).astype(np.int64)
    needed = required_energy(melts.tasks, intervals) / day.interval_s  # in kW × metering intervals
    return [
        bill_load(replace(day.rates, charges=(charge,)), _flattest_load(day, charge, grid, needed))
        for charge in day.rates.charges
    ]


def _billed_kw(bill: Bill) -> float:
    return round(sum((line.billed_kw for line in bill.lines), 0.0), 2)


def _flattest_load(day: Day, charge: GridCharge, grid: Ints, needed: Floats) -> Floats:
    """The base load, with the mandatory energy of the costliest spans spread to a level.

    Every rule is convex, so within a span a level load is billed least.
    """
    billed = day.billed_intervals()
    load_kw = day.base_kw.copy()
    # Past the horizon, the base load is billed only to a schedule that is still at work.
    load_kw[billed:] = np.minimum(load_kw[billed:], charge.subscribed_kw)
    counts = np.maximum(grid - grid[:, None], 1)
    level_kw = (needed + _sums(load_kw, grid)) / counts
    first, last = grid.clip(max=len(load_kw) - 1), (grid - 1).clip(min=0)
    one_period = charge.period[first][:, None] == charge.period[last]
    level_kw[~one_period | (_sums((~charge.covers).astype(float), grid) > 0)] = -np.inf
    excess_kw = np.maximum(level_kw - charge.subscribed_kw, 0)
    if charge.rule == "peak":
        spans = _highest_spans(excess_kw, charge.period[first])
    else:
        exponent = 1 if charge.rule == "linear" else 2
        already = _sums(np.maximum(load_kw - charge.subscribed_kw, 0) ** exponent, grid)
        spans = _best_disjoint_spans(counts * excess_kw**exponent - already)
    for i, k in spans:
        inside = load_kw[grid[i] : grid[k]]
        inside[:] = np.maximum(inside, level_kw[i, k]) if charge.rule == "peak" else level_kw[i, k]
    return load_kw[: max([billed, *(grid[k] for _, k in spans)])]


def _sums(values: Floats, grid: Ints) -> Floats:
    """The sum of `values` between each two points of the grid."""
    running = np.append(0.0, np.cumsum(values))[grid]
    return np.asarray(running - running[:, None])


def _highest_spans(excess_kw: Floats, period: Ints) -> list[tuple[int, int]]:
    highest_kw = excess_kw.max(axis=1)
    rows = [int(np.argmax(highest_kw * (period == each))) for each in set(period[highest_kw > 0])]
    return [(row, int(excess_kw[row].argmax())) for row in rows]


def _best_disjoint_spans(gain: Floats) -> list[tuple[int, int]]:
    """The disjoint spans (i, k) with the greatest total of gain[i, k], by dynamic programming."""
    best = np.zeros(len(gain))
    opens: dict[int, int] = {}
    for k in range(1, len(gain)):
        totals = best[:k] + gain[:k, k]
        best[k] = max(best[k - 1], totals.max())
        if best[k] > best[k - 1] + 1e-9:
            opens[k] = int(totals.argmax())
    spans, k = [], len(gain) - 1
    while k > 0:
        if k in opens:
            spans.append((opens[k], k))
        k = opens.get(k, k - 1)
    return spans
