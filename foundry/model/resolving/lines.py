"""Lines: what they call for, and the jobs that they need."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.model import scenario as written
from foundry.model.carry_over import CARRIED
from foundry.model.castings import Castings, heat_number
from foundry.model.day import Line
from foundry.model.errors import Fault, suggest
from foundry.model.resolving.campaigns import ROUNDING_T, campaigns_of
from foundry.model.resolving.carried import arrivals_of
from foundry.model.resolving.castings.heats import entries_for, heats_of
from foundry.model.resolving.context import Context
from foundry.model.resolving.jobs import Entry
from foundry.model.scenario import MAX_JOBS
from foundry.model.series import steady_pieces


def lines_of(context: Context) -> list[Line]:
    """Without their jobs."""
    calendar, lines = context.calendar, []
    edges_s = calendar.origin_s + np.array([calendar.start_s, context.end_s])
    for index, line in enumerate(context.scenario.lines):
        for name, tonnes in (("min_t", line.min_t), ("start_t", line.start_t)):
            with context.noting("lines", index, name):
                if tonnes > line.holder_t:
                    raise ValueError(f"it is above holder_t, {line.holder_t:g}. Correct one.")
        cuts_s, t_per_h = edges_s, np.zeros(1)
        with context.noting("lines", index, "draw_t_per_h"):
            has_orders = any(order.line == line.id for order in context.scenario.orders)
            if line.draw_t_per_h is None and not (has_orders or line.alloy or line.runs):
                raise ValueError("is missing. Add it, or give the line casting orders.")
            if line.draw_t_per_h is not None and has_orders:
                raise ValueError(f"the orders of {line.id} give its draw. Remove one or the other.")
            cuts_s, t_per_h = steady_pieces(line.draw_t_per_h or 0.0, edges_s, calendar.zone)
            if t_per_h.min() < 0:
                raise ValueError(f"{t_per_h.min():g} is below 0. A line only draws metal.")
        called_s = (cuts_s - calendar.origin_s).astype(float)
        called_t = np.cumsum([0.0, *(t_per_h * np.diff(cuts_s) / 3600)])
        stated = Line(line.id, line.holder_t, line.min_t, line.start_t, (), (), called_s, called_t)
        lines.append(_as_recorded(context, replace(stated, alloy=line.alloy)))
    return lines


def _as_recorded(context: Context, line: Line) -> Line:
    if carried := context.record.carried:
        own = (arrival for arrival in arrivals_of(carried) if arrival.line == line.id)
        arriving = ((context.at_s(arrival.at), arrival.tonnes) for arrival in own)
        start_t = carried.levels_t.get(line.id, line.start_t)
        line = replace(line, alloy=carried.holder_alloys.get(line.id, line.alloy))
        line = replace(line, start_t=start_t, arriving=tuple(sorted(arriving)))
    return replace(line, readings=readings_of(context, line))


def readings_of(context: Context, line: Line) -> tuple[tuple[int, float], ...]:
    own = (reading for reading in context.record.readings if reading.line == line.id)
    return tuple(sorted({context.at_s(reading.at): reading.level_t for reading in own}.items()))


def entries_of(context: Context, lines: Sequence[Line], castings: Castings | None) -> list[Entry]:
    """The jobs taken over from the day before, the listed ones, and those that are made."""
    scenario, carried = context.scenario, context.record.carried
    entries = [Entry((), job) for job in (carried.taken_over if carried else ())]
    entries += [Entry(("jobs", index), job) for index, job in enumerate(scenario.jobs)]
    for index, line in enumerate(lines):
        with context.noting("lines", index, "heats"):
            heats = (
                scenario.lines[index].heats
                if scenario.lines[index].draw_t_per_h is not None
                else None
            )
            if heats and _is_made_heats(context, line, heats):
                entries = _with_made_jobs(context, ("lines", index, "heats"), line, heats, entries)
    if castings and not context.faults:
        entries += entries_for(context, castings, heats_of(context, castings, lines))
    entries = _pinned_and_cancelled(context, entries)
    holders_t = {line.id: line.holder_t for line in lines}
    recorded = {job.id for job in context.record.jobs if job.pours is not None}
    for key, job, _ in (entry for entry in entries if entry.job.id not in recorded):
        tap_t = min(job.tonnes or math.inf, job.ladles.tonnes if job.ladles else math.inf)
        if job.line and (not job.tonnes or tap_t > holders_t[job.line]):
            with context.noting(*key, "tonnes"):
                raise ValueError(
                    f"{job.id}'s {tap_t:g} t do not fit in the holder of {job.line}, "
                    f"which takes {holders_t[job.line]:g} t. Split the job, or correct holder_t."
                    if job.tonnes
                    else f"{job.id} feeds {job.line}, but has no tonnes. Give them."
                )
    return entries


def _is_made_heats(context: Context, line: Line, heats: written.Heats) -> bool:
    """Not if it has jobs; but a replan goes on making them beside a rush order."""
    if not (listed := [job for job in context.scenario.jobs if job.line == line.id]):
        return True
    in_force = {*context.line_order, *(job.id for job in context.record.jobs)}
    if (
        not context.record.replanned_at
        or not any(heat_number(line.id, name) for name in in_force)
        or any(heat_number(line.id, job.id) for job in context.scenario.jobs)
    ):
        return False
    other = next((job for job in listed if job.alloy not in (None, heats.alloy)), None)
    made = (job for job in context.record.jobs if heat_number(line.id, job.id))
    if other and any(context.at_s(job.load.start) < context.replanned_s for job in made):
        raise ValueError(
            f"{line.id} is being made these heats, and {other.id} is of another alloy. "
            "List all the line's heats as jobs, under their names and in their order."
        )
    return other is None


def _with_made_jobs(
    context: Context, key: tuple[str, int, str], line: Line, heats: written.Heats, old: list[Entry]
) -> list[Entry]:
    """The line's other jobs come last, and count as the same alloy, so that they may move up."""
    own = [
        Entry(own_key, job.model_copy(update={"alloy": job.alloy or heats.alloy}))
        for own_key, job, _ in old
        if job.line == line.id
    ]
    wanted = [job for _, job, _ in own if job.id not in context.scenario.cancelled]
    made = _made_jobs(context, line, heats, {entry.job.id for entry in old}, wanted)
    others = [entry for entry in old if entry.job.line != line.id]
    return [*others, *(Entry(key, job) for job in made), *own]


def _pinned_and_cancelled(context: Context, entries: list[Entry]) -> list[Entry]:
    scenario, names = context.scenario, [entry.job.id for entry in entries]
    # How many heats a line is made changes during the day, so any of its numbers will do.
    lines = [line.id for line in scenario.lines if line.heats or line.draw_t_per_h is None]
    lines += list(scenario.alloys if scenario.orders else ())
    orders = {order.id for order in scenario.orders}
    for field, named in (("pins", scenario.pins), ("cancelled", scenario.cancelled)):
        for name in (
            name
            for name in named
            if name not in {*names, *(orders if field == "cancelled" else ())}
        ):
            if not (name.endswith(CARRIED) or any(heat_number(line, name) for line in lines)):
                cause = f"there is no job '{name}'"
                context.faults.append(Fault(cause, suggest(name, names), key=(field,)))
    if not (scenario.pins or scenario.cancelled):
        return entries
    left = []
    for key, job, pours in entries:
        after = tuple(name for name in job.after if name not in scenario.cancelled)
        update = {"pin": scenario.pins.get(job.id, job.pin), "after": after}
        # A replan gives the moulds of a cancelled heat to others, and then no longer has it.
        if job.id not in scenario.cancelled:
            left.append(Entry(key, job.model_copy(update=update), pours))
    return left


def _made_jobs(
    context: Context, line: Line, heats: written.Heats, taken: set[str], own: list[written.Job]
) -> list[written.Job]:
    """As many as the line needs: all that were begun before a replan, then first the pinned."""
    scenario, now_s = context.scenario, context.replanned_s
    cancelled = {heat_number(line.id, name) for name in scenario.cancelled} | {0}
    recorded = {heat_number(line.id, job.id): job for job in context.record.jobs}
    recorded = {number: job for number, job in recorded.items() if number not in cancelled}
    begun = {n for n, job in recorded.items() if context.at_s(job.load.start) < now_s}
    arrived = [(context.at_s(recorded[number].unload.end), heats.tonnes) for number in begun]
    own_t = {job.id: job.tonnes or 0.0 for job in own}
    arrived += [
        (context.at_s(job.unload.end), own_t[job.id])
        for job in context.record.jobs
        if job.id in own_t and context.at_s(job.load.start) < now_s
    ]
    short_t = float(line.called_t[-1]) + line.min_t - campaigns_of(line)[0].openings_t(arrived)[-1]
    short_t -= sum(own_t.values())
    count = math.ceil((short_t - ROUNDING_T) / heats.tonnes)
    if count + len(taken) > MAX_JOBS:
        raise ValueError(
            f"{line.id} needs {count} of them, past the limit of {MAX_JOBS} jobs. Check the units."
        )
    pinned = sorted(heat_number(line.id, name) for name in scenario.pins)
    wanted = dict.fromkeys([*begun, *pinned, *range(count + len(cancelled))])
    numbers = {*begun, *[number for number in wanted if number not in cancelled][: max(count, 0)]}
    # Earlier releases made every heat below the highest that had begun.
    numbers |= {number for number in recorded if number < max(begun, default=0)}
    names = [f"{line.id[:190]}-{number:02}" for number in sorted(numbers)]
    if clash := next((name for name in names if name in taken), None):
        raise ValueError(f"one of them would be named {clash}, as a job is. Rename that job.")
    return [written.Job(id=name, line=line.id, **dict(heats)) for name in names]
