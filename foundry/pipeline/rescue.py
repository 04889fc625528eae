"""If earliest due date first beats a search under a controller, make the plan from that."""

import math
import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from foundry.billing.levels import usual_controller_kw
from foundry.model.day import Controller
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.pipeline.context import Context
from foundry.pipeline.usual_practice import usual_solution
from foundry.planning.power.timing import descend
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows, windows_of, with_orders_of
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import Played, play
from foundry.simulation.slips import no_slips

if TYPE_CHECKING:
    from foundry.robust.judge import Judge

_STEP = "Usual practice"
_WORTH_WHILE = 0.002  # of the cost
_LEEWAY_S = 180  # for set-points in place of the controller's smooth cuts


@dataclass(frozen=True)
class _Usual:
    controller: Controller
    played: Played  # without slips
    timed: Solution  # with the played times, at even power
    problem: Problem  # capped at the controller's setting


def rescue_plain(context: Context, search: Search, budget: Budget) -> None:
    began = time.monotonic()
    if search.done or not (usual := _usual(context, search)):
        return
    score = score_of(search.problem, usual.timed)
    cost = score.cost - search.bill(usual.timed) + float(usual.played.total_cost[0])
    if score._replace(over_cap_kw=0, cost=cost).beats(search.score, _WORTH_WHILE):
        random = np.random.default_rng(search.seed)
        if search.offer(solution := descend(usual.problem, usual.timed, budget, random, models=2)):
            search.record(_STEP, solution, began)


def rescue_robust(context: Context, judge: "Judge", budget: Budget) -> None:
    """Its merit is that it is early, so no job may end much later than it has them."""
    from foundry.retiming.set_points import step_set_points
    from foundry.robust.early_tasks import with_early_tasks

    search, best = judge.search, judge.best
    usual = _usual(context, search)
    if not usual or lateness_s(search.problem, usual.timed) > judge.objective.allowed_late_s:
        return
    slipped = judge.played(usual.played.inputs, usual.controller)
    share, own = (min(p, judge.day.on_time_share) for p in (slipped.on_time.mean(), best.on_time))
    cheaper = slipped.period_cost / judge.day.like_days < best.cost - _WORTH_WHILE * abs(best.cost)
    if not (share > own + judge.doubt(own) or (share >= own and cheaper)):
        return
    dues_s = np.minimum(usual.problem.due_s, usual.problem.ends_s(usual.timed) + _LEEWAY_S).tolist()
    jobs = (j._replace(due_s=round(s)) for j, s in zip(usual.problem.jobs, dues_s, strict=True))
    problem, random = replace(usual.problem, jobs=tuple(jobs)), np.random.default_rng(search.seed)
    inner = search.for_another(problem, budget, search.seed)
    if inner.offer(descend(problem, usual.timed, budget.share(0.5), random, models=1)):
        inner.violation = search.violation
        step_set_points(context.task.rest, inner, budget)
    if inner.best:
        judge.take(with_early_tasks(search.problem, inner.best), _STEP)


def _usual(context: Context, search: Search) -> _Usual | None:
    day, problem = context.task.day, search.problem
    if search.best is None or not (usual := usual_solution(problem)):
        return None
    level_kw = np.minimum(usual_controller_kw(day, search.real.site_kw(search.best)), day.cap_kw)
    controller = replace(day.controller or Controller(None), kw=level_kw)
    played = play(inputs_of_schedule(day, context.schedule(usual)), no_slips(day), controller)
    if not played.finished or not (timed := _as_played(context, usual, played)):
        return None
    return _Usual(controller, played, timed, problem.capped_at(level_kw))


def _as_played(context: Context, usual: Solution, played: Played) -> Solution | None:
    """In whole seconds and at even power. None if its delays break a rule."""
    problem, heat_of = context.problem, {run.id: i for i, run in enumerate(played.inputs.runs)}
    heats = [heat_of[job.id] for job in context.task.rest.jobs]
    starts_s, melted_s = played.starts_s[0].reshape(-1, 3)[heats], played.melted_s[0, heats]
    wished = replace(usual, times_s=np.zeros(problem.events))
    for event, at_s in zip((LOAD, MELT, UNLOAD, MELTED), (*starts_s.T, melted_s), strict=True):
        wished.at(event)[:] = np.floor(at_s)
    for event in (standby.event for standby in problem.standbys if standby.event != NONE):
        wished.times_s[event] = usual.times_s[event]
    within = Windows(wished.times_s, np.full(problem.events, math.inf))
    windows = windows_of(with_orders_of(problem, usual), within=within)
    if windows.shut:
        return None
    return problem.at_even_power(usual.furnace, windows.earliest_s, usual.resource)
