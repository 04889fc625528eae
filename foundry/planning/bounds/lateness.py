"""Bounds on lateness that need no search."""

from collections.abc import Iterator

import numpy as np

from foundry.arrays import Floats
from foundry.energetic.ensp import Jobs, Supply, propagate, thinned
from foundry.model.events import MELT, MELTED
from foundry.planning.bounds.furnace_groups import Demand
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget

_MOST_POINTS = 300
_TOLERANCE_KWS = 180.0


def unavoidable_late_s(problem: Problem) -> Floats:
    """How late each job is even with the plant to itself."""
    return (problem.ends_at(windows_of(problem).earliest_s) - problem.due_s).clip(0)


def energetic_late_s(problem: Problem, known_s: int, budget: Budget) -> int:
    """A bound on the maximum tardiness from the cap and the supplies, given a schedule's."""
    refuted_s, open_s = -1, known_s
    while open_s - refuted_s > 1 and not budget.spent:
        middle_s = (refuted_s + open_s) // 2 if open_s < known_s else open_s - 1
        if all(_may_fit(problem, middle_s)):
            open_s = middle_s
        else:
            refuted_s = middle_s
    return refuted_s + 1


def _may_fit(problem: Problem, late_s: int) -> Iterator[bool]:
    """Energetic reasoning: on the metering grid for the cap, and at any time for a supply."""
    meter, windows = problem.meter, windows_of(problem, late_s)
    if (problem.due_s + late_s > meter.last_s).any():
        return
    yield not windows.shut
    demands = [Demand.of(job.modes, 0) for job in problem.jobs]
    kws, _, min_kw, max_kw, *_ = np.array(demands).T.copy()
    release_s = windows.earliest_s[problem.events_of(MELT)].copy()
    deadline_s = windows.latest_s[problem.events_of(MELTED)].copy()
    melts = Jobs(kws, min_kw, max_kw, release_s, deadline_s)
    if meter.capped:
        edges_s = np.arange(meter.billed_intervals(melts.deadline.max()) + 1.0) * meter.interval_s
        room_kw = (meter.cap_kw - meter.base_kw)[: len(edges_s) - 1] + SLACK_KW
        points_s = thinned(edges_s, _MOST_POINTS)
        intervals = Supply(edges_s, room_kw.clip(0, max_kw.sum())).between(points_s, points_s)
        yield propagate(melts.take(kws > 0), intervals, _TOLERANCE_KWS, 1.0)[0]
    for supply in problem.supplies:
        fed = np.array([set(modes) <= set(supply.furnaces) for modes in problem.modes])
        own = melts.take(fed & (kws > 0))
        if len(own.energy):
            power = Supply(np.array([0, own.deadline.max()]), np.array([supply.max_kw], float))
            ends_s = (thinned(times_s, _MOST_POINTS) for times_s in (own.release, own.deadline))
            yield propagate(own, power.between(*ends_s), _TOLERANCE_KWS, 1.0)[0]
