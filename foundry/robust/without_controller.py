"""Plan for slips in a plant without a demand controller, where they cause overruns.

Searches of padded days give orders with room in them. Each is retimed briefly, and the best at
length. The simulator, which knows every rule, says which is best.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from foundry.model.day import Day, Job
from foundry.planning.methods.running import run_method
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.rules.day import problem_of, problem_to_search
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.retiming.retimer import Objective, Retimer
from foundry.retiming.set_points import retime_in_workers, workers_of
from foundry.retiming.tuning import TUNING
from foundry.robust.judge import Judge
from foundry.robust.room import own_slip_s
from foundry.robust.tuning import PADDED, Padding


def plan_robust(judge: Judge, budget: Budget) -> None:
    search, objective = judge.search, judge.objective
    random, take = (
        np.random.default_rng(search.seed),
        partial(judge.take, step="Retiming for slips"),
    )
    starts, searching = [objective.plain], budget.share(PADDED.padded_share)
    # A replan keeps to the orders in force, which the crew is working from. And where the least
    # lateness was hard to find, no other orders will match it.
    hard = not search.lateness_proven and search.ended == "time"
    free = not (hard or search.problem.in_force)
    for padding, own in _paddings(search, searching) if free else ():
        with search.guarded():
            starts += _padded_solution(objective, search, padding, own, int(random.integers(2**31)))
    if len(starts) > 1:
        retimers = [Retimer(objective, start, random.spawn(1)[0]) for start in starts]
        trial = budget.share(PADDED.trial_share)
        retime_in_workers(search, retimers, trial, take, effort=PADDED.trial_share / len(starts))
    workers, best = workers_of(search), judge.best
    near = [v.solution for v in judge.ranked() if v.cost <= best.cost + objective.unit]
    # One of them cares more for being on time, in case the others do not care enough.
    strict = replace(objective, strict=workers > 1 or best.on_time < judge.aim)
    objectives = [strict, *[objective] * (workers - 1)]
    retimers = [
        Retimer(own, solution, random.spawn(1)[0])
        for own, solution in zip(objectives, near * workers, strict=False)
    ]
    # Judging the last solutions takes as long as it did for the first.
    rest = replace(budget, ends_at=budget.ends_at - workers * judge.took_s)
    retime_in_workers(search, retimers, rest, take, TUNING.second_skip * (len(starts) > 1))


def _paddings(search: Search, budget: Budget) -> list[tuple[Padding, Budget]]:
    """As many as there is time to search properly, each with its part of the time."""
    left_s = budget.left_s * min(search.threads, 2)
    retiming = round(left_s / (PADDED.least_search_s_per_job * len(search.problem.jobs)))
    paddings = PADDED.paddings[: search.rounds or retiming]
    return [
        (padding, budget.share((number + 1) / len(paddings)))
        for number, padding in enumerate(paddings)
    ]


def _padded_solution(
    objective: Objective, search: Search, padding: Padding, budget: Budget, seed: int
) -> list[Solution]:
    """Its best solution, if it has any. Only what is made of it is checked."""
    problem = _padded(objective.day, padding, objective.late_per_s)
    inner = search.for_another(problem, budget, seed, PADDED.padded_gap)
    run_method(inner, "auto")
    return [inner.best] if inner.best else []


def _padded(day: Day, padding: Padding, late_per_s: float) -> Problem:
    """A harder day. It has the real events and tasks, so its solutions are starts for the real one.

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
