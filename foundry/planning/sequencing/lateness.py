"""Step 1 as a search for the least tardiness, and the bounds that it proves."""

import math

from ortools.sat.python import cp_model

from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import Proofs
from foundry.planning.sequencing.model import Melts, Sequenced, Sequencing


def any_sequence(problem: Problem, budget: Budget, seed: int) -> Solution | None:
    """A solution that keeps every rule, the cap aside."""
    # Narrow windows guide CP-SAT: given all the time there is, its first schedule is days late.
    for late_s in (0, 2 * 3600, 12 * 3600, math.inf):
        if (windows := windows_of(problem, late_s)).shut:
            continue
        last = late_s == math.inf
        melts: Melts = "free" if last else "shortest"
        step = Sequencing(problem, windows, budget.share(1 if last else 0.3), melts)
        effort = math.inf if last else 3.0
        if solution := step.minimise(None, seed, effort, hasty=not last).solution:
            return solution
    return None


def least_late(
    problem: Problem,
    start: Solution,
    budget: Budget,
    seed: int,
    effort: float,
    proofs: Proofs | None,
) -> Solution | None:
    """Minimise the maximum tardiness at full power, then the total.

    With `proofs` the model is the relaxed one, and its bounds are noted there.
    """

    def solve(hint: Solution, most_s: float, in_total: bool, budget: Budget) -> Sequenced:
        melts: Melts = "relaxed" if proofs else "shortest"
        step = Sequencing(problem, windows_of(problem, most_s), budget, melts).hint(hint)
        objective = cp_model.LinearExpr.sum(step.late_s) if in_total else step.max_late_s
        return step.minimise(objective, seed, effort)

    least_s = proofs.lateness_s[0] if proofs else problem.settled_late_s
    first = Sequenced(start, least_s, lateness_s(problem, start)[0])
    if first.value > first.bound:
        solved = solve(start, first.value, False, budget.share(0.6))
        first = solved if solved.solution else first
    solution = first.solution
    if solution and problem.tardiness_s(solution).any():
        second = solve(solution, first.value, True, budget)
        solution = second.solution or solution
        if proofs and second.solution and first.value <= max(first.bound, least_s):
            proofs.prove_lateness(first.value, second.bound)
    if proofs:
        proofs.prove_lateness(first.bound)
    if proofs and problem.in_gap.any() and not problem.supplies:
        return least_late(problem, start, budget, seed, effort, None)
    return None if proofs and problem.supplies else solution
