"""What has happened by now: the schedule in force, corrected by the scenario's `actuals`."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW
from foundry.checking.schedule import run_of
from foundry.model.calendar import Calendar
from foundry.model.carry_over import Reading
from foundry.model.day import Day, Supply
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Actual, ActualLevel, Scenario, Statement
from foundry.model.schedule import Schedule
from foundry.replanning.runs import (
    entry_of,
    having_delivered,
    on_furnace,
    shifted,
    unplanned,
    until,
)

_KEEP = "Keep it in the scenario; to take a furnace out of use, give it `unavailable`."
_KEEP_JOB = Wording(
    "Keep the job, or say in `actuals` when it stopped.", "Keep it, or report it as cancelled."
)
_MOVE_PIN = Wording("Move the pin, or say in `actuals` when it started.", "Unpin it, or move it.")
_STOP_ONE = Wording(
    "Correct `actuals`, or say which one stopped.", "Report a late start, or cancel one of them."
)


@dataclass
class Past:
    now_s: int
    actuals: tuple[Statement, ...]
    readings: list[Reading]
    runs: dict[str, Run] = field(default_factory=dict)  # by job; those begun and those to come
    stopped: list[tuple[Run, float]] = field(default_factory=list)  # with the kWh it keeps
    not_before_s: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def has_begun(self, job: str) -> bool:
        begun = job in self.runs and self.runs[job].load[0] < self.now_s
        return begun and job not in self.not_before_s

    def is_over(self, job: str) -> bool:
        """Unloading has begun, so there is nothing left to decide."""
        return self.has_begun(job) and self.runs[job].unload[0] < self.now_s


def day_and_past(scenario: Scenario, schedule: Schedule, now: datetime) -> tuple[Day, Past]:
    """The whole day as it is now known, and what has happened in it.

    A measured level sets the due times and the number of a line's jobs, and what it means
    depends on which of them have arrived. So with lines both are worked out twice.
    """
    record = schedule.model_copy(update={"replanned_at": now})
    day = resolve(scenario, record=record)
    past = past_of(day, schedule, scenario.actuals, round(day.seconds(now)))
    if not day.lines:
        return day, past
    begun = tuple(entry_of(day, run) for run in past.runs.values() if past.has_begun(run.id))
    known = {"jobs": begun, "readings": tuple(past.readings), "actuals": past.actuals}
    day = resolve(scenario, record=record.model_copy(update=known))
    return day, past_of(day, schedule, scenario.actuals, past.now_s)


def past_of(day: Day, schedule: Schedule, actuals: tuple[Statement, ...], now_s: int) -> Past:
    jobs = {job.id: index for index, job in enumerate(day.jobs)}
    furnaces = {furnace.id: index for index, furnace in enumerate(day.furnaces)}
    past, faults = Past(now_s, actuals, list(schedule.readings)), []
    for entry in schedule.jobs:
        start_s = day.seconds(entry.load.start)
        if entry.id in past.runs or not entry.melt:
            faults.append(Fault(f"the schedule has {entry.id} twice, or with no melt", "Mend it."))
        elif start_s < min(now_s, day.start_s):
            cause = f"the schedule loads {entry.id} before the horizon starts"
            faults.append(Fault(cause, "Keep the horizon that it was planned for."))
        elif entry.furnace in furnaces:
            past.runs[entry.id] = run_of(day, entry, jobs.get(entry.id), furnaces[entry.furnace])
        elif start_s < now_s:
            faults.append(Fault(f"{entry.id} has used {entry.furnace}, which is gone", _KEEP))
    for heat in schedule.stopped:
        if heat.furnace in furnaces:
            run = run_of(day, heat, jobs.get(heat.id), furnaces[heat.furnace])
            past.stopped.append((run, heat.kept_kwh))
        else:
            faults.append(Fault(f"{heat.id} has used {heat.furnace}, which is gone", _KEEP))
    known = {actual.job: actual for actual in schedule.actuals if isinstance(actual, Actual)}
    for number, actual in enumerate(actuals):
        try:
            if isinstance(actual, ActualLevel):
                if actual not in schedule.actuals:
                    past.readings.append(_reading(day, actual, now_s))
            elif news := _news(day, past, actual, known.get(actual.job)):
                _apply(day, past, news)
        except ValueError as error:
            faults.append(Fault(str(error), key=("actuals", number)))
    if faults := faults or _contradictions(day, past) or _overloads(day, past):
        raise InputError(*faults)
    return past


def _reading(day: Day, actual: ActualLevel, now_s: int) -> Reading:
    calendar = Calendar(day.zone, day.origin_s, day.start_s)
    at_s = calendar.first(actual.at, day.start_s) if actual.at else now_s
    if not day.start_s <= at_s <= now_s:
        raise ValueError("a level can have been measured only between the start and now.")
    holder_t = next(line.holder_t for line in day.lines if line.id == actual.line)
    if actual.level_t > holder_t:
        raise ValueError(f"the holder of {actual.line} takes only {holder_t:g} t. Correct level_t.")
    return Reading(line=actual.line, at=day.moment(at_s), level_t=actual.level_t)


def _news(day: Day, past: Past, actual: Actual, known: Actual | None) -> Actual | None:
    """The statement without what an earlier replan has already worked in."""
    if known is None:
        return actual
    news = {key: value for key, value in actual if value != getattr(known, key)}
    calendar = Calendar(day.zone, day.origin_s, day.start_s)
    if actual.started and calendar.first(actual.started, day.start_s) >= past.now_s:
        news["started"] = actual.started  # it is still waited for
    return Actual(job=actual.job, **news) if any(news.values()) or "delivered_kwh" in news else None


def _apply(day: Day, past: Past, actual: Actual) -> None:
    calendar, name = Calendar(day.zone, day.origin_s, day.start_s), actual.job
    stopped_s = calendar.first(actual.stopped, day.start_s) if actual.stopped else None
    run = past.runs.get(name) or unplanned(day, actual)
    if actual.furnace:
        run = on_furnace(day, run, [furnace.id for furnace in day.furnaces].index(actual.furnace))
    if actual.started:
        started_s = calendar.first(actual.started, day.start_s)
        if started_s >= past.now_s:
            if stopped_s is not None or actual.delivered_kwh:
                raise ValueError(f"{name} has not started yet. Remove stopped and delivered_kwh.")
            past.not_before_s[name] = started_s
            return
        if started_s < day.start_s:
            raise ValueError(f"{name} started before the horizon does. Move the horizon's start.")
        run = shifted(run, started_s - run.load[0])
    if run.load[0] >= past.now_s:
        raise ValueError(
            f"{name} is not loaded until {day.clock(run.load[0])}. Say when it started."
        )
    if stopped_s is not None and not run.load[0] < stopped_s <= past.now_s:
        raise ValueError(f"{name} can have stopped only between {day.clock(run.load[0])} and now.")
    at_s = past.now_s if stopped_s is None else stopped_s
    if actual.delivered_kwh is not None:
        run = having_delivered(day, run, actual.delivered_kwh, at_s)
    if stopped_s is None:
        if actual.kept_kwh:
            raise ValueError("kept_kwh is for a heat that was cut short. Say when it stopped.")
        past.runs[name] = run
        return
    run = until(run, stopped_s)
    job = None if run.job is None else day.jobs[run.job]
    if actual.kept_kwh > run.delivered_kwh or (
        job
        and not all(
            day.furnaces[m.furnace].net_kwh(job.energy_kwh, actual.kept_kwh) for m in job.modes
        )
    ):
        raise ValueError(f"kept_kwh must be below the {run.delivered_kwh:.1f} kWh that {name} got.")
    load = (run.load[0], min(run.load[1], stopped_s))
    cut = replace(run, load=load, unload=(stopped_s, stopped_s), unloader=None, stopped=True)
    past.stopped.append((cut, actual.kept_kwh))
    past.runs.pop(name, None)


def _contradictions(day: Day, past: Past) -> list[Fault]:
    faults = []
    for index, furnace in enumerate(day.furnaces):
        begun = [
            run for run in past.runs.values() if run.furnace == index and past.has_begun(run.id)
        ]
        begun.sort(key=lambda run: run.load)
        busy = next((run for run in begun if run.unload[1] > past.now_s), None)
        for run in begun[begun.index(busy) + 1 :] if busy else []:
            past.not_before_s[run.id] = past.now_s
            past.notes.append(f"{run.id} is taken as not begun: {furnace.id} is still in use.")
        for one, two in pairwise(begun):
            if two.load[0] < one.unload[1] and past.has_begun(two.id):
                cause = f"{two.id} cannot have started before {one.id} left {furnace.id}"
                report = f"Report a late start of {two.id} first."
                remedy = Wording(f"Say in `actuals` when {two.id} started.", report)
                faults.append(Fault(cause, remedy))
    for run in past.runs.values():
        if run.job is None and past.has_begun(run.id) and not past.is_over(run.id):
            cause = f"{run.id} is in {day.furnaces[run.furnace].id} now, but not in the scenario"
            faults.append(Fault(cause, _KEEP_JOB))
        elif run.job is None and past.is_over(run.id) and day.changeovers_s and not run.alloy:
            past.notes.append(f"{run.id}'s alloy is not known, so no changeover follows it.")
    for job in day.jobs:
        if job.pinned_s is not None and job.pinned_s < past.now_s and not past.has_begun(job.id):
            cause = f"{job.id} is pinned to {day.clock(job.pinned_s)}, which has passed"
            faults.append(Fault(cause, _MOVE_PIN))
    return faults


def _overloads(day: Day, past: Past) -> list[Fault]:
    """A melt that its supply has no room for now, beside one that runs late, has waited cold."""
    now_s, faults = past.now_s, []
    measured = {a.job for a in past.actuals if isinstance(a, Actual) and a.delivered_kwh}
    for supply in day.supplies:
        melting = [
            run
            for run in past.runs.values()
            if run.furnace in supply.furnaces and past.has_begun(run.id)
            if run.melt_start_s < now_s < run.melt_end_s
        ]
        melting.sort(key=lambda run: (run.id not in measured, run.melt_start_s))
        while not _can_go_on(day, supply, melting, now_s):
            run = melting.pop()
            if run.id in measured:
                cause = f"supply {supply.id} has no room for {run.id} beside the other melts now"
                faults.append(Fault(cause, _STOP_ONE))
                continue
            waited = shifted(run, now_s - run.melt_start_s)
            past.runs[run.id] = replace(waited, load=run.load)
            past.notes.append(f"{run.id} is taken as not melting yet: supply {supply.id} is full.")
    return faults


def _can_go_on(day: Day, supply: Supply, melting: list[Run], now_s: int) -> bool:
    """Whether all these melts fit at their lowest power, beside those of the day before."""
    least_kw = sum(kw for from_s, to_s, kw in supply.drawn if from_s <= now_s < to_s)
    for run in melting:
        modes = () if run.job is None else day.jobs[run.job].modes
        own_kw = (mode.min_kw for mode in modes if mode.furnace == run.furnace)
        least_kw += next(own_kw, day.furnaces[run.furnace].min_kw)
    count = len(melting) + sum(from_s <= now_s < to_s for from_s, to_s in supply.melts)
    fits = least_kw <= supply.max_kw + SLACK_KW and count <= (supply.max_melting or count)
    return fits or not melting
