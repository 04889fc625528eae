"""A run, corrected to what is known of it."""

import math
from collections.abc import Iterable
from dataclasses import replace

from foundry.arrays import Floats
from foundry.checking.audit import Run
from foundry.checking.schedule import drawn_kw
from foundry.checking.standby import standby_kw, standby_of
from foundry.model.actuals import Actual
from foundry.model.day import Day
from foundry.model.errors import suggest
from foundry.model.pours import pours_of
from foundry.model.schedule import MeltStep, PlannedJob, Task

Step = tuple[float, float, float]  # from, to, kW


def until(run: Run, at_s: float) -> Run:
    """The run with only the melting done by `at_s`."""
    return replace(run, melt=tuple((a, min(b, at_s), kw) for a, b, kw in run.melt if a < at_s))


def at_least_power(day: Day, run: Run) -> Run:
    least_kw = day.furnaces[run.furnace].min_kw
    return replace(run, melt=tuple((a, b, min(kw, least_kw)) for a, b, kw in run.melt))


def unplanned(day: Day, actual: Actual, start_s: float | None) -> Run:
    """A job that was begun without a plan is taken to melt at full power."""
    ids = [job.id for job in day.jobs]
    if actual.job not in ids:
        raise ValueError(f"there is no job '{actual.job}'. {suggest(actual.job, ids)}")
    if start_s is None or not actual.furnace:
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
    load = (0, job.load_s)
    run = Run(job.id, index, mode.furnace, load, melt, unload, None, None, alloy=job.alloy)
    run = replace(run, ladling_s=job.ladling_s)
    return shifted(on_furnace(day, run, mode.furnace), start_s)


def on_furnace(day: Day, run: Run, furnace: int) -> Run:
    crew = [day.operators[operator].id for operator in day.furnaces[furnace].operators]
    loader, unloader = (
        who if who in crew else next(iter(crew), None) for who in (run.loader, run.unloader)
    )
    moved = replace(run, furnace=furnace, loader=loader, unloader=unloader)
    old, new = day.furnaces[run.furnace], day.furnaces[furnace]
    alike = (old.net_kwh(1.0), old.loss_kw) == (new.net_kwh(1.0), new.loss_kw)
    if not run.melt or (alike and all(new.min_kw <= kw <= new.max_kw for *_, kw in run.melt)):
        return moved
    # It melts evenly, for as near to the planned time as this furnace allows.
    net_kws = 3600 * gained_kwh(day, run) * new.net_kwh(1.0) / old.net_kwh(1.0)
    kw = net_kws / (run.melt_end_s - run.melt_start_s) + new.loss_kw
    length_s = math.ceil(net_kws / (min(max(kw, new.min_kw), new.max_kw) - new.loss_kw) - 1e-6)
    melt = (run.melt_start_s, run.melt_start_s + length_s, net_kws / length_s + new.loss_kw)
    return delayed(replace(moved, melt=(melt,)), run.load[0])


def shifted(run: Run, by_s: float) -> Run:
    return replace(
        run,
        load=(run.load[0] + by_s, run.load[1] + by_s),
        melt=tuple((a + by_s, b + by_s, kw) for a, b, kw in run.melt),
        unload=(run.unload[0] + by_s, run.unload[1] + by_s),
    )


def delayed(run: Run, load_s: float) -> Run:
    """Loaded then. What follows moves only as far as it must."""
    load = (load_s, load_s + run.load[1] - run.load[0])
    melt = shifted(run, max(load[1] - run.melt_start_s, 0)).melt
    later_s = max((melt[-1][1] if melt else load[1]) - run.unload[0], 0)
    return replace(run, load=load, melt=melt, unload=shifted(run, later_s).unload)


def hastened(run: Run, by_s: float, load_from_s: float) -> Run:
    """Melted up to so much sooner. The loading moves only as far as it must, and may."""
    wait_s = run.melt_start_s - run.load[1]
    by_s = max(min(by_s, wait_s + max(run.load[0] - load_from_s, 0)), 0)
    return replace(shifted(run, -by_s), load=shifted(run, min(wait_s - by_s, 0)).load)


def gained_kwh(day: Day, run: Run) -> float:
    """What its melt has drawn, less the heat lost meanwhile."""
    hours = (run.melt_end_s - run.melt_start_s) / 3600
    return run.delivered_kwh - day.furnaces[run.furnace].loss_kw * hours


def gain_kws(day: Day, run: Run, net_kwh: float) -> float:
    """What its melt gains, without the second of power that it may have beyond `net_kwh`."""
    gained_kws = 3600 * gained_kwh(day, run)
    second_kws = run.melt[-1][2] - day.furnaces[run.furnace].loss_kw if run.melt else 0
    spare_kws = min(gained_kws - 3600 * net_kwh, 0.99 * second_kws)
    return max(gained_kws - max(spare_kws, 0.01), 0)


def load_kw_of(day: Day, runs: Iterable[Run]) -> Floats:
    """The site's mean in each of the Day's intervals, with the start-ups that the Day records."""
    runs = list(runs)
    total_kw = day.base_kw + standby_kw(day, standby_of(day, runs, day.started), len(day.base_kw))
    for run in runs:
        first, kw = drawn_kw(day, run, len(total_kw))
        total_kw[first : first + len(kw)] += kw
    return total_kw


def entry_of(day: Day, run: Run) -> PlannedJob:
    at = day.moment
    return PlannedJob(
        id=run.id,
        alloy=run.alloy,
        furnace=day.furnaces[run.furnace].id,
        load=Task(start=at(run.load[0]), end=at(run.load[1]), operator=run.loader),
        melt=tuple(MeltStep(start=at(a), end=at(b), kw=kw) for a, b, kw in run.melt),
        unload=Task(start=at(run.unload[0]), end=at(run.unload[1]), operator=run.unloader),
        changeover=changeover_of(day, run),
        **({} if run.job is None else pours_of(day.jobs[run.job])),
    )


def changeover_of(day: Day, run: Run) -> Task | None:
    if run.changeover is None:
        return None
    who, from_s, to_s = run.changeover
    return Task(start=day.moment(from_s), end=day.moment(to_s), operator=who or None)
