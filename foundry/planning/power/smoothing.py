"""Fewer changes of power, and no idle waiting, for the same melting times and no higher a bill."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.power.program import Term, is_number, total
from foundry.planning.power.timing import Timing
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import score_of, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows
from foundry.planning.run.budget import Budget

_PASSES = 5
_SAME_KW = 1e-3


def smoothed(problem: Problem, solution: Solution, budget: Budget) -> Solution:
    """Minimise the sum of the jumps, then weigh the small ones more, which drives them to zero.

    When replanning, a job that has not moved is drawn to the power it had instead.
    """
    capped = _with_roots_as_caps(problem, solution)
    model = Timing(capped, solution, _tidy_windows(problem, solution), budget)
    program, score = model.program, score_of(problem, solution)
    if not is_number(cost := model.add_energy(billed=model.billed)):
        program.at_most(cost, score_of(replace(capped, in_force=None), solution).cost + 1e-7)
    sizes: list[Term] = []
    for jump_kw in _jumps_kw(model):
        sizes.append(program.variable())
        program.at_most(jump_kw, sizes[-1])
        program.at_most(-jump_kw, sizes[-1])
    best, fewest, weights = solution, len(sizes) + 1, [1.0] * len(sizes)
    for _ in range(_PASSES):
        jumps = total(weight * size for weight, size in zip(weights, sizes, strict=True))
        if not program.minimise(jumps + 1e3 * model.tie_break()).found:
            break
        sizes_kw, solved = program.values[program.columns(sizes)], model.solution()
        count, latest = int((sizes_kw > _SAME_KW).sum()), score_of(problem, solved)
        odd = (solved.times_s % 1).any()
        if odd or count >= fewest or latest[:3] > score[:3] or latest.cost > score.cost + 0.004:
            break
        best, fewest, weights = solved, count, (100 / (sizes_kw + 10)).tolist()
    return best


def _tidy_windows(problem: Problem, solution: Solution) -> Windows:
    """Melts stay. Loading may come later, and unloading sooner where the bill cannot tell."""
    low, high = (replace(solution, times_s=solution.times_s.copy()) for _ in range(2))
    high.at(LOAD)[:] = solution.at(MELT)
    for furnace in problem.standby_of.keys() & problem.supply_of.keys():
        # The first loading changes what its supply gives, and so cuts the others' melts in two.
        first = solution.at(LOAD) == problem.stay_s(solution, furnace)[0]
        high.at(LOAD)[first] = solution.at(LOAD)[first]
    free = np.array([not mode.hold_kw for mode in problem.modes_in(solution)], bool)
    free &= ~np.isin(solution.furnace, list(problem.supply_of))
    low.at(UNLOAD)[free] = solution.at(MELTED)[free]
    return Windows(low.times_s, high.times_s)


def _with_roots_as_caps(problem: Problem, solution: Solution) -> Problem:
    """A root-sum-square charge cannot rise if no interval's excess does, and that is linear."""
    meter, site_kw = problem.meter, problem.site_kw(solution)
    cap_kw = meter.cap_kw.copy()
    billed_kw = cap_kw[: len(site_kw)]
    roots = [charge for charge in meter.rates.charges if charge.rule == "root-sum-square"]
    for charge in roots:
        covers = charge.covers[: len(site_kw)]
        np.minimum(billed_kw, charge.subscribed_kw, out=billed_kw, where=covers)
    np.maximum(billed_kw, site_kw, out=billed_kw)
    rates = replace(meter.rates, charges=tuple(c for c in meter.rates.charges if c not in roots))
    return replace(problem, meter=replace(meter, cap_kw=cap_kw, rates=rates))


def _jumps_kw(model: Timing) -> list[Term]:
    problem, solution, interval_s = model.problem, model.start, model.meter.interval_s
    unmoved = unchanged(problem, solution, problem.in_force)
    olds = problem.in_force.melts() if problem.in_force else []
    jumps_kw = []
    for job, furnace in enumerate(solution.furnace.tolist()):
        stints = [stint for stint in model.stints[job, furnace] if stint.seconds > 0]
        powers_kw = [mean_kw * (interval_s / seconds) for seconds, mean_kw in stints]
        if unmoved[job] and len(olds[job]):
            seconds = np.array([stint.seconds for stint in stints])
            middles_s = solution.at(MELT)[job] + seconds.cumsum() - seconds / 2
            olds_kw = olds[job][np.searchsorted(olds[job][:, 0], middles_s) - 1, 2].tolist()
            jumps_kw += [kw - old_kw for kw, old_kw in zip(powers_kw, olds_kw, strict=True)]
        else:
            jumps_kw += [after - before for before, after in pairwise(powers_kw)]
    return [jump for jump in jumps_kw if not is_number(jump)]
