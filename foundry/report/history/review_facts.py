"""What a review found, and its tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from foundry.arrays import Floats
from foundry.billing.allocation import charges_by_interval
from foundry.billing.bill import Bill
from foundry.checking.audit import Audit, Run
from foundry.checking.schedule import drawn_kw
from foundry.model.day import Day
from foundry.model.heat_log import HeatLog, LoggedHeat
from foundry.report.history.page import Rows, note_keys

_ALWAYS = ("base load", "energy per tonne", "timing", "holding", "peak")


@dataclass(frozen=True, eq=False)
class Pair:
    """A heat as planned and as run. One that is only in the log, or not in it, has one of them."""

    planned: Run | None
    real: Run | None
    row: LoggedHeat | None

    @property
    def either(self) -> Run:
        run = self.real or self.planned
        assert run is not None
        return run

    @property
    def id(self) -> str:
        return self.either.id

    def slip_s(self, time: int) -> float:
        """Of one of the six times, for a heat that was both planned and run."""
        old, new = (
            (*run.load, run.melt_start_s, run.melt_end_s, *run.unload)[time]
            for run in (self.planned or self.either, self.either)
        )
        return new - old


@dataclass(frozen=True, eq=False)
class ReviewFacts:
    day: Day
    audit: Audit
    log: HeatLog
    pairs: list[Pair]
    real_kw: Floats
    real_base_kw: Floats
    bill: Bill
    costs: dict[str, tuple[float, float]]  # by cause: money, and kWh
    notes: list[str]

    @property
    def planned_cost(self) -> float:
        return round(self.audit.bill.total_cost, 2)

    @property
    def actual_cost(self) -> float:
        return round(self.bill.total_cost, 2)

    @cached_property
    def causes(self) -> Rows:
        """In cents that add up, the largest first."""
        rows: Rows = [
            {"cause": cause, "cost": round(cost, 2) + 0.0, "kwh": round(kwh, 1) + 0.0}
            for cause, (cost, kwh) in self.costs.items()
            if cause in _ALWAYS or abs(cost) >= 0.005
        ]
        rows.sort(key=lambda row: -abs(row["cost"]))
        others = sum(row["cost"] for row in rows[1:])
        rows[0]["cost"] = round(self.actual_cost - self.planned_cost - others, 2) + 0.0
        return rows

    @cached_property
    def jobs(self) -> Rows:
        return [self._job(pair) for pair in self.pairs]

    def _job(self, pair: Pair) -> dict[str, Any]:
        old, new, day = pair.planned, pair.real, self.day
        old_kwh, new_kwh = (run.delivered_kwh if run else 0.0 for run in (old, new))
        return {
            "job": pair.id,
            "status": "not planned" if old is None else "run" if new else "not in the log",
            "furnace": day.furnaces[pair.either.furnace].id,
            "planned_furnace": day.furnaces[old.furnace].id if old else None,
            "planned_end": day.moment(old.unload[1]).isoformat() if old else None,
            "actual_end": day.moment(new.unload[1]).isoformat() if new else None,
            "start_slip_min": round(pair.slip_s(0) / 60, 2) if old and new else None,
            "end_slip_min": round(pair.slip_s(5) / 60, 2) if old and new else None,
            "extra_hold_min": round((new.hold_s - old.hold_s) / 60, 2) if old and new else None,
            "planned_kwh": round(old_kwh, 2),
            "actual_kwh": round(new_kwh, 2),
            "extra_kwh": round(new_kwh - old_kwh, 2) + 0.0,
            "line": pair.row.line if pair.row else None,
        }

    @cached_property
    def peak(self) -> dict[str, Any]:
        """The real interval that is charged most, or else the highest; and who drew what in it."""
        day, count = self.day, len(self.real_kw)
        at = int(
            np.lexsort((self.real_kw, charges_by_interval(day.rates, self.real_kw).round(2)))[-1]
        )

        def kw_of(run: Run | None) -> float:
            first, kw = drawn_kw(day, run, count) if run else (0, np.zeros(0))
            return round(float(kw[at - first]), 1) if 0 <= at - first < len(kw) else 0.0

        shares = [(pair.id, kw_of(pair.real), kw_of(pair.planned)) for pair in self.pairs]
        planned_kw = float(
            np.append(self.audit.total_kw, day.base_kw[len(self.audit.total_kw) :])[at]
        )
        rest_kw = float(day.base_kw[at])
        shares.append(("base load", round(float(self.real_base_kw[at]), 1), round(rest_kw, 1)))
        shares.sort(key=lambda share: share[2] - share[1])
        return {
            "start": day.moment(at * day.interval_s).isoformat(),
            "interval": at,
            "kw": round(float(self.real_kw[at]), 1),
            "planned_kw": round(planned_kw, 1),
            "set_by": [{"job": who, "kw": kw, "planned_kw": old} for who, kw, old in shares if kw],
        }

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "planned_cost": self.planned_cost,
            "actual_cost": self.actual_cost,
            "currency": self.day.rates.currency,
            "planned_peak_kw": round(float(self.audit.total_kw.max()), 2),
            "actual_peak_kw": round(float(self.real_kw.max()), 2),
            "causes": self.causes,
            "peak": self.peak,
            "jobs": self.jobs,
            **note_keys(self.notes),
        }
