"""Load and unload as early as the orders allow. It costs nothing, and absorbs slow tasks."""

from dataclasses import replace

import numpy as np

from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows, windows_of, with_orders_of

_LEAD_S = 20 * 60  # more would only leave a charge standing in a furnace that may be wanted


def with_early_tasks(problem: Problem, solution: Solution) -> Solution:
    """The melts stay as they are, as does whatever a replan has not moved."""
    fixed = unchanged(problem, solution, problem.in_force)[problem.event_activity]
    for step in (MELT, MELTED):
        fixed[step : 4 * len(problem.jobs) : 4] = True
    for standby in problem.standbys:  # there, a task's time changes the load
        own = np.flatnonzero(solution.furnace == standby.furnace)
        fixed[4 * own[solution.at(LOAD)[own].argsort()[:1]] + LOAD] = True
        fixed[4 * own + UNLOAD] |= standby.idle_kw > standby.hold_kw
        if standby.event != NONE:
            fixed[standby.event] = True
    allowed = Windows(np.where(fixed, 0, -_LEAD_S) + solution.times_s, solution.times_s)
    windows = windows_of(with_orders_of(problem, solution), within=allowed)
    return solution if windows.shut else replace(solution, times_s=windows.earliest_s)
