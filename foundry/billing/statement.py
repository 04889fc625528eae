"""A long load curve's bill, month by month."""

import calendar
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from foundry.billing.bill import billed_kw, runs_of
from foundry.model.charges import GridCharge, Rates, wall_times
from foundry.model.clock import DAY_S
from foundry.model.series import Floats, Ints


@dataclass(frozen=True)
class MonthCharge:
    name: str
    billed_kw: float  # for a yearly charge, the year's so far
    cost: float  # what this month added


@dataclass(frozen=True)
class Month:
    month: str  # such as 2026-03
    share: float  # of the month that the curve covers
    energy_kwh: float
    peak_kw: float
    overrun_intervals: int
    energy_cost: float
    charges: tuple[MonthCharge, ...]

    @property
    def overrun_cost(self) -> float:
        return sum((charge.cost for charge in self.charges), 0.0)

    @property
    def total_cost(self) -> float:
        return self.energy_cost + self.overrun_cost


def bill_months(rates: Rates, edges_s: Ints, zone: ZoneInfo, mean_kw: Floats) -> list[Month]:
    """The months add up to `bill_load` of the whole curve."""
    wall = wall_times(edges_s, zone)
    months = wall[:-1].astype("datetime64[M]")
    runs = runs_of(months.astype(np.int64))
    lines = [_charge_by_month(charge, runs, mean_kw) for charge in rates.charges]
    kwh, over = mean_kw * (rates.interval_s / 3600), overrun_kw(rates, mean_kw) > 0
    statement = []
    for number, run in enumerate(runs):
        first = months[run.start].item()
        covered_s = int((wall[run.stop] - wall[run.start]).astype(np.int64))
        statement.append(
            Month(
                month=f"{first:%Y-%m}",
                share=covered_s / (calendar.monthrange(first.year, first.month)[1] * DAY_S),
                energy_kwh=float(kwh[run].sum()),
                peak_kw=float(mean_kw[run].max()),
                overrun_intervals=int(over[run].sum()),
                energy_cost=float(kwh[run] @ rates.price_per_kwh[run]),
                charges=tuple(line for by_month in lines if (line := by_month[number])),
            )
        )
    return statement


def overrun_kw(rates: Rates, mean_kw: Floats) -> Floats:
    """Each interval's excess over the lowest subscription, other than zero, that is charged."""
    excess_kw, count = np.zeros(len(mean_kw)), len(mean_kw)
    for charge in rates.charges:
        if charge.subscribed_kw > 0:
            above_kw = (mean_kw - charge.subscribed_kw) * charge.covers[:count]
            excess_kw = np.maximum(excess_kw, above_kw)
    return excess_kw


def so_far_kw(rates: Rates, mean_kw: Floats) -> dict[str, float]:
    """What each charge has run up for the interval after the curve, which `rates` must include."""
    count, found = len(mean_kw), {}
    for charge in rates.charges:
        covers = np.append(charge.covers[:count], True)  # so that a new period is billed too
        billed = billed_kw(replace(charge, covers=covers), np.append(mean_kw, 0.0))
        found[charge.name] = billed[int(charge.period[count])]
    return found


def _charge_by_month(
    charge: GridCharge, runs: list[slice], mean_kw: Floats
) -> list[MonthCharge | None]:
    billed, already_kw = billed_kw(charge, mean_kw), billed_kw(charge, np.zeros(len(mean_kw)))
    lines: list[MonthCharge | None] = []
    for run in runs:
        if not charge.covers[run].any():
            lines.append(None)
            continue
        period = int(charge.period[run.start])
        goes_on = run.stop < len(mean_kw) and charge.period[run.stop] == period
        kw = billed_kw(charge, mean_kw[: run.stop])[period] if goes_on else billed[period]
        lines.append(MonthCharge(charge.name, kw, charge.price_per_kw * (kw - already_kw[period])))
        already_kw[period] = kw
    return lines
