"""Jobs: their times, their energy, and the furnaces that can take them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from foundry.model import clock
from foundry.model import scenario as written
from foundry.model.castings import Pours
from foundry.model.day import Furnace, Job, Mode, Supply
from foundry.model.errors import Fault, KeyPath
from foundry.model.resolving.context import Context, seconds
from foundry.model.scenario import MAX_HORIZON_DAYS

_MOST_LADLES = 1000


class Entry(NamedTuple):
    """A job as it is listed, or as it is made for a line or for casting orders."""

    key: KeyPath
    job: written.Job
    pours: Pours | None = None  # if it is made for casting orders


def jobs_of(
    context: Context,
    entries: Sequence[Entry],
    furnaces: Sequence[Furnace],
    supplies: Sequence[Supply],
) -> list[Job]:
    """Those without a fault. Their due times do not yet include a line's call-off."""
    position = {entry.job.id: index for index, entry in enumerate(entries)}
    jobs = []
    for key, job, pours in entries:
        faults_before = len(context.faults)
        times = times_of(context, key, job.release, job.due, job.pin, job.tap_from)
        with context.noting(*key):
            energy_kwh = _energy_kwh(context, job)
            # A made heat has the furnaces that fit it. If none does, the checker says so.
            weighed = (
                job
                if pours is None
                else job.model_copy(update={"tonnes": None, "energy_kwh": energy_kwh})
            )
            modes = _modes(context, weighed, furnaces, supplies)
        with context.noting(*key, "ladles"):
            ladles_t, every_s = ladles_of(job)
        if len(context.faults) > faults_before:
            continue
        jobs.append(
            Job(
                id=job.id,
                energy_kwh=energy_kwh,
                alloy=job.alloy,
                tonnes=job.tonnes,
                load_s=seconds(job.load_min),
                unload_s=seconds(job.unload_min) + max(len(ladles_t) - 1, 0) * every_s,
                modes=modes,
                max_hold_s=None if job.max_hold_min is None else seconds(job.max_hold_min),
                after=tuple(sorted({position[name] for name in job.after})),
                weight=job.weight,
                details=tuple(job.details.items()),
                ladles_t=ladles_t,
                ladle_every_s=every_s,
                pours=pours,
                **times._asdict(),
            )
        )
    _refuse_cycles(context, entries)
    return jobs


def ladles_of(job: written.Job) -> tuple[tuple[float, ...], int]:
    """The tonnes of each, and the seconds from one to the next. One ladle is one tap."""
    if job.ladles is None:
        return (), 0
    if job.tonnes is None:
        raise ValueError(f"{job.id} has no tonnes to fill them with. Give them.")
    full_t, count = job.ladles.tonnes, math.ceil(job.tonnes / job.ladles.tonnes - 1e-9)
    if count > _MOST_LADLES:
        raise ValueError(f"{job.id} would take {count} of them. Check that they are in tonnes.")
    if count <= 1:
        return (), 0
    last_t = round(job.tonnes - (count - 1) * full_t, 9)
    return (*[full_t] * (count - 1), last_t), seconds(job.ladles.every_min)


class _Times(NamedTuple):
    release_s: int
    due_s: int
    pinned_s: int | None
    tap_from_s: int | None


def times_of(
    context: Context,
    key: KeyPath,
    release: str | None,
    due: str | None,
    pin: written.Pin | None = None,
    tap_from: str | None = None,
) -> _Times:
    start_s = context.calendar.start_s
    release_s, due_s, pinned_s, tap_from_s = start_s, context.end_s, None, None
    with context.noting(*key, "release"):
        if release:
            release_s = max(start_s, _near(context, release))
    with context.noting(*key, "due"):
        if due:
            due_s = context.calendar.first(due, start_s + 1)
            if due_s < start_s - 366 * clock.DAY_S:
                raise ValueError("it is over a year before the horizon. Check the date.")
    with context.noting(*key, "pin"):
        if pin and pin.start:
            pinned_s = _near(context, pin.start)
            if pinned_s < release_s:
                raise ValueError("it starts before the job's release. Change one of them.")
    with context.noting(*key, "tap_from"):
        if tap_from:
            tap_from_s = max(start_s, _near(context, tap_from))
    return _Times(release_s, due_s, pinned_s, tap_from_s)


def _near(context: Context, text: str) -> int:
    at_s = context.calendar.first(text, context.calendar.start_s)
    if at_s > context.end_s + MAX_HORIZON_DAYS * clock.DAY_S:
        raise ValueError(f"it is over {MAX_HORIZON_DAYS} days past the horizon. Check the date.")
    return at_s


def _energy_kwh(context: Context, job: written.Job) -> float:
    if job.energy_kwh is not None:
        return job.energy_kwh
    alloy = context.scenario.alloys.get(job.alloy or "")
    if alloy is None or alloy.kwh_per_t is None or job.tonnes is None:
        raise ValueError(
            f"{job.id} has no energy. Give energy_kwh, or tonnes and an alloy with kwh_per_t."
        )
    return job.tonnes * alloy.kwh_per_t


def modes_and_obstacles(
    context: Context,
    job: written.Job,
    furnaces: Sequence[Furnace],
    supplies: Sequence[Supply],
) -> tuple[list[Mode], dict[str, str]]:
    """How the job would melt on its furnaces; and by furnace, why it cannot."""
    supply_kw = {furnace: supply.max_kw for supply in supplies for furnace in supply.furnaces}
    energy_kwh, modes, obstacles = _energy_kwh(context, job), [], {}
    for index, furnace in enumerate(furnaces):
        if job.furnaces and furnace.id not in job.furnaces:
            continue
        mode = Mode(
            furnace=index,
            min_kw=max(furnace.min_kw, job.min_kw or 0.0),
            max_kw=min(furnace.max_kw, job.max_kw or math.inf),
            hold_kw=furnace.hold_kw,
            net_kwh=furnace.net_kwh(energy_kwh),
            loss_kw=furnace.loss_kw,
        )
        if obstacle := _obstacle(context, job, furnace, mode, supply_kw.get(index, math.inf)):
            obstacles[furnace.id] = obstacle
        elif stepped := _stepped(furnace, mode, supply_kw.get(index, math.inf)):
            modes.append(stepped)
        else:
            obstacles[furnace.id] = "has no multiple of set_point_kw that it could melt at"
    return modes, obstacles


def _modes(
    context: Context, job: written.Job, furnaces: Sequence[Furnace], supplies: Sequence[Supply]
) -> tuple[Mode, ...]:
    modes, by_furnace = modes_and_obstacles(context, job, furnaces, supplies)
    if not modes:
        obstacles = [f"{furnace} {obstacle}" for furnace, obstacle in by_furnace.items()]
        raise ValueError(
            f"no furnace can take {job.id}: {'; '.join(obstacles[:6])}. "
            "Change the job or allow it another furnace."
        )
    lengths_s = [least_melt_s(mode, supplies) for mode in modes if mode.max_kw > mode.loss_kw]
    if min(lengths_s, default=0) > MAX_HORIZON_DAYS * clock.DAY_S:
        raise ValueError(
            f"{job.id} would melt for months. Check that its energy is in kWh, and the power in kW."
        )
    if 0 in lengths_s:
        raise ValueError(f"{job.id} would melt in no time. Check that its energy is in kWh.")
    return tuple(modes)


def least_melt_s(mode: Mode, supplies: Sequence[Supply]) -> int:
    """Even alone, a furnace gets no more than its supply gives."""
    for supply in supplies:
        if mode.furnace in supply.furnaces and mode.loss_kw < supply.max_kw < mode.max_kw:
            return replace(mode, max_kw=supply.max_kw).shortest_s
    return mode.shortest_s


def _stepped(furnace: Furnace, mode: Mode, supply_kw: float) -> Mode | None:
    """Narrowed to its lowest and highest set-point, so that no search counts on more."""
    if not furnace.set_point_kw:
        return mode
    min_kw, max_kw = furnace.set_points_within(mode.min_kw, min(mode.max_kw, supply_kw))
    return replace(mode, min_kw=min_kw, max_kw=max_kw) if min_kw <= max_kw > mode.loss_kw else None


def _obstacle(
    context: Context, job: written.Job, furnace: Furnace, mode: Mode, supply_kw: float
) -> str:
    """A furnace that is at odds with itself is reported once, and not again with every job."""
    capacity_t = context.scenario.furnaces[mode.furnace].capacity_t
    if job.pin and job.pin.furnace not in (None, furnace.id):
        return f"is not the furnace it is pinned to, {job.pin.furnace}"
    if job.tonnes and capacity_t and job.tonnes > capacity_t:
        return f"has a capacity_t of {capacity_t:g}, below its {job.tonnes:g} tonnes"
    if mode.min_kw > mode.max_kw and furnace.min_kw <= furnace.max_kw:
        return f"would need min_kw {mode.min_kw:g} and max_kw {mode.max_kw:g}"
    if mode.max_kw <= furnace.loss_kw < furnace.max_kw:
        return f"has a loss_kw of {furnace.loss_kw:g}, not below its max_kw of {mode.max_kw:g}"
    if furnace.min_kw <= supply_kw < mode.min_kw:
        return f"has a supply of {supply_kw:g} kW, below its min_kw of {mode.min_kw:g}"
    if context.scenario.operators and not furnace.operators:
        return "has no operator"
    return ""


def _refuse_cycles(context: Context, entries: Sequence[Entry]) -> None:
    """A job is unloaded after those that it is `after`, and after those before it on its line."""
    by_id = {entry.job.id: entry for entry in entries}
    earlier = {job.id: list(job.after) for _, job, _ in entries}
    last_on: dict[str, str] = {}
    for _, job, _ in entries:
        if job.line in last_on:
            earlier[job.id].append(last_on[job.line])
        if job.line:
            last_on[job.line] = job.id
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        links = [(by_id[later], first) for later, first in pairwise(error.args[1][::-1])]
        key = next(entry.key for entry, first in links if first in entry.job.after)
        ring, remedy = links[0][0].job.id, "Remove one of the links."
        for (_, job, _), first in links:
            ring += f" after {first}"
            if first not in job.after:
                ring += f" (the order of line {job.line})"
                remedy = "Remove an `after`, or list the line's jobs in another order."
        cause = f"these jobs wait for each other in a cycle: {ring}"
        context.faults.append(Fault(cause, remedy, key=(*key, "after")))
