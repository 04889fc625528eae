"""Rounding to seconds can leave an overrun of a few kW. It costs cents, but users would see it."""

from dataclasses import replace

import numpy as np

from foundry.billing.bill import bill_load
from foundry.model.events import LOAD
from foundry.planning.power.timing import SMALL_OVERRUN_KW, descend
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.parts import Part, stretch_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget

_JOBS = 20  # around each small overrun
_WORTH = 2e-5  # of the cost: what being rid of one may add


def without_small_overruns(
    problem: Problem, solution: Solution, budget: Budget, seed: int
) -> Solution:
    """If they are all that is charged, step 2 runs around each with the subscription as a cap."""
    meter, site_kw, random = problem.meter, problem.site_kw(solution), np.random.default_rng(seed)
    charged = np.any([charge.covers for charge in meter.rates.charges], axis=0)
    free_kw = np.where(charged, np.maximum(meter.rates.subscribed_kw, meter.base_kw), np.inf)
    excess_kw = site_kw - free_kw[: len(site_kw)]
    is_small = excess_kw.max(initial=0) <= SMALL_OVERRUN_KW
    if not (is_small and bill_load(meter.rates, site_kw).overrun_cost):
        return solution
    cap_kw = np.minimum(meter.cap_kw, free_kw)
    capped = replace(problem, meter=replace(meter, cap_kw=cap_kw))
    for interval in np.flatnonzero(excess_kw > SLACK_KW).tolist():
        is_left = (site_kw[interval:][:1] > cap_kw[interval] + SLACK_KW).any()
        if budget.spent or not is_left:
            continue
        before = int((solution.at(LOAD) < interval * meter.interval_s).sum())
        stretch = stretch_s(problem, solution, max(before - _JOBS // 2, 0), _JOBS)
        part = Part(capped, solution, *stretch)
        timed = descend(part.problem, part.solution, budget, random, models=1)
        timed = part.selection.grafted(solution, timed)
        if not score_of(problem, solution).beats(score_of(problem, timed), _WORTH):
            solution, site_kw = timed, problem.site_kw(timed)
    return solution
