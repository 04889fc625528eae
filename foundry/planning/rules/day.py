"""From a Day to a problem, through every rule; and from a solution back to a schedule."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import for_one_of
from foundry.model.day import Day, Mode, Started
from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.model.pours import pours_of
from foundry.model.schedule import BreakTaken, MeltStep, PlannedJob, Schedule, Task
from foundry.model.start_ups import start_up_taken
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.meter import SLACK_KW, Meter
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.rules.builder import Builder
from foundry.planning.rules.crew import attended, breaks, changeovers, operators, shifts
from foundry.planning.rules.job import after, max_hold, melting, pin, release, steps, tap_from
from foundry.planning.rules.plant import (
    changeover,
    downtime,
    equipment,
    furnaces,
    limit,
    lines,
    standby,
    supplies,
)

RULES = (
    *(steps, release, pin, max_hold, after, tap_from, lines, limit),
    *(changeover, furnaces, downtime, operators, shifts, breaks, attended, supplies, equipment),
    *(changeovers, standby),
)


def problem_of(day: Day) -> Problem:
    constraints = Builder(day)
    for rule in RULES:
        rule.add(day, constraints)
    problem = Problem(
        jobs=melting.jobs_of(day, constraints),
        events=constraints.events,
        windows=tuple(constraints.windows),
        lags=tuple(constraints.lags),
        tasks=(),
        resources=tuple(constraints.resources),
        closures=tuple(constraints.closures),
        gaps=tuple(constraints.gaps),
        supplies=tuple(constraints.supplies),
        meter=Meter(
            day.rates, day.base_kw, constraints.cap_kw, day.sure_end_s, day.later_price_per_kwh
        ),
        late_cost_per_s=None if day.late_cost_per_min is None else day.late_cost_per_min / 60,
        settled_late_s=day.settled_late_s,
        standbys=tuple(constraints.standbys),
        changeover_cost=day.changeover_cost,
    )
    tasks = sorted(constraints.tasks, key=lambda task: problem.activity(task.begin))
    return replace(problem, tasks=tuple(tasks))


def problem_to_search(day: Day, problem: Problem) -> Problem:
    """With the margin in its base load, and billed as one of its `like_days`."""
    if not day.margin_kw and day.like_days == 1:
        return problem
    base_kw, rates = with_margin(day).base_kw, for_one_of(day.rates, day.like_days)
    return replace(problem, meter=replace(problem.meter, base_kw=base_kw, rates=rates))


def with_margin(day: Day) -> Day:
    """The margin is for what is still uncertain, so not for the past of a day being replanned."""
    ahead = np.arange(len(day.base_kw)) >= day.start_s // day.interval_s
    return replace(day, base_kw=day.base_kw + day.margin_kw * ahead)


def schedule_of(day: Day, problem: Problem, solution: Solution) -> Schedule:
    times_s = solution.times_s.tolist()
    crew = {
        task.begin: problem.resources[resource]
        for task, resource in zip(problem.tasks, solution.resource.tolist(), strict=True)
        if task.origin == operators.OPERATOR
    }

    def task(event: int, length_s: int) -> Task:
        start, end = day.moment(times_s[event]), day.moment(times_s[event] + length_s)
        return Task(start=start, end=end, operator=crew.get(event))

    changes, leads_s = {}, problem.leads_s(solution)
    for index in np.flatnonzero(leads_s).tolist():
        load, who = problem.tasks[index].begin, problem.resources[solution.resource[index]]
        start, end = day.moment(times_s[load] - int(leads_s[index])), day.moment(times_s[load])
        changes[problem.activity(load)] = Task(start=start, end=end, operator=who)
    melts = zip(day.jobs, problem.modes_in(solution), solution.melts(), strict=True)
    jobs = [
        PlannedJob(
            id=job.id,
            alloy=job.alloy,
            furnace=day.furnaces[mode.furnace].id,
            load=task(event_of(index, LOAD), job.load_s),
            melt=_set_points(day, mode, melt),
            unload=task(event_of(index, UNLOAD), job.unload_s),
            changeover=changes.get(index),
            **pours_of(job),
        )
        for index, (job, mode, melt) in enumerate(melts)
    ]
    pauses = [
        BreakTaken(
            start=day.moment(at_s),
            end=day.moment(at_s + pause.length_s),
            operator=day.operators[pause.operator].id,
        )
        for pause, at_s in zip(day.breaks, times_s[4 * len(jobs) :], strict=False)
    ]
    start_ups = (
        start_up_taken(day, Started(each.furnace, (*each.start_up_draws(times_s[each.event]),)))
        for each in problem.standbys
        if each.event != NONE and each.starts(solution)
    )
    return Schedule(
        scenario=day.name, jobs=tuple(jobs), breaks=tuple(pauses), start_ups=tuple(start_ups)
    )


def solution_of(
    day: Day,
    problem: Problem,
    places: Mapping[int, tuple[int, Sequence[float], Sequence[str | None]]],
    breaks_s: Sequence[float],
    start_ups_s: Mapping[int, float],
) -> Solution:
    """A solution at even power. `start_ups_s` are by furnace.

    By job, `places` has its furnace, its four times, and who loads, unloads and changes over.
    """
    furnace, times_s = np.full(len(day.jobs), NONE), np.full(problem.events, -1.0)
    for window in problem.windows:
        if window.event >= 4 * len(day.jobs) + len(day.breaks):
            times_s[window.event] = window.earliest_s
    times_s[4 * len(day.jobs) :][: len(breaks_s)] = breaks_s
    for each in (each for each in problem.standbys if each.event != NONE):
        times_s[each.event] = start_ups_s.get(each.furnace, times_s[each.event])
    for job, (on, own_s, _) in places.items():
        furnace[job], times_s[4 * job : 4 * job + 4] = on, own_s
    resource, free_s = np.full(len(problem.tasks), NONE), np.zeros(len(problem.resources))
    unstarted = {each.event for each in problem.standbys if each.furnace not in start_ups_s}
    # A schedule does not say which piece of equipment is used, so take the one free longest.
    for index in np.argsort(times_s[problem.task_table[0]], kind="stable").tolist():
        task, job = problem.tasks[index], int(problem.task_table[3][index])
        able = task.choices.get(furnace[job] if job < len(furnace) else NONE, ())
        if able and (task.in_gap or task.origin == operators.OPERATOR):
            who = places[job][2][2 if task.in_gap else task.begin == event_of(job, UNLOAD)]
            able = tuple(each for each in able if problem.resources[each] == who) or able
        if able:
            resource[index] = chosen = min(able, key=lambda each: free_s[each])
            if task.begin not in unstarted:
                free_s[chosen] = times_s[task.end] + task.tail_s
    return problem.at_even_power(furnace, times_s, resource)


def _set_points(day: Day, mode: Mode, melt: Floats) -> tuple[MeltStep, ...]:
    """One step for each stretch at the same power."""
    found: list[tuple[float, float, float]] = []
    for from_s, to_s, kw in melt.tolist():
        kw = min(max(kw, mode.min_kw), mode.max_kw)
        if found and abs(found[-1][2] - kw) < SLACK_KW:
            from_s, _, kw = found.pop()
        found.append((from_s, to_s, kw))
    return tuple(
        MeltStep(start=day.moment(a), end=day.moment(b), kw=round(kw, 4)) for a, b, kw in found
    )
