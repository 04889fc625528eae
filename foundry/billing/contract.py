"""A whole tariff laid on a measured curve, with the terms that no plan takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.billing.bill import rule_kw, runs_of
from foundry.model.charges import Local, days_in, energy_prices, lay_charges, season_shares
from foundry.model.clock import DAY_S
from foundry.model.tariff import Charge, Tariff

LARGEST_HOURS = 10


@dataclass(frozen=True, eq=False)
class Load:
    kw: Floats
    kvar: Floats | None = None

    def with_kw(self, kw: Floats) -> "Load":
        """At the same power factor."""
        scale = np.divide(kw, self.kw, out=np.ones(len(kw)), where=self.kw > 0)
        return Load(kw, None if self.kvar is None else self.kvar * scale)


class Contract:
    """Billing months are numbered from 0, the curve's first; charges by place in the tariff."""

    def __init__(
        self, tariff: Tariff, edges_s: Ints, zone: ZoneInfo, needed_from_s: int | None = None
    ) -> None:
        self.tariff, self.edges_s, self.zone = tariff, edges_s, zone
        self.hours = tariff.interval_min / 60
        self.local = Local.of(tariff, edges_s[:-1], zone)
        self.charges = lay_charges(tariff, edges_s, zone, self.local)
        self.price_per_kwh = energy_prices(tariff, edges_s, zone, self.local, needed_from_s)
        self.runs = runs_of(self.local.billing_month)
        self.months = self.local.billing_month[[run.start for run in self.runs]]  # since 1970
        self.days = days_in(self.months, tariff.billing_day)
        wall_s = Local.of(Tariff(), edges_s[[*(run.start for run in self.runs), -1]], zone).wall_s
        self.shares = np.diff(wall_s) / (self.days * DAY_S)  # of each month that the curve covers

    @cached_property
    def names(self) -> list[str]:
        names = [charge.name for charge in self.charges]
        return [f"{n} {number}" if names.count(n) > 1 else n for number, n in enumerate(names, 1)]

    @cached_property
    def clock_hour(self) -> Ints:
        """When the hour of each interval began."""
        return self.edges_s[:-1] - self.local.wall_s % 3600

    def prices(self, number: int, low_use: Flags) -> Floats:
        """Per billed kW, in each month."""
        tariff, charge = self.tariff, self.tariff.overrun[number]
        months = zip(self.days.tolist(), low_use.tolist(), strict=True)
        whole = np.array([tariff.price_of(charge, days, low) for days, low in months])
        return np.asarray(whole * season_shares(charge, self.months, tariff.billing_day))

    def measured(self, number: int, load: Load) -> Floats:
        """The load in what the charge is on."""
        charge = self.tariff.overrun[number]
        if charge.measure == "kW":
            return load.kw
        if load.kvar is None:
            return np.maximum(load.kw, 0) * self.tariff.measured_per_kw(charge)
        return load.kvar if charge.measure == "kvar" else np.hypot(load.kw.clip(0), load.kvar)

    def counted(self, number: int, measured: Floats, rows: Ints) -> Floats:
        """The values that the rule counts among these intervals: each one's, or each hour's."""
        if self.tariff.overrun[number].rule != "ten-largest" or not len(rows):
            return measured[rows]
        begins = np.flatnonzero(np.diff(self.clock_hour[rows], prepend=-1))
        return np.maximum.reduceat(measured[rows], begins)

    def hours_of_use(self, load: Load) -> dict[int, float]:
        """Each year's kWh over its peak; for part of a year, as if the rest were alike."""
        found = {}
        for months in runs_of(self.months // 12):
            kw = load.kw[self.runs[months.start].start : self.runs[months.stop - 1].stop].clip(0)
            kwh = kw.sum() * self.hours * 12 / self.shares[months].sum()
            found[1970 + int(self.months[months.start]) // 12] = float(kwh / (kw.max() or 1))
        return found

    def low_use(self, load: Load) -> Flags:
        """For each month, whether the prices for few hours of use hold."""
        if (low := self.tariff.low_use) is None or low.applies is not None:
            return np.full(len(self.months), bool(low and low.applies))
        hours = self.hours_of_use(load)
        return np.array([hours[1970 + month // 12] < low.below_hours for month in self.months])

    def floors_kw(self, number: int, measured: Floats) -> Floats:
        """What the ratchet makes each month's peak at least, and that of the month after them."""
        laid, count = self.charges[number], len(self.runs)
        if (ratchet := laid.ratchet) is None:
            return np.zeros(count + 1)
        peaks_kw = np.array([measured[run][laid.watches[run]].max(initial=0) for run in self.runs])
        if laid.so_far_kw and ratchet.share_of(int(self.months[0])):
            peaks_kw[0] = max(peaks_kw[0], laid.subscribed_kw + laid.so_far_kw)
        kept_kw = peaks_kw * [ratchet.share_of(month) for month in self.months.tolist()]
        # A ratchet on chosen months takes last year's to be like this year's.
        year_before_kw = np.zeros(12)
        if ratchet.of_months or ratchet.shares:
            year_before_kw[: min(count, 12)] = kept_kw[:12]
        kept_kw = np.append(year_before_kw, kept_kw)
        return np.array(
            [kept_kw[max(12 + m - ratchet.months, 0) : 12 + m].max() for m in range(count + 1)]
        )

    def billed(self, number: int, load: Load) -> Iterator[tuple[int, float, float]]:
        """Each month that has the charge, with the period's billed kW after and before it."""
        charge, laid = self.tariff.overrun[number], self.charges[number]
        measured = self.measured(number, load)
        floors_kw = self.floors_kw(number, measured)
        opening_kw = self.floors_kw(number, np.zeros(len(measured)))
        begin, period, before_kw = 0, None, 0.0
        for month, run in enumerate(self.runs):
            so_far_kw = laid.so_far_kw if laid.period[run.start] == laid.period[0] else 0.0
            if laid.period[run.start] != period:
                begin, period = run.start, laid.period[run.start]
                nothing = measured[:0]
                before_kw = period_kw(
                    charge, nothing, laid.subscribed_kw, so_far_kw, opening_kw[month]
                )
            if laid.covers[run].any():
                rows = begin + np.flatnonzero(laid.covers[begin : run.stop])
                values = self.counted(number, measured, rows)
                kw = period_kw(charge, values, laid.subscribed_kw, so_far_kw, floors_kw[month])
                yield month, kw, before_kw
                before_kw = kw


def period_kw(
    charge: Charge,
    values: Floats,
    subscribed_kw: float,
    so_far_kw: float = 0.0,
    floor_kw: float = 0.0,
    share: float = 1.0,
) -> float:
    """One period's billed kW. If the values are a `share` of it, the rest is taken to be alike."""
    excess_kw = values[values > subscribed_kw] - subscribed_kw
    if charge.rule == "peak":
        kw = max(float(rule_kw("peak", excess_kw, so_far_kw)), floor_kw - subscribed_kw)
        return kw if charge.up_to_kw is None else max(min(kw, charge.up_to_kw - subscribed_kw), 0)
    if charge.rule == "ten-largest":
        largest_kw = np.sort(excess_kw)[::-1][:LARGEST_HOURS]
        times = np.clip(LARGEST_HOURS - np.arange(len(largest_kw)) / share, 0, 1 / share)
        return float(largest_kw @ times)
    excess_kw = excess_kw / (share if charge.rule == "linear" else share**0.5)
    return float(rule_kw(charge.rule, excess_kw, so_far_kw))
