"""What each furnace and each operator does, in order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from foundry.checking.audit import Changeover, Run
from foundry.checking.schedule import run_of
from foundry.model.calendar import outside
from foundry.model.carry_over import carried_name
from foundry.model.day import Day, Furnace, Job, Window
from foundry.model.resolving.carried import going_on, standby_going_on
from foundry.report.facts import PlanFacts

Kind = Literal[
    "load", "wait", "melt", "hold", "unload", "stop",  # a job's
    "changeover", "down", "unattended", "start-up", "warm", "idle",  # a furnace's
    "break", "off shift",  # an operator's
    "return", "day before",  # equipment's
]  # fmt: skip


@dataclass(frozen=True)
class Activity:
    kind: Kind
    start_s: float
    end_s: float
    run: Run | None = None  # for a changeover, the heat that it prepares
    operator: str | None = None
    kw: float | None = None
    detail: str = ""


def job_of(day: Day, run: Run) -> Job | None:
    return None if run.job is None else day.jobs[run.job]


def line_of(day: Day, run: Run) -> str | None:
    return next((line.id for line in day.lines if run.job in line.jobs), None)


def charge_text(day: Day, run: Run) -> str:
    """What is in the furnace, such as 3 t brass."""
    job = job_of(day, run)
    parts = (job.tonnes and f"{round(job.tonnes, 3):g} t", job.alloy) if job else (run.alloy,)
    return " ".join(part for part in parts if part)


def ladles_text(job: Job) -> str:
    every = f"one every {job.ladle_every_s / 60:g} min"
    last = f", the last {job.ladles_t[-1]:.3g} t" * (job.ladles_t[-1] < job.ladles_t[0] - 1e-6)
    return f"{len(job.ladles_t)} ladles of {job.ladles_t[0]:g} t{last}, {every}"


def details_of(day: Day, run: Run) -> tuple[tuple[str, str], ...]:
    """The user's own headings and text, such as part and customer."""
    return job.details if (job := job_of(day, run)) else ()


def end_of(facts: PlanFacts) -> int:
    """Where the bill ends, and with it every chart and sheet."""
    return len(facts.audit.total_kw) * facts.day.interval_s


def phases(day: Day, run: Run) -> list[Activity]:
    """One heat from loading to unloading, with an activity for each set-point."""
    steps = [Activity("load", *run.load, run, run.loader)]
    if run.melt_start_s > run.load[1]:
        steps.append(Activity("wait", run.load[1], run.melt_start_s, run))
    for from_s, to_s, kw in run.melt:
        start_s = steps.pop().start_s if steps[-1].kw == kw else from_s
        steps.append(Activity("melt", start_s, to_s, run, kw=kw))
    if run.hold_s:
        hold_kw = day.furnaces[run.furnace].hold_kw
        steps.append(Activity("hold", run.melt_end_s, run.unload[0], run, kw=hold_kw))
    return [*steps, Activity("stop" if run.stopped else "unload", *run.unload, run, run.unloader)]


def carried_runs(facts: PlanFacts) -> list[Run]:
    """The heats of the day before that are not out by this day's start."""
    day, carried, runs = facts.day, facts.schedule.carried, []
    furnaces = [furnace.id for furnace in day.furnaces]
    for heat in going_on(carried) if carried else ():
        if carried and day.seconds(heat.unload.end) > day.start_s:
            run = run_of(day, heat, None, furnaces.index(heat.furnace))
            # This day has cut it short; or its own day has, and melts it again.
            stopped = heat != next(job for job in reversed(carried.jobs) if job.id == heat.id)
            runs.append(replace(run, id=carried_name(heat.id), stopped=stopped))
    return runs


def furnace_activities(facts: PlanFacts, index: int) -> list[Activity]:
    day, furnace = facts.day, facts.day.furnaces[index]
    found = list(_absences("unattended", furnace.unattended, facts))
    found += _absences("down", furnace.down, facts)
    found += [_changeover(furnace, c) for c in facts.audit.changeovers if c.furnace == index]
    found += standby_activities(facts, index)
    runs = (*carried_runs(facts), *facts.audit.runs)
    for run in sorted((r for r in runs if r.furnace == index), key=lambda r: r.load):
        found += phases(day, run)
    return sorted(found, key=lambda activity: activity.start_s)


def standby_activities(facts: PlanFacts, index: int) -> list[Activity]:
    """What the furnace draws outside its heats, with what the day before has left running."""
    day, carried, furnace = facts.day, facts.schedule.carried, facts.day.furnaces[index]
    rows = [
        (draw.kind, day.seconds(draw.start), day.seconds(draw.end), draw.kw)
        for draw in (standby_going_on(carried) if carried else ())
        if draw.furnace == furnace.id and draw.kind != "ladling"
    ]
    rows += [each[1:] for each in facts.audit.standby if each.furnace == index]
    name = furnace.start_up.name if furnace.start_up else "start-up"
    return [
        Activity(kind, from_s, to_s, kw=kw, detail=name if kind == "start-up" else "")
        for kind, from_s, to_s, kw in rows
        if to_s > day.start_s
    ]


def operator_activities(facts: PlanFacts, index: int) -> list[Activity]:
    day, operator = facts.day, facts.day.operators[index]
    away = operator.off_shift
    if operator.busy:
        away = outside([*outside(away, day.last_s), *operator.busy], day.last_s)
    found = list(_absences("off shift", away, facts))
    carried = facts.schedule.carried
    for run in (*carried_runs(facts), *facts.audit.runs):
        if run.loader == operator.id:
            found.append(Activity("load", *run.load, run, operator.id))
        if run.unloader == operator.id:
            found.append(Activity("unload", *run.unload, run, operator.id))
    changes = (c for c in facts.audit.changeovers if c.run.changeover)
    told = (_changeover(day.furnaces[change.furnace], change) for change in changes)
    found += [activity for activity in told if activity.operator == operator.id]
    found += [
        Activity("break", day.seconds(pause.start), day.seconds(pause.end), operator=operator.id)
        for pause in (*(carried.breaks if carried else ()), *facts.schedule.breaks)
        if pause.operator == operator.id
    ]
    found = [a for a in found if a.end_s > day.start_s or a.start_s == day.start_s]
    return sorted(found, key=lambda activity: (activity.start_s, activity.end_s))


def _absences(kind: Kind, windows: tuple[Window, ...], facts: PlanFacts) -> Iterator[Activity]:
    start_s, end_s = facts.day.start_s, end_of(facts)
    for from_s, to_s in windows:
        if to_s > start_s and from_s < end_s:
            yield Activity(kind, max(from_s, start_s), min(to_s, end_s))


def _changeover(furnace: Furnace, changeover: Changeover) -> Activity:
    """Unless the schedule says when, it goes first in its gap, clear of downtime if it can."""
    detail = f"{changeover.from_alloy} to {changeover.to_alloy}"
    if stated := changeover.run.changeover:
        return Activity("changeover", *stated[1:], changeover.run, stated[0], detail=detail)
    start_s, length_s = changeover.emptied_s, changeover.length_s
    for from_s, to_s in furnace.down:
        if from_s < start_s + length_s and start_s < to_s:
            start_s = to_s
    if start_s + length_s > changeover.run.load[0]:
        start_s = changeover.emptied_s
    return Activity("changeover", start_s, start_s + length_s, changeover.run, detail=detail)
