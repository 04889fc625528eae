"""A run, corrected to what is known of it."""

import math
from dataclasses import replace

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KWH
from foundry.model.day import Day
from foundry.model.errors import suggest
from foundry.model.scenario import Actual
from foundry.model.schedule import MeltStep, PlannedJob, Task


def until(run: Run, at_s: float) -> Run:
    """The run with only the melting done by `at_s`."""
    return replace(run, melt=tuple((a, min(b, at_s), kw) for a, b, kw in run.melt if a < at_s))


def unplanned(day: Day, actual: Actual) -> Run:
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
    melt = ((job.load_s, melted_s, mode.even_kw(mode.shortest_s)),)
    unload = (melted_s, melted_s + job.unload_s)
    return Run(
        job.id, index, mode.furnace, (0, job.load_s), melt, unload, None, None, alloy=job.alloy
    )


def on_furnace(day: Day, run: Run, furnace: int) -> Run:
    crew = [day.operators[operator].id for operator in day.furnaces[furnace].operators]
    loader, unloader = (
        who if who in crew else next(iter(crew), None) for who in (run.loader, run.unloader)
    )
    return replace(run, furnace=furnace, loader=loader, unloader=unloader)


def shifted(run: Run, by_s: float) -> Run:
    return replace(
        run,
        load=(run.load[0] + by_s, run.load[1] + by_s),
        melt=tuple((a + by_s, b + by_s, kw) for a, b, kw in run.melt),
        unload=(run.unload[0] + by_s, run.unload[1] + by_s),
    )


def gained_kwh(day: Day, run: Run) -> float:
    """What its melt has drawn, less the heat lost meanwhile."""
    hours = (run.melt_end_s - run.melt_start_s) / 3600
    return run.delivered_kwh - day.furnaces[run.furnace].loss_kw * hours


def having_delivered(day: Day, run: Run, kwh: float, at_s: float) -> Run:
    """Scale the power so far to the energy measured. A melt that is short of it is still going."""
    done, net_kwh = until(run, at_s), gained_kwh(day, run)
    loss_kw, start_s = day.furnaces[run.furnace].loss_kw, run.melt_start_s if kwh else at_s

    def needed_kwh(end_s: float) -> float:
        return net_kwh + loss_kw * max(end_s - start_s, 0) / 3600

    if kwh > needed_kwh(at_s) + 0.5:
        raise ValueError(f"{run.id} needs only {needed_kwh(at_s):.1f} kWh. Correct delivered_kwh.")
    if kwh and not done.melt:
        start = day.clock(run.melt_start_s)
        raise ValueError(f"{run.id} does not melt until {start}. Say when it started.")
    if abs(done.delivered_kwh - kwh) < SLACK_KWH:
        return run
    until_s, going = done.melt_end_s, kwh < needed_kwh(done.melt_end_s) - SLACK_KWH
    if going:
        until_s = at_s
    elif loss_kw:  # it took as long as it needs to have lost the difference
        until_s = min(max(start_s + math.floor((kwh - net_kwh) * 3600 / loss_kw), until_s), at_s)
    steps = (*done.melt[:-1], (done.melt[-1][0], until_s, done.melt[-1][2]))
    scale = kwh / max(replace(run, melt=steps).delivered_kwh, 1e-9)
    steps = tuple((a, b, round(kw * scale, 4)) for a, b, kw in steps) if kwh else ()
    melted_s = at_s
    if going:  # the rest is for the planner; this only holds its place
        melted_s = max(run.melt_end_s, at_s + 1)
        steps = (*steps, (at_s, melted_s, (needed_kwh(melted_s) - kwh) * 3600 / (melted_s - at_s)))
    later_s = max(melted_s - run.unload[0], 0)
    return replace(run, melt=steps, unload=(run.unload[0] + later_s, run.unload[1] + later_s))


def entry_of(day: Day, run: Run) -> PlannedJob:
    at = day.moment
    return PlannedJob(
        id=run.id,
        alloy=run.alloy,
        furnace=day.furnaces[run.furnace].id,
        load=Task(start=at(run.load[0]), end=at(run.load[1]), operator=run.loader),
        melt=tuple(MeltStep(start=at(a), end=at(b), kw=kw) for a, b, kw in run.melt),
        unload=Task(start=at(run.unload[0]), end=at(run.unload[1]), operator=run.unloader),
    )
