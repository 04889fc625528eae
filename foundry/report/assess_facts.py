"""What an assessment found, and its tables."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from foundry.billing.allocation import charges_by_interval
from foundry.billing.sizing import Sizing, subscription_cost
from foundry.billing.statement import Month, overrun_kw
from foundry.model.charges import Rates
from foundry.model.series import Floats, Ints
from foundry.model.tariff import Tariff

WORST_SHOWN = 10
Rows = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class AssessFacts:
    meter: str
    tariff_name: str
    tariff: Tariff
    zone: ZoneInfo
    edges_s: Ints
    mean_kw: Floats
    rates: Rates
    months: tuple[Month, ...]
    sizing: Sizing | None
    so_far_kw: dict[str, float]
    notes: tuple[str, ...]

    def moment(self, edge: int) -> datetime:
        return datetime.fromtimestamp(int(self.edges_s[edge]), self.zone)

    @cached_property
    def excess_kw(self) -> Floats:
        return overrun_kw(self.rates, self.mean_kw)

    @cached_property
    def interval_charges(self) -> Floats:
        return charges_by_interval(self.rates, self.mean_kw)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. As in a plan, total_cost is energy and overrun charges."""
        months, sizing = self.months, self.sizing
        month_count = sum(month.share for month in months)
        total_cost = sum(month.total_cost for month in months)
        subscribed = subscription_cost(self.tariff, month_count / 12)
        fixed = self.tariff.fixed_per_month * month_count
        return {
            "intervals": len(self.mean_kw),
            "interval_min": self.tariff.interval_min,
            "start": self.moment(0).isoformat(),
            "end": self.moment(-1).isoformat(),
            "currency": self.tariff.currency,
            "energy_kwh": round(sum(month.energy_kwh for month in months), 3),
            "peak_kw": round(float(self.mean_kw.max()), 3),
            "overrun_intervals": sum(month.overrun_intervals for month in months),
            "energy_cost": round(sum(month.energy_cost for month in months), 2),
            "overrun_cost": round(sum(month.overrun_cost for month in months), 2),
            "total_cost": round(total_cost, 2),
            "subscription_cost": round(subscribed, 2),
            "fixed_cost": round(fixed, 2),
            "all_in_cost": round(total_cost + subscribed + fixed, 2),
            "subscribed_kw": self.tariff.subscribed_kw,
            "best_subscribed_kw": sizing.uniform.subscribed_kw if sizing else None,
            "best_subscriptions": self.subscription_rows(),
            "yearly_saving": round(sizing.yearly_saving, 2) if sizing else None,
            "so_far_kw": {name: round(kw, 3) for name, kw in self.so_far_kw.items()},
            "months": self.month_rows(),
            "charges": self.charge_rows(),
            "worst": [row | {"start": row["start"].isoformat()} for row in self.worst_rows()],
            "notes": list(self.notes),
        }

    def month_rows(self) -> Rows:
        return [
            {
                "month": month.month,
                "covered": round(month.share, 4),
                "energy_kwh": round(month.energy_kwh, 3),
                "peak_kw": round(month.peak_kw, 3),
                "overrun_intervals": month.overrun_intervals,
                "energy_cost": round(month.energy_cost, 2),
                "overrun_cost": round(month.overrun_cost, 2),
                "total_cost": round(month.total_cost, 2),
            }
            for month in self.months
        ]

    def charge_rows(self) -> Rows:
        return [
            {
                "month": month.month,
                "charge": line.name,
                "billed_kw": round(line.billed_kw, 3),
                "cost": round(line.cost, 2),
            }
            for month in self.months
            for line in month.charges
        ]

    def charge_totals(self) -> Rows:
        lines = [line for month in self.months for line in month.charges]
        return [
            {"charge": charge, "cost": sum(line.cost for line in lines if line.name == charge.name)}
            for charge in self.rates.charges
        ]

    def worst_rows(self) -> Rows:
        """The intervals that cause most of the charges, and after them the highest."""
        return [
            {
                "start": self.moment(interval),
                "mean_kw": round(float(self.mean_kw[interval]), 3),
                "overrun_kw": round(float(self.excess_kw[interval]), 3),
                "overrun_cost": round(float(self.interval_charges[interval]), 2),
            }
            for interval in np.lexsort((-self.mean_kw, -self.interval_charges))[:WORST_SHOWN]
        ]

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
