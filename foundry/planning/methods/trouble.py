"""Where a solution is in trouble, and so where to work on it."""

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import billed_kw
from foundry.model.events import LOAD
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution


def trouble_s(
    problem: Problem,
    solution: Solution,
    ideal_kw: Floats | None,
    for_lateness: bool,
    random: np.random.Generator,
) -> float:
    """Draw the start of a late job, or an interval that costs more than in the bound's load."""
    if for_lateness:
        return float(solution.at(LOAD)[_draw(problem.tardiness_s(solution) ** 2, random)])
    return (_draw(_waste(problem, solution, ideal_kw), random) + 0.5) * problem.meter.interval_s


def _waste(problem: Problem, solution: Solution, ideal_kw: Floats | None) -> Floats:
    meter, site_kw = problem.meter, problem.site_kw(solution)
    ideal = site_kw.copy()
    if ideal_kw is not None:
        ideal[: len(ideal_kw)] = ideal_kw[: len(ideal)]
    costs = meter.cost_per_kw[: len(site_kw)]
    waste = np.abs(site_kw - ideal) * np.abs(costs - np.median(costs))
    for charge in meter.rates.charges:
        free_kw = np.maximum(ideal, charge.subscribed_kw)
        if charge.rule == "peak":
            free_kw[:] = charge.subscribed_kw + min(billed_kw(charge, ideal).values(), default=0)
        waste += charge.price_per_kw * charge.covers[: len(ideal)] * (site_kw - free_kw).clip(0)
        if (ideal > charge.subscribed_kw + 1).any():  # then a dip is paid for somewhere else
            dip_kw = np.minimum(ideal, charge.subscribed_kw) - site_kw
            waste += charge.price_per_kw * charge.covers[: len(ideal)] * dip_kw.clip(0)
    at = np.minimum(problem.ends_s(solution) // meter.interval_s, len(waste) - 1).astype(int)
    np.add.at(waste, at, (problem.late_cost_per_s or 0) * problem.tardiness_s(solution))
    return np.asarray(waste)


def _draw(weights: Floats, random: np.random.Generator) -> int:
    weights = weights + 0.05 * weights.mean() + 1e-12
    return int(random.choice(len(weights), p=weights / weights.sum()))
