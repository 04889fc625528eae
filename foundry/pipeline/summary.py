"""A plan's summary: the checker's figures, with what the search has proved about them."""

import math
from contextlib import suppress

from foundry.billing.bill import dearer_by
from foundry.checking.any_grouping import with_orders_as_jobs
from foundry.checking.audit import Audit
from foundry.model.day import Day
from foundry.model.schedule import Summary
from foundry.pipeline.supervisor import gap_percent
from foundry.planning.bounds.bill import bill_bound, crude_bound
from foundry.planning.problem.score import late_cost, lateness_s
from foundry.planning.rules.day import problem_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.run.proofs import Proofs, closes, contradicts
from foundry.planning.run.search import Search
from foundry.report.facts import Comparison
from foundry.simulation.risk import Risk

_BOUND_S = 0.4


class UnsoundBoundError(RuntimeError):
    """What was taken as proven is contradicted by a schedule that the checker has passed."""


def summarise(
    search: Search, proofs: Proofs, audit: Audit, baseline: Audit | None
) -> tuple[Summary, bool]:
    """With whether no schedule is less late. A false proof goes to the search's faults."""
    figures: dict[str, object] = {"status": "feasible"}
    bill, least_late = audit.bill.total_cost, False
    with search.guarded():
        bound, gap, least_late, optimal = _proven(search, proofs, audit)
        if bound > -math.inf:
            figures["lower_bound"] = _floor(bound, bill)
        figures |= {"gap_percent": gap, "status": "optimal" if optimal else "feasible"}
    if baseline:
        base_kw = search.real.meter.base_kw  # past the ends, it is the whole day's too
        saving = dearer_by(search.real.meter.rates, base_kw, baseline.total_kw, audit.total_kw)
        baseline_cost = round(bill + saving, 2)
        figures |= {
            "baseline_cost": baseline_cost,
            "saving": round(baseline_cost - round(bill, 2), 2),
        }
    return audit.figures.model_copy(update=figures), least_late


def _proven(search: Search, proofs: Proofs, audit: Audit) -> tuple[float, float | None, bool, bool]:
    """The bound on the bill, the gap, and whether the lateness and the whole are proven best."""
    problem, solution, bill = search.real, search.best, audit.bill.total_cost
    assert solution is not None
    lateness, late = lateness_s(problem, solution), late_cost(problem, solution)
    changes = problem.changeover_cost * problem.changeovers(solution)
    bound = with_changes = max(proofs.bill(lateness), crude_bound(problem, min(lateness)))
    if problem.changeover_cost:  # the search's bounds have their price in them
        bound = crude_bound(problem, min(lateness))
        with suppress(OutOfTimeError):
            bound = max(bound, bill_bound(problem, min(lateness) + 1, Budget.of(_BOUND_S)).cost)
    late += changes
    if contradicts(bill, bound) or contradicts(bill + late, proofs.priced):
        raise UnsoundBoundError(
            f"a bound of {max(bound, proofs.priced - late):.2f} on a bill of {bill:.2f}"
        )
    if lateness < proofs.lateness_s:
        raise UnsoundBoundError(f"a bound of {proofs.lateness_s} s on a lateness of {lateness} s")
    if problem.lateness_first:
        least_late = lateness <= proofs.lateness_s or not lateness[1]
        cheapest = closes(bill, bound) and closes(bill + changes, with_changes)
        return bound, gap_percent(bill, bound), least_late, least_late and cheapest
    # With equal weights, a schedule that is no later pays no more for it, so this bounds the bill.
    if len(set(problem.weight.tolist())) <= 1 and not problem.changeover_cost:
        bound = max(bound, proofs.priced - late)
    settled = (audit.figures.late_cost or 0) - late + changes  # of jobs over before a replan
    cost, priced = bill + late + settled, proofs.priced + settled
    return bound, gap_percent(cost, priced), False, closes(cost, priced)


def for_any_grouping(rest: Day, search: Search, summary: Summary, seconds: float) -> Summary:
    """What the search has proved holds only for its heats. This adds a bound that holds for any."""
    solution, real, bound = search.best, search.real, -math.inf
    assert solution is not None
    late_s, bill = lateness_s(real, solution)[0], summary.total_cost or 0.0
    # At a negative price, metal that is melted only to be pigged would lower the bill.
    if real.meter.cost_per_kw.min() >= 0:
        with search.guarded():
            problem = problem_of(with_orders_as_jobs(rest))
            bound = crude_bound(problem, late_s)
            bound = max(bound, bill_bound(problem, late_s, Budget.of(max(seconds, _BOUND_S))).cost)
    if contradicts(bill, bound):
        search.faults.append(UnsoundBoundError(f"a bound of {bound:.2f} on a bill of {bill:.2f}"))
        bound = -math.inf
    is_best = (
        not late_s and not summary.changeover_cost and real.lateness_first and closes(bill, bound)
    )
    figures = {
        "lower_bound_as_grouped": summary.lower_bound,
        "lower_bound": None if bound == -math.inf else _floor(bound, bill),
        "gap_percent": gap_percent(bill, bound),
        "status": "optimal" if is_best else "feasible",
    }
    return summary.model_copy(update=figures)


def _floor(bound: float, bill: float) -> float:
    """The bound is within the checker's slack of the bill, or below it."""
    return min(math.floor(bound * 100 + 1e-4) / 100, round(bill, 2))


def risk_figures(risk: Risk | None) -> dict[str, object]:
    if risk is None:
        return {}
    return {
        "played_days": risk.days,
        "mean_total_cost": round(risk.total_cost.mean, 2),
        "mean_overrun_cost": round(risk.overrun_cost.mean, 2),
        "overrun_probability": round(risk.overrun_probability, 4),
        "mean_total_tardiness_min": round(risk.total_tardiness_min.mean, 3),
        "on_time_probability": round(risk.on_time_probability, 4),
        "mean_standstill_min": round(risk.standstill_min.mean, 3),
        "mean_period_cost": round(risk.period_cost, 2),
    }


def comparison_figures(other: Comparison | None, plan: Audit) -> dict[str, object]:
    if other is None:
        return {}
    cost, mean_cost = round(other.total_cost, 2), other.mean_total_cost
    mean_saving = None if other.later else other.mean_saving
    return {
        "compared_with": other.kind,
        "compared_cost": cost,
        "compared_saving": round(cost - round(plan.bill.total_cost, 2), 2),
        "compared_max_tardiness_min": round(other.max_late_s / 60, 3),
        "compared_total_tardiness_min": round(other.total_late_s / 60, 3),
        "compared_mean_total_cost": None if mean_cost is None else round(mean_cost, 2),
        "compared_mean_saving": None if mean_saving is None else round(mean_saving, 2),
    }
