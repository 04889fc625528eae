"""The bill shared out among those who drew the power."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import bill_load
from foundry.model.charges import GridCharge, Rates

_NEAR_PEAK = 0.999  # a levelled load reaches its peak many times, give or take rounding


@dataclass(frozen=True)
class Share:
    energy_kwh: float
    energy_cost: float
    overrun_cost: float

    @property
    def total_cost(self) -> float:
        return round(self.energy_cost + self.overrun_cost, 2)

    def per_tonne(self, tonnes: float | None) -> float | None:
        return self.total_cost / tonnes if tonnes else None


@dataclass(frozen=True)
class Allocation:
    """Shares in whole cents, which add up to the bill."""

    draws: tuple[Share, ...]
    rest: Share  # the base load's, with any charge that no interval causes


def allocate(rates: Rates, total_kw: Floats, draws: Sequence[tuple[int, Floats]]) -> Allocation:
    """Each draw, a first interval and mean kW from there on, is a part of `total_kw`.

    It pays for its energy at each interval's price, and for each interval's overrun charges in
    proportion to its power.
    """
    count, hours = len(total_kw), rates.interval_s / 3600
    drawn_kw = np.zeros(count)
    for first, kw in draws:
        drawn_kw[first : first + len(kw)] += kw
    # A base load below zero is generation, which causes no overrun.
    causing_kw = np.maximum(np.maximum(total_kw, drawn_kw), 1e-9)
    charge_per_kw = charges_by_interval(rates, total_kw) / causing_kw
    bill = bill_load(rates, total_kw)
    overrun_cost = round(bill.overrun_cost, 2)
    energy_costs = _in_cents(
        [float(kw @ rates.price_per_kwh[first : first + len(kw)]) * hours for first, kw in draws],
        bill.energy_cost,
        round(bill.total_cost, 2) - overrun_cost,
    )
    overrun_costs = _in_cents(
        [float(kw @ charge_per_kw[first : first + len(kw)]) for first, kw in draws],
        bill.overrun_cost,
        overrun_cost,
    )
    energies_kwh = [float(kw.sum() * hours) for _, kw in draws]
    energies_kwh.append(bill.energy_kwh - sum(energies_kwh))
    *shares, rest = map(Share, energies_kwh, energy_costs, overrun_costs)
    return Allocation(tuple(shares), rest)


def charges_by_interval(rates: Rates, total_kw: Floats) -> Floats:
    """The overrun charges, laid on the intervals that cause them."""
    costs = np.zeros(len(total_kw))
    for charge in rates.charges:
        for line in bill_load(replace(rates, charges=(charge,)), total_kw).lines:
            blame = _blame(charge, line.period, total_kw)
            if blame.any():
                costs += line.cost * blame / blame.sum()
    return costs


def combined(shares: Sequence[Share]) -> Share:
    return Share(
        sum(share.energy_kwh for share in shares),
        round(sum(share.energy_cost for share in shares), 2),
        round(sum(share.overrun_cost for share in shares), 2),
    )


def _blame(charge: GridCharge, period: int, total_kw: Floats) -> Floats:
    """Each interval's weight in the billed kW of one period."""
    count = len(total_kw)
    inside = charge.covers[:count] & (charge.period[:count] == period)
    excess_kw: Floats = np.maximum(total_kw - charge.subscribed_kw, 0.0) * inside
    return blame_weights(charge.rule, excess_kw)


def blame_weights(rule: str, excess_kw: Floats) -> Floats:
    """How a rule's charge is shared among the excesses of one period, along the last axis."""
    if rule == "peak":
        peak_kw = excess_kw.max(axis=-1, keepdims=True)
        return np.where(excess_kw >= _NEAR_PEAK * peak_kw, excess_kw, 0.0)
    return excess_kw ** (2 if rule == "root-sum-square" else 1)


def _in_cents(parts: list[float], whole: float, rounded_whole: float) -> list[float]:
    """The parts and what they leave of the whole; rounded so that they still add up."""
    exact = np.round(np.array([*parts, whole - sum(parts)]) * 100, 6)
    cents = np.round(exact)
    missing = round(rounded_whole * 100 - cents.sum())
    step = 1 if missing > 0 else -1
    # A part of exactly nothing comes last, so that it stays nothing.
    order = np.lexsort((step * (cents - exact), exact == 0))
    cents[order[: abs(missing)]] += step
    return [float(amount) / 100 + 0.0 for amount in cents]
