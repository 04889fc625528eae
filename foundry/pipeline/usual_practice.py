"""How a plant runs without a planner: earliest due date first, at full power."""

from dataclasses import replace

import numpy as np

from foundry.model.events import LOAD, MELT, MELTED
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of

_FIRST_S = -1e9


def usual_solution(problem: Problem) -> Solution | None:
    """Each job takes the furnace that is done first. None if that order cannot keep the rules."""
    if not (jobs := len(problem.jobs)):
        return None
    windows = windows_of(problem)
    soonest_s, latest_s = (s[LOAD : 4 * jobs : 4] for s in (windows.earliest_s, windows.latest_s))
    pinned = latest_s <= soonest_s
    turn_s = problem.due_s + soonest_s / problem.meter.last_s
    melted_s = windows.earliest_s[MELTED : 4 * jobs : 4]
    annealer = OrderAnnealer(replace(problem, in_force=None), np.random.default_rng(0))
    # Only the order of these times counts. Breaks and pinned jobs come first, one way or another.
    for breaks_s in (2 * _FIRST_S, _FIRST_S / 4):
        times_s, resource = np.full(problem.events, breaks_s), np.full(len(problem.tasks), NONE)
        order = Solution(np.full(jobs, NONE), times_s, resource, np.zeros((0, 4)))
        order.at(LOAD)[:] = np.where(pinned, _FIRST_S + melted_s, turn_s)
        order.at(MELT)[:] = np.where(pinned, _FIRST_S + turn_s, turn_s)
        if solution := annealer.start_from(order).solution():
            return solution
    return None
