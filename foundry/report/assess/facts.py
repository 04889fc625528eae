"""What an assessment found, and its tables."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import runs_of
from foundry.billing.contract import Contract, Load
from foundry.billing.shaving import Capped, Spike, capped, dearest_spike
from foundry.billing.sizing import Sizing
from foundry.billing.statement import Month, blame, is_on_overruns, overrun_kw, so_far_kw
from foundry.model.clock import DAY_S
from foundry.model.tariff import Tariff

WORST_SHOWN = 10
_USUAL_CAPS = (0.95, 0.9, 0.8)  # of the peak
_COSTS = (
    *("energy_cost", "overrun_cost", "total_cost"),
    *("subscription_cost", "fixed_cost", "minimum_cost", "all_in_cost"),
)
Rows = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class AssessFacts:
    meter: str
    tariff_name: str
    contract: Contract
    load: Load
    months: list[Month]
    sizing: Sizing | None
    caps_kw: tuple[float, ...]  # those asked for
    notes: tuple[str, ...]
    alerts: tuple[str, ...] = ()  # those of the notes that cast doubt on the whole bill

    @property
    def plain_notes(self) -> list[str]:
        return [note for note in self.notes if note not in self.alerts]

    @property
    def tariff(self) -> Tariff:
        return self.contract.tariff

    @property
    def zone(self) -> ZoneInfo:
        return self.contract.zone

    def moment(self, edge: int) -> datetime:
        return datetime.fromtimestamp(int(self.contract.edges_s[edge]), self.zone)

    @cached_property
    def excess_kw(self) -> Floats:
        return overrun_kw(self.contract, self.load)

    @cached_property
    def subscribed(self) -> list[int]:
        """The charges that are on exceeding a subscription."""
        return [n for n in range(len(self.tariff.overrun)) if is_on_overruns(self.contract, n)]

    @cached_property
    def blames(self) -> list[Floats]:
        numbers = range(len(self.tariff.overrun))
        return [blame(self.contract, self.load, self.months, number) for number in numbers]

    @cached_property
    def so_far_kw(self) -> dict[str, float]:
        return dict(zip(self.contract.names, so_far_kw(self.contract, self.load), strict=True))

    @cached_property
    def spike(self) -> Spike | None:
        costs = sum(self.blames, np.zeros(len(self.load.kw)))
        return dearest_spike(self.contract, self.load, self.months, costs)

    @cached_property
    def capped(self) -> list[Capped]:
        """At the caps asked for; or else at the subscription and a little below the peak."""
        contract, load, months = self.contract, self.load, self.months
        if self.caps_kw or not any(month.overrun_cost for month in months):
            return capped(contract, load, months, sorted(set(self.caps_kw), reverse=True))
        caps_kw = {float(f"{share * load.kw.max():.3g}") for share in _USUAL_CAPS}
        caps_kw |= {self.tariff.subscribed_kw}
        caps_kw = {kw for kw in caps_kw if max(load.kw.mean(), 0) < kw < load.kw.max()}
        found = capped(contract, load, months, sorted(caps_kw, reverse=True))
        return found[:1] + [each for each in found[1:] if each.longest_delay_h <= 24]

    @property
    def basis(self) -> dict[str, Any]:
        """How much of a year the curve shows."""
        contract = self.contract
        return {
            "days": round(float(contract.edges_s[-1] - contract.edges_s[0]) / DAY_S, 2),
            "share_of_year": round(float(contract.shares.sum()) / 12, 4),
            "months": list(dict.fromkeys((contract.local.month % 12 + 1).tolist())),
        }

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. As in a plan, total_cost is energy and overrun charges."""
        months, sizing = self.months, self.sizing
        hours_of_use = self.contract.hours_of_use(self.load)
        return {
            "warnings": list(self.alerts),
            "intervals": len(self.load.kw),
            "interval_min": self.tariff.interval_min,
            "start": self.moment(0).isoformat(),
            "end": self.moment(-1).isoformat(),
            "timezone": self.zone.key,
            "billing_day": self.tariff.billing_day,
            "currency": self.tariff.currency,
            "energy_kwh": round(sum(month.energy_kwh for month in months), 3),
            "peak_kw": round(float(self.load.kw.max()), 3),
            "overrun_intervals": int(np.count_nonzero(self.excess_kw)),
            **{key: round(sum(getattr(month, key) for month in months), 2) for key in _COSTS},
            "subscribed_kw": self.tariff.subscribed_kw,
            "best_subscribed_kw": sizing.uniform.subscribed_kw if sizing else None,
            "best_subscriptions": self.subscription_rows(),
            "yearly_saving": round(sizing.yearly_saving, 2) if sizing else None,
            "yearly_saving_with_none": sizing
            and sizing.saving_with_none
            and round(sizing.saving_with_none, 2),
            "basis": self.basis,
            "hours_of_use": {str(year): round(hours, 1) for year, hours in hours_of_use.items()},
            "so_far_kw": {name: round(kw, 3) for name, kw in self.so_far_kw.items()},
            "peak_so_far_kw": self._peaks_so_far_kw(),
            "months": self.month_rows(),
            "charges": self.charge_rows(),
            "worst": [row | {"start": row["start"].isoformat()} for row in self.worst_rows()],
            "peaks": [row | {"start": row["start"].isoformat()} for row in self.peak_rows()],
            "spike": self._spike_row(),
            "controller": self.controller_rows(),
            "notes": list(map(str, self.notes)),
        }

    def month_rows(self) -> Rows:
        return [
            {
                "month": month.month,
                "covered": round(month.share, 4),
                "energy_kwh": round(month.energy_kwh, 3),
                "peak_kw": round(month.peak_kw, 3),
                "overrun_intervals": int(np.count_nonzero(self.excess_kw[run])),
                **{key: round(getattr(month, key), 2) for key in _COSTS},
            }
            for month, run in zip(self.months, self.contract.runs, strict=True)
        ]

    def charge_rows(self) -> Rows:
        return [
            {
                "month": month.month,
                "charge": self.contract.names[line.number],
                "billed_kw": round(line.billed_kw, 3),
                "cost": round(line.cost, 2),
            }
            for month in self.months
            for line in month.charges
        ]

    def charge_totals(self) -> Rows:
        lines = [line for month in self.months for line in month.charges]
        return [
            {
                "name": self.contract.names[number],
                "charge": charge,
                "above_kw": self.tariff.subscribed_kw_of(charge),
                "price": self.tariff.price_of(charge, 1, all(self.contract.low_use(self.load))),
                "cost": sum(line.cost for line in lines if line.number == number),
            }
            for number, charge in enumerate(self.tariff.overrun)
        ]

    def worst_rows(self) -> Rows:
        """The overruns that cause most of their charges, and after them the highest."""
        costs = sum((self.blames[n] for n in self.subscribed), np.zeros(len(self.load.kw)))
        over = np.flatnonzero(self.excess_kw >= 0.0005)
        return [
            {
                "start": self.moment(interval),
                "mean_kw": round(float(self.load.kw[interval]), 3),
                "overrun_kw": round(float(self.excess_kw[interval]), 3),
                "overrun_cost": round(float(costs[interval]), 2),
            }
            for interval in over[np.lexsort((-self.load.kw[over], -costs[over]))][:WORST_SHOWN]
        ]

    def peak_rows(self) -> Rows:
        """The dearest of the peaks that set a charge with no subscription."""
        costs: dict[int, float] = defaultdict(float)
        for number, laid in enumerate(self.contract.charges):
            if laid.rule == "peak" and number not in self.subscribed:
                for run in runs_of(laid.period):
                    shares = self.blames[number][run]
                    costs[run.start + int(shares.argmax())] += float(shares.sum())
        return [
            {
                "start": self.moment(interval),
                "peak_kw": round(float(self.load.kw[interval]), 3),
                "cost": round(cost, 2),
            }
            for interval, cost in sorted(costs.items(), key=lambda item: -item[1])[:WORST_SHOWN]
            if cost > 0
        ]

    def controller_rows(self) -> Rows:
        return [{key: round(value, 2) for key, value in asdict(c).items()} for c in self.capped]

    def _spike_row(self) -> dict[str, Any] | None:
        if self.spike is None:
            return None
        return {
            "start": self.moment(self.spike.intervals.start).isoformat(),
            "end": self.moment(self.spike.intervals.stop).isoformat(),
            "peak_kw": round(self.spike.peak_kw, 3),
            "beside_kw": round(self.spike.beside_kw, 3),
            "cost": round(self.spike.cost, 2),
        }

    def _peaks_so_far_kw(self) -> dict[str, float]:
        """For each peak charge, the level up to which the period in progress is paid for."""
        return {
            name: round(laid.subscribed_kw + kw, 3)
            for (name, kw), laid in zip(self.so_far_kw.items(), self.contract.charges, strict=True)
            if laid.rule == "peak" and kw
        }

    def subscription_rows(self) -> Rows:
        if not self.sizing:
            return []
        return [
            {"name": each.name, "subscribed_kw": each.kw, "best_subscribed_kw": best_kw}
            for each, best_kw in zip(self.sizing.subscriptions, self.sizing.best_kw, strict=True)
        ]

    def curve_rows(self) -> Rows:
        return [
            {
                "subscribed_kw": point.subscribed_kw,
                "subscription_cost": round(point.subscription_cost, 2),
                "overrun_cost": round(point.overrun_cost, 2),
                "cost": round(point.cost, 2),
            }
            for point in (self.sizing.curve if self.sizing else ())
        ]
