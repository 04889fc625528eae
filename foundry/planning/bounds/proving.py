"""Which bounds to work out for a solution, so that they cover all that could beat it."""

import math

import numpy as np

from foundry.arrays import Floats
from foundry.planning.bounds.bill import Bound, bill_bound, crude_bound
from foundry.planning.bounds.lateness import unavoidable_late_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import Proofs


def prove_bill(
    problem: Problem, solution: Solution, proofs: Proofs, budget: Budget, fine: bool = False
) -> Bound:
    """Bound the bill of the schedules that are no later than the solution.

    What is noted includes the price of changeovers, as a score does.
    """
    lateness = lateness_s(problem, solution)
    bound = Bound(0.0)
    if problem.meter.matters:
        bound = bill_bound(problem, min(lateness), budget, fine)
    if not score_of(problem, solution).over_cap_kw:  # else no schedule need be as punctual
        if bound.cost == math.inf:  # it keeps the cap only by the solvers' slack
            bound = bill_bound(problem, min(lateness) + 1, budget, fine)
        most_s, total_s = lateness  # the total only counts where it is the lesser
        cost = bound.cost + problem.changeover_cost * least_changeovers(problem)
        proofs.prove_bill(cost, lateness if total_s < most_s else (most_s, math.inf))
    return bound


def prove_priced(
    problem: Problem, solution: Solution, proofs: Proofs, budget: Budget, fine: bool = False
) -> Bound:
    """Bound the bill plus the price of lateness."""
    if not problem.meter.matters:
        proofs.prove_priced(_unavoidable_cost(problem))
        return Bound(proofs.priced)
    late_s = affordable_late_s(problem, solution, budget)
    bound = bill_bound(problem, late_s, budget, fine, priced=True)
    proofs.prove_priced(bound.cost + problem.changeover_cost * least_changeovers(problem))
    return bound


def least_changeovers(problem: Problem) -> int:
    """One for each kind of job that every furnace and every other kind needs a gap to come to."""
    kinds = set(problem.kinds.tolist())
    return sum(
        all(
            gaps.table_s[other, kind]
            for gaps in problem.gaps
            for other in {gaps.kind_before, *(kinds - {kind})}
        )
        for kind in kinds
        if problem.gaps
    )


def affordable_late_s(problem: Problem, solution: Solution, budget: Budget) -> Floats:
    """With a price on lateness: how late each job can be in a schedule that beats the solution."""
    per_s, least_s = problem.weight * (problem.late_cost_per_s or 0), unavoidable_late_s(problem)
    spare = score_of(problem, solution).cost - _unavoidable_cost(problem)

    def within_s(bill: float) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(least_s + np.ceil(max(spare - bill, 1e-6) / per_s))

    late_s = within_s(crude_bound(problem, _gainful_late_s(problem)))
    return np.minimum(late_s, within_s(bill_bound(problem, late_s, budget).cost))


def _gainful_late_s(problem: Problem) -> float | Floats:
    """Past the arrays' end, more lateness is of use only if it could earn more than it costs."""
    meter, per_s = problem.meter, (problem.late_cost_per_s or 0) * problem.weight.min(initial=1)
    most_kw = meter.base_kw.max() + sum(
        max(m.max_kw + m.hold_kw for m in j.modes) for j in problem.jobs
    )
    earned_per_s = -meter.later_price_per_kwh * most_kw / 3600
    if 0 < earned_per_s < per_s and problem.due_s.max() < meter.last_s:
        return meter.last_s - problem.due_s
    return math.inf


def _unavoidable_cost(problem: Problem) -> float:
    return (problem.late_cost_per_s or 0) * float(unavoidable_late_s(problem) @ problem.weight)
