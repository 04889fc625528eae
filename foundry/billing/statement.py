"""A long load curve's bill, month by month."""

from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.allocation import blame_weights
from foundry.billing.bill import runs_of
from foundry.billing.contract import LARGEST_HOURS, Contract, Load, period_kw
from foundry.billing.sizing import subscription_cost
from foundry.model.charges import Local


@dataclass(frozen=True)
class MonthCharge:
    number: int  # its place in the tariff
    billed_kw: float  # for a yearly charge, the year's so far
    cost: float  # what this month added


@dataclass(frozen=True)
class Month:
    month: str  # such as 2026-03, in which it starts
    share: float  # of the month that the curve covers
    energy_kwh: float
    peak_kw: float
    energy_cost: float
    charges: tuple[MonthCharge, ...]
    subscription_cost: float
    fixed_cost: float
    minimum_cost: float = 0.0  # what brings the bill up to its minimum

    @property
    def overrun_cost(self) -> float:
        return sum((charge.cost for charge in self.charges), 0.0)

    @property
    def total_cost(self) -> float:
        return self.energy_cost + self.overrun_cost

    @property
    def all_in_cost(self) -> float:
        return self.total_cost + self.subscription_cost + self.fixed_cost + self.minimum_cost


def bill_months(contract: Contract, load: Load) -> list[Month]:
    tariff, low_use = contract.tariff, contract.low_use(load)
    lines: list[list[MonthCharge]] = [[] for _ in contract.runs]
    for number in range(len(tariff.overrun)):
        prices = contract.prices(number, low_use).tolist()
        for at, kw, before_kw in contract.billed(number, load):
            lines[at].append(MonthCharge(number, kw, prices[at] * (kw - before_kw)))
    kwh, tier_costs = load.kw * contract.hours, _tier_costs(contract, load)
    months = []
    for number, run in enumerate(contract.runs):
        share, days = float(contract.shares[number]), int(contract.days[number])
        added = tariff.low_use.add_per_kwh if tariff.low_use and low_use[number] else 0.0
        energy_cost = kwh[run] @ (contract.price_per_kwh[run] + added) + tier_costs[number]
        month = Month(
            month=str(contract.months[number].astype("datetime64[M]")),
            share=share,
            energy_kwh=float(kwh[run].sum()),
            peak_kw=float(load.kw[run].max()),
            energy_cost=float(energy_cost),
            charges=tuple(lines[number]),
            subscription_cost=subscription_cost(tariff, share / 12),
            fixed_cost=share * (tariff.fixed_per_month + days * tariff.fixed_per_day),
        )
        least = share * max(tariff.minimum_per_month, days * tariff.minimum_per_day)
        months.append(_raised(month, least - month.all_in_cost) if least else month)
    for year in runs_of(contract.months // 12) if tariff.minimum_per_year else ():
        least = tariff.minimum_per_year * sum(month.share for month in months[year]) / 12
        short = least - sum(month.all_in_cost for month in months[year])
        months[year.stop - 1] = _raised(months[year.stop - 1], short)
    return months


def overrun_kw(contract: Contract, load: Load) -> Floats:
    """Each interval's excess over the lowest subscription, other than zero, that is charged."""
    excess_kw = np.zeros(len(load.kw))
    for number, laid in enumerate(contract.charges):
        if is_on_overruns(contract, number):
            above_kw = (contract.measured(number, load) - laid.subscribed_kw) * laid.covers
            excess_kw = np.maximum(excess_kw, above_kw)
    return excess_kw


def is_on_overruns(contract: Contract, number: int) -> bool:
    """Not so a demand charge, or the tier that goes on where another ends."""
    above_kw = contract.charges[number].subscribed_kw
    return above_kw > 0 and all(each.up_to_kw != above_kw for each in contract.tariff.overrun)


def blame(contract: Contract, load: Load, months: list[Month], number: int) -> Floats:
    """One charge's cost, laid on the intervals that cause it."""
    laid, rule = contract.charges[number], contract.tariff.overrun[number].rule
    excess_kw = np.maximum(contract.measured(number, load) - laid.subscribed_kw, 0) * laid.covers
    month_costs = [sum(c.cost for c in month.charges if c.number == number) for month in months]
    periods = laid.period[[run.start for run in contract.runs]]
    costs = np.zeros(len(excess_kw))
    for run, its_months in zip(runs_of(laid.period), runs_of(periods), strict=True):
        weights = blame_weights(rule, excess_kw[run])
        if rule == "ten-largest":
            order = np.argsort(-weights, kind="stable")
            _, highest = np.unique(contract.clock_hour[run][order], return_index=True)
            weights[np.delete(order, np.sort(highest)[:LARGEST_HOURS])] = 0
        if weights.any():
            costs[run] = sum(month_costs[its_months]) * weights / weights.sum()
    return costs


def so_far_kw(contract: Contract, load: Load) -> list[float]:
    """What each charge has run up for the interval after the curve."""
    month = int(Local.of(contract.tariff, contract.edges_s[-1:], contract.zone).billing_month[0])
    found = []
    for number, laid in enumerate(contract.charges):
        charge, measured = contract.tariff.overrun[number], contract.measured(number, load)
        period = month if charge.period == "month" else month // 12
        rows = np.flatnonzero(laid.covers & (laid.period == period))
        floor_kw = contract.floors_kw(number, measured)[month - contract.months[0]]
        opening_kw = laid.so_far_kw if period == laid.period[0] else 0.0
        values = contract.counted(number, measured, rows)
        found.append(period_kw(charge, values, laid.subscribed_kw, opening_kw, floor_kw))
    return found


def _raised(month: Month, short: float) -> Month:
    return replace(month, minimum_cost=month.minimum_cost + max(short, 0.0))


def _tier_costs(contract: Contract, load: Load) -> Floats:
    """A tier counts the whole month's kWh, and each time class has its share of those above it."""
    costs, kwh = np.zeros(len(contract.runs)), load.kw * contract.hours
    if not contract.tariff.energy_tiers:
        return costs
    demand_kw = np.array([load.kw[run].max() for run in contract.runs])
    for number in range(len(contract.charges)):
        demand_kw = np.maximum(demand_kw, contract.floors_kw(number, load.kw)[:-1])
    for tier in contract.tariff.energy_tiers:
        inside = contract.local.within(tier.when)
        above_kwh = tier.above_kwh * contract.shares
        above_kwh *= contract.days if "day" in tier.per else 1
        above_kwh *= demand_kw if "kw" in tier.per else 1
        for month, run in enumerate(contract.runs):
            if (total_kwh := kwh[run].sum()) > max(above_kwh[month], 0):
                class_kwh = kwh[run][inside[run]].sum()
                costs[month] += tier.add_per_kwh * class_kwh * (1 - above_kwh[month] / total_kwh)
    return costs
