"""A replan's first drafts: the schedule in force, changed only around what no longer fits.

From a new plan, a search of a few seconds finds its way back to few of the old places.
"""

from dataclasses import replace

import numpy as np

from foundry.model.charges import Flags
from foundry.planning.heuristics.dispatch import Dispatcher
from foundry.planning.heuristics.tuning import TUNING
from foundry.planning.methods.tactics import Attempt, level
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.parts import Part
from foundry.planning.problem.pieces import LOAD, MELT, MELTED, NEVER_S, NONE, UNLOAD
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.planning.sequencing.repair import return_to_force

_REACHES = (1.2, 2.5, 5.0, 12.0)  # of the stretch around the trouble, in a usual job's stays
_MOST_JOBS = 50  # in that stretch
_FEW_JOBS = 10  # for which step 1 finds the fewest moves at once
_MOVES_PER_JOB = 300
_SHARE, _MOST_S = 0.55, 5.0  # of the search's time
_NEAR = 0.005  # of the bill: once a draft costs no more than this extra, the search takes over


def offer_mended(search: Search) -> None:
    """In ever wider stretches, until one gives a draft about as good as the old."""
    problem, old = search.problem, search.problem.in_force
    if old is None or not (unfit := _unfit(problem, old)).any() or unfit.all():
        return
    budget = search.budget if search.rounds else search.budget.share(_SHARE).at_most(_MOST_S)
    wanted = _wanted(problem, old, unfit)
    starts_s, ends_s = wanted.at(LOAD), problem.ends_s(wanted)
    stay_s = float(np.median(ends_s - starts_s))
    with search.guarded():
        for reach in _REACHES:
            from_s = max(int(starts_s[unfit].min() - reach * stay_s), 0)
            to_s = int(ends_s[unfit].max() + reach * stay_s)
            part = Part(problem, wanted, from_s, to_s if to_s < ends_s.max() else NEVER_S)
            if len(part.problem.jobs) > _MOST_JOBS or budget.spent:
                return
            _mend(search, part, budget)
            if part.problem is problem or (search.best and _is_near(search, search.best, wanted)):
                return


def _mend(search: Search, part: Part, budget: Budget) -> None:
    """Dispatch the stretch in its old order, move back what can be, and level it."""
    problem, random = part.problem, np.random.default_rng(search.seed)
    if windows_of(problem).shut:
        return
    late_s = problem.tardiness_s(part.draft)
    dispatcher = Dispatcher(problem, random).start_from(part.draft)
    if not (draft := dispatcher.draft()) or (problem.tardiness_s(draft) > late_s).any():
        dispatcher.anneal(_MOVES_PER_JOB * len(problem.jobs), budget.share(0.2), reheat=0.3)
    if (draft := dispatcher.draft()) is None:
        return
    attempt = Attempt(
        problem, draft, None, 1, 1, TUNING.coolings[0], -np.inf, True, random, budget, 0.5
    )

    def offer() -> None:
        whole = part.selection.grafted(part.source, attempt.best or draft)
        # What lies outside the stretch may break a new rule too.
        search.offer(None if search.violation(whole) else whole)

    attempt.step_2(attempt.note("Dispatching", draft))
    if len(problem.jobs) <= _FEW_JOBS and (
        kept := return_to_force(problem, late_s, budget.share(0.1), search.seed)
    ):
        attempt.step_2(kept)
    offer()
    if problem.meter.matters:
        level(attempt, attempt.best)
        offer()


def _is_near(search: Search, mended: Draft, wanted: Draft) -> bool:
    problem = search.problem
    if problem.lateness_first and lateness_s(problem, mended) > lateness_s(problem, wanted):
        return False
    assert problem.in_force
    return search.cost(mended) - search.cost(problem.in_force) <= _NEAR * abs(search.cost(mended))


def _unfit(problem: Problem, old: Draft) -> Flags:
    """The jobs with no place; or with one that is closed, outside their windows, or too short."""
    windows, owners = windows_of(problem), np.zeros(problem.owners, bool)
    outside = (old.times_s < windows.earliest_s - 1) | (old.times_s > windows.latest_s + 1)
    owners[problem.event_owner[outside]] = True
    tasks = (*problem.task_spans_s(old), old.resource.tolist(), problem.task_table[3])
    for from_s, to_s, resource, owner in zip(*tasks, strict=True):
        if resource != NONE:
            owners[owner] |= any(a < to_s and from_s < b for a, b in problem.closed[resource])
    for job, melt_s in enumerate((old.at(MELTED) - old.at(MELT)).tolist()):
        mode = problem.modes[job].get(old.furnace[job])
        owners[job] |= mode is None or not mode.shortest_s - 1 <= melt_s <= mode.longest_s + 1
    return owners[: len(problem.jobs)]


def _wanted(problem: Problem, old: Draft, unfit: Flags) -> Draft:
    """Each unfit job as near to its old time as it may be; a new one, in time for its due date."""
    windows, furnace, times_s = windows_of(problem), old.furnace.copy(), old.times_s.copy()
    for job in np.flatnonzero(unfit).tolist():
        earliest_s = windows.earliest_s[4 * job : 4 * job + 4]
        shape_s, start_s = earliest_s - earliest_s[LOAD], old.at(LOAD)[job]
        if furnace[job] == NONE:
            furnace[job] = problem.jobs[job].modes[0].furnace
            start_s = problem.due_s[job] - problem.tail_s[job] - shape_s[UNLOAD]
        times_s[4 * job : 4 * job + 4] = np.clip(start_s, *windows.of(job, LOAD)) + shape_s
    return replace(old, furnace=furnace, times_s=times_s)
