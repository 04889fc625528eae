"""No interval's mean exceeds `limit_kw`, or the setting that the scenario gives its controller."""

import numpy as np

from foundry.model.clock import DAY_S
from foundry.model.day import Day, Job, Mode
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    constraints.cap_kw = np.minimum(constraints.cap_kw, day.cap_kw)


def obstacle(day: Day) -> str | None:
    """Why no schedule keeps the limit, if the base load breaks it or one job alone cannot fit."""
    room_kw, key = day.cap_kw - day.base_kw, day.cap_key
    if len(broken := np.flatnonzero(room_kw[: day.billed_intervals()] < -SLACK_KW)):
        at = int(broken[0])
        return (
            f"No schedule can keep {key}: at {day.clock(at * day.interval_s)} the base load "
            f"alone is {day.base_kw[at]:g} kW, above the limit of {day.cap_kw[at]:g} kW. "
            f"Raise the limit by {-room_kw[broken].min():g} kW, and more for the furnaces."
        )
    rooms_kw = room_kw.tolist()
    for job in day.jobs:
        later_may_help = day.repeats_from_s is None and not job.melting
        if not (later_may_help or any(_fits_alone(day, job, m, rooms_kw) for m in job.modes)):
            least_kw = min(mode.min_kw for mode in job.modes)
            first = job.release_s // day.interval_s
            ahead_kw = room_kw[first : None if job.pinned_s is None else first + 2].max()
            return (
                f"No schedule can keep {key}: {job.id} melts at {least_kw:g} kW or more "
                "(min_kw), and the limit less the base load never leaves that much for "
                f"long enough{' from now on' * job.melting}; at best it leaves {ahead_kw:g} kW. "
                f"Raise {key}, or lower min_kw."
            )
    return None


def _fits_alone(day: Day, job: Job, mode: Mode, room_kw: list[float]) -> bool:
    """Melt as fast as the room allows; where that fails, start again as early as could work."""
    length_s, needed_kws = day.interval_s, mode.needed_kwh(max(mode.shortest_s - 1, 0)) * 3600
    start_s = (job.release_s if job.pinned_s is None else job.pinned_s) + job.load_s
    left_kws = needed_kws
    for interval in range(start_s // length_s, len(room_kw)):
        room_kws = max(room_kw[interval] + SLACK_KW, 0) * length_s
        open_s = min((interval + 1) * length_s - start_s, length_s)
        most_kws = min(room_kws, mode.max_kw * open_s)
        if left_kws <= most_kws:
            return True
        if mode.min_kw * open_s <= room_kws:
            left_kws -= most_kws
        elif job.melting:
            return False
        else:
            left_kws = needed_kws - room_kws
            if left_kws <= 0:
                return True
    # A melt that has gone on for the whole last week could go on until it is done.
    return min(room_kw[-8 * DAY_S // length_s :]) >= mode.min_kw and room_kw[-1] > 1e-9
