"""What has happened by now: the schedule in force, corrected by the scenario's `actuals`."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from foundry.checking.audit import Run
from foundry.checking.schedule import run_of
from foundry.model.calendar import Calendar
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, suggest
from foundry.model.scenario import Actual
from foundry.model.schedule import Schedule

_KEEP = "Keep it in the scenario; to take a furnace out of use, give it `unavailable`."


@dataclass
class Past:
    now_s: int
    actuals: tuple[Actual, ...]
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


def past_of(day: Day, schedule: Schedule, actuals: tuple[Actual, ...], now_s: int) -> Past:
    jobs = {job.id: index for index, job in enumerate(day.jobs)}
    furnaces = {furnace.id: index for index, furnace in enumerate(day.furnaces)}
    past, faults = Past(now_s, actuals), []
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
    known = {actual.job: actual for actual in schedule.actuals}
    for number, actual in enumerate(actuals):
        try:
            if news := _news(day, past, actual, known.get(actual.job)):
                _apply(day, past, news)
        except ValueError as error:
            faults.append(Fault(str(error), key=("actuals", number)))
    if faults := faults or _contradictions(day, past):
        raise InputError(*faults)
    return past


def until(run: Run, at_s: float) -> Run:
    """The run with only the melting done by `at_s`."""
    return replace(run, melt=tuple((a, min(b, at_s), kw) for a, b, kw in run.melt if a < at_s))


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
    run = past.runs.get(name) or _unplanned(day, actual)
    if actual.furnace:
        run = _on_furnace(day, run, [furnace.id for furnace in day.furnaces].index(actual.furnace))
    if actual.started:
        started_s = calendar.first(actual.started, day.start_s)
        if started_s >= past.now_s:
            if stopped_s is not None or actual.delivered_kwh:
                raise ValueError(f"{name} has not started yet. Remove stopped and delivered_kwh.")
            past.not_before_s[name] = started_s
            return
        if started_s < day.start_s:
            raise ValueError(f"{name} started before the horizon does. Move the horizon's start.")
        run = _shifted(run, started_s - run.load[0])
    if run.load[0] >= past.now_s:
        raise ValueError(
            f"{name} is not loaded until {day.clock(run.load[0])}. Say when it started."
        )
    if stopped_s is not None and not run.load[0] < stopped_s <= past.now_s:
        raise ValueError(f"{name} can have stopped only between {day.clock(run.load[0])} and now.")
    at_s = past.now_s if stopped_s is None else stopped_s
    if actual.delivered_kwh is not None:
        run = _having_delivered(day, run, actual.delivered_kwh, at_s)
    if stopped_s is None:
        if actual.kept_kwh:
            raise ValueError("kept_kwh is for a heat that was cut short. Say when it stopped.")
        past.runs[name] = run
        return
    run = until(run, stopped_s)
    if actual.kept_kwh > run.delivered_kwh or (
        run.job is not None and actual.kept_kwh >= day.jobs[run.job].energy_kwh
    ):
        raise ValueError(f"kept_kwh must be below the {run.delivered_kwh:.1f} kWh that {name} got.")
    load = (run.load[0], min(run.load[1], stopped_s))
    cut = replace(run, load=load, unload=(stopped_s, stopped_s), unloader=None, stopped=True)
    past.stopped.append((cut, actual.kept_kwh))
    past.runs.pop(name, None)


def _unplanned(day: Day, actual: Actual) -> Run:
    """A job that was begun without a plan is taken to melt at full power."""
    ids = [job.id for job in day.jobs]
    if actual.job not in ids:
        raise ValueError(f"there is no job '{actual.job}'. {suggest(actual.job, ids)}")
    if not (actual.started and actual.furnace):
        raise ValueError(
            f"{actual.job} is not in the schedule. Give its furnace and when it started."
        )
    index = ids.index(actual.job)
    job = day.jobs[index]
    mode = next(
        (m for m in job.modes if day.furnaces[m.furnace].id == actual.furnace), job.modes[0]
    )
    melted_s = job.load_s + mode.shortest_s
    melt = ((job.load_s, melted_s, mode.net_kws / mode.shortest_s),)
    unload = (melted_s, melted_s + job.unload_s)
    return Run(
        job.id, index, mode.furnace, (0, job.load_s), melt, unload, None, None, alloy=job.alloy
    )


def _on_furnace(day: Day, run: Run, furnace: int) -> Run:
    crew = [day.operators[operator].id for operator in day.furnaces[furnace].operators]
    loader, unloader = (
        who if who in crew else next(iter(crew), None) for who in (run.loader, run.unloader)
    )
    return replace(run, furnace=furnace, loader=loader, unloader=unloader)


def _shifted(run: Run, by_s: float) -> Run:
    return replace(
        run,
        load=(run.load[0] + by_s, run.load[1] + by_s),
        melt=tuple((a + by_s, b + by_s, kw) for a, b, kw in run.melt),
        unload=(run.unload[0] + by_s, run.unload[1] + by_s),
    )


def _having_delivered(day: Day, run: Run, kwh: float, at_s: float) -> Run:
    """Scale the power so far to the energy measured. A melt that is short of it is still going."""
    planned_kwh, done = run.delivered_kwh, until(run, at_s)
    if kwh > planned_kwh + 0.5:
        raise ValueError(f"{run.id} needs only {planned_kwh:.1f} kWh. Correct delivered_kwh.")
    if kwh and not done.melt:
        start = day.clock(run.melt_start_s)
        raise ValueError(f"{run.id} does not melt until {start}. Say when it started.")
    if abs(done.delivered_kwh - kwh) < 0.05:
        return run
    steps = done.melt
    if kwh < planned_kwh - 0.05:
        steps = (*steps[:-1], (steps[-1][0], at_s, steps[-1][2]))
    scale = kwh / max(replace(run, melt=steps).delivered_kwh, 1e-9)
    steps = tuple((a, b, round(kw * scale, 4)) for a, b, kw in steps) if kwh else ()
    melted_s = at_s
    if kwh < planned_kwh - 0.05:  # the rest is for the planner; this only holds its place
        melted_s = max(run.melt_end_s, at_s + 1)
        steps = (*steps, (at_s, melted_s, (planned_kwh - kwh) * 3600 / (melted_s - at_s)))
    later_s = max(melted_s - run.unload[0], 0)
    return replace(run, melt=steps, unload=(run.unload[0] + later_s, run.unload[1] + later_s))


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
                faults.append(Fault(cause, f"Say in `actuals` when {two.id} started."))
    for run in past.runs.values():
        if run.job is None and past.has_begun(run.id) and not past.is_over(run.id):
            cause = f"{run.id} is in {day.furnaces[run.furnace].id} now, but not in the scenario"
            faults.append(Fault(cause, "Keep the job, or say in `actuals` when it stopped."))
        elif run.job is None and past.is_over(run.id) and day.changeovers_s and not run.alloy:
            past.notes.append(f"{run.id}'s alloy is not known, so no changeover follows it.")
    for job in day.jobs:
        if job.pinned_s is not None and job.pinned_s < past.now_s and not past.has_begun(job.id):
            cause = f"{job.id} is pinned to {day.clock(job.pinned_s)}, which has passed"
            faults.append(Fault(cause, "Move the pin, or say in `actuals` when it started."))
    return faults
