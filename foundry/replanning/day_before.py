"""Start a day where the day before ends, and record what the next day will need."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from foundry.billing.bill import billed_kw
from foundry.checking.audit import Audit
from foundry.checking.rules.findings import listed
from foundry.model.carry_over import Arrival, BaseLoad, Closing, Level
from foundry.model.charges import lay_tariff
from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.resolving.carried import draws_of, keyed
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import BreakTaken, Carried, PlannedJob, Schedule, Task
from foundry.model.series import Draw, interval_means, mean_kw_of

MAX_GAP_DAYS = 31  # a works holiday
_FLAG = Wording("--after", "the day before")
_DIGITS = 10  # a rounded level must not move a due time by a second


def day_after(scenario: Scenario, before: Schedule) -> tuple[Day, Callable[[Schedule], Schedule]]:
    """The day to plan, and a function that records in its schedule what was carried into it.

    Raises InputError if `before` is of another plant or not of an earlier day.
    """
    carried = _carried(scenario, resolve(scenario), before)

    def stamped(schedule: Schedule) -> Schedule:
        return schedule.model_copy(update={"carried": carried})

    return resolve(scenario, record=stamped(Schedule(jobs=()))), stamped


def closing(day: Day, audit: Audit, schedule: Schedule) -> Schedule:
    """The schedule with what the next day cannot tell from its jobs or from its own scenario."""
    base_kw = day.base_kw[: len(audit.total_kw)]
    changes = np.flatnonzero(np.diff(base_kw, prepend=np.nan) != 0).tolist()
    record = Closing(
        start=day.moment(day.start_s),
        billed_until=day.moment(len(base_kw) * day.interval_s),
        alloys={furnace.id: furnace.alloy for furnace in day.furnaces},
        so_far_kw={key: charge.so_far_kw for key, charge in keyed(day.rates.charges).items()},
        base_load=tuple(
            BaseLoad(at=day.moment(i * day.interval_s), kw=round(float(base_kw[i]), 6))
            for i in changes
        ),
        holders={
            line.id: tuple(
                Level(at=day.moment(at_s), level_t=round(level_t, _DIGITS))
                for at_s, level_t in dict.fromkeys(
                    zip(holder.at_s.tolist(), holder.level_t.tolist(), strict=True)
                )
            )
            for line, holder in zip(day.lines, audit.holders, strict=True)
        },
    )
    return schedule.model_copy(update={"closing": record})


def _carried(scenario: Scenario, day: Day, before: Schedule) -> Carried:
    """`day` is the scenario's own, with nothing carried."""
    own = [*before.jobs, *_stopped_jobs(before)]
    earlier = list(before.carried.jobs) if before.carried else []
    jobs = sorted([*earlier, *own], key=lambda job: day.seconds(job.load.start))
    _refuse_other_plant(day, jobs, before.closing)
    start_s, end_s = _span_s(day, before, own)
    return_s = max((kit.return_s for kit in day.equipment), default=0)
    levels_t, arrivals = _holders(day, before.closing)
    carried = Carried(
        start=day.moment(day.start_s),
        jobs=tuple(job for job in jobs if day.seconds(job.unload.end) + return_s > 0),
        breaks=_breaks(day, before),
        alloys=_alloys(day, before, jobs),
        levels_t=levels_t,
        arrivals=arrivals,
        # A recorded base load has the earlier jobs in it.
        so_far_kw=_run_up_kw(scenario, day, before, own if before.closing else jobs, start_s),
    )
    return carried.model_copy(update={"notes": tuple(_notes(day, before, carried, end_s))})


def _stopped_jobs(before: Schedule) -> Iterator[PlannedJob]:
    for heat in before.stopped:
        same = heat.model_dump(exclude={"stopped", "kept_kwh"})
        yield PlannedJob(**same, unload=Task(start=heat.stopped, end=heat.stopped))


def _refuse_other_plant(day: Day, jobs: list[PlannedJob], record: Closing | None) -> None:
    furnaces = {furnace.id: furnace for furnace in day.furnaces}
    remedy = "Give the schedule of this plant's day before."
    unknown = {job.furnace for job in jobs} - furnaces.keys()
    if record and not record.alloys.keys() & furnaces.keys():
        unknown |= record.alloys.keys()
    if unknown:
        cause = f"the schedule is of another plant: this one has no {listed(sorted(unknown))}"
        raise InputError(Fault(cause, remedy, _FLAG))
    for job in jobs:
        most_kw = furnaces[job.furnace].max_kw
        for step in job.melt:
            if step.kw > most_kw + 1 and day.seconds(step.end) > day.start_s:
                cause = (
                    f"the schedule is of another plant: {job.id} would go on at {step.kw:g} kW "
                    f"in {job.furnace}, whose max_kw is {most_kw:g}"
                )
                raise InputError(Fault(cause, remedy, _FLAG))


def _span_s(day: Day, before: Schedule, jobs: list[PlannedJob]) -> tuple[float, float]:
    """When the day before began and ended, as far as its schedule tells."""
    if record := before.closing:
        start_s, end_s = day.seconds(record.start), day.seconds(record.billed_until)
    elif jobs:
        start_s = min(day.seconds(job.load.start) for job in jobs)
        end_s = max(day.seconds(job.unload.end) for job in jobs)
    else:
        raise InputError(Fault("the schedule has no jobs", "Plan without " + _FLAG + ".", _FLAG))
    begins, ends, now = (f"{day.moment(s):%Y-%m-%d %H:%M}" for s in (start_s, end_s, day.start_s))
    if start_s >= day.start_s:
        cause = f"the schedule begins at {begins}, which is not before this horizon's start, {now}"
        remedy = "Give the day before's; to change a day in progress, use `foundry replan`."
        raise InputError(Fault(cause, remedy, _FLAG))
    if end_s < day.start_s - MAX_GAP_DAYS * DAY_S:
        cause = f"the schedule ends at {ends}, over {MAX_GAP_DAYS} days before this horizon, {now}"
        remedy = Wording("Give the day before's, or plan", "Plan") + " without " + _FLAG + "."
        raise InputError(Fault(cause, remedy, _FLAG))
    return start_s, end_s


def _breaks(day: Day, before: Schedule) -> tuple[BreakTaken, ...]:
    """Those still to come, and each operator's last, whose window may reach into this day."""
    breaks = [*(before.carried.breaks if before.carried else ()), *before.breaks]
    breaks.sort(key=lambda pause: day.seconds(pause.start))
    last = {pause.operator: pause for pause in breaks if day.seconds(pause.end) <= day.start_s}
    return (*last.values(), *(pause for pause in breaks if day.seconds(pause.end) > day.start_s))


def _alloys(day: Day, before: Schedule, jobs: list[PlannedJob]) -> dict[str, str | None]:
    opening = before.closing or before.carried
    alloys = dict(opening.alloys) if opening else {}
    for job in jobs:
        alloys[job.furnace] = job.alloy
    if not before.closing:  # such a file may just not say
        alloys = {name: alloy for name, alloy in alloys.items() if alloy}
    return {furnace.id: alloys[furnace.id] for furnace in day.furnaces if furnace.id in alloys}


def _holders(day: Day, record: Closing | None) -> tuple[dict[str, float], tuple[Arrival, ...]]:
    """Each level at the start, and the metal that is still on its way."""
    levels_t, arrivals = {}, []
    for line in day.lines:
        if not (points := record.holders.get(line.id) if record else None):
            continue
        at_s = [day.seconds(point.at) for point in points]
        last = max(int(np.searchsorted(at_s, day.start_s, "right")) - 1, 0)
        around_t = [point.level_t for point in points[last : last + 2]]
        level_t = np.interp(day.start_s, at_s[last : last + 2], around_t)
        levels_t[line.id] = round(float(level_t), _DIGITS)
        arrivals += [
            Arrival(line=line.id, at=then.at, tonnes=round(then.level_t - first.level_t, _DIGITS))
            for first, then in pairwise(points[last:])
            if first.at == then.at and then.level_t > first.level_t
        ]
    return levels_t, tuple(arrivals)


def _run_up_kw(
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
        load_kw += mean_kw_of(_base_load(day, before.closing), edges_s)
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


def _base_load(day: Day, record: Closing) -> list[Draw]:
    ends = [*(step.at for step in record.base_load[1:]), record.billed_until]
    return [
        (round(day.seconds(step.at)), round(day.seconds(end)), step.kw)
        for step, end in zip(record.base_load, ends, strict=False)
    ]


def _notes(day: Day, before: Schedule, carried: Carried, end_s: float) -> Iterator[str]:
    if going := [job.id for job in carried.jobs if day.seconds(job.unload.end) > day.start_s]:
        yield f"From the day before, and on this day's meter: {listed(going)}."
    if before.unconfirmed:
        yield "The day before has a peak that no meter has shown, so it is not taken as paid for."
    if end_s < day.start_s - DAY_S:
        yield (
            f"The day before ended at {day.clock(end_s)}. "
            "What the site has drawn since then is not in the billing period's run-up."
        )
    if not before.closing and day.rates.charges:
        yield (
            "The schedule of the day before does not record its meter, so the billing period's "
            "run-up is worked out from its jobs and this day's base load."
        )
    if day.changeovers_s and not before.closing:
        used = {job.furnace for job in before.jobs} - carried.alloys.keys()
        if used:
            yield (
                f"The schedule of the day before names no alloy for {listed(sorted(used))}, "
                "so the scenario's is taken."
            )
    for line in day.lines:
        if (level_t := carried.levels_t.get(line.id)) is None:
            yield f"The schedule of the day before has no level for {line.id}, so start_t is taken."
        elif level_t < line.min_t - 1e-6:
            yield f"{line.id} starts {line.min_t - level_t:.3g} t behind, and catches up first."
