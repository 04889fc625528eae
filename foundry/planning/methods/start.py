"""A first schedule."""

import time
from contextlib import suppress

import numpy as np

from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.bounds.lateness import unavoidable_late_s
from foundry.planning.methods.mending import fitted_in_force
from foundry.planning.methods.two_steps import first_sequence
from foundry.planning.power.timing import descend
from foundry.planning.problem.score import score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import OutOfTimeError
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import any_sequence

_MOVES_PER_ACTIVITY = 300
_MOST_MOVES = 30_000


def prove_unavoidable_lateness(search: Search) -> None:
    if search.problem.lateness_first:
        least_s = unavoidable_late_s(search.problem)
        search.proofs.prove_lateness(least_s.max(initial=0), least_s.sum())


def first_solution(search: Search, random: np.random.Generator) -> Solution | None:
    """Offer a solution at full power. Returns one that keeps every rule, or all but the cap."""
    problem, began = search.problem, time.monotonic()
    annealer = OrderAnnealer(problem, random).start_from_rules(search.budget.share(0.2))
    if problem.in_force and (solution := annealer.solution()):
        annealer.start_from(fitted_in_force(problem, solution)[0])
    if search.may_anneal() and (len(problem.jobs) <= 200 or annealer.solution() is None):
        moves = min(_MOVES_PER_ACTIVITY * problem.activities, _MOST_MOVES)
        annealer.anneal(moves, search.budget.share(0.1))
    if (solution := annealer.solution()) is None:
        with suppress(OutOfTimeError):
            if solution := any_sequence(problem, search.budget.share(0.5), search.seed):
                solution = annealer.start_from(solution).solution() or solution
    if solution:
        search.record("Full power", solution, began)
        search.offer_baseline(solution)
        search.offer(solution)
    return solution


def first_in_two_steps(search: Search, random: np.random.Generator) -> Solution | None:
    """Offer step 1's first solution, as step 2 times it. It may be over the cap."""
    problem, began = search.problem, time.monotonic()
    if solution := first_sequence(problem, search.budget, random):
        search.record("Step 1", solution, began, metered=False)
        search.offer(solution)
        began = time.monotonic()
        with suppress(OutOfTimeError):
            search.offer(solution := descend(problem, solution, search.budget.share(0.3), random))
            search.record("Step 2", solution, began)
    return solution


def under_cap(search: Search, solution: Solution, random: np.random.Generator) -> Solution | None:
    """Step 1 cannot see the cap. Delay and slow its melts, in their order, until they fit."""
    if not score_of(search.problem, solution).over_cap_kw:
        return solution
    return OrderAnnealer(search.problem, random).start_from(solution).solution()
