"""`--method paper`: the two-step loop of Artigues, Lopez and Haït (2013), section 2."""

import itertools
import time
from contextlib import suppress

import numpy as np

from foundry.planning.bounds.proving import prove_bill
from foundry.planning.methods.start import first_solution, under_cap
from foundry.planning.power.timing import branch, descend
from foundry.planning.problem.score import lateness_s, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import any_sequence, least_late
from foundry.planning.sequencing.model import Sequencing

_STEP_1_EFFORT = 5.0  # in CP-SAT's deterministic seconds


def plan_paper(search: Search, budget: Budget) -> None:
    """Step 1 sequences fixed durations, at first the shortest; step 2 gives it the next ones."""
    random, previous = np.random.default_rng(search.seed), None
    if (sequence := _first_sequence(search, budget, random)) is None:
        return
    with search.guarded():
        prove_bill(search.problem, sequence, search.proofs, budget.share(0.2))
    for number in itertools.count(1):
        timed = _set_power_and_times(search, sequence, budget, random)
        score = score_of(search.problem, timed)
        if budget.spent or search.done or (previous and not score.beats(previous, 1e-5)):
            break
        if number == search.rounds:
            search.ended = "rounds"
            return
        previous, sequence = score, _sequence(search, timed, budget.share(0.2))
    search.ended = "time" if budget.spent else "stalled"


def _first_sequence(search: Search, budget: Budget, random: np.random.Generator) -> Solution | None:
    """Offer step 1's least late solution at full power. If CP-SAT has none, annealing may."""
    problem, began, solution = search.problem, time.monotonic(), None
    with suppress(OutOfTimeError):
        if solution := any_sequence(problem, budget.share(0.5), search.seed):
            proofs = search.proofs if problem.lateness_first and not problem.supplies else None
            share = budget.share(0.3)
            sooner = least_late(problem, solution, share, search.seed, _STEP_1_EFFORT, proofs)
            solution = sooner or solution
    if solution:
        search.record("Step 1", solution, began, metered=False)
        solution = under_cap(search, solution, random)
        search.offer_baseline(solution)
        search.offer(solution)
    if search.best is None and not budget.spent:
        first_solution(search, random)
    return search.best


def _sequence(search: Search, timed: Solution, budget: Budget) -> Solution:
    problem, began, found = search.problem, time.monotonic(), None
    with suppress(OutOfTimeError):
        # It gets no hint: hinted with step 2's schedule, it would hand that straight back.
        windows = windows_of(problem, lateness_s(problem, timed)[0])
        step = Sequencing(problem, windows, budget, "as wanted", timed)
        found = step.minimise(step.max_late_s, search.seed, _STEP_1_EFFORT, hasty=True).solution
    search.record("Step 1", found or timed, began, metered=False)
    return found or timed


def _set_power_and_times(
    search: Search, sequence: Solution, budget: Budget, random: np.random.Generator
) -> Solution:
    problem, began = search.problem, time.monotonic()
    timed = under_cap(search, sequence, random) or sequence
    # Half of the time that is left, so that the loop gets to turn.
    budget = budget.share(0.5 if budget.left_s > 4 else 1)
    with suppress(OutOfTimeError):
        # HiGHS finds poor solutions of this MILP by itself, so its own LPs give it a start.
        search.offer(timed := descend(problem, timed, budget, random))
        exact = branch(problem, timed, budget, random)
        if exact and score_of(problem, exact).beats(score_of(problem, timed)):
            search.offer(timed := exact)
    search.record("Step 2", timed, began)
    return timed
