"""A harder day than the real one, whose best orders leave room for slips."""

from dataclasses import replace

import numpy as np

from foundry.model.day import Day, Job
from foundry.planning.problem.problem import Problem
from foundry.planning.rules.day import problem_of, problem_to_search
from foundry.retiming.room import own_slip_s
from foundry.retiming.tuning import Padding


def padded(day: Day, padding: Padding, late_per_s: float) -> Problem:
    """It has the real problem's events and tasks, so a solution of one is a start for the other.

    Lateness has a price in it: else the few minutes that padding adds would come before any bill.
    """
    spread = day.uncertainty
    tasks = 1 + padding.tasks * spread.task_percent / 100
    energy = 1 + padding.energy * spread.energy_percent / 100

    def harder(job: Job) -> Job:
        if job.loaded:
            return job
        return replace(
            job,
            load_s=round(job.load_s * tasks),
            unload_s=round(job.unload_s * tasks),
            due_s=job.due_s - round(padding.due * own_slip_s(day, job)),
            modes=tuple(replace(mode, net_kwh=mode.net_kwh * energy) for mode in job.modes),
        )

    ahead = np.arange(len(day.base_kw)) * day.interval_s >= day.start_s
    extra_kw = ahead * np.abs(day.base_kw) * padding.base_load * spread.base_load_percent / 100
    hard = replace(
        day,
        jobs=tuple(map(harder, day.jobs)),
        base_kw=day.base_kw + extra_kw,
        limit_kw=day.limit_kw + extra_kw,  # padding must not make the day impossible
        late_cost_per_min=60 * late_per_s,
    )
    return problem_to_search(hard, problem_of(hard))
