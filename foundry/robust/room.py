"""A harder problem than the real one, whose solutions leave a demand controller room.

A controller turns overruns into delays. Earlier due times and longer tasks absorb those. Power
that the plan leaves unused, on each furnace and under the setting, lets a late melt catch up.
Every solution of it keeps the real rules.
"""

import math
from dataclasses import replace

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.billing.levels import charged_from_kw
from foundry.model.day import Day, Job, Mode
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.rules.day import problem_of
from foundry.robust.tuning import ROOM


def usual_buffers_s(day: Day, problem: Problem) -> Floats:
    """By job, how much sooner than its due time it should end."""
    slip_s = np.mean([own_slip_s(day, job) for job in day.jobs])
    built_up = np.clip(ROOM.first_share + (problem.due_s - day.start_s) / ROOM.build_up_s, 0, 1)
    slack_s = (problem.due_s - problem.ends_at(windows_of(problem).earliest_s)).clip(0)
    return np.asarray(
        np.minimum(ROOM.buffer_slips * slip_s * built_up, ROOM.most_of_slack * slack_s)
    )


def own_slip_s(day: Day, job: Job) -> float:
    """The standard deviation of the time that a job takes by itself."""
    spread = day.uncertainty
    tasks_s, melting_s = job.load_s + job.unload_s, min(mode.shortest_s for mode in job.modes)
    return math.hypot(tasks_s * spread.task_percent, melting_s * spread.energy_percent) / 100


def spare_kw(day: Day, setting_kw: Floats, strength: float) -> Floats:
    """By interval, what is left unused under the setting."""
    spread = day.uncertainty
    percent = ROOM.site_per_load * (spread.energy_percent + spread.base_load_percent)
    share = min(strength * percent / 100, ROOM.most_unused)
    ahead = np.arange(len(setting_kw)) * day.interval_s >= day.start_s
    return np.where(ahead & np.isfinite(setting_kw), share * (setting_kw - day.base_kw).clip(0), 0)


def with_longer_tasks(day: Day, problem: Problem, exempt: Flags, strength: float) -> Problem:
    """Loading and unloading take longer, so that the crew's order passes on fewer delays."""
    factor = 1 + strength * ROOM.task_slips * day.uncertainty.task_percent / 100
    jobs = [
        job
        if stays or job.loaded
        else replace(job, load_s=round(job.load_s * factor), unload_s=round(job.unload_s * factor))
        for job, stays in zip(day.jobs, exempt.tolist(), strict=True)
    ]
    hard = problem_of(replace(day, jobs=tuple(jobs)))
    # A longer unloading could begin before the holder has room, so the real windows stay too.
    windows, lags = (*problem.windows, *hard.windows), (*problem.lags, *hard.lags)
    windows, lags = tuple(dict.fromkeys(windows)), tuple(dict.fromkeys(lags))
    return replace(problem, jobs=hard.jobs, tasks=hard.tasks, windows=windows, lags=lags)


def with_room(
    day: Day, problem: Problem, due_s: Floats, margin_kw: Floats, least_kw: Floats, strength: float
) -> Problem:
    """No job's highest power is turned down below its `least_kw`."""
    percent = ROOM.furnace_per_energy * day.uncertainty.energy_percent
    share = min(strength * percent / 100, ROOM.most_unused)

    def turned_down(mode: Mode, floor_kw: float) -> Mode:
        step_kw = day.furnaces[mode.furnace].set_point_kw or 10
        kw = max(mode.max_kw - share * (mode.max_kw - mode.loss_kw), mode.min_kw, floor_kw)
        return replace(mode, max_kw=float(min(step_kw * np.ceil(kw / step_kw - 1e-6), mode.max_kw)))

    jobs = tuple(
        job._replace(due_s=round(due), modes=tuple(turned_down(m, kw) for m in job.modes))
        for job, due, kw in zip(problem.jobs, due_s.tolist(), least_kw.tolist(), strict=True)
    )
    meter = replace(problem.meter, base_kw=problem.meter.base_kw + margin_kw)
    return replace(problem, jobs=jobs, meter=meter, settled_late_s=0)


def without_prices(day: Day, problem: Problem) -> Problem | None:
    """On a full day, a search that has only lateness to think of finds much more room.

    None unless the cap already keeps the charges away.
    """
    meter, count = problem.meter, day.billed_intervals()
    is_free = (meter.cap_kw[:count] <= charged_from_kw(day.rates, np.zeros(count)) + SLACK_KW).all()
    if problem.in_force or not (is_free and meter.capped and problem.lateness_first):
        return None
    rates = replace(meter.rates, price_per_kwh=0 * meter.rates.price_per_kwh, charges=())
    return replace(problem, meter=replace(meter, rates=rates, later_price_per_kwh=0.0))


def drawn_by(problem: Problem, solution: Solution, jobs: Flags) -> tuple[Floats, Floats]:
    """What those jobs add to each interval's mean; and by job, the highest set-point of each."""
    rows = np.vstack([solution.steps, problem.holds(solution)])
    rows = rows[jobs[rows[:, 0].astype(np.int64)]]
    top_kw = np.zeros(len(jobs))
    np.maximum.at(top_kw, rows[:, 0].astype(np.int64), rows[:, 3])
    rows = np.vstack([rows, problem.standby_draws(solution)])
    return problem.meter.means_kw(rows[:, 1:], len(problem.meter.base_kw)), top_kw
