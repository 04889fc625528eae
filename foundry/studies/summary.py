"""A plan's summary: the checker's figures, with what the search has proved about them."""

import math

from foundry.checking.audit import Audit
from foundry.model.day import Day
from foundry.model.schedule import Summary
from foundry.planning.bound import bill_floor, crude_floor
from foundry.planning.budget import Budget
from foundry.planning.search import Search, closes


def summarise(
    rest: Day, search: Search, audit: Audit, baseline: Audit | None, budget: Budget
) -> Summary:
    """`rest` is the day that was searched, without the margin."""
    cost = audit.bill.total_cost
    floor, optimal = _proof(rest, search, audit, budget)
    figures = {
        "lower_bound": min(math.floor(floor * 100 + 1e-4) / 100, round(cost, 2)),
        "gap_percent": round(100 * (cost - floor) / abs(cost), 3) if abs(cost) > 0.005 else 0.0,
        "status": "optimal" if optimal else "feasible",
    }
    if baseline:
        baseline_cost = round(baseline.bill.total_cost, 2)
        saving = round(baseline_cost - round(cost, 2), 2)
        figures |= {"baseline_cost": baseline_cost, "saving": saving}
    return audit.figures.model_copy(update=figures)


def _proof(day: Day, search: Search, audit: Audit, budget: Budget) -> tuple[float, bool]:
    """The floor on the bill, and whether the schedule is optimal."""
    cost, late_s = audit.bill.total_cost, max(audit.tardiness_s.values(), default=0)
    # The search's floor is the bill's only if it minimised the bill itself.
    on_bill = day.late_cost_per_min is None and not day.margin_kw
    floor = search.cost_floor if on_bill else -math.inf
    if floor == -math.inf:
        floor = bill_floor(day, late_s, budget).cost
    if not -math.inf < floor <= cost + 0.05:  # a floor above a real bill proves nothing
        floor = crude_floor(day)
    floor = min(floor, cost)
    if day.late_cost_per_min is None:
        return floor, search.lateness_proven and closes(cost, floor)
    optimal = search.cost_proven and not day.margin_kw
    # With equal weights, a schedule no later pays no more for it, so this bounds the bill.
    if optimal and search.problem.in_force is None and len({job.weight for job in day.jobs}) <= 1:
        floor = max(floor, cost - max(search.score.cost - search.cost_floor, 0))
    return floor, optimal
