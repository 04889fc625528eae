"""`--method milp`: solve the full model, objective by objective."""

import math
import time
from contextlib import suppress
from typing import Literal

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import MELTED, UNLOAD
from foundry.planning.bounds.proving import affordable_late_s, prove_bill
from foundry.planning.methods.paper import plan_paper
from foundry.planning.power.events import Events
from foundry.planning.power.full import FullModel
from foundry.planning.power.program import Program, Solved, total
from foundry.planning.power.supplies import FreeSlices
from foundry.planning.power.timing import descend, settle
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.run.search import Search

Objective = Literal["max", "total", "cost"]
_MOST_EXTRA_LATE_S = 12 * 3600  # where lateness is nearly free: look no further, and prove nothing
_MOST_STEPS = 5000  # of all staircases: past this the model takes longer to build than to use
SMALL_DAY_JOBS = 8  # up to here the full model has a fair chance of a proof in seconds
MAX_JOBS = 150


def plan_milp(search: Search) -> None:
    """The published loop gives the first schedule: the better it is, the narrower the model."""
    with search.guarded():
        plan_paper(search, search.budget.share(0.4))
    if search.best:
        solve_exactly(search, search.budget)
    search.ended = "time" if search.budget.spent else "stalled"


def solve_exactly(search: Search, budget: Budget, nodes: int | None = None) -> None:
    """Improve on the search's best schedule, and prove what can be proven.

    Times are first continuous, which is quicker; whole seconds follow if rounding opens a gap.
    """
    with suppress(OutOfTimeError):
        _solve_in_turn(search, budget, nodes)


def _solve_in_turn(search: Search, budget: Budget, nodes: int | None) -> None:
    objectives: tuple[Objective, ...] = ("max", "total", "cost")
    for objective in objectives:
        assert search.best
        if objective == "cost" and search.problem.lateness_first and search.cost_bound == -math.inf:
            prove_bill(search.problem, search.best, search.proofs, budget)
        for whole_seconds in (False, True):
            if _is_proven(search, objective) or budget.spent:
                break
            share = budget if objective == "cost" else budget.share(0.5)
            solved = _solve(search, search.best, objective, whole_seconds, share, nodes)
            if not solved.found or solved.value - solved.bound > 1e-4 * abs(solved.value) + 1e-3:
                break


def _is_proven(search: Search, objective: Objective) -> bool:
    if objective == "max":
        return search.score.max_late_s <= search.proofs.lateness_s[0]
    return search.lateness_proven if objective == "total" else search.cost_proven


def _solve(
    search: Search,
    seed: Solution,
    objective: Objective,
    whole: bool,
    budget: Budget,
    nodes: int | None,
) -> Solved:
    problem, meter, proofs = search.problem, search.problem.meter, search.proofs
    began = time.monotonic()
    lateness_s = search.score.lateness_s
    late_s: float | Floats = lateness_s[0] if objective == "max" else min(lateness_s)
    provable = True
    if not problem.lateness_first:
        affordable_s = affordable_late_s(problem, seed, budget)
        late_s = np.minimum(affordable_s, problem.tardiness_s(seed) + _MOST_EXTRA_LATE_S)
        provable = bool((late_s == affordable_s).all())
    windows = windows_of(problem, late_s)
    if (windows.latest_s - windows.earliest_s).sum() / meter.interval_s > _MOST_STEPS:
        return Solved(False)
    # A window that the arrays' end cuts short would make this a proof of another problem.
    provable &= bool((problem.due_s + late_s <= len(meter.base_kw) * meter.interval_s).all())
    program = Program(budget.share(0.9))
    events = Events(program, windows, seed.times_s, meter.interval_s, True, whole)
    model = FullModel(problem, seed, events)
    if len(problem.jobs) <= SMALL_DAY_JOBS:
        program.branch_only()
    needs_energy = objective == "cost" or meter.capped or problem.supplies
    cost = model.add_energy(FreeSlices) if needs_energy else 0
    if objective != "max" and problem.lateness_first:
        program.at_most(total(model.late_s), lateness_s[1])
    goal = {"max": model.max_late_s(), "total": total(model.late_s), "cost": cost}[objective]
    solved = program.minimise(goal, 2e-5 * abs(search.score.cost) * (objective == "cost"), nodes)
    if solved.bound == math.inf:
        raise RuntimeError("the full MILP has no solution, although a checked schedule is one")
    if not solved.found:
        return solved
    if provable and objective == "max":
        proofs.prove_lateness(solved.bound)
    elif provable and objective == "total" and lateness_s[0] <= proofs.lateness_s[0]:
        proofs.prove_lateness(lateness_s[0], solved.bound)
    elif provable and objective == "cost" and not model.forgoes_income:
        if problem.lateness_first:
            proofs.prove_bill(solved.bound, lateness_s)
        else:
            proofs.prove_priced(solved.bound)
    random = np.random.default_rng(search.seed)
    if settled := settle(problem, model.solution(), search.budget, random):
        search.record("MILP", settled, began)
        search.offer(settled)
        if (settled.at(UNLOAD) > settled.at(MELTED)).any():  # the MILP minds no free holding
            search.offer(descend(problem, settled, search.budget, random))
    return solved
