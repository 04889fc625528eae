"""Lines: what they call for, the jobs that they need, and when each is due and has room."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.model import scenario as written
from foundry.model.actuals import ActualLevel
from foundry.model.carry_over import CARRIED
from foundry.model.day import Job, Line
from foundry.model.errors import Fault, suggest
from foundry.model.resolving.carried import arrivals_of
from foundry.model.resolving.context import Context
from foundry.model.resolving.jobs import Entry
from foundry.model.scenario import MAX_JOBS
from foundry.model.series import steady_pieces

_ROUNDING_T = 1e-9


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
            if line.draw_t_per_h is None:
                raise ValueError("is missing. Add it, or give the line casting orders.")
            cuts_s, t_per_h = steady_pieces(line.draw_t_per_h, edges_s, calendar.zone)
            if t_per_h.min() < 0:
                raise ValueError(f"{t_per_h.min():g} is below 0. A line only draws metal.")
        called_s = (cuts_s - calendar.origin_s).astype(float)
        called_t = np.cumsum([0.0, *(t_per_h * np.diff(cuts_s) / 3600)])
        stated = Line(line.id, line.holder_t, line.min_t, line.start_t, (), (), called_s, called_t)
        lines.append(_as_recorded(context, stated))
    return lines


def _as_recorded(context: Context, line: Line) -> Line:
    if carried := context.record.carried:
        own = (arrival for arrival in arrivals_of(carried) if arrival.line == line.id)
        arriving = ((context.at_s(arrival.at), arrival.tonnes) for arrival in own)
        start_t = carried.levels_t.get(line.id, line.start_t)
        line = replace(line, start_t=start_t, arriving=tuple(sorted(arriving)))
    readings = [
        (context.at_s(r.at), r.level_t) for r in context.record.readings if r.line == line.id
    ]
    return replace(line, readings=tuple(sorted(dict(readings).items())))


def _openings_t(line: Line, arrived: Sequence[tuple[int, float]]) -> list[float]:
    """The level less the day's own jobs and calls: as it was at first, then by each reading."""
    openings_t = [line.start_t + sum(tonnes for _, tonnes in line.arriving)]
    for read_s, level_t in line.readings:
        own_t = sum(tonnes for at_s, tonnes in arrived if at_s <= read_s)
        to_come_t = sum(tonnes for at_s, tonnes in line.arriving if at_s > read_s)
        openings_t.append(level_t + line.called_by_t(read_s) - own_t + to_come_t)
    return openings_t


def entries_of(context: Context, lines: Sequence[Line]) -> list[Entry]:
    """The jobs taken over from the day before, the listed ones, and those made for a line."""
    scenario, carried = context.scenario, context.record.carried
    entries = [Entry((), job) for job in (carried.taken_over if carried else ())]
    entries += [Entry(("jobs", index), job) for index, job in enumerate(scenario.jobs)]
    for index, line in enumerate(lines):
        with context.noting("lines", index, "heats"):
            if (heats := scenario.lines[index].heats) and _is_made_heats(context, line, heats):
                entries = _with_made_jobs(context, ("lines", index, "heats"), line, heats, entries)
    entries = _pinned_and_cancelled(context, entries)
    holders_t = {line.id: line.holder_t for line in lines}
    for key, job, _ in entries:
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
        or not any(_number(line.id, name) for name in in_force)
        or any(_number(line.id, job.id) for job in context.scenario.jobs)
    ):
        return False
    other = next((job for job in listed if job.alloy not in (None, heats.alloy)), None)
    made = (job for job in context.record.jobs if _number(line.id, job.id))
    if other and any(context.at_s(job.load.start) < _replanned_s(context) for job in made):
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
    lines = [line.id for line in scenario.lines if line.heats]
    for field, named in (("pins", scenario.pins), ("cancelled", scenario.cancelled)):
        for name in (name for name in named if name not in names):
            if not (name.endswith(CARRIED) or any(_number(line, name) for line in lines)):
                cause = f"there is no job '{name}'"
                context.faults.append(Fault(cause, suggest(name, names), key=(field,)))
    if not (scenario.pins or scenario.cancelled):
        return entries
    left = []
    for key, job, pours in entries:
        after = tuple(name for name in job.after if name not in scenario.cancelled)
        update = {"pin": scenario.pins.get(job.id, job.pin), "after": after}
        if job.id not in scenario.cancelled:
            left.append(Entry(key, job.model_copy(update=update), pours))
    return left


def _number(line: str, name: str) -> int:
    """Of a heat that is made for the line; 0 for any other name."""
    found = re.fullmatch(rf"{re.escape(line[:190])}-(\d{{1,6}})", name)
    return int(found[1]) if found and found[1] == f"{int(found[1]):02}" else 0


def _made_jobs(
    context: Context, line: Line, heats: written.Heats, taken: set[str], own: list[written.Job]
) -> list[written.Job]:
    """As many as the line needs: all that were begun before a replan, then first the pinned."""
    scenario, now_s = context.scenario, _replanned_s(context)
    cancelled = {_number(line.id, name) for name in scenario.cancelled} | {0}
    recorded = {_number(line.id, job.id): job for job in context.record.jobs}
    recorded = {number: job for number, job in recorded.items() if number not in cancelled}
    begun = {n for n, job in recorded.items() if context.at_s(job.load.start) < now_s}
    arrived = [(context.at_s(recorded[number].unload.end), heats.tonnes) for number in begun]
    own_t = {job.id: job.tonnes or 0.0 for job in own}
    arrived += [
        (context.at_s(job.unload.end), own_t[job.id])
        for job in context.record.jobs
        if job.id in own_t and context.at_s(job.load.start) < now_s
    ]
    short_t = float(line.called_t[-1]) + line.min_t - _openings_t(line, arrived)[-1]
    short_t -= sum(own_t.values())
    count = math.ceil((short_t - _ROUNDING_T) / heats.tonnes)
    if count + len(taken) > MAX_JOBS:
        raise ValueError(
            f"{line.id} needs {count} of them, past the limit of {MAX_JOBS} jobs. Check the units."
        )
    pinned = sorted(_number(line.id, name) for name in scenario.pins)
    wanted = dict.fromkeys([*begun, *pinned, *range(count + len(cancelled))])
    numbers = {*begun, *[number for number in wanted if number not in cancelled][: max(count, 0)]}
    # Earlier releases made every heat below the highest that had begun.
    numbers |= {number for number in recorded if number < max(begun, default=0)}
    names = [f"{line.id[:190]}-{number:02}" for number in sorted(numbers)]
    if clash := next((name for name in names if name in taken), None):
        raise ValueError(f"one of them would be named {clash}, as a job is. Rename that job.")
    return [written.Job(id=name, line=line.id, **dict(heats)) for name in names]


def call_off(context: Context, line: Line, entries: Sequence[Entry], jobs: list[Job]) -> Line:
    """The line with its jobs. Their due times in `jobs` move up to when it needs them."""
    own = _in_order(
        context, [i for i, entry in enumerate(entries) if entry.job.line == line.id], jobs
    )
    unloads = {job.id: job.unload for job in context.record.jobs}
    unloading_s = {
        index: (context.at_s(unload.start), context.at_s(unload.end))
        for index in own
        if (unload := unloads.get(jobs[index].id))
    }
    arrived = [
        (end_s - ahead_s, tonnes)
        for index, (_, end_s) in unloading_s.items()
        for ahead_s, tonnes in jobs[index].taps
    ]
    openings_t = _openings_t(line, arrived)
    after_s = max((at_s for at_s, _ in line.arriving), default=0)
    own_t, room_s, no_room = 0.0, [], []
    for index in own:
        start_s, end_s = unloading_s.get(index, (math.inf, math.inf))
        job, before_t = jobs[index], own_t
        for ahead_s, tonnes in job.taps:
            opening_t, needed_s = _needed_s(line, openings_t, own_t, end_s - ahead_s)
            job = replace(job, due_s=min(job.due_s, needed_s + ahead_s))
            own_t += tonnes
        jobs[index] = job
        room_s.append(first_room_s(line, opening_t + before_t, job, after_s))
        if room_s[-1] is None and start_s >= _replanned_s(context):
            no_room.append(entries[index])
    if no_room and not _awaits_reading(context, line):
        _refuse_surplus(context, line, no_room[0], openings_t[-1] + own_t)
    return replace(line, jobs=tuple(own), room_s=tuple(room_s))


def _needed_s(
    line: Line, openings_t: Sequence[float], own_t: float, arrives_s: float
) -> tuple[float, int]:
    """The opening that holds for the metal that follows `own_t`, and when the line needs it."""
    opening_t = openings_t[0]
    needed_s = _last_second_within(line, opening_t + own_t - line.min_t)
    for (read_s, _), read_t in zip(line.readings, openings_t[1:], strict=True):
        if read_s < arrives_s:
            opening_t, anew_s = read_t, _last_second_within(line, read_t + own_t - line.min_t)
            # A line that was found dry has needed it since then, or since it was due.
            needed_s = anew_s if anew_s > read_s else min(needed_s, read_s)
    return opening_t, needed_s


def _in_order(context: Context, listed: list[int], jobs: Sequence[Job]) -> list[int]:
    """The alloys come as listed. After a replan, the jobs of each may have changed places."""
    rank = {name: float(place) for place, name in enumerate(context.line_order)}
    if context.record.replanned_at and not rank:
        rank = {job.id: context.at_s(job.unload.end) for job in context.record.jobs}
    by_alloy: dict[str | None, list[int]] = {}
    for index in sorted(listed, key=lambda index: rank.get(jobs[index].id, math.inf)):
        by_alloy.setdefault(jobs[index].alloy, []).append(index)
    return [by_alloy[jobs[index].alloy].pop(0) for index in listed]


def first_room_s(line: Line, received_t: float, job: Job, not_before_s: int) -> int | None:
    """The job's earliest end, if the holder has received this much before it, start_t included."""
    ends_s = []
    for ahead_s, tonnes in job.taps:
        received_t += tonnes
        surplus_t = received_t - line.holder_t - _ROUNDING_T
        piece = int(np.searchsorted(line.called_t, surplus_t))
        if piece == len(line.called_t):
            return None
        at_s = _reached_s(line, piece, surplus_t) if piece else line.called_s[0]
        ends_s.append(max(math.ceil(at_s), not_before_s) + ahead_s)
    return max(ends_s)


def _replanned_s(context: Context) -> float:
    return context.at_s(at) if (at := context.record.replanned_at) else -math.inf


def _awaits_reading(context: Context, line: Line) -> bool:
    """A level that a replan has yet to work in may make room for more jobs."""
    return any(
        isinstance(actual, ActualLevel) and actual.line == line.id
        for actual in context.scenario.actuals
        if actual not in context.record.actuals
    )


def _refuse_surplus(context: Context, line: Line, first: Entry, received_t: float) -> None:
    called_t = line.called_t[-1]
    cause = (
        f"the holder of {line.id} never has room for {first.job.id}: the line calls for "
        f"{called_t:.6g} t by the horizon's end, and its jobs would leave "
        f"{received_t - called_t:.6g} t in a holder of {line.holder_t:g} t"
    )
    remedy = "Give the line fewer tonnes, or a longer horizon."
    context.faults.append(Fault(cause, remedy, key=first.key))


def _last_second_within(line: Line, tonnes: float) -> int:
    """The last second of the horizon by which no more than this is called for; else its first."""
    piece = int(np.searchsorted(line.called_t, tonnes + _ROUNDING_T, side="right"))
    if piece in (0, len(line.called_t)):
        return int(line.called_s[-1 if piece else 0])
    return math.floor(_reached_s(line, piece, tonnes + _ROUNDING_T))


def _reached_s(line: Line, piece: int, tonnes: float) -> float:
    ends = slice(piece - 1, piece + 1)
    return float(np.interp(tonnes, line.called_t[ends], line.called_s[ends]))
