"""A first valid schedule for the methods that do not begin with the compiled searches."""

import time

import numpy as np

from foundry.planning.draft import Draft
from foundry.planning.lateness import first_sequence, least_late
from foundry.planning.search import Search
from foundry.planning.timing import Timing

STEP_1_EFFORT = 5.0  # in CP-SAT's deterministic seconds


def start_without_kernels(search: Search) -> Draft | None:
    """Offer step 1's least late draft at full power, and return it."""
    began, budget = time.monotonic(), search.budget
    if (draft := first_sequence(search, budget)) is None:
        return None
    search.offer(draft)
    draft = least_late(search, draft, budget.share(0.3), STEP_1_EFFORT) or draft
    search.record("Step 1", draft, began, metered=False)
    search.offer_baseline(draft)
    search.offer(under_limit(search, draft))
    return draft


def under_limit(search: Search, draft: Draft) -> Draft | None:
    """Step 1 cannot see `limit_kw`. Delay and slow its melts, in their order, until they fit."""
    problem = search.problem
    if not problem.score(draft).over_limit_kw:
        return draft
    timing, random = Timing(problem, search.budget), np.random.default_rng(search.seed)
    eased = timing.descend(draft, random)
    if not problem.score(eased).over_limit_kw and (settled := timing.settle(eased)):
        return settled
    # Numba is loaded only now that it is needed.
    from foundry.planning.compiling import COMPILING, start_compiling, wait_for_compiling
    from foundry.planning.dispatch import Dispatcher
    from foundry.planning.plant import plant_arrays

    if start_compiling():
        search.tell(COMPILING)
    if not wait_for_compiling(search.budget):
        return None
    dispatcher = Dispatcher(problem, plant_arrays(problem), random).start_from(draft)
    if dispatcher.draft() is None:
        dispatcher.start_from_rules(search.budget).anneal(0, search.budget)
    search.offer_baseline(dispatcher.draft())
    return dispatcher.draft()
