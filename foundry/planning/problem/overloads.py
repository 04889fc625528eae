"""When a supply is asked for more than it gives."""

from collections.abc import Sequence

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.model.events import MELT
from foundry.planning.problem.constraints import ROUNDING_KW, Supply
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution


def overloads_s(supply: Supply, draws: Floats | Sequence[Sequence[float]]) -> Floats:
    """Rows of from, to, if it also gives these rows of from, to, kW."""
    rows = np.array([*supply.drawn, *draws], np.float64).reshape(-1, 3)
    edges_s, place = np.unique(rows[:, :2].ravel(), return_inverse=True)
    load_kw = np.bincount(place, (rows[:, [2]] * (1, -1)).ravel()).cumsum()
    over = np.flatnonzero(load_kw[:-1] > supply.max_kw + 5 * ROUNDING_KW)
    return np.column_stack([edges_s[over], edges_s[over + 1]])


def overloading(problem: Problem, solution: Solution) -> Flags:
    """By job, whether its supply is overloaded between the start of its melt and its end."""
    found, ends_s = np.zeros(len(problem.jobs), bool), problem.ends_s(solution)
    drawn = problem.furnace_draws(solution)
    for supply in problem.supplies:
        fed = np.isin(solution.furnace, supply.furnaces)
        for from_s, to_s in overloads_s(supply, drawn[np.isin(drawn[:, 0], supply.furnaces), 1:]):
            found |= fed & (solution.at(MELT) < to_s) & (from_s < ends_s)
    return found
