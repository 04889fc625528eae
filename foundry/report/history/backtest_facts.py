"""What a backtest found, and its tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from foundry.arrays import Floats
from foundry.report.assess.facts import AssessFacts
from foundry.report.history.page import Rows, note_keys

_ENERGY, _CHARGES, _PEAK = range(3)


@dataclass(frozen=True, eq=False)
class Replayed:
    """The whole past under one freedom: with plans, or as it was run."""

    shift_min: float
    planned: Floats  # without slips, by month: the costs of energy and of charges, and the peak
    played: Floats  # the same for each past that was played with slips
    usual_kw: Floats  # the played meter with the median bill
    days: Rows
    loss_cost: float  # in the costs of energy: of heat losses that the plant does not state

    @property
    def costs(self) -> Floats:
        return np.asarray(self.played[:, :, :_PEAK].sum(axis=(1, 2)))

    @property
    def mean_cost(self) -> float:
        return round(float(self.costs.mean()), 2)

    @property
    def on_time(self) -> float:
        """The share of all played heats that were tapped in time, rounded down."""
        shares, heats = ([day[key] for day in self.days] for key in ("on_time", "heats"))
        return int(1000 * np.average(shares, weights=heats) + 1e-9) / 1000


@dataclass(frozen=True, eq=False)
class BacktestFacts:
    name: str
    log: str
    actual: AssessFacts
    planned: AssessFacts  # of a usual played meter, for the subscription
    lean: (
        AssessFacts | None
    )  # the same, with plans that paid the subscription's price on their peak
    replays: list[
        tuple[Replayed, Replayed]
    ]  # with plans, and the controller alone; the asked first
    heats: int
    mended: Rows
    left_out: Rows
    cautions: list[str]
    notes: list[str]

    @property
    def currency(self) -> str:
        return self.actual.tariff.currency

    @property
    def actual_cost(self) -> float:
        return round(sum(month.total_cost for month in self.actual.months), 2)

    def month_rows(self) -> Rows:
        (plans, alone), rows = self.replays[0], []
        played, controlled = plans.played.mean(axis=0), alone.played.mean(axis=0)
        for n, month in enumerate(self.actual.months):
            figures = {
                "actual_cost": month.total_cost,
                "planned_cost": plans.planned[n, :_PEAK].sum(),
                "mean_cost": played[n, :_PEAK].sum(),
                "saving": month.total_cost - played[n, :_PEAK].sum(),
                "controller_saving": month.total_cost - controlled[n, :_PEAK].sum(),
                "energy_saving": month.energy_cost - played[n, _ENERGY],
                "overrun_saving": month.overrun_cost - played[n, _CHARGES],
                "actual_peak_kw": month.peak_kw,
                "controller_peak_kw": controlled[n, _PEAK],
                "mean_peak_kw": played[n, _PEAK],
            }
            rows.append(
                {"month": month.month} | {k: round(float(v), 2) + 0.0 for k, v in figures.items()}
            )
        return rows

    def freedom_rows(self) -> Rows:
        return [
            {
                "shift_min": plans.shift_min,
                "saving": round(self.actual_cost - plans.mean_cost, 2),
                "controller_saving": round(self.actual_cost - alone.mean_cost, 2),
                "plans_add": round(alone.mean_cost - plans.mean_cost, 2),
                "on_time_share": plans.on_time,
                "controller_on_time_share": alone.on_time,
                "days_without_plan": sum("no_plan" in day for day in plans.days),
            }
            for plans, alone in sorted(self.replays, key=lambda pair: pair[0].shift_min)
        ]

    def day_rows(self) -> Rows:
        plans, alone = self.replays[0]
        return [
            {
                "date": str(day["date"]),
                "heats": day["heats"],
                "actual_peak_kw": round(day["actual_peak_kw"], 1),
                "controller_peak_kw": round(other["mean_peak_kw"], 1),
                "mean_peak_kw": round(day["mean_peak_kw"], 1),
                "setting_kw": round(day["setting_kw"], 1),
                "on_time_share": round(day["on_time"], 4),
                "no_plan": day.get("no_plan", ""),
            }
            for day, other in zip(plans.days, alone.days, strict=True)
        ]

    @cached_property
    def summary(self) -> dict[str, Any]:
        plans, freedom = self.replays[0][0], self.freedom_rows()
        low, high = self.actual_cost - np.percentile(plans.costs, [95, 5])
        loads = (self.actual, self.planned, self.lean)
        best_kw = [each and each.summary["best_subscribed_kw"] for each in loads]
        return {
            "actual_cost": self.actual_cost,
            "planned_cost": round(float(plans.planned[:, :_PEAK].sum()), 2),
            "mean_cost": plans.mean_cost,
            **next(row for row in freedom if row["shift_min"] == plans.shift_min),
            "saving_range": [round(low, 2), round(high, 2)],
            "currency": self.currency,
            "heats": self.heats,
            "actual_best_subscribed_kw": best_kw[0],
            "best_subscribed_kw": best_kw[1],
            "lean_subscribed_kw": best_kw[2],
            "months": self.month_rows(),
            "freedom": freedom,
            "days": self.day_rows(),
            "mended": self.mended,
            "left_out": self.left_out,
            **note_keys([*self.cautions, *self.notes]),
        }
