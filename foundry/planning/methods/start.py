"""A first schedule."""

import time
from contextlib import suppress

import numpy as np

from foundry.planning.bounds.lateness import unavoidable_late_s
from foundry.planning.heuristics.dispatch import Dispatcher
from foundry.planning.methods.mending import fitted_in_force
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.score import score_of
from foundry.planning.run.budget import OutOfTimeError
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import any_sequence

_MOVES_PER_OWNER = 300
_MOST_MOVES = 30_000


def prove_unavoidable_lateness(search: Search) -> None:
    if search.problem.lateness_first:
        least_s = unavoidable_late_s(search.problem)
        search.proofs.prove_lateness(least_s.max(initial=0), least_s.sum())


def first_draft(search: Search, random: np.random.Generator) -> Draft | None:
    """Offer a draft at full power. Returns one that keeps every rule, or all but the cap."""
    problem, began = search.problem, time.monotonic()
    dispatcher = Dispatcher(problem, random).start_from_rules(search.budget.share(0.2))
    if problem.in_force and (draft := dispatcher.draft()):
        dispatcher.start_from(fitted_in_force(problem, draft)[0])
    if len(problem.jobs) <= 200 or dispatcher.draft() is None:
        moves = min(_MOVES_PER_OWNER * problem.owners, _MOST_MOVES)
        dispatcher.anneal(moves, search.budget.share(0.1))
    if (draft := dispatcher.draft()) is None:
        with suppress(OutOfTimeError):
            if draft := any_sequence(problem, search.budget.share(0.5), search.seed):
                draft = dispatcher.start_from(draft).draft() or draft
    if draft:
        search.record("Full power", draft, began)
        search.offer_baseline(draft)
        search.offer(draft)
    return draft


def under_cap(search: Search, draft: Draft, random: np.random.Generator) -> Draft | None:
    """Step 1 cannot see the cap. Delay and slow its melts, in their order, until they fit."""
    if not score_of(search.problem, draft).over_cap_kw:
        return draft
    return Dispatcher(search.problem, random).start_from(draft).draft()
