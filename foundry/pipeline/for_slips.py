"""The part of retiming that makes a plan robust."""

from copy import copy
from functools import partial

import numpy as np

from foundry.model.schedule import Summary
from foundry.pipeline.context import Context
from foundry.pipeline.in_hand import in_hand
from foundry.pipeline.rescue import rescue_robust
from foundry.planning.problem.score import unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.retiming.retimer import Objective
from foundry.robust.early_tasks import with_early_tasks
from foundry.robust.judge import Judge, Verdict
from foundry.robust.with_controller import ControlledPlanner
from foundry.robust.without_controller import plan_robust
from foundry.simulation import playing

_SAME_BILL, _DEAREST_ROOM = 0.002, 0.05  # shares of the bill


def room_ahead(context: Context, plain: Search) -> Search | None:
    """While the retimer is compiled: the best search with room, at any power, if it needs one."""
    playing.warm_up()  # the judge needs it, and would compile it on the search's time
    task, search, budget = context.task, copy(plain), context.time.room_ahead()
    search.iterations, search.on_news = [], lambda: None
    judge = _judge_of(context, search)
    kept = np.zeros(len(task.rest.jobs), bool)
    planner = ControlledPlanner(judge, context.settings.method, task.setting_kw, kept)
    planner.stepped = False

    def work() -> None:
        judge.take(with_early_tasks(search.problem, judge.objective.plain), "Early tasks")
        planner.plan(budget)

    context.supervisor.run(search.guarded()(work), budget)
    return planner.searches.get(judge.best.solution) if judge.verdicts else None


def for_slips(context: Context, search: Search, ahead: Search | None = None) -> Search:
    task, search.robust = context.task, True
    if not task.rest.jobs:
        return search
    judge = _judge_of(context, search)
    budget = context.time.slips()
    work = partial(_make_room, context, judge, ahead, budget)
    context.supervisor.run(search.guarded()(work), budget)
    if task.day.controller and judge.verdicts and not (task.in_force or context.interrupted):
        budget = context.time.rescue()
        work = partial(rescue_robust, context, judge, budget)
        context.supervisor.run(search.guarded()(work), budget)
    return copy(search)


def _judge_of(context: Context, search: Search) -> Judge:
    assert search.best is not None
    objective = Objective(context.task.rest, search.problem, search.best, with_slips=True)
    return Judge(context.task.trusted_day, objective, search, context.schedule)


def _make_room(context: Context, judge: Judge, ahead: Search | None, budget: Budget) -> None:
    task, problem, plain = context.task, judge.objective.problem, judge.objective.plain
    old = task.summary_in_force
    has_room = bool(old and old.robust)
    for step, solution in in_hand(context):
        verdict = judge.take(solution, step)
        if verdict and old and has_room and _stands(old, verdict, judge, plain):
            return
    judge.take(plain, "Plain")
    judge.take(with_early_tasks(problem, plain), "Early tasks")
    if has_room and judge.best.on_time >= judge.aim:
        return
    if task.day.controller:
        kept = has_room & unchanged(problem, plain, problem.in_force)[: len(problem.jobs)]
        planner = ControlledPlanner(judge, context.settings.method, task.setting_kw, kept)
        if ahead:
            planner.finish(ahead, budget.at_most(2.0))
        planner.plan(budget)
    else:
        plan_robust(judge, budget)


def _stands(old: Summary, verdict: Verdict, judge: Judge, plain: Solution) -> bool:
    """Whether nothing has happened that is a reason to change the plan in force."""
    bill, least = judge.search.bill(verdict.solution), judge.search.bill(plain)
    share = min(judge.day.on_time_share, old.on_time_probability or 0)
    # A plain plan that is far cheaper, and below the old bound, shows that a rule has been eased.
    return (
        abs(bill - (old.total_cost or 0)) <= _SAME_BILL * abs(bill)
        and least >= min(bill - _DEAREST_ROOM * abs(bill), old.lower_bound or bill)
        and verdict.on_time >= share - 2 * judge.doubt(share)
    )
