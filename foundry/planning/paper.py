"""`--method paper`: the two-step loop of Artigues, Lopez and Haït (2013), section 2."""

import itertools
import time

import numpy as np

from foundry.planning.budget import Budget
from foundry.planning.draft import Draft
from foundry.planning.floors import prove_cost_floor
from foundry.planning.search import Search
from foundry.planning.sequencing import Sequencing
from foundry.planning.start import STEP_1_EFFORT, start_without_kernels, under_limit
from foundry.planning.timing import Timing
from foundry.planning.windows import job_arcs, open_windows


def plan_paper(search: Search) -> None:
    run_loop(search, search.budget)


def run_loop(search: Search, budget: Budget) -> None:
    """Step 1 sequences fixed durations, at first the shortest; step 2 gives it the next ones."""
    sequence, previous = start_without_kernels(search), None
    if search.best is None:
        return
    prove_cost_floor(search, budget.share(0.2))
    for number in itertools.count(1):
        if sequence is None or (timed := _set_power_and_times(search, sequence, budget)) is None:
            break
        score = search.problem.score(timed)
        if previous is not None and not score.beats(previous, 1e-5):
            break
        if number == search.rounds:
            search.ended = "rounds"
            return
        if budget.spent:
            break
        previous, sequence = score, _sequence(search, timed, budget.share(0.2))
    search.ended = "time" if budget.spent else "stalled"


def _sequence(search: Search, timed: Draft, budget: Budget) -> Draft | None:
    day, began = search.problem.day, time.monotonic()
    windows = open_windows(day, timed.tardiness_s(day).max(initial=0)).along(job_arcs(day))
    step = Sequencing(day, windows, timed)
    step.forget_hint()  # hinted with step 2's schedule, it would hand that straight back
    found = step.minimise(step.max_late_s, budget, search.seed, STEP_1_EFFORT, hasty=True).draft
    search.record("Step 1", found or timed, began, metered=False)
    return found or timed


def _set_power_and_times(search: Search, sequence: Draft, budget: Budget) -> Draft | None:
    problem, began = search.problem, time.monotonic()
    if budget.spent or (start := under_limit(search, sequence)) is None:
        return None
    # Half of the time that is left, so that the loop gets to turn.
    timing = Timing(problem, budget.share(0.5 if budget.left_s > 4 else 1))
    # HiGHS finds poor solutions of this MILP by itself, so LPs of the same model give it a start.
    timed = timing.search(timing.descend(start, np.random.default_rng(search.seed)))
    settled = Timing(problem, budget.extended(1.5)).settle(timed) or start
    search.record("Step 2", settled, began)
    search.offer(settled)
    return settled
