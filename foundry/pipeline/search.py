"""Search: run the method on the day as it would go without slips."""

from copy import copy
from functools import partial

from foundry.model.errors import InternalError
from foundry.pipeline.compiling import RETIMER, SEARCH
from foundry.pipeline.context import Context
from foundry.pipeline.infeasibility import nothing_found, refuse_if_proven
from foundry.pipeline.rescue import rescue_plain
from foundry.pipeline.retime import may_make_room_ahead
from foundry.planning.methods.running import finish, run_method
from foundry.planning.rules.day import problem_to_search
from foundry.planning.run.proofs import Proofs
from foundry.planning.run.search import Search


def search(context: Context) -> Search:
    """With a best solution, and proofs that hold for the user's own problem. Or it raises."""
    task, settings, found = context.task, context.settings, _new_search(context)

    def work() -> None:
        found.offer(task.start)
        run_method(found, settings.method)
        if found.best is None and not found.faults:
            refuse_if_proven(task.rest, found)

    def may_end() -> bool:
        """Or it goes on while there is nothing else to do but wait for the retimer."""
        return context.time.search_may_end(found) and (
            may_make_room_ahead(context) or RETIMER.is_ready()
        )

    context.supervisor.run(work, found.budget, may_end)
    if found.best is not None:
        return _with_last_touches(context, found)
    if found.faults:
        raise InternalError(f"the search failed: {found.faults[0]}") from found.faults[0]
    if context.interrupted and not (settings.cancel and settings.cancel.is_set()):
        raise KeyboardInterrupt
    raise nothing_found(task.rest, settings, context.interrupted)


def _new_search(context: Context) -> Search:
    settings = context.settings
    found: Search = Search(
        problem_to_search(context.task.rest, context.problem),
        context.problem,
        context.time.search(),
        context.violation_at_any_power,
        on_news=lambda: context.supervisor.note_standing(found),
        seed=settings.seed,
        threads=settings.threads,
        rounds=settings.rounds,
        gap=settings.gap_percent / 100,
        may_anneal=SEARCH.is_ready,
        faults=context.faults,
    )
    return found


def _with_last_touches(context: Context, found: Search) -> Search:
    found = copy(found)  # a solver that was left behind may go on with the original
    found.iterations = list(found.iterations)
    proofs = [found.proofs if found.real is found.problem else Proofs()]
    if context.settings.method == "auto":  # the others are to show what they find by themselves
        rescue = context.time.rescue()
        work = found.guarded()(partial(rescue_plain, context, found, rescue))
        context.supervisor.run(work, rescue, needed=True)
        found = copy(found)
    budget = context.time.last_touches(context.interrupted)
    context.supervisor.run(lambda: proofs.append(finish(found, budget)), budget, needed=True)
    touched = copy(found)
    touched.real_proofs = proofs[-1]
    return touched
