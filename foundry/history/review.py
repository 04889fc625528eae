"""A day as it was run against its schedule, with the difference in the bill split by cause."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import bill_load
from foundry.checking.audit import Audit, Run, Standing
from foundry.checking.schedule import drawn_kw
from foundry.checking.standby import standby_of
from foundry.history.heats import (
    whole_heats,
)
from foundry.history.meter import Meter
from foundry.history.pairing import paired, shaped
from foundry.model.day import Day
from foundry.model.errors import Alert
from foundry.model.heat_log import HeatLog
from foundry.model.scenario import Scenario
from foundry.model.series import Draw, mean_kw_of
from foundry.report.history.review_facts import Pair, ReviewFacts


def review(
    plant: Scenario, day: Day, audit: Audit, log: HeatLog, meter: Meter | None
) -> ReviewFacts:
    whole_heats(log, plant)  # refuses a log that is not of this plant
    notes = [*map(Alert, day.warnings), *log.notes]
    notes += [*(f"The schedule is invalid: {v}" for v in audit.violations[:3])]
    pairs = paired(plant, day, audit, log, notes)
    if meter:
        pairs = _as_metered(day, pairs, meter)
    last_s = max(pair.real.unload[1] for pair in pairs if pair.real)
    count = max(day.billed_intervals(min(last_s, day.last_s)), len(audit.total_kw))
    ledger = _Ledger(day, count)
    planned_kw = np.append(audit.total_kw, day.base_kw[len(audit.total_kw) : count])
    ledger.book("longer day", planned_kw * (np.arange(count) >= len(audit.total_kw)))
    for pair in pairs:
        ledger.book_heat(pair)
    runs = [pair.real for pair in pairs if pair.real]
    standby_kw = ledger.standby_kw(standby_of(day, runs, audit.start_ups))
    ledger.book("standby", standby_kw - ledger.standby_kw(audit.standby))
    real_kw = np.pad(audit.total_kw, (0, count - len(audit.total_kw))) + sum(ledger.kw.values())
    furnace_kw = sum(map(ledger.drawn_kw, runs), standby_kw)
    if meter:
        metered_kw = _metered_kw(day, meter, real_kw, notes)
        ledger.book("base load", metered_kw - real_kw)
        real_kw = metered_kw
    else:
        notes.append("Without a meter, the base load and each melt's shape are taken as planned.")
    bill, hours = bill_load(day.rates, real_kw), day.interval_s / 3600
    causes = {
        cause: (float(kw @ day.rates.price_per_kwh[:count]) * hours, float(kw.sum()) * hours)
        for cause, kw in ledger.kw.items()
    }
    causes["peak"] = (bill.overrun_cost - audit.bill.overrun_cost, 0.0)
    return ReviewFacts(day, audit, log, pairs, real_kw, real_kw - furnace_kw, bill, causes, notes)


class _Ledger:
    """By cause, what it has added to each interval's mean."""

    def __init__(self, day: Day, count: int) -> None:
        self.day, self.count = day, count
        self.kw: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
        for cause in ("base load", "energy per tonne", "timing", "holding"):
            self.book(cause, np.zeros(count))

    def book(self, cause: str, kw: Floats) -> None:
        self.kw[cause] += kw

    def drawn_kw(self, run: Run) -> Floats:
        first, kw = drawn_kw(self.day, run, self.count)
        return np.pad(kw, (first, self.count - first - len(kw)))

    def standby_kw(self, standby: Sequence[Standing]) -> Floats:
        return self._mean_kw([each[2:] for each in standby])

    def book_heat(self, pair: Pair) -> None:
        """Timing moves the planned energy to the real hours; the rest is priced at those."""
        planned, real = pair.planned, pair.real
        if planned is None or real is None:
            cause, sign = ("heats not planned", 1) if real else ("heats not in the log", -1)
            return self.book(cause, sign * self.drawn_kw(pair.either))
        old_kw, new_kw = (self._mean_kw(run.melt) for run in (planned, real))
        self.book("holding", self.drawn_kw(real) - new_kw - self.drawn_kw(planned) + old_kw)
        per_kwh, old_kwh = new_kw / (real.delivered_kwh or 1), planned.delivered_kwh
        self.book("timing", per_kwh * old_kwh - old_kw)
        tonnes = self.day.jobs[planned.job].tonnes if planned.job is not None else None
        weight_kwh = 0.0
        if tonnes and pair.row and pair.row.tonnes and real is not planned:
            weight_kwh = old_kwh * (pair.row.tonnes / tonnes - 1)
        longer_s = pair.slip_s(3) - pair.slip_s(2)
        longer_s -= (planned.melt_end_s - planned.melt_start_s) * weight_kwh / (old_kwh or 1)
        slow_kwh = self.day.furnaces[real.furnace].loss_kw * longer_s / 3600
        self.book("charge weight", per_kwh * weight_kwh)
        self.book("slow melting", per_kwh * slow_kwh)
        rest_kwh = real.delivered_kwh - old_kwh - weight_kwh - slow_kwh
        return self.book("energy per tonne", per_kwh * rest_kwh)

    def _mean_kw(self, steps: Sequence[tuple[float, float, float]]) -> Floats:
        edges_s = self.day.interval_s * np.arange(self.count + 1.0)
        kw_s = sum(kw * np.diff(edges_s.clip(a, b)) for a, b, kw in steps) + 0 * edges_s[1:]
        return np.asarray(kw_s / self.day.interval_s)


def _as_metered(day: Day, pairs: list[Pair], meter: Meter) -> list[Pair]:
    """With the melts in their planned shapes or all even, whichever leaves a calmer base load."""

    def even(run: Run) -> Run:
        melt = shaped(None, run.melt_start_s, run.melt_end_s, run.delivered_kwh, math.inf)
        return replace(run, melt=melt)

    def draws(own: list[Pair]) -> list[Draw]:
        steps = (step for pair in own if pair.real for step in pair.real.power(day))
        return [(round(a + day.origin_s), round(b + day.origin_s), kw) for a, b, kw in steps]

    def unrest(own: list[Pair]) -> float:
        return float(np.abs(np.diff(meter.kw - mean_kw_of(draws(own), meter.edges_s))).sum())

    evened = [replace(p, real=even(p.real)) if p.real and p.real.melt else p for p in pairs]
    chosen = evened if unrest(evened) < unrest(pairs) - 1 else pairs
    meter.without(draws(chosen))  # refuses a meter that does not fit
    return chosen


def _metered_kw(day: Day, meter: Meter, worked_out_kw: Floats, notes: list[str]) -> Floats:
    rows = np.arange(len(worked_out_kw)) + (day.origin_s - meter.edges_s[0]) // day.interval_s
    covered = (rows >= 0) & (rows < len(meter.kw))
    if not covered.all():
        hours = (~covered).sum() * day.interval_s / 3600
        notes.append(
            f"{meter.name} lacks {hours:g} h of the day, whose load is worked out instead."
        )
    return np.where(covered, meter.kw[rows.clip(0, len(meter.kw) - 1)], worked_out_kw)
