"""Retiming sees only melts, and holds up to their unloading. The rest is a load that stays."""

from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import LOAD, MELT, UNLOAD, event_of
from foundry.planning.problem.constraints import NEVER_S, NONE, Window
from foundry.planning.problem.overloads import overloads_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import KEPT

_SOONER_S = 10 * 60  # for a first loading, which is not free if its furnace then idles


def has_unseen_load(problem: Problem) -> bool:
    return bool(problem.standbys or problem.ladling_s.any())


def unseen_draws(problem: Problem, solution: Solution) -> Floats:
    """Rows of furnace, from, to, kW."""
    unload_s, furnace = solution.at(UNLOAD), solution.furnace
    held_s, hold_kw = unload_s + problem.ladling_s, [m.hold_kw for m in problem.modes_in(solution)]
    idle_kw = [-problem.idle_kw.get(each, 0.0) for each in furnace.tolist()]
    ladling = np.column_stack([furnace, unload_s, held_s, hold_kw])
    not_idling = np.column_stack([furnace, solution.at(MELT), held_s, idle_kw])
    rows = np.vstack([problem.standby_draws(solution), ladling, not_idling])
    return np.asarray(rows[(rows[:, 1] < rows[:, 2]) & (rows[:, 3] != 0)])


def with_standby_kept(problem: Problem, solution: Solution) -> Problem:
    """Start-ups stay, and no furnace begins to idle much sooner."""
    windows = list(problem.windows)
    for standby in problem.standbys:
        if standby.event != NONE:
            at_s = round(solution.times_s[standby.event])
            windows.append(Window(standby.event, at_s, at_s, KEPT))
        own = np.flatnonzero(solution.furnace == standby.furnace)
        if standby.idle_kw and len(own) and standby.first_s == NEVER_S:
            first = event_of(int(own[solution.at(LOAD)[own].argmin()]), LOAD)
            windows.append(Window(first, int(solution.times_s[first]) - _SOONER_S, NEVER_S, KEPT))
    return replace(problem, windows=tuple(windows))


def keeps_power_limits(problem: Problem, solution: Solution) -> bool:
    drawn = problem.furnace_draws(solution)
    return not score_of(problem, solution).over_cap_kw and not any(
        len(overloads_s(supply, drawn[np.isin(drawn[:, 0], supply.furnaces), 1:]))
        for supply in problem.supplies
    )
