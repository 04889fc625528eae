"""Fewer changes of power, and no idle waiting, for the same melting times and no higher a bill."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from foundry.model.series import Floats
from foundry.planning.budget import Budget
from foundry.planning.draft import LOAD, MELT, MELTED, UNLOAD, Draft, Problem, overlaps_s
from foundry.planning.energy_model import EnergyModel
from foundry.planning.program import Term, is_number, total, value_of
from foundry.planning.timing import Timing
from foundry.planning.windows import event_times_s

_PASSES = 5
_SAME_KW = 1e-3


def smoothed(problem: Problem, draft: Draft, budget: Budget) -> Draft:
    """Minimise the sum of the jumps, then weigh the small ones more, which drives them to zero.

    When replanning, a job that has not moved is drawn to the power it had instead.
    """
    capped = _with_roots_as_limits(problem, draft)
    model = Timing(capped, budget).model(draft, *_tidy_range_s(problem, draft))
    program, score = model.program, problem.score(draft)
    cost = model.add_energy(draft.billed_intervals(problem.day))
    if not is_number(cost):
        program.at_most(cost, replace(capped, in_force=None).score(draft).cost + 1e-7)
    sizes: list[Term] = []
    for jump_kw in _jumps_kw(problem, model):
        sizes.append(program.variable())
        program.at_most(jump_kw, sizes[-1])
        program.at_most(-jump_kw, sizes[-1])
    best, fewest, weights = draft, len(sizes) + 1, np.ones(len(sizes))
    for _ in range(_PASSES):
        objective = total(
            weight * size for weight, size in zip(weights.tolist(), sizes, strict=True)
        )
        if not program.minimise(objective + 1e3 * model.tie_break(), budget).found:
            break
        sizes_kw = np.array([value_of(size) for size in sizes])
        count, solved = int((sizes_kw > _SAME_KW).sum()), model.solution()
        latest = problem.score(solved)
        if count >= fewest or latest[:3] > score[:3] or latest.cost > score.cost + 0.004:
            break
        best, fewest, weights = solved, count, 100 / (sizes_kw + 10)
    return best


def _tidy_range_s(problem: Problem, draft: Draft) -> tuple[Floats, Floats]:
    """Melts stay. Loading may come later, and unloading sooner where the bill cannot tell."""
    low_s, high_s = draft.times_s.copy(), draft.times_s.copy()
    high_s[:, LOAD] = draft.times_s[:, MELT]
    free = np.array([not problem.day.furnaces[index].hold_kw for index in draft.furnace], bool)
    low_s[free, UNLOAD] = draft.times_s[free, MELTED]
    return event_times_s(replace(draft, times_s=low_s)), event_times_s(
        replace(draft, times_s=high_s)
    )


def _with_roots_as_limits(problem: Problem, draft: Draft) -> Problem:
    """A root-sum-square charge cannot rise if no interval's excess does, and that is linear."""
    day, site_kw = problem.day, draft.site_kw(problem.day)
    limit_kw = day.limit_kw.copy()
    billed_kw = limit_kw[: len(site_kw)]
    roots = [charge for charge in day.rates.charges if charge.rule == "root-sum-square"]
    for charge in roots:
        np.minimum(
            billed_kw, charge.subscribed_kw, out=billed_kw, where=charge.covers[: len(site_kw)]
        )
    np.maximum(billed_kw, site_kw, out=billed_kw)
    rates = replace(day.rates, charges=tuple(c for c in day.rates.charges if c not in roots))
    return replace(problem, day=replace(day, limit_kw=limit_kw, rates=rates))


def _jumps_kw(problem: Problem, model: EnergyModel) -> list[Term]:
    draft, length_s = model.draft, problem.day.interval_s
    jumps_kw = []
    for job, unmoved in enumerate(problem.unmoved(draft)):
        first, spent_s = overlaps_s(draft.times_s[job, MELT], draft.times_s[job, MELTED], length_s)
        means_kw = [model.melt_kw[job].get(first + index, 0) for index in range(len(spent_s))]
        if unmoved and problem.in_force:
            olds_kw = problem.in_force.kw[job].tolist()
            jumps_kw += [kw - old_kw for kw, old_kw in zip(means_kw, olds_kw, strict=True)]
        else:
            powers_kw = [
                kw * (length_s / s) for kw, s in zip(means_kw, spent_s.tolist(), strict=True) if s
            ]
            jumps_kw += [after - before for before, after in pairwise(powers_kw)]
    return [jump for jump in jumps_kw if not is_number(jump)]
