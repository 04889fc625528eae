"""Heats of the day before that cannot go on as scheduled. This day melts them instead."""

from collections.abc import Iterator
from datetime import datetime

from foundry.checking.rules.stays import windows_met
from foundry.model import scenario as written
from foundry.model.actuals import Actual
from foundry.model.calendar import Calendar
from foundry.model.carry_over import Stop, carried_name
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.resolving.carried import going_on
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Carried, PlannedJob, Schedule

_ON_ITS_DAY = Wording(
    "Replan that day with this report, and then this one with --after.",
    "Report it on that day's page.",
)


def with_heats_taken_over(scenario: Scenario, schedule: Schedule, now: datetime) -> Schedule:
    """With the stops that this day's downtime and `actuals` bring about. Raises InputError."""
    if not (carried := schedule.carried) or not carried.jobs:
        return schedule
    day = resolve(scenario, record=schedule)
    now_s = round(day.seconds(now))
    heats = {job.id: job for job in carried.jobs if day.seconds(job.unload.start) > day.start_s}
    stops = {stop.job: stop for stop in carried.stops if stop.job in heats}
    for heat in heats.values():
        if heat.id not in stops and (at_s := _down_s(day, carried, heat, now_s)) is not None:
            stops[heat.id] = Stop(job=heat.id, at=day.moment(at_s))
    told = dict(_told_stops(day, scenario, schedule, heats, now_s))
    stops |= {stop.job: stop for stop in told.values()}
    carried = carried.model_copy(update={"stops": tuple(stops.values())})
    jobs = (_job_again(day, scenario, carried, heats[name], stop) for name, stop in stops.items())
    carried = carried.model_copy(update={"taken_over": tuple(filter(None, jobs))})
    # They are worked in, so nothing takes them for news of this day's own heats.
    return schedule.model_copy(update={"carried": carried, "actuals": (*schedule.actuals, *told)})


def _down_s(day: Day, carried: Carried, heat: PlannedJob, now_s: int) -> float | None:
    """From when it does not go on: it meets downtime, or waits for a furnace that is back."""
    furnace = next(furnace for furnace in day.furnaces if furnace.id == heat.furnace)
    load_s, unload_s = day.seconds(heat.load.start), day.seconds(heat.unload.start)
    if met := next(windows_met(furnace.outages, max(load_s, day.start_s), unload_s), None):
        return max(min(met[0], now_s) if load_s >= now_s else met[0], day.start_s)
    waited_s = [day.seconds(down.end) for down in carried.downtime if down.furnace == furnace.id]
    is_back = any(
        now_s < end_s <= load_s and not any(windows_met(furnace.outages, end_s - 1, end_s))
        for end_s in waited_s
    )
    return now_s if is_back else None


def _told_stops(
    day: Day, scenario: Scenario, schedule: Schedule, heats: dict[str, PlannedJob], now_s: int
) -> Iterator[tuple[Actual, Stop]]:
    calendar, own = Calendar(day.zone, day.origin_s, day.start_s), {job.id for job in day.jobs}
    loads_s = {job.id: day.seconds(job.load.start) for job in schedule.jobs}
    loads_s |= {heat.id: day.seconds(heat.load.start) for heat in schedule.stopped}
    by_name = heats | {carried_name(name): heat for name, heat in heats.items()}
    for number, actual in enumerate(scenario.actuals):
        if not isinstance(actual, Actual) or actual in schedule.actuals:
            continue
        if (heat := by_name.get(actual.job)) is None:
            continue
        at_s = calendar.first(actual.stopped, day.start_s) if actual.stopped else None
        if actual.job in own and not _ends_too_soon(day, actual, loads_s.get(actual.job), now_s):
            continue  # it is of this day's job of that name
        from_s, to_s = (
            max(day.seconds(heat.load.start), day.start_s),
            day.seconds(heat.unload.start),
        )
        key = ("actuals", number)
        if at_s is None or actual.started or actual.tapped or actual.furnace:
            cause = f"{heat.id} is a heat of the day before, which this day can only stop"
            raise InputError(Fault(cause, _ON_ITS_DAY, key=key))
        if not from_s <= at_s <= min(to_s, now_s):
            times = f"{day.clock(from_s)} and {day.clock(min(to_s, now_s))}"
            raise InputError(Fault(f"{heat.id} can have stopped only between {times}.", key=key))
        if actual.kept_kwh >= (kwh := _kwh(day, heat, at_s)) and actual.kept_kwh:
            cause = f"kept_kwh must be below the {kwh:.1f} kWh that {heat.id} got."
            raise InputError(Fault(cause, key=key))
        yield actual, Stop(job=heat.id, at=day.moment(at_s), kept_kwh=actual.kept_kwh)


def _ends_too_soon(day: Day, actual: Actual, load_s: float | None, now_s: int) -> bool:
    """Whether it tells of an end before this day's job of that name is loaded."""
    if not (end := actual.stopped or actual.tapped):
        return False
    end_s = Calendar(day.zone, day.origin_s, day.start_s).first(end, day.start_s)
    if actual.stopped:
        return load_s is None or end_s <= load_s
    return not actual.started and load_s is not None and end_s <= now_s < load_s


def _kwh(day: Day, heat: PlannedJob, until_s: float) -> float:
    spans = ((day.seconds(step.start), day.seconds(step.end), step.kw) for step in heat.melt)
    return sum(kw * max(min(to_s, until_s) - from_s, 0) for from_s, to_s, kw in spans) / 3600


def _job_again(
    day: Day, scenario: Scenario, carried: Carried, heat: PlannedJob, stop: Stop
) -> written.Job | None:
    """None if its line is made the heats that it needs."""
    job = next((job for job in carried.orders if job.id == heat.id), None) or written.Job(
        id=heat.id,  # an earlier release has recorded no more than the heat
        energy_kwh=_kwh(day, heat, day.seconds(heat.unload.start)),
        alloy=heat.alloy,
        load_min=(heat.load.end - heat.load.start).total_seconds() / 60,
        unload_min=(heat.unload.end - heat.unload.start).total_seconds() / 60,
        due=heat.unload.end.isoformat(),
        furnaces=(heat.furnace,),
    )
    line = next((line for line in scenario.lines if line.id == job.line), None)
    if line and line.heats and all(other.line != line.id for other in scenario.jobs):
        return None
    calendar, stop_s = Calendar(day.zone, day.origin_s, day.start_s), day.seconds(stop.at)
    release_s, due_s = (calendar.first(at, 0) if at else 0 for at in (job.release, job.due))
    # As late as the day before had it is that day's lateness, and no reason to rush it now.
    due_s = max(due_s, min(round(day.seconds(heat.unload.end)), day.end_s))
    update = {
        "id": carried_name(heat.id),
        "energy_kwh": max((job.energy_kwh or 0) - stop.kept_kwh, 1),
        "line": line and line.id,
        "release": day.moment(max(release_s, stop_s)).isoformat(),
        "due": day.moment(due_s).isoformat(),
    }
    return job.model_copy(update=update)


def takeover_notes(day: Day, carried: Carried | None) -> Iterator[str]:
    if carried is None:
        return
    cut = {heat.id: heat for heat in going_on(carried)}
    again = {job.id for job in carried.taken_over}
    for stop in carried.stops:
        name, what = carried_name(stop.job), "is not loaded as that day had planned"
        if heat := cut.get(stop.job):
            what = f"is cut short in {heat.furnace} at {day.clock(day.seconds(stop.at))}"
        then = "It is melted on this day" if name in again else "Its line is made another heat"
        yield f"{name} {what}. {then}."
