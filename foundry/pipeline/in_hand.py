"""Plans that were there before the search. The one that is written is never worse."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from foundry.billing.levels import usual_controller_kw
from foundry.checking.schedule import audit_schedule
from foundry.model.day import Controller, Day
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.model.schedule import Schedule
from foundry.pipeline.context import Context
from foundry.pipeline.usual_practice import usual_solution
from foundry.planning.power.timing import descend
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows, windows_of, with_orders_of
from foundry.planning.rules.day import solution_of
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import Played, play
from foundry.simulation.slips import no_slips

_WORTH_WHILE = 0.002  # of the cost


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
    exactly = Windows(solution.times_s, solution.times_s)
    return not windows_of(with_orders_of(problem, solution), within=exactly).shut


def _solution_of(day: Day, problem: Problem, schedule: Schedule) -> Solution | None:
    audit, places, steps = audit_schedule(day, schedule), {}, []
    if not audit.valid or schedule.stopped:
        return None
    for run in audit.runs:
        if run.job is not None:
            times_s = (run.load[0], run.melt_start_s, run.melt_end_s, run.unload[0])
            places[run.job] = (run.furnace, times_s, (run.loader, run.unloader))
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
    solution = solution_of(day, problem, places, breaks_s)
    return replace(solution, steps=np.array(steps, np.float64).reshape(-1, 4))


def offer_usual_practice(context: Context, search: Search, budget: Budget) -> None:
    """If earliest due date first does better under a controller, go on from that."""
    day, problem = context.task.day, search.problem
    if search.best is None or search.done or not (usual := usual_solution(problem)):
        return
    level_kw = np.minimum(usual_controller_kw(day, search.real.site_kw(search.best)), day.cap_kw)
    controller = replace(day.controller or Controller(None), kw=level_kw)
    played = play(inputs_of_schedule(day, context.schedule(usual)), no_slips(day), controller)
    if not played.finished or not (timed := _as_played(context, usual, played)):
        return
    # At even power its load is another than the controller gave it.
    score = score_of(problem, timed)
    cost = score.cost - search.bill(timed) + float(played.total_cost[0])
    if score._replace(over_cap_kw=0, cost=cost).beats(search.score, _WORTH_WHILE):
        cap_kw = np.minimum(problem.meter.cap_kw, np.maximum(level_kw, problem.meter.base_kw))
        capped = replace(problem, meter=replace(problem.meter, cap_kw=cap_kw))
        began, random = budget.ends_at - budget.left_s, np.random.default_rng(search.seed)
        if search.offer(solution := descend(capped, timed, budget, random, models=2)):
            search.record("Usual practice", solution, began)


def _as_played(context: Context, usual: Solution, played: Played) -> Solution | None:
    """In whole seconds and at even power. None if its delays break a rule."""
    problem, heats = context.problem, {run.id: i for i, run in enumerate(played.inputs.runs)}
    starts_s = played.starts_s[0].reshape(-1, 3)[[heats[job.id] for job in context.task.rest.jobs]]
    melted_s = played.melted_s[0, [heats[job.id] for job in context.task.rest.jobs]]
    wished = replace(usual, times_s=np.zeros(problem.events))
    for event, at_s in zip((LOAD, MELT, UNLOAD, MELTED), (*starts_s.T, melted_s), strict=True):
        wished.at(event)[:] = np.floor(at_s)
    within = Windows(wished.times_s, np.full(problem.events, math.inf))
    windows = windows_of(with_orders_of(problem, usual), within=within)
    if windows.shut:
        return None
    return problem.at_even_power(usual.furnace, windows.earliest_s, usual.resource)
