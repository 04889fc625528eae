"""The pipeline, from top to bottom."""

import warnings
from dataclasses import replace

from foundry.pipeline.settings import Settings
from foundry.pipeline.sizes import refuse_oversized
from foundry.pipeline.supervisor import Supervisor
from foundry.pipeline.task import Task
from foundry.report.facts import PlanFacts


def solve(task: Task, settings: Settings) -> PlanFacts:
    refuse_oversized(task.day)
    # The solvers take seconds to import, which a fault in the input should not wait for.
    from foundry.pipeline.choose import choose
    from foundry.pipeline.compiling import warm_up
    from foundry.pipeline.context import Context
    from foundry.pipeline.infeasibility import refuse_at_sight
    from foundry.pipeline.play import play
    from foundry.pipeline.retime import retime
    from foundry.pipeline.search import search

    refuse_at_sight(task.rest)
    if settings.robust is None:
        settings.robust = task.day.for_slips
    supervisor = Supervisor(settings)
    settings.began += warm_up(supervisor.announce_compiling, settings.robust or task.stepped)
    context = Context(task, settings, supervisor)

    found = search(context)  # the best plan for a day that goes as planned
    found = retime(context, found)  # in set-point steps, and with room for slips
    played = play(context, found)  # checked, and played with slips beside its comparison
    facts = choose(context, found, played)  # with what is proven of it, and its reasons

    if context.faults:  # a fault of ours must not cost the user a schedule that has been checked
        fault = f"by a fault in foundry itself ({context.faults[0]!r})"
        message = f"The search failed in part, {fault}. The schedule has passed the checker."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return replace(facts, seconds=settings.seconds)
