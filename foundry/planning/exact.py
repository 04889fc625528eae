"""`--method milp`: solve the full model, objective by objective."""

import math
import time

import numpy as np

from foundry.model.series import Floats
from foundry.planning.budget import Budget
from foundry.planning.floors import affordable_late_s, prove_cost_floor
from foundry.planning.full_model import FullModel
from foundry.planning.paper import run_loop
from foundry.planning.program import Solved, total
from foundry.planning.search import Search
from foundry.planning.timing import Timing
from foundry.planning.windows import job_arcs, open_windows

_MAX_EXTRA_LATE_S = 12 * 3600  # with lateness free or nearly so, look no further, and prove nothing
SMALL_DAY_JOBS = 8  # up to here the full model has a fair chance of a proof in seconds
MAX_JOBS = 150  # past this the model alone takes longer to build than a plan may take


def plan_milp(search: Search) -> None:
    """The published loop gives the first schedule: the better it is, the narrower the model."""
    run_loop(search, search.budget.share(0.4))
    if search.best is not None:
        solve_exactly(search, search.budget)
    search.ended = "proved" if search.proven else "time" if search.budget.spent else "stalled"


def solve_exactly(search: Search, budget: Budget, nodes: int | None = None) -> None:
    """Improve on the search's best schedule, and prove what can be proven.

    Times are first continuous, which is quicker; whole seconds follow if rounding opens a gap.
    """
    for aim in ("max", "total", "cost"):
        if aim == "cost" and search.cost_floor == -math.inf:
            prove_cost_floor(search, budget)
        for whole_seconds in (False, True):
            if _is_proven(search, aim) or budget.spent:
                break
            share = budget if aim == "cost" else budget.share(0.5)
            solved = _solve(search, aim, whole_seconds, share, nodes)
            if not solved.found or solved.value - solved.bound > 1e-4 * abs(solved.value) + 1e-3:
                break


def _is_proven(search: Search, aim: str) -> bool:
    if aim == "max":
        return search.score.max_late_s <= search.late_floor_s[0]
    return search.lateness_proven if aim == "total" else search.cost_proven


def _solve(search: Search, aim: str, whole: bool, budget: Budget, nodes: int | None) -> Solved:
    problem, day, seed, began = search.problem, search.problem.day, search.best, time.monotonic()
    assert seed is not None
    lateness_s = search.lateness_s
    late_s: float | Floats = lateness_s[0]
    # Holding is priced at nothing where the bill would pay for it, so that bound is no floor.
    provable = day.rates.price_per_kwh.min() >= 0 or not any(f.hold_kw for f in day.furnaces)
    if not problem.lateness_first:
        affordable_s = affordable_late_s(search, budget)
        late_s = np.minimum(affordable_s, seed.tardiness_s(day) + _MAX_EXTRA_LATE_S)
        provable &= bool((late_s == affordable_s).all())
    model = FullModel(problem, seed, open_windows(day, late_s).along(job_arcs(day)), whole)
    program = model.program
    if len(day.jobs) <= SMALL_DAY_JOBS:
        program.branch_only()
    cost = model.add_energy() if aim == "cost" or problem.limited else 0
    if aim != "max" and problem.lateness_first:
        program.at_most(total(model.late_s), lateness_s[1])
    objective = {"max": model.max_late_s(), "total": total(model.late_s), "cost": cost}[aim]
    gap = 2e-5 if aim == "cost" and not problem.late_cost(seed) else 1e-7
    solved = program.minimise(objective, budget, gap, nodes)
    if not solved.found:
        return solved
    draft = model.solution()
    if settled := Timing(problem, budget.extended(1.5)).settle(draft):
        search.record("MILP", settled, began)
        search.offer(settled)
    if aim == "max":
        search.prove_lateness(solved.bound)
    elif aim == "total" and lateness_s[0] <= search.late_floor_s[0]:
        search.prove_lateness(lateness_s[0], solved.bound)
    elif aim == "cost" and provable and solved.bound > -math.inf:
        search.prove_cost(solved.bound, lateness_s)
    return solved
