"""What the day before has run up of each charge."""

import math
from dataclasses import replace

import numpy as np

from foundry.billing.bill import billed_kw
from foundry.model.charges import lay_tariff
from foundry.model.day import Day
from foundry.model.resolving.carried import draws_of, keyed, recorded_base_load
from foundry.model.scenario import Scenario
from foundry.model.schedule import PlannedJob, Schedule
from foundry.model.series import interval_means, mean_kw_of


def billed_so_far_kw(
    scenario: Scenario, day: Day, before: Schedule, jobs: list[PlannedJob], start_s: float
) -> dict[str, float]:
    """By charge, the billed kW of this day's period up to second 0, where its own meter starts."""
    # One empty interval of this day is added, so that its period is among those billed.
    edges_s = day.interval_s * np.arange(min(math.floor(start_s / day.interval_s), 0), 2)
    epoch_s = day.origin_s + edges_s
    load_kw = mean_kw_of([draw for job in jobs for draw in draws_of(day, job)], edges_s)
    doubted = [
        (round(day.seconds(a.start)), round(day.seconds(a.end)), a.kw) for a in before.unconfirmed
    ]
    load_kw -= mean_kw_of(doubted, edges_s)
    if before.closing:
        load_kw += mean_kw_of(recorded_base_load(day, before.closing), edges_s)
        standby = ((*map(day.seconds, (d.start, d.end)), d.kw) for d in before.closing.standby)
        load_kw += mean_kw_of([(round(a), round(b), kw) for a, b, kw in standby], edges_s)
    else:
        base = scenario.site.base_load_kw
        load_kw += interval_means(base, epoch_s, day.zone, day.origin_s + day.start_s)
    load_kw[-1] = 0
    tariff = scenario.tariff.model_copy(update={"energy_price": 0.0})
    opening, run_up_kw = before.closing or before.carried, {}
    for key, charge in keyed(lay_tariff(tariff, epoch_s, day.zone).charges).items():
        opening_kw = opening.so_far_kw.get(key, 0.0) if opening else 0.0
        period = int(charge.period[-1])
        unchanged_kw = opening_kw if period == charge.period[0] else 0.0
        billed = billed_kw(replace(charge, so_far_kw=opening_kw), load_kw)
        run_up_kw[key] = round(billed.get(period, unchanged_kw), 6)
    return run_up_kw
