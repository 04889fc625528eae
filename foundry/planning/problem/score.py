"""How solutions are ranked."""

import math
from typing import NamedTuple

import numpy as np

from foundry.arrays import Flags
from foundry.billing.bill import bill_load
from foundry.model.events import LOAD, MELTED, UNLOAD
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution

HOLD_COST_PER_S = 2e-6  # only breaks ties, where holding is otherwise free
BREAK_MOVE_SHARE = 0.2  # when replanning, what moving a break costs beside moving a job


class Score(NamedTuple):
    """Lower is better, in this order. With a price on lateness, that is all in `cost`."""

    over_cap_kw: float = math.inf
    max_late_s: float = math.inf
    total_late_s: float = math.inf
    cost: float = math.inf

    @property
    def lateness_s(self) -> tuple[float, float]:
        return self.max_late_s, self.total_late_s

    def beats(self, other: "Score", by_share: float = 1e-7) -> bool:
        if self[:3] != other[:3]:
            return self[:3] < other[:3]
        return self.cost < other.cost - by_share * abs(other.cost) - 1e-9


def score_of(problem: Problem, solution: Solution) -> Score:
    meter, site_kw = problem.meter, problem.site_kw(solution)
    over_kw = site_kw - meter.cap_kw[: len(site_kw)]
    over_cap_kw = round(float(over_kw[over_kw > SLACK_KW].sum()), 3)
    cost = bill_load(meter.rates, site_kw).total_cost + late_cost(problem, solution)
    cost += HOLD_COST_PER_S * float((solution.at(UNLOAD) - solution.at(MELTED)).sum())
    if problem.changeover_cost:
        cost += problem.changeover_cost * problem.changeovers(solution)
    if (earnings := np.minimum(meter.cost_per_kw[: len(site_kw)], 0)).any():
        held_kw = meter.means_kw(problem.holds(solution)[:, 1:], len(site_kw))
        cost -= float(earnings @ held_kw)  # holding must not look like income
    if old := problem.in_force:
        known = np.concatenate([old.at(LOAD), old.times_s[4 * len(problem.jobs) :]]) >= 0
        moved = known & ~unchanged(problem, solution, old)
        jobs, breaks = np.split(moved, [len(problem.jobs)])
        cost += problem.move_cost * float(jobs.sum() + BREAK_MOVE_SHARE * breaks.sum())
    if not problem.lateness_first:
        return Score(over_cap_kw, 0, 0, cost)
    return Score(over_cap_kw, *lateness_s(problem, solution), cost)


def lateness_s(problem: Problem, solution: Solution) -> tuple[float, float]:
    """The maximum tardiness and the total."""
    late_s = problem.tardiness_s(solution)
    most_s, total_s = late_s.max(initial=problem.settled_late_s), late_s.sum()
    return round(float(most_s), 2), round(float(total_s), 2)


def late_cost(problem: Problem, solution: Solution) -> float:
    return (problem.late_cost_per_s or 0) * float(problem.tardiness_s(solution) @ problem.weight)


def unchanged(problem: Problem, solution: Solution, other: Solution | None) -> Flags:
    """By activity, whether the solutions give it the same times, furnace and resources."""
    same = np.full(problem.activities, other is not None)
    if other:
        same[: len(problem.jobs)] = solution.furnace == other.furnace
        same[problem.event_activity[np.abs(solution.times_s - other.times_s) > 1e-6]] = False
        same[problem.task_table[3][solution.resource != other.resource]] = False
    return same
