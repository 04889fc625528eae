"""Proofs that `limit_kw` cannot be kept, however late the jobs run."""

import math

import numpy as np

from foundry.model.day import Day, Job, Mode
from foundry.model.errors import ImpossibleError
from foundry.planning.bound import bill_floor
from foundry.planning.budget import Budget


def refuse_if_limit_is_too_low(day: Day) -> None:
    """Raise ImpossibleError if the base load breaks the limit, or one job alone cannot fit."""
    room_kw = day.limit_kw - day.base_kw
    margin = f" (with margin_kw {day.margin_kw:g})" if day.margin_kw else ""
    if len(closed := np.flatnonzero(room_kw[: day.billed_intervals()] < -2e-3)):
        at = int(closed[0])
        raise ImpossibleError(
            f"No schedule can keep limit_kw: at {day.clock(at * day.interval_s)} the base load "
            f"alone{margin} is {day.base_kw[at]:g} kW, above the limit of {day.limit_kw[at]:g} kW. "
            f"Raise the limit by {-room_kw[closed].min():g} kW, and more for the furnaces."
        )
    for job in day.jobs:
        if not any(_fits_alone(day, job, mode, room_kw.tolist()) for mode in job.modes):
            least_kw = min(mode.min_kw for mode in job.modes)
            first = job.release_s // day.interval_s
            ahead_kw = room_kw[first : None if job.pinned_s is None else first + 2].max()
            raise ImpossibleError(
                f"No schedule can keep limit_kw: {job.id} melts at {least_kw:g} kW or more "
                f"(min_kw), and the limit less the base load{margin} never leaves that much for "
                f"long enough{' from now on' * job.melting}; at best it leaves {ahead_kw:g} kW. "
                "Raise limit_kw, or lower min_kw."
            )


def refuse_if_melts_cannot_share_limit(day: Day, budget: Budget) -> None:
    """Raise ImpossibleError if not even the bound's relaxation fits under the limit."""
    if bill_floor(day, math.inf, budget).cost < math.inf:
        return
    room_kw = day.limit_kw - day.base_kw
    if running := [job for job in day.jobs if job.melting and job.energy_kwh]:
        needed_kw = sum(job.modes[0].min_kw for job in running)
        cause = (
            f"{', '.join(job.id for job in running)} are melting now, at {needed_kw:g} kW or more "
            f"together, and the limit leaves {room_kw[day.start_s // day.interval_s + 1]:g} kW. "
            "Let the limit start later, or say `stopped` in `actuals` for a melt that is given up."
        )
    else:
        room_kwh = np.maximum(room_kw, 0).sum() * day.interval_s / 3600
        cause = (
            f"the jobs need {sum(job.energy_kwh for job in day.jobs):,.0f} kWh, and cannot draw "
            f"that from the {room_kwh:,.0f} kWh that it leaves until {day.clock(day.last_s)}, "
            "given their releases and max_kw. Raise limit_kw."
        )
    raise ImpossibleError(f"No schedule can keep limit_kw: {cause}")


def _fits_alone(day: Day, job: Job, mode: Mode, room_kw: list[float]) -> bool:
    """Melt as fast as the room allows; where that fails, start again as early as could work."""
    length_s, needed_kws = day.interval_s, mode.net_kwh * 3600
    start_s = (job.release_s if job.pinned_s is None else job.pinned_s) + job.load_s
    left_kws = needed_kws
    for interval in range(start_s // length_s, len(room_kw)):
        room_kws = max(room_kw[interval] + 2e-3, 0) * length_s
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
    return False
