"""Retime: keep the orders that the search found, and move the starts and the set-points."""

import time
from copy import copy
from functools import partial

from foundry.model.errors import SEARCH_LONGER, InternalError, NothingFoundError
from foundry.pipeline.compiling import RETIMER
from foundry.pipeline.context import Context
from foundry.pipeline.in_hand import in_hand
from foundry.planning.run.search import Search

_NOT_STEPPED = (
    "A schedule was found, but none that also keeps set_point_kw and set_point_min, nor a proof "
    "that there is none. " + SEARCH_LONGER + ", or allow smaller steps or more frequent changes."
)


def may_make_room_ahead(context: Context) -> bool:
    task, settings = context.task, context.settings
    return bool(settings.robust and task.day.controller and task.rest.jobs and not task.in_force)


def retime(context: Context, found: Search) -> Search:
    ahead = None
    if context.task.needs_retimer(context.settings.robust) and not RETIMER.is_ready():
        if may_make_room_ahead(context) and not context.interrupted:
            from foundry.pipeline.for_slips import room_ahead

            ahead = room_ahead(context, found)
        if context.task.stepped or not context.interrupted:
            RETIMER.wait(context.supervisor.announce_compiling)
            context.time.after_waiting()
    if context.task.stepped:
        found = _in_steps(context, found)
    if context.settings.robust and not context.interrupted:
        from foundry.pipeline.for_slips import for_slips

        return for_slips(context, _branch(context, found, "with room for slips"), ahead)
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


def _branch(context: Context, found: Search, remark: str) -> Search:
    """From here on every rule counts, and the cheaper solutions are no longer comparable."""
    own = copy(found)
    own.violation, own.cheaper = context.violation, []
    own.on_news = partial(context.supervisor.note_standing, own, f", {remark}")
    return own
