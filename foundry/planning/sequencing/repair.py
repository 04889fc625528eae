"""Step 1 as the search for the solution that keeps every rule and is nearest to another."""

import numpy as np
from ortools.sat.python import cp_model

from foundry.arrays import Flags, Floats
from foundry.model.events import LOAD
from foundry.planning.problem.parts import Part, stretch_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import around, windows_of, with_choices_of
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.model import Expression, Sequencing

_EFFORT = 0.05  # in CP-SAT's deterministic seconds
_REACHES_S = (900.0, 3 * 3600.0)
_MOST_JOBS = 60  # with more, a model takes long to build and to solve


def repair(
    problem: Problem, target: Solution, clashing: Flags, late_s: Floats, budget: Budget, seed: int
) -> Solution | None:
    """Resolve a proposal's clashes. In a large one, each is first resolved in a part of its own."""
    clashing = clashing.copy()
    while len(clashing) > _MOST_JOBS and clashing.any():
        job = int(clashing.argmax())
        first = int((target.at(LOAD) < target.at(LOAD)[job]).sum()) - _MOST_JOBS // 3
        from_s, to_s = stretch_s(problem, target, first, 2 * _MOST_JOBS // 3)
        from_s = min(from_s, int(target.at(LOAD)[job]))
        part = Part(problem, target, from_s, max(to_s, int(problem.ends_s(target)[job])))
        own = part.selection.jobs
        fixed = _nearest(part.problem, part.solution, clashing[own], late_s[own], budget, seed)
        if not fixed:
            return None
        target, clashing[own] = part.selection.grafted(target, fixed), False
    return _nearest(problem, target, clashing, late_s, budget, seed)


def _nearest(
    problem: Problem, target: Solution, clashing: Flags, late_s: Floats, budget: Budget, seed: int
) -> Solution | None:
    """Only the jobs near a clash may move, in ever wider windows."""
    starts_s, ends_s, jobs = target.at(LOAD), problem.ends_s(target), len(problem.jobs)
    apart_s = np.maximum(starts_s[:, None] - ends_s[clashing], starts_s[clashing] - ends_s[:, None])
    away_s = np.pad(apart_s.min(axis=1, initial=np.inf), (0, problem.activities - jobs))
    for reach_s in _REACHES_S:
        free = away_s <= reach_s
        near = with_choices_of(problem, target, ~free)
        within = around(target, np.where(free, reach_s, 0)[problem.event_activity])
        windows = windows_of(near, late_s, within)
        step = Sequencing(near, windows, budget.share(0.5), "free", target).hint(target)
        if solution := step.minimise(_distance_s(step, target), seed, _EFFORT, hasty=True).solution:
            same = unchanged(problem, solution, target)[:jobs]
            # On a supply, step 1 has made room for even power, unless the melt could not move.
            same &= step.keeps_power | ~np.isin(solution.furnace, list(problem.supply_of))
            return solution.with_power_of(target, same)
        if not clashing.any():
            break
    return None


def _distance_s(step: Sequencing, target: Solution) -> Expression:
    """How far the events are from the target's. A change of furnace counts as a minute."""
    distances: list[Expression] = []
    for event, target_s in enumerate(target.times_s.round().astype(int).tolist()):
        if step.windows.earliest_s[event] < step.windows.latest_s[event]:
            distance_s = step.model.new_int_var(0, 2**31, "")
            step.model.add_abs_equality(distance_s, step.time_s[event] - target_s)
            distances.append(distance_s)
    for on, furnace in zip(step.on, target.furnace.tolist(), strict=True):
        distances.append(60 * (1 - on.get(furnace, 0)))
    if step.problem.changeover_cost:
        distances.append(3600 * step.changeovers)
    return cp_model.LinearExpr.sum(distances)
