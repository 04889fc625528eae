"""Plans that were there before the search. The one that is written is never worse."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from foundry.checking.schedule import audit_schedule
from foundry.model.day import Day
from foundry.model.events import MELTED
from foundry.model.schedule import Schedule
from foundry.pipeline.context import Context
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows, windows_of, with_orders_of
from foundry.planning.rules.day import solution_of


def in_hand(context: Context) -> Iterator[tuple[str, Solution]]:
    """The plan in force and the plant's own plan, if they keep every rule; each with its name."""
    task, problem = context.task, context.problem
    own = task.against and _solution_of(task.day, problem, task.against)
    for name, solution in (("The plan in force", problem.in_force), ("The plant's own plan", own)):
        if solution and _fits(problem, solution) and context.violation(solution) is None:
            yield name, solution


def _fits(problem: Problem, solution: Solution) -> bool:
    """The checker has some slack, and what is proven does not cover a plan that needs it."""
    if (solution.furnace == NONE).any() or (solution.times_s < 0).any():
        return False
    exactly = Windows(solution.times_s.copy(), solution.times_s)
    exactly.earliest_s[problem.events_of(MELTED)] -= 1  # at a round set-point it may take that more
    return not windows_of(with_orders_of(problem, solution), within=exactly).shut


def _solution_of(day: Day, problem: Problem, schedule: Schedule) -> Solution | None:
    audit, places, steps = audit_schedule(day, schedule), {}, []
    if not audit.valid or schedule.stopped:
        return None
    for run in audit.runs:
        if run.job is not None:
            times_s = (run.load[0], run.melt_start_s, run.melt_end_s, run.unload[0])
            crew = (run.loader, run.unloader, run.changeover[0] if run.changeover else None)
            places[run.job] = (run.furnace, times_s, crew)
            steps += [(run.job, *step) for step in run.melt]
    taken = [(pause.operator, day.seconds(pause.start)) for pause in schedule.breaks]
    breaks_s = [
        min(
            (
                s
                for who, s in taken
                if who == day.operators[due.operator].id and s >= due.earliest_s
            ),
            default=-1.0,
        )
        for due in day.breaks
    ]
    start_ups_s = {started.furnace: started.start_s for started in audit.start_ups}
    solution = solution_of(day, problem, places, breaks_s, start_ups_s)
    return replace(solution, steps=np.array(steps, np.float64).reshape(-1, 4))
