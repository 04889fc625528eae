"""The subscription that makes a given load curve cheapest, in whole kW.

Every charge is convex in its subscription, so bisection finds the exact optimum.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from foundry.billing.contract import Contract, Load
from foundry.billing.yearly import YearlyCharge
from foundry.model.tariff import Tariff

_CURVE_POINTS = 60


@dataclass(frozen=True)
class Subscription:
    """One power that the contract fixes, and the charges on exceeding it."""

    name: str
    kw: float
    price_per_kw_year: float
    charges: tuple[int, ...]  # positions in the tariff


@dataclass(frozen=True)
class CurvePoint:
    subscribed_kw: float
    subscription_cost: float
    overrun_cost: float

    @property
    def cost(self) -> float:
        return self.subscription_cost + self.overrun_cost


@dataclass(frozen=True)
class Sizing:
    """Costs are those of the subscriptions and their charges in a year, times `years`."""

    subscriptions: tuple[Subscription, ...]
    present_cost: float
    best_kw: tuple[float, ...]  # of each subscription
    best_cost: float
    uniform: CurvePoint  # the best if all are alike
    curve: tuple[CurvePoint, ...]
    years: float
    # If overruns undercut the subscription at every level: what having none would save a year.
    saving_with_none: float | None = None

    @property
    def yearly_saving(self) -> float:
        return (self.present_cost - self.best_cost) / self.years


def subscriptions(tariff: Tariff) -> list[Subscription]:
    """Those that have a price: the tariff's, then the charges' own."""
    own, following = [], []
    for number, charge in enumerate(tariff.overrun):
        if (price := charge.subscription_price_per_kw_year) is not None:
            kw = tariff.subscribed_kw if charge.subscribed_kw is None else charge.subscribed_kw
            name = charge.name or f"{charge.rule} {number + 1}"
            own.append(Subscription(name, kw, price, (number,)))
        elif charge.subscribed_kw is None:
            following.append(number)
    if (price := tariff.subscription_price_per_kw_year) is None:
        return own
    return [Subscription("subscription", tariff.subscribed_kw, price, tuple(following)), *own]


def subscription_cost(tariff: Tariff, years: float) -> float:
    return years * sum(each.kw * each.price_per_kw_year for each in subscriptions(tariff))


def size(contract: Contract, load: Load) -> Sizing | None:
    """None if no subscription has both a price and a charge, so that there is nothing to trade."""
    tariff, years = contract.tariff, float(contract.shares.sum()) / 12
    chosen = tuple(each for each in subscriptions(tariff) if each.charges)
    if not chosen:
        return None
    costs = _Costs(contract, load, chosen, years)
    best_kw = {each: costs.cheapest_kw([each]) for each in chosen}
    if tariff.rising_subscriptions:
        charges = tariff.overrun
        own = [
            s for s in chosen if charges[s.charges[0]].subscription_price_per_kw_year is not None
        ]
        best_kw |= _rising_kw(costs, own)
    uniform = costs.at(chosen, costs.cheapest_kw(chosen))
    saving_with_none = None
    if len(chosen) == 1 and chosen[0].kw and not uniform.subscribed_kw and uniform.overrun_cost:
        # No operator connects a site on overruns alone, so these prices cannot size anything.
        present = costs.at(chosen, chosen[0].kw)
        saving_with_none = (present.cost - uniform.cost) / years
        best_kw, uniform = {chosen[0]: chosen[0].kw}, present
    present_kw = [each.kw for each in chosen if each.kw]
    low_kw = 0.75 * min([uniform.subscribed_kw, costs.peak_kw, *present_kw])
    high_kw = 1.05 * max([costs.peak_kw, *present_kw])
    levels_kw = set(np.linspace(low_kw, high_kw, _CURVE_POINTS).round().tolist())
    levels_kw.add(uniform.subscribed_kw)
    return Sizing(
        subscriptions=chosen,
        present_cost=sum(costs.at([each], each.kw).cost for each in chosen),
        best_kw=tuple(best_kw.values()),
        best_cost=sum(costs.at([each], kw).cost for each, kw in best_kw.items()),
        uniform=uniform,
        curve=tuple(costs.at(chosen, kw) for kw in sorted(levels_kw)),
        years=years,
        saving_with_none=saving_with_none,
    )


class _Costs:
    def __init__(
        self, contract: Contract, load: Load, chosen: Sequence[Subscription], years: float
    ) -> None:
        numbers = [number for each in chosen for number in each.charges]
        self.charges = {number: YearlyCharge(contract, load, number) for number in numbers}
        self.years = years
        self.peak_kw = max(0, *(math.ceil(each.measured.max()) for each in self.charges.values()))

    def at(self, group: Sequence[Subscription], kw: float) -> CurvePoint:
        """With every subscription of the group at `kw`."""
        fee = self.years * kw * sum(each.price_per_kw_year for each in group)
        charges = [self.charges[number] for each in group for number in each.charges]
        return CurvePoint(kw, fee, self.years * sum(charge.cost(kw) for charge in charges))

    def cheapest_kw(self, group: Sequence[Subscription]) -> float:
        """The lowest level from which one more kW saves nothing."""

        def enough(kw: int) -> bool:
            return self.at(group, kw + 1).cost >= self.at(group, kw).cost - 1e-7

        return float(bisect_left(range(self.peak_kw), True, key=enough))


def _rising_kw(costs: _Costs, ordered: list[Subscription]) -> dict[Subscription, float]:
    """Pool adjacent violators: neighbours that would fall share their common optimum."""
    pools: list[tuple[list[Subscription], float]] = []
    for each in ordered:
        group, kw = [each], costs.cheapest_kw([each])
        while pools and pools[-1][1] > kw:
            group = pools.pop()[0] + group
            kw = costs.cheapest_kw(group)
        pools.append((group, kw))
    return {each: kw for group, kw in pools for each in group}
