"""Start a day where the day before ends, and record what the next day will need."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from foundry.checking.audit import Audit
from foundry.checking.rules.findings import listed
from foundry.model.carry_over import Arrival, BaseLoad, Closing, Level, Outage
from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.resolving.carried import going_on, keyed, standby_going_on
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Job, Ladles, Scenario
from foundry.model.schedule import BreakTaken, Carried, PlannedJob, Schedule, Task
from foundry.replanning.handover.furnace_states import (
    carried_states,
    closing_standby,
    closing_states,
    state_notes,
)
from foundry.replanning.handover.run_up import billed_so_far_kw
from foundry.replanning.handover.taking_over import with_heats_taken_over

MAX_GAP_DAYS = 31  # a works holiday
_FLAG = Wording("--after", "the day before")
_DIGITS = 10  # a rounded level must not move a due time by a second


def day_after(scenario: Scenario, before: Schedule) -> tuple[Day, Callable[[Schedule], Schedule]]:
    """The day to plan, and a function that records in its schedule what was carried into it.

    Raises InputError if `before` is of another plant or not of an earlier day.
    """
    first = _carried(scenario, resolve(scenario), before)
    unreported = scenario.model_copy(update={"actuals": ()})
    carried = with_heats_taken_over(
        unreported, Schedule(jobs=(), carried=first), first.start
    ).carried

    def stamped(schedule: Schedule) -> Schedule:
        return schedule.model_copy(update={"carried": carried})

    return resolve(scenario, record=stamped(Schedule(jobs=()))), stamped


def carried_again(scenario: Scenario, schedule: Schedule, before: Schedule) -> Schedule:
    """The schedule with the day before as it is now. What it has taken over stays its own."""
    carried = _carried(scenario, resolve(scenario), before)
    if old := schedule.carried:
        carried = carried.model_copy(update={"stops": old.stops, "taken_over": old.taken_over})
    return schedule.model_copy(update={"carried": carried})


def has_changed(scenario: Scenario, schedule: Schedule, before: Schedule) -> bool:
    """Whether the day before now leaves this one something else than it was planned with."""
    old, new = schedule.carried, carried_again(scenario, schedule, before).carried
    same = {"notes", "orders"}
    return not (old and new) or old.model_dump(exclude=same) != new.model_dump(exclude=same)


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
        downtime=tuple(
            Outage(furnace=furnace.id, start=day.moment(from_s), end=day.moment(to_s))
            for furnace in day.furnaces
            for from_s, to_s in furnace.outages
        ),
        orders=tuple(
            _as_written(day, run.job)
            for run in audit.runs
            if run.job is not None and not run.stopped and run.unload[1] > day.end_s
        ),
        standby=closing_standby(day, audit),
        states=closing_states(day, audit, schedule),
        holder_alloys={
            line.id: tuple(
                (day.moment(at_s), alloy)
                for at_s, alloy in ((day.start_s, line.alloy), *line.alloy_changes)
            )
            for line in day.lines
            if line.alloy
        },
    )
    return schedule.model_copy(update={"closing": record})


def _as_written(day: Day, index: int) -> Job:
    job = day.jobs[index]
    return Job(
        id=job.id,
        energy_kwh=job.energy_kwh,
        alloy=job.alloy,
        tonnes=job.tonnes,
        load_min=job.load_s / 60,
        unload_min=(job.unload_s - job.ladling_s) / 60,
        ladles=Ladles(tonnes=job.ladles_t[0], every_min=job.ladle_every_s / 60)
        if job.ladles_t
        else None,
        release=day.moment(job.release_s).isoformat(),
        due=day.moment(job.due_s).isoformat(),
        furnaces=tuple(day.furnaces[mode.furnace].id for mode in job.modes),
        min_kw=min(mode.min_kw for mode in job.modes),
        max_kw=max(mode.max_kw for mode in job.modes),
        max_hold_min=None if job.max_hold_s is None else job.max_hold_s / 60,
        weight=job.weight,
        tap_from=None if job.tap_from_s is None else day.moment(job.tap_from_s).isoformat(),
        line=next((line.id for line in day.lines if index in line.jobs), None),
        details=dict(job.details)
        | ({"orders": listed([name for name, _ in job.pours])[:200]} if job.pours else {}),
    )


def _carried(scenario: Scenario, day: Day, before: Schedule) -> Carried:
    """`day` is the scenario's own, with nothing carried."""
    own = [*before.jobs, *_stopped_jobs(before)]
    earlier = going_on(before.carried) if before.carried else []
    jobs = sorted([*earlier, *own], key=lambda job: day.seconds(job.load.start))
    _refuse_other_plant(day, jobs, before.closing)
    start_s, end_s = _span_s(day, before, own)
    return_s = max((kit.return_s for kit in day.equipment), default=0)
    levels_t, arrivals = _holders(day, before.closing)
    going = tuple(job for job in jobs if day.seconds(job.unload.end) + return_s > 0)
    orders = [job for part in (before.carried, before.closing) if part for job in part.orders]
    downtime = before.closing.downtime if before.closing else ()
    furnaces = {furnace.id for furnace in day.furnaces}
    standby = [*(standby_going_on(before.carried) if before.carried else ())]
    standby += before.closing.standby if before.closing else ()
    carried = Carried(
        standby=tuple(d for d in standby if day.seconds(d.end) > 0 and d.furnace in furnaces),
        states=carried_states(scenario, day, before, jobs),
        holder_alloys={
            line: alloy
            for line, changes in (before.closing.holder_alloys if before.closing else {}).items()
            for at, alloy in changes
            if day.seconds(at) <= day.start_s
        },
        start=day.moment(day.start_s),
        jobs=going,
        orders=tuple({o.id: o for o in orders if any(o.id == job.id for job in going)}.values()),
        downtime=tuple(
            # When it began makes no difference to this day, unless that is on this day.
            outage.model_copy(update={"start": max(outage.start, day.moment(day.start_s))})
            for outage in downtime
            if day.seconds(outage.end) > day.start_s and outage.furnace in furnaces
        ),
        breaks=_breaks(day, before),
        alloys=_alloys(day, before, jobs),
        levels_t=levels_t,
        arrivals=arrivals,
        # A recorded base load has the earlier jobs in it.
        so_far_kw=billed_so_far_kw(scenario, day, before, own if before.closing else jobs, start_s),
    )
    notes = (*_notes(day, before, carried, end_s), *state_notes(scenario, day, carried.states))
    return carried.model_copy(update={"notes": notes})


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


def _notes(day: Day, before: Schedule, carried: Carried, end_s: float) -> Iterator[str]:
    if going := [job.id for job in carried.jobs if day.seconds(job.unload.end) > day.start_s]:
        yield f"From the day before, and on this day's meter: {listed(going)}."
    for outage in carried.downtime:
        until = day.clock(day.seconds(outage.end))
        yield f"The day before has left {outage.furnace} down until {until}."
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
