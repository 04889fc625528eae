"""Lines: what they call for, the jobs that they need, and when each is due and has room."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.model import scenario as written
from foundry.model.day import Job, Line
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
            cuts_s, t_per_h = steady_pieces(line.draw_t_per_h, edges_s, calendar.zone)
            if t_per_h.min() < 0:
                raise ValueError(f"{t_per_h.min():g} is below 0. A line only draws metal.")
        called_s = (cuts_s - calendar.origin_s).astype(float)
        called_t = np.cumsum([0.0, *(t_per_h * np.diff(cuts_s) / 3600)])
        lines.append(
            Line(line.id, line.holder_t, line.min_t, line.start_t, (), (), called_s, called_t)
        )
    return lines


def entries_of(context: Context, lines: Sequence[Line]) -> list[Entry]:
    """The listed jobs, then those that are made for each line that has none."""
    scenario = context.scenario
    entries = [Entry(("jobs", index), job) for index, job in enumerate(scenario.jobs)]
    served = {job.line for job in scenario.jobs}
    for index, line in enumerate(lines):
        if (heats := scenario.lines[index].heats) and line.id not in served:
            with context.noting("lines", index, "heats"):
                made = _made_jobs(line, heats, {entry.job.id for entry in entries})
                entries += [Entry(("lines", index, "heats"), job) for job in made]
    holders_t = {line.id: line.holder_t for line in lines}
    for key, job in entries:
        if job.line and (job.tonnes or math.inf) > holders_t[job.line]:
            with context.noting(*key, "tonnes"):
                raise ValueError(
                    f"{job.id}'s {job.tonnes:g} t do not fit in the holder of {job.line}, "
                    f"which takes {holders_t[job.line]:g} t. Split the job, or correct holder_t."
                    if job.tonnes
                    else f"{job.id} feeds {job.line}, but has no tonnes. Give them."
                )
    return entries


def _made_jobs(line: Line, heats: written.Heats, taken: set[str]) -> list[written.Job]:
    short_t = float(line.called_t[-1]) + line.min_t - line.start_t
    count = math.ceil((short_t - _ROUNDING_T) / heats.tonnes)
    if count + len(taken) > MAX_JOBS:
        raise ValueError(
            f"{line.id} needs {count} of them, past the limit of {MAX_JOBS} jobs. Check the units."
        )
    names = [f"{line.id[:190]}-{number + 1:02}" for number in range(count)]
    if clash := next((name for name in names if name in taken), None):
        raise ValueError(f"one of them would be named {clash}, as a job is. Rename that job.")
    return [written.Job(id=name, line=line.id, **dict(heats)) for name in names]


def call_off(context: Context, line: Line, entries: Sequence[Entry], jobs: list[Job]) -> Line:
    """The line with its jobs. Their due times in `jobs` move up to when it needs them."""
    own = [index for index, entry in enumerate(entries) if entry.job.line == line.id]
    level_t, room_s = line.start_t, []
    for index in own:
        job = jobs[index]
        needed_s = _last_second_within(line, level_t - line.min_t)
        jobs[index] = replace(job, due_s=min(job.due_s, needed_s))
        level_t += job.tonnes or 0.0
        room_s.append(_first_second_past(line, level_t - line.holder_t))
    if None in room_s:
        key, first = entries[own[room_s.index(None)]]
        with context.noting(*key):
            raise ValueError(
                f"the holder of {line.id} never has room for {first.id}: the line calls for "
                f"{line.called_t[-1]:.6g} t by the horizon's end, and its jobs would leave "
                f"{level_t - line.called_t[-1]:.6g} t in a holder of {line.holder_t:g} t. "
                "Give the line fewer tonnes, or a longer horizon."
            )
    return replace(line, jobs=tuple(own), room_s=tuple(room_s))


def _last_second_within(line: Line, tonnes: float) -> int:
    """The last second of the horizon by which no more than this is called for; else its first."""
    piece = int(np.searchsorted(line.called_t, tonnes + _ROUNDING_T, side="right"))
    if piece in (0, len(line.called_t)):
        return int(line.called_s[-1 if piece else 0])
    return math.floor(_reached_s(line, piece, tonnes + _ROUNDING_T))


def _first_second_past(line: Line, tonnes: float) -> int | None:
    """The first second by which this much is called for, if it ever is."""
    piece = int(np.searchsorted(line.called_t, tonnes - _ROUNDING_T))
    if piece in (0, len(line.called_t)):
        return None if piece else int(line.called_s[0])
    return math.ceil(_reached_s(line, piece, tonnes - _ROUNDING_T))


def _reached_s(line: Line, piece: int, tonnes: float) -> float:
    ends = slice(piece - 1, piece + 1)
    return float(np.interp(tonnes, line.called_t[ends], line.called_s[ends]))
