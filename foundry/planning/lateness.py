"""Step 1 as a search for the least tardiness, and the floors that it proves."""

import math

import numpy as np
from ortools.sat.python import cp_model

from foundry.model.day import Day
from foundry.planning.budget import Budget
from foundry.planning.clashes import refuse_if_rules_clash
from foundry.planning.draft import Draft
from foundry.planning.search import Search
from foundry.planning.sequencing import Sequenced, Sequencing
from foundry.planning.windows import job_arcs, open_windows


def first_sequence(search: Search, budget: Budget) -> Draft | None:
    """Any draft that keeps the rules, the limit aside. Raises ImpossibleError if there is none."""
    day = search.problem.day
    # Narrow windows guide CP-SAT: given all the time there is, its first schedule is days late.
    for late_s in (0, 2 * 3600, 12 * 3600):
        step = Sequencing(day, open_windows(day, late_s).along(job_arcs(day)))
        found = step.minimise(None, budget.share(0.3), search.seed, 3.0, hasty=True)
        if found.draft:
            return found.draft
    step = Sequencing(day, open_windows(day, math.inf).along(job_arcs(day)))
    found = step.minimise(step.max_late_s, budget, search.seed, first_only=True)
    if found.bound == math.inf:
        refuse_if_rules_clash(day, search.budget)
    return found.draft


def least_late(
    search: Search, start: Draft, budget: Budget, effort: float = math.inf
) -> Draft | None:
    """Minimise the maximum tardiness at full power, then the total.

    A faster melt is never later, and the limit is left out, so the floors hold for every schedule.
    """
    day = search.problem.day

    def solve(hint: Draft, most_s: float, in_total: bool, budget: Budget) -> Sequenced:
        windows = open_windows(day, most_s).along(job_arcs(day))
        step = Sequencing(day, windows, hint, melts="shortest")
        objective = cp_model.LinearExpr.sum(step.late_s) if in_total else step.max_late_s
        return step.minimise(objective, budget, search.seed, effort)

    first = Sequenced(start, search.late_floor_s[0], _max_late_s(day, start))
    if first.value > first.bound:
        solved = solve(start, first.value, False, budget.share(0.6))
        first = solved if solved.draft else first
        search.prove_lateness(first.bound)
    if first.draft is None or not first.draft.tardiness_s(day).any():
        return first.draft
    second = solve(first.draft, first.value, True, budget)
    if second.draft and first.value <= search.late_floor_s[0]:
        search.prove_lateness(first.value, second.bound)
    return second.draft or first.draft


def least_late_nearby(
    day: Day, draft: Draft, free: list[int], budget: Budget, seed: int, effort: float
) -> Draft | None:
    """The same search on a few jobs of a large day, while the others stay where they are."""
    windows = open_windows(day, _max_late_s(day, draft))
    kept = sorted(set(range(len(day.jobs))) - set(free))
    nodes = (4 * np.array(kept, int)[:, None] + np.arange(4)).ravel()
    windows.earliest_s[nodes] = windows.latest_s[nodes] = draft.times_s.ravel()[nodes]
    step = Sequencing(day, windows.along(job_arcs(day)), draft, kept, melts="shortest")
    objective = len(free) * step.max_late_s + cp_model.LinearExpr.sum(step.late_s)
    return step.minimise(objective, budget, seed, effort).draft


def _max_late_s(day: Day, draft: Draft) -> float:
    return float(draft.tardiness_s(day).max(initial=day.settled_late_s))
