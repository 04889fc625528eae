"""Retime: keep the orders that the search found, and move the starts and the set-points."""

from copy import copy
from functools import partial

from foundry.model.errors import SEARCH_LONGER, InternalError, NothingFoundError
from foundry.pipeline.context import Context
from foundry.planning.problem.solution import Solution
from foundry.planning.run.search import Search
from foundry.simulation.inputs import SimulationInput, inputs_of_schedule

_NOT_STEPPED = (
    "A schedule was found, but none that also keeps set_point_kw and set_point_min, nor a proof "
    "that there is none. " + SEARCH_LONGER + ", or allow smaller steps or more frequent changes."
)


def retime(context: Context, found: Search) -> Search:
    if context.task.stepped:
        found = _in_steps(context, found)
    if context.settings.robust and not context.interrupted:
        found = _for_slips(context, found)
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
    from foundry.retiming.robust import plan_robust

    own, budget = _branch(context, found, "with room for slips"), context.time.slips()
    own.robust = True

    def inputs_of(solution: Solution) -> SimulationInput:
        return inputs_of_schedule(context.task.day, context.schedule(solution))

    def work() -> None:
        with own.guarded():
            plan_robust(context.task.rest, own, budget, inputs_of)

    if context.task.rest.jobs:
        context.supervisor.run(work, budget)
    return copy(own)


def _branch(context: Context, found: Search, remark: str) -> Search:
    """From here on every rule counts, and the cheaper solutions are no longer comparable."""
    own = copy(found)
    own.violation, own.cheaper = context.violation, []
    own.on_news = partial(context.supervisor.note_standing, own, f", {remark}")
    return own
