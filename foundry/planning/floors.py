"""The cost floor of a search's best schedule, from the bound's LP."""

import math

import numpy as np

from foundry.model.day import Day
from foundry.model.series import Floats
from foundry.planning.bound import Bound, bill_floor, crude_floor
from foundry.planning.budget import Budget
from foundry.planning.draft import UNLOAD
from foundry.planning.search import Search
from foundry.planning.windows import job_arcs, open_windows


def prove_cost_floor(search: Search, budget: Budget) -> Bound:
    """Bound the cost of all that could beat the best schedule, and note the proof."""
    day, most_s = search.problem.day, min(search.lateness_s)
    if day.late_cost_per_min is None:
        bound = bill_floor(day, most_s, budget)
        search.prove_cost(bound.cost, search.lateness_s)
        return bound
    bound = bill_floor(day, affordable_late_s(search, budget), budget)
    weighted_s = unavoidable_late_s(day) @ [job.weight for job in day.jobs]
    search.prove_cost(bound.cost + day.late_cost_per_min * float(weighted_s) / 60, (0, 0))
    return bound


def affordable_late_s(search: Search, budget: Budget) -> Floats:
    """With a price on lateness: how late each job can be in a schedule that beats the best."""
    day = search.problem.day
    per_s = np.array([job.weight for job in day.jobs]) * (day.late_cost_per_min or 0) / 60
    least_s = unavoidable_late_s(day)

    def within_s(floor: float) -> Floats:
        spare = max(search.score.cost - floor - float(per_s @ least_s), 1e-6)
        with np.errstate(divide="ignore"):
            return np.asarray(least_s + np.ceil(spare / per_s))

    late_s = within_s(crude_floor(day))
    return np.minimum(late_s, within_s(bill_floor(day, late_s, budget).cost))


def unavoidable_late_s(day: Day) -> Floats:
    """How late each job is even with the plant to itself."""
    earliest_s = open_windows(day, math.inf).along(job_arcs(day)).earliest_s
    slack_s = np.array([job.due_s - job.unload_s for job in day.jobs], np.float64)
    return (earliest_s[UNLOAD : 4 * len(day.jobs) : 4] - slack_s).clip(0)
