"""From a Scenario to a Day, with every fault that shows on the way."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from foundry.model.castings import Heat
from foundry.model.charges import lay_tariff
from foundry.model.day import Day
from foundry.model.errors import InputError
from foundry.model.resolving import plant
from foundry.model.resolving.call_off import call_off
from foundry.model.resolving.carried import with_carried
from foundry.model.resolving.castings.orders import castings_of, with_line_orders
from foundry.model.resolving.context import Context, seconds
from foundry.model.resolving.doubts import warnings_of
from foundry.model.resolving.jobs import jobs_of
from foundry.model.resolving.lines import entries_of, lines_of
from foundry.model.resolving.plannable import tariff_faults
from foundry.model.resolving.reach import reach_of
from foundry.model.resolving.references import reference_faults
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.model.series import interval_means
from foundry.model.start_ups import started_in
from foundry.model.tariff import Samples


def day_of_schedule(scenario: Scenario, schedule: Schedule) -> Day:
    """The Day that a finished schedule is checked, billed and played on."""
    ends = (job.unload.end.replace(tzinfo=job.unload.end.tzinfo or UTC) for job in schedule.jobs)
    return resolve(scenario, reach=max(ends, default=None), record=schedule)


def resolve(
    scenario: Scenario,
    reach: datetime | None = None,
    record: Schedule | None = None,
    line_order: Sequence[str] = (),
    heats: Sequence[Heat] | None = None,
) -> Day:
    """Raises InputError. The Day's arrays extend at least to `reach`, if that is given.

    `record` is a schedule of this day. What it was given from the day before, and the holder
    levels that its replans were given, are then part of the Day. If it is a replan, a line's jobs
    of one alloy come in the order in which it has them arrive, or else in `line_order`.

    Casting orders are poured from `heats`; without them from the record's, or a first grouping.
    """
    keys = scenario.model_dump(exclude={"site", "tariff"})
    keys["site"] = scenario.site.model_dump(include={"controller": {"shed_order"}})
    if faults := reference_faults(keys):
        raise InputError(*faults)
    context = Context(scenario, record or Schedule(jobs=()), line_order, heats)
    carried = context.record.carried
    calendar, site = context.calendar, scenario.site
    furnaces = [plant.furnace_of(context, index) for index in range(len(scenario.furnaces))]
    supplies, lines = plant.supplies_of(context), lines_of(context)
    castings = castings_of(context, furnaces)
    for index, line in enumerate(lines):
        if castings and not context.faults:
            castings, lines[index] = with_line_orders(context, castings, index, line)
    entries = entries_of(context, lines, castings)
    jobs = jobs_of(context, entries, furnaces, supplies)
    if context.faults:
        jobs = []  # they cannot be relied on, but the rest is still checked
    else:
        lines = [call_off(context, line, castings, entries, jobs) for line in lines]
    changeovers_s: dict[tuple[str | None, str | None], int] = {
        (before, name): seconds(minutes)
        for name, alloy in scenario.alloys.items()
        for before, minutes in alloy.changeover_min.items()
        if seconds(minutes)
    }
    reach_s = reach.timestamp() - calendar.origin_s if reach else 0
    for job in carried.jobs if carried else ():
        reach_s = max(reach_s, context.at_s(job.unload.end))
    for outage in carried.downtime if carried else ():
        reach_s = max(reach_s, context.at_s(outage.end))
    changeover_s = max(changeovers_s.values(), default=0)
    for draw in carried.standby if carried else ():
        reach_s = max(reach_s, context.at_s(draw.end))
    far = reach_of(scenario, calendar, context.end_s, jobs, supplies, changeover_s, reach_s)
    count = far.last_s // context.interval_s
    last_s = count * context.interval_s
    operators = [plant.operator_of(context, i, last_s) for i in range(len(scenario.operators))]
    breaks = [due for i, who in enumerate(operators) for due in plant.breaks_of(context, i, who)]
    furnaces = [
        plant.with_calendar(context, index, furnace, operators, last_s)
        for index, furnace in enumerate(furnaces)
    ]
    edges_s = calendar.origin_s + context.interval_s * np.arange(count + 1)
    grid = (edges_s, calendar.zone, calendar.origin_s + calendar.start_s)
    with context.noting("site", "base_load_kw"):
        base_kw = interval_means(site.base_load_kw, *grid)
        for added in context.record.corrections:
            if 0 <= (interval := context.at_s(added.start) // context.interval_s) < count:
                base_kw[interval] += added.kw
    with context.noting("site", "limit_kw"):
        limit_kw = interval_means(math.inf if site.limit_kw is None else site.limit_kw, *grid)
    setting_kw = None
    if site.controller_kw is not None:
        with context.noting("site", "controller", "kw"):
            setting_kw = interval_means(site.controller_kw, *grid)
            if setting_kw.min() <= 0:
                raise ValueError("it must be above 0. Leave kw out, and the plan chooses it.")
    with context.noting("tariff", "energy_price"):
        rates = lay_tariff(scenario.tariff, *grid)
    context.stop_at_faults()
    draws = [line.draw_t_per_h for line in scenario.lines]
    of_site = (site.base_load_kw, site.limit_kw, site.controller_kw)
    day = Day(
        name=scenario.name,
        zone=calendar.zone,
        origin_s=calendar.origin_s,
        start_s=calendar.start_s,
        end_s=context.end_s,
        jobs=tuple(jobs),
        furnaces=tuple(furnaces),
        operators=tuple(operators),
        breaks=tuple(breaks),
        changeovers_s=changeovers_s,
        base_kw=base_kw,
        limit_kw=limit_kw,
        margin_kw=site.margin_kw,
        rates=rates,
        late_cost_per_min=scenario.objective.late_cost_per_min,
        supplies=supplies,
        equipment=plant.equipment_of(context),
        lines=tuple(lines),
        attended_alloys=frozenset(
            name
            for name, alloy in scenario.alloys.items()
            if alloy.changeover_attended and operators
        ),
        castings=castings,
        changeover_cost=scenario.objective.changeover_cost,
        uncertainty=scenario.uncertainty,
        controller=plant.controller_of(scenario, setting_kw),
        for_slips=scenario.for_slips,
        on_time_share=scenario.objective.on_time_share,
        like_days=scenario.objective.like_days,
        repeats_from_s=far.repeats_from_s,
        later_price_per_kwh=far.later_price_per_kwh,
        notes=tuple(context.notes),
        series_ends=tuple(
            (series.source, series.edges_s[-1] - calendar.origin_s)
            for series in (*of_site, scenario.tariff.energy_price, *draws)
            if isinstance(series, Samples)
        ),
    )
    if faults := list(tariff_faults(scenario.tariff, day)):
        raise InputError(*faults)
    day = replace(day, warnings=warnings_of(scenario, day))
    if context.record.start_ups:
        day = replace(day, started=started_in(day, context.record))
    return with_carried(day, carried) if carried else day
