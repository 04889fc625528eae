"""Choose a method. Only `auto` loads numba."""

from foundry.model.errors import Fault, InputError
from foundry.planning.exact import MAX_JOBS, plan_milp
from foundry.planning.floors import prove_cost_floor
from foundry.planning.lateness import first_sequence
from foundry.planning.limit import refuse_if_limit_is_too_low, refuse_if_melts_cannot_share_limit
from foundry.planning.paper import plan_paper
from foundry.planning.search import Search


def run_method(search: Search, method: str) -> None:
    day = search.problem.day
    if search.problem.limited:
        refuse_if_limit_is_too_low(day)
    if not day.jobs:  # only the breaks are left to place
        search.offer(first_sequence(search, search.budget))
        prove_cost_floor(search, search.budget)
        search.ended = "proved"
    elif method == "paper":
        plan_paper(search)
    elif method == "milp":
        if len(day.jobs) > MAX_JOBS:
            raise InputError(Fault(f"--method milp takes up to {MAX_JOBS} jobs", "Use auto."))
        plan_milp(search)
    else:
        from foundry.planning.auto import plan_auto

        plan_auto(search)
    if search.best is None and search.problem.limited:
        refuse_if_melts_cannot_share_limit(day, search.budget.extended(1))
