"""The jobs that are late even with the plant to themselves."""

import math

import numpy as np

from foundry.checking.reasoning.conflicts import Conflict, DueMove, advice
from foundry.checking.reasoning.timing import Timing
from foundry.checking.reasoning.words import in_kwh, in_minutes, listed
from foundry.checking.rules import SLACK_S
from foundry.model.day import Day, Job


def window_conflicts(day: Day, timing: Timing) -> list[Conflict]:
    """Property 3 of the paper. The latest job comes first."""
    late_s = timing.earliest_end - [job.due_s for job in day.jobs]
    order = np.argsort(-late_s, kind="stable")
    return [_too_short(day, timing, int(index)) for index in order if late_s[index] > 0]


def _too_short(day: Day, timing: Timing, index: int) -> Conflict:
    job, start_s, end_s = day.jobs[index], timing.release[index], timing.earliest_end[index]
    max_kw, energy_kwh = timing.max_kw[index], timing.energy_kwh[index]
    if end_s > start_s + timing.stay[index] + SLACK_S:
        return _unloaded_too_late(day, timing, index)
    open_s = max(job.due_s - start_s, 0)
    moves = _own_move(day, job, end_s)
    why = "Released at"
    if start_s == job.pinned_s:
        why = "Pinned to"
    elif start_s == min(day.furnaces[mode.furnace].emptied_s for mode in job.modes) > job.release_s:
        why = "With no furnace empty until"
    elif start_s > job.release_s:
        why = f"Waiting for {listed([day.jobs[first].id for first in job.after])} until at least"
    message = (
        f"{job.id} cannot be on time. {why} {day.clock(start_s)}, it needs "
        f"{in_minutes(end_s - start_s)} to load, melt {in_kwh(energy_kwh)} at "
        f"{max_kw:,g} kW and unload, but it is due at {day.clock(job.due_s)}. "
        f"Remedy: {advice(day, moves)}."
    )
    return Conflict(
        kind="window",
        start=day.moment(min(start_s, job.due_s)),
        end=day.moment(max(start_s, job.due_s)),
        jobs=(job.id,),
        required_kwh=float(energy_kwh),
        available_kwh=float(max_kw * max(open_s - job.load_s - job.unload_s, 0) / 3600),
        message=message,
        required_min=float(end_s - start_s) / 60,
        available_min=float(open_s) / 60,
        due_moves=moves,
    )


def _unloaded_too_late(day: Day, timing: Timing, index: int) -> Conflict:
    """What keeps this job late is when it may be unloaded, and not its melt."""
    job, end_s = day.jobs[index], float(timing.earliest_end[index])
    why = "because of its tap_from"
    for line in (line for line in day.lines if index in line.jobs):
        place = line.jobs.index(index)
        if end_s == line.room_s[place]:
            why = f"when the holder of {line.id} first has room for it"
        elif place and end_s == timing.earliest_end[line.jobs[place - 1]]:
            why = f"as {day.jobs[line.jobs[place - 1]].id} comes before it on {line.id}"
    moves = _own_move(day, job, end_s)
    message = (
        f"{job.id} cannot be on time. It is due at {day.clock(job.due_s)}, but its unloading "
        f"cannot end before {day.clock(end_s)}, {why}. Remedy: {advice(day, moves)}."
    )
    return Conflict(
        kind="window",
        start=day.moment(job.due_s),
        end=day.moment(end_s),
        jobs=(job.id,),
        required_kwh=float(timing.energy_kwh[index]),
        available_kwh=0.0,
        message=message,
        required_min=(end_s - float(timing.release[index])) / 60,
        available_min=max(job.due_s - float(timing.release[index]), 0) / 60,
        due_moves=moves,
    )


def _own_move(day: Day, job: Job, end_s: float) -> tuple[DueMove, ...]:
    minutes = math.ceil((end_s - job.due_s) / 60)
    return (DueMove(job.id, minutes, day.moment(job.due_s + 60 * minutes)),)
