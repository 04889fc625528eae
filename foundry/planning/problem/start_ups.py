"""Problems whose start-ups are settled, for engines that cannot move them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.arrays import Flags
from foundry.planning.problem.constraints import NEVER_S, NONE, Closure
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.standby import Draw, Standby
from foundry.planning.problem.windows import KEPT


def with_draws(problem: Problem, furnace: int, draws: Sequence[Draw]) -> Problem:
    """With these as part of the base load, and spoken for on the furnace's supply."""
    meter, rows = problem.meter, np.array(draws, np.float64).reshape(-1, 3)
    meter = replace(meter, base_kw=meter.base_kw + meter.means_kw(rows, len(meter.base_kw)))
    supplies = tuple(
        replace(supply, drawn=(*supply.drawn, *draws)) if furnace in supply.furnaces else supply
        for supply in problem.supplies
    )
    return replace(problem, meter=meter, supplies=supplies)


def start_up_tasks(problem: Problem, standby: Standby) -> list[int]:
    return [index for index, task in enumerate(problem.tasks) if task.begin == standby.event]


def with_start_up_at(
    problem: Problem, standby: Standby, at_s: int | None, resources: Sequence[int] = ()
) -> Problem:
    """Its tasks close the `resources`, and its event means nothing. With None it stays cold."""
    ready_s = NEVER_S if at_s is None else at_s + standby.length_s
    closures = [Closure(standby.furnace, ((-1, ready_s),), KEPT)]
    settled, tasks = standby.without_start_up(), list(problem.tasks)
    for index in start_up_tasks(problem, standby):
        tasks[index] = tasks[index]._replace(choices={})
    if at_s is not None:
        closures += [Closure(resource, ((at_s, ready_s),), KEPT) for resource in resources]
        problem = with_draws(problem, standby.furnace, [*standby.start_up_draws(at_s)])
        settled = replace(settled, ready_s=ready_s)
    return replace(
        problem,
        tasks=tuple(tasks),
        closures=(*problem.closures, *closures),
        standbys=tuple(settled if s.furnace == standby.furnace else s for s in problem.standbys),
    )


def with_start_ups_of(problem: Problem, solution: Solution, events: Flags) -> Problem:
    """The start-ups among these `events` are as in the solution."""
    for standby in [s for s in problem.standbys if s.event != NONE and events[s.event]]:
        at_s = round(solution.times_s[standby.event]) if standby.starts(solution) else None
        resources = solution.resource[start_up_tasks(problem, standby)].tolist()
        problem = with_start_up_at(problem, standby, at_s, resources)
    return problem
