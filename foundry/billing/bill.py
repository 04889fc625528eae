"""The bill for a load curve."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.model.charges import GridCharge, Rates


@dataclass(frozen=True)
class ChargeLine:
    """One charge in one billing period."""

    name: str
    period: int
    billed_kw: float
    cost: float  # of the increase over what was already run up


@dataclass(frozen=True)
class Bill:
    energy_kwh: float
    energy_cost: float
    lines: tuple[ChargeLine, ...]

    @property
    def overrun_cost(self) -> float:
        return sum((line.cost for line in self.lines), 0.0)

    @property
    def total_cost(self) -> float:
        return self.energy_cost + self.overrun_cost


def bill_load(rates: Rates, mean_kw: Floats) -> Bill:
    """Bill the first `len(mean_kw)` intervals of `rates`."""
    kwh = mean_kw * (rates.interval_s / 3600)
    lines = []
    for charge in rates.charges:
        already_kw = billed_kw(charge, np.zeros(len(mean_kw)))
        for period, kw in billed_kw(charge, mean_kw).items():
            cost = charge.price_per_kw * (kw - already_kw[period])
            lines.append(ChargeLine(charge.name, period, kw, cost))
    return Bill(float(kwh.sum()), float(kwh @ rates.price_per_kwh[: len(kwh)]), tuple(lines))


def bill_days(rates: Rates, mean_kw: Floats) -> tuple[Floats, Floats]:
    """The costs of energy and of overruns, for a row of means each."""
    count, overrun_cost = mean_kw.shape[1], np.zeros(len(mean_kw))
    for charge in rates.charges:
        already_kw = billed_kw(charge, np.zeros(count))
        for period, kw in _billed_kw(charge, mean_kw).items():
            overrun_cost += charge.price_per_kw * (kw - already_kw[period])
    return mean_kw @ rates.price_per_kwh[:count] * (rates.interval_s / 3600), overrun_cost


def dearer_by(rates: Rates, base_kw: Floats, mean_kw: Floats, other_kw: Floats) -> float:
    """Over the same hours: the load that ends first goes on at the base load."""
    count = max(len(mean_kw), len(other_kw))
    own, other = (np.append(kw, base_kw[len(kw) : count]) for kw in (mean_kw, other_kw))
    return bill_load(rates, own).total_cost - bill_load(rates, other).total_cost


def bill_like_days(rates: Rates, mean_kw: Floats, days: int) -> Floats:
    """The overrun charges of periods of that many days: one from each row on, going round."""
    rows = (np.arange(len(mean_kw))[:, None] + np.arange(days)) % len(mean_kw)
    cost, count = np.zeros(len(mean_kw)), mean_kw.shape[1]
    for charge in rates.charges:
        excess_kw = np.maximum(mean_kw[:, charge.covers[:count]] - charge.subscribed_kw, 0.0)
        # Under each rule, a day's billed kW count towards the period's as one excess would.
        kw = rule_kw(charge.rule, rule_kw(charge.rule, excess_kw, 0.0)[rows], charge.so_far_kw)
        cost += charge.price_per_kw * (kw - charge.so_far_kw)
    return cost


def for_one_of(rates: Rates, days: int) -> Rates:
    """Rates that bill a day its share of a period with that many days just like it."""
    charges = []
    for charge in rates.charges:
        # The billed kW of all the days are this many times those of one.
        times = {"linear": days, "root-sum-square": days**0.5, "peak": 1}[charge.rule]
        price = charge.price_per_kw * times / days
        charges.append(replace(charge, price_per_kw=price, so_far_kw=charge.so_far_kw / times))
    return replace(rates, charges=tuple(charges))


def billed_kw(charge: GridCharge, mean_kw: Floats) -> dict[int, float]:
    """The billed kW of each period in which the charge applies, with what was already run up."""
    return {period: float(kw) for period, kw in _billed_kw(charge, mean_kw).items()}


def _billed_kw(charge: GridCharge, mean_kw: Floats) -> dict[int, Floats]:
    """The intervals are on the last axis."""
    count = mean_kw.shape[-1]
    periods, covers, watches = charge.period[:count], charge.covers[:count], charge.watches[:count]
    billed: dict[int, Floats] = {}
    peaks_kw: dict[int, Floats] = {}
    for inside in runs_of(periods):
        period, load_kw = int(periods[inside.start]), mean_kw[..., inside]
        so_far_kw = charge.so_far_kw if period == periods[0] else 0.0
        excess_kw = np.maximum(load_kw[..., covers[inside]] - charge.subscribed_kw, 0.0)
        kw = rule_kw(charge.rule, excess_kw, so_far_kw)
        if ratchet := charge.ratchet:
            for before, peak_kw in peaks_kw.items():
                if period - before <= ratchet.months:
                    kw = np.maximum(kw, ratchet.share * peak_kw - charge.subscribed_kw)
            known_kw = charge.subscribed_kw + so_far_kw if so_far_kw else 0.0
            peaks_kw[period] = load_kw[..., watches[inside]].max(axis=-1, initial=known_kw)
        if excess_kw.shape[-1]:
            billed[period] = kw
    return billed


def rule_kw(rule: str, excess_kw: Floats, so_far_kw: float) -> Any:
    """What a rule bills for one period's excesses (the last axis), with what was already run up."""
    if rule == "linear":
        return so_far_kw + excess_kw.sum(axis=-1)
    if rule == "root-sum-square":
        return np.sqrt(so_far_kw**2 + np.vecdot(excess_kw, excess_kw))
    return excess_kw.max(axis=-1, initial=so_far_kw)


def runs_of(periods: Ints) -> list[slice]:
    """The intervals of each period, which follow one another."""
    begins = (np.flatnonzero(periods[1:] != periods[:-1]) + 1).tolist()
    return [slice(a, b) for a, b in pairwise([0, *begins, len(periods)]) if a < b]
