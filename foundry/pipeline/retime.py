"""Retime: keep the orders that the search found, and move the starts and the set-points."""

import time
from copy import copy
from functools import partial
from typing import TYPE_CHECKING

from foundry.model.errors import SEARCH_LONGER, InternalError, NothingFoundError
from foundry.model.schedule import Summary
from foundry.pipeline.context import Context
from foundry.pipeline.in_hand import in_hand
from foundry.pipeline.rescue import rescue_robust
from foundry.planning.problem.score import unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search

if TYPE_CHECKING:
    from foundry.robust.judge import Judge, Verdict

_SAME_BILL, _DEAREST_ROOM = 0.002, 0.05  # shares of the bill
_NOT_STEPPED = (
    "A schedule was found, but none that also keeps set_point_kw and set_point_min, nor a proof "
    "that there is none. " + SEARCH_LONGER + ", or allow smaller steps or more frequent changes."
)


def retime(context: Context, found: Search) -> Search:
    if context.task.stepped:
        found = _in_steps(context, found)
    if context.settings.robust and not context.interrupted:
        return _for_slips(context, found)
    for step, solution in in_hand(context):  # tidying and rounding may have lost to one of them
        if found.offer(solution):
            found.record(step, solution, time.monotonic())
    return found


def _in_steps(context: Context, found: Search) -> Search:
    """No schedule is valid without this, so it runs again briefly if Ctrl-C cuts it short."""
    from foundry.retiming.set_points import step_set_points

    while True:
        interrupted = context.interrupted
        own = _branch(context, found, "in set-point steps")
        budget = context.time.set_points(interrupted)
        work = partial(step_set_points, context.task.rest, own, budget)
        context.supervisor.run(work, budget, needed=interrupted)
        if (own := copy(own)).best:
            return own
        if interrupted == context.interrupted:
            break
    if found.faults:
        raise InternalError(f"the search failed: {found.faults[0]}") from found.faults[0]
    raise NothingFoundError(_NOT_STEPPED)


def _for_slips(context: Context, found: Search) -> Search:
    from foundry.retiming.retimer import Objective
    from foundry.robust.judge import Judge

    own, task = _branch(context, found, "with room for slips"), context.task
    own.robust = True
    if not task.rest.jobs:
        return own
    assert own.best is not None
    judge = Judge(
        task.trusted_day, Objective(task.rest, own.problem, own.best, True), own, context.schedule
    )
    budget = context.time.slips()
    context.supervisor.run(own.guarded()(partial(_make_room, context, judge, budget)), budget)
    if task.day.controller and judge.verdicts and not (task.in_force or context.interrupted):
        budget = context.time.rescue()
        context.supervisor.run(
            own.guarded()(partial(rescue_robust, context, judge, budget)), budget
        )
    return copy(own)


def _make_room(context: Context, judge: "Judge", budget: Budget) -> None:
    from foundry.robust.early_tasks import with_early_tasks
    from foundry.robust.with_controller import ControlledPlanner
    from foundry.robust.without_controller import plan_robust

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
        ControlledPlanner(judge, context.settings.method, task.setting_kw, kept).plan(budget)
    else:
        plan_robust(judge, budget)


def _stands(old: Summary, verdict: "Verdict", judge: "Judge", plain: Solution) -> bool:
    """Whether nothing has happened that is a reason to change the plan in force."""
    bill, least = judge.search.bill(verdict.solution), judge.search.bill(plain)
    share = min(judge.day.on_time_share, old.on_time_probability or 0)
    # A plain plan that is far cheaper, and below the old bound, shows that a rule has been eased.
    return (
        abs(bill - (old.total_cost or 0)) <= _SAME_BILL * abs(bill)
        and least >= min(bill - _DEAREST_ROOM * abs(bill), old.lower_bound or bill)
        and verdict.on_time >= share - 2 * judge.doubt(share)
    )


def _branch(context: Context, found: Search, remark: str) -> Search:
    """From here on every rule counts, and the cheaper solutions are no longer comparable."""
    own = copy(found)
    own.violation, own.cheaper = context.violation, []
    own.on_news = partial(context.supervisor.note_standing, own, f", {remark}")
    return own
