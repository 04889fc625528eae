"""The schedule in force, as a solution of the rest of the day."""

from dataclasses import replace

import numpy as np

from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.rules.day import solution_of
from foundry.replanning.ahead.rest import Rest

# Of a mean job's part of the bill. In a plan for slips, a move also puts its room at risk.
_MOVE_SHARE, _ROBUST_MOVE_SHARE = 0.02, 0.1


def move_cost_of(scenario: Scenario, schedule: Schedule, bill: float) -> float:
    """What moving one job of the schedule in force must save."""
    if scenario.objective.move_cost is not None:
        return scenario.objective.move_cost
    share = _ROBUST_MOVE_SHARE if schedule.summary and schedule.summary.robust else _MOVE_SHARE
    return max(share * abs(bill) / max(len(schedule.jobs), 1), 0.01)


def solution_in_force(rest: Rest, problem: Problem) -> Solution:
    """Each job has its power from now on; or an even one, if it no longer fits that."""
    now_s, places, steps = rest.now_s, {}, []
    for index, (job, modes) in enumerate(zip(rest.day.jobs, problem.modes, strict=True)):
        run = rest.runs_in_force.get(job.id)
        if run is None or (mode := modes.get(run.furnace)) is None:
            continue
        events_s = (run.load[0], run.melt_start_s, run.melt_end_s, run.unload[0])
        places[index] = (
            run.furnace,
            [max(round(s), now_s) for s in events_s],
            (run.loader, run.unloader, run.changeover[0] if run.changeover else None),
        )
        ahead = [(index, max(a, now_s), b, kw) for a, b, kw in run.melt if b > now_s]
        in_range = all(mode.min_kw - 1e-3 <= kw <= mode.max_kw + 1e-3 for *_, kw in ahead)
        gained_kws = sum((b - a) * (kw - mode.loss_kw) for _, a, b, kw in ahead)
        # At round set-points, a melt ends with up to a second of power to spare.
        if in_range and -36 < gained_kws - mode.net_kws < 36 + mode.max_kw:
            steps += ahead
    start_ups_s = {s.furnace: s.start_s for s in rest.whole.started if s.start_s >= now_s}
    even = solution_of(rest.day, problem, places, rest.breaks_in_force_s, start_ups_s)
    kept = replace(even, steps=np.array(steps, np.float64).reshape(-1, 4))
    return even.with_power_of(kept, np.isin(np.arange(len(problem.jobs)), kept.steps[:, 0]))
