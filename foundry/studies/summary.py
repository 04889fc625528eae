"""A plan's summary: the checker's figures, with what the search has proved about them."""

import math

from foundry.checking.audit import Audit
from foundry.model.schedule import Summary
from foundry.planning.bounds.bill import crude_bound
from foundry.planning.problem.score import late_cost, lateness_s
from foundry.planning.run.proofs import Proofs, closes, contradicts
from foundry.planning.run.search import Search
from foundry.studies.supervising import gap_percent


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
        if bound > -math.inf:  # it is within the checker's slack of the bill, or below it
            figures["lower_bound"] = min(math.floor(bound * 100 + 1e-4) / 100, round(bill, 2))
        figures |= {"gap_percent": gap, "status": "optimal" if optimal else "feasible"}
    if baseline:
        baseline_cost = round(baseline.bill.total_cost, 2)
        figures |= {
            "baseline_cost": baseline_cost,
            "saving": round(baseline_cost - round(bill, 2), 2),
        }
    return audit.figures.model_copy(update=figures), least_late


def _proven(search: Search, proofs: Proofs, audit: Audit) -> tuple[float, float | None, bool, bool]:
    """The bound on the bill, the gap, and whether the lateness and the whole are proven best."""
    problem, draft, bill = search.real, search.best, audit.bill.total_cost
    assert draft is not None
    lateness, late = lateness_s(problem, draft), late_cost(problem, draft)
    bound = max(proofs.bill(lateness), crude_bound(problem, min(lateness)))
    if contradicts(bill, bound) or contradicts(bill + late, proofs.priced):
        raise UnsoundBoundError(
            f"a bound of {max(bound, proofs.priced - late):.2f} on a bill of {bill:.2f}"
        )
    if lateness < proofs.lateness_s:
        raise UnsoundBoundError(f"a bound of {proofs.lateness_s} s on a lateness of {lateness} s")
    if problem.lateness_first:
        least_late = lateness <= proofs.lateness_s or not lateness[1]
        return bound, gap_percent(bill, bound), least_late, least_late and closes(bill, bound)
    # With equal weights, a schedule that is no later pays no more for it, so this bounds the bill.
    if len(set(problem.weight.tolist())) <= 1:
        bound = max(bound, proofs.priced - late)
    settled = (audit.figures.late_cost or 0) - late  # of the jobs that are over, after a replan
    cost, priced = bill + late + settled, proofs.priced + settled
    return bound, gap_percent(cost, priced), False, closes(cost, priced)
