"""What a charge would cost in a year like the measured curve, at any subscription.

Each billing period that was measured is a sample, scaled to a whole period by the charge's own
rule. A month of the calendar that was not measured is like the mean of the samples, each billed
under that month's time classes.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.billing.bill import runs_of
from foundry.billing.contract import Contract, Load, period_kw
from foundry.model.charges import days_in


class _Sample(NamedTuple):
    values: Floats  # what the rule counts, ascending
    floor_kw: float
    share: float  # of a billing period
    price: float  # per billed kW, times how often a year has a period like it


class YearlyCharge:
    def __init__(self, contract: Contract, load: Load, number: int) -> None:
        self.contract, self.number = contract, number
        self.charge = contract.tariff.overrun[number]
        self.measured = contract.measured(number, load)
        self.low_use = contract.low_use(load)
        samples = self._monthly() if self.charge.period == "month" else self._yearly()
        self.samples = [each for each in samples if len(each.values)]

    def cost(self, subscribed_kw: float) -> float:
        total = 0.0
        for values, floor_kw, share, price in self.samples:
            above = values[np.searchsorted(values, subscribed_kw) :]
            total += price * period_kw(self.charge, above, subscribed_kw, 0.0, floor_kw, share)
        return total

    def _monthly(self) -> list[_Sample]:
        contract, when = self.contract, self.charge.when
        groups = _pooled([[month] for month in range(len(contract.runs))], contract.shares)
        shares = np.array([contract.shares[group].sum() for group in groups])
        mains = [max(group, key=lambda m: contract.shares[m]) for group in groups]
        homes = contract.months[mains]
        floors_kw = contract.floors_kw(self.number, self.measured)
        # Months with the same classes share their samples: how many, their days, their prices.
        uses: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(3))
        alike: dict[tuple[bool, ...], int] = {}
        # A billing month that straddles two of the calendar keeps its own mix of their classes.
        straddles, samples = contract.tariff.billing_day > 1, []
        prices = contract.prices(self.number, self.low_use)
        for month, usual_days in enumerate(days_in(np.arange(12)).tolist(), 1):
            classes = tuple(not each.months or month in each.months for each in when or ())
            own = shares * (homes % 12 + 1 == month)
            weights = max(1 - own.sum(), 0) * shares / shares.sum()
            for n in np.flatnonzero(own).tolist():
                weight = own[n] / max(own.sum(), 1)
                if not straddles:
                    weights[n] += weight
                    continue
                values, floor_kw = self._values(groups[n], None), floors_kw[groups[n]].max()
                samples.append(_Sample(values, floor_kw, shares[n], weight * prices[mains[n]]))
            for n in np.flatnonzero(weights > 1e-9).tolist():
                days = int(contract.days[mains[n]]) if own[n] else usual_days
                price = contract.tariff.price_of(self.charge, days, self.low_use[groups[n][0]])
                uses[n, alike.setdefault(classes, month)] += weights[n] * np.array([1, days, price])
        return samples + [
            _Sample(
                self._values(groups[n], month),
                floors_kw[groups[n]].max(),
                self._days(groups[n]) / (days / count),
                price,
            )
            for (n, month), (count, days, price) in uses.items()
        ]

    def _yearly(self) -> list[_Sample]:
        contract, when = self.contract, self.charge.when
        years = [list(range(run.start, run.stop)) for run in runs_of(contract.months // 12)]
        all_year = set(range(1, 13))
        season = {m for each in when or () for m in each.months or all_year} or all_year
        samples = []
        for group in _pooled(years, contract.shares / 12):
            in_season = [month for month in group if contract.months[month] % 12 + 1 in season]
            values = self._values(group, None if in_season else min(season))
            lengths = dict(enumerate(days_in(np.arange(12)).tolist(), 1))
            lengths |= {int(contract.months[m]) % 12 + 1: int(contract.days[m]) for m in group}
            share = self._days(in_season or group) / sum(lengths[month] for month in season)
            price = contract.tariff.price_of(self.charge, 365, self.low_use[group[0]])
            weight = contract.shares[group].sum() / contract.shares.sum()
            samples.append(_Sample(values, 0.0, share, price * weight))
        return samples

    def _days(self, months: list[int]) -> float:
        return float(self.contract.shares[months] @ self.contract.days[months])

    def _values(self, months: list[int], as_month: int | None) -> Floats:
        runs = [self.contract.runs[month] for month in months]
        rows: Ints = np.concatenate([np.arange(run.start, run.stop) for run in runs])
        rows = rows[self.contract.local.at(rows).within(self.charge.when, as_month)]
        return np.sort(self.contract.counted(self.number, self.measured, rows))


def _pooled(periods: list[list[int]], shares: Floats) -> list[list[int]]:
    """The broken first and last periods count as one, if together they are no longer than one."""
    first, last = shares[periods[0]].sum(), shares[periods[-1]].sum()
    if len(periods) > 1 and max(first, last) < 1 and first + last <= 1.1:
        return [periods[0] + periods[-1], *periods[1:-1]]
    return periods
