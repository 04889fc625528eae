"""The pipeline, from top to bottom."""

import os
import warnings
from dataclasses import replace

from foundry.pipeline.settings import Settings
from foundry.pipeline.sizes import refuse_oversized
from foundry.pipeline.supervisor import Supervisor
from foundry.pipeline.task import Task
from foundry.report.facts import PlanFacts

_UNCOMPILED_JOBS = 200  # the two steps alone are too slow on more
_FIRST_RUN = (
    "This first plan was begun while the faster searches were being compiled, which goes on in the "
    "background for about half a minute. Planning again after that may find a better one."
)


def solve(task: Task, settings: Settings) -> PlanFacts:
    refuse_oversized(task.day)
    # The solvers take seconds to import, which a fault in the input should not wait for.
    from foundry.pipeline.compiling import RETIMER, SEARCH

    if settings.robust is None:
        settings.robust = task.day.for_slips
    supervisor = Supervisor(settings)
    if task.needs_retimer(settings.robust) and (settings.rounds or not RETIMER.start()):
        settings.began += RETIMER.wait(supervisor.announce_compiling)
    elif task.needs_retimer(settings.robust) and not RETIMER.is_ready():  # leave it a core
        settings.threads = max(min(settings.threads, (os.cpu_count() or 1) - 1), 1)
    if not (SEARCH.start() and _can_do_without_annealers(task, settings)):
        settings.began += SEARCH.wait(supervisor.announce_compiling)
    uncompiled = settings.method == "auto" and not SEARCH.is_ready()

    from foundry.pipeline.choose import choose
    from foundry.pipeline.context import Context
    from foundry.pipeline.infeasibility import refuse_at_sight
    from foundry.pipeline.play import play
    from foundry.pipeline.retime import retime
    from foundry.pipeline.search import search

    refuse_at_sight(task.rest)
    if task.regrouping:  # which moulds each heat pours
        from foundry.pipeline.grouping.tries import regrouped

        task = regrouped(task, settings, supervisor)
    context = Context(task, settings, supervisor)

    found = search(context)  # the best plan for a day that goes as planned
    found = retime(context, found)  # in set-point steps, and with room for slips
    played = play(context, found)  # checked, and played with slips beside its comparison
    facts = choose(context, found, played)  # with what is proven of it, and its reasons

    if context.faults:  # a fault of ours must not cost the user a schedule that has been checked
        fault = f"by a fault in foundry itself ({context.faults[0]!r})"
        message = f"The search failed in part, {fault}. The schedule has passed the checker."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    if uncompiled and facts.summary.status != "optimal":
        facts = replace(facts, notes=(*facts.notes, _FIRST_RUN))
    return replace(facts, seconds=settings.seconds)


def _can_do_without_annealers(task: Task, settings: Settings) -> bool:
    """`rounds` promises the same plan each time; and annealing is what keeps a replan calm."""
    if len(task.day.jobs) > _UNCOMPILED_JOBS:
        return False
    is_replan = task.in_force and task.summary_in_force  # and not a running day's first plan
    return settings.method != "auto" or not (settings.rounds or is_replan)
