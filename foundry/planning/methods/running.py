"""Run a method, and put the last touches to its best solution."""

import math
from dataclasses import replace

import numpy as np

from foundry.billing.bill import bill_load
from foundry.model.errors import Fault, InputError
from foundry.model.events import UNLOAD, event_of
from foundry.planning.bounds.proving import prove_bill, prove_priced
from foundry.planning.methods.auto import plan_auto, plan_two_step
from foundry.planning.methods.changeovers import with_fewer_changeovers
from foundry.planning.methods.choosing import DAY_JOBS, stretch_to_improve
from foundry.planning.methods.milp import MAX_JOBS, plan_milp
from foundry.planning.methods.paper import plan_paper
from foundry.planning.methods.start import prove_unavoidable_lateness
from foundry.planning.power.small_overruns import without_small_overruns
from foundry.planning.power.smoothing import smoothed
from foundry.planning.power.timing import descend
from foundry.planning.problem.constraints import Window
from foundry.planning.problem.parts import Part, stretch_s
from foundry.planning.problem.score import lateness_s, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import KEPT
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import Proofs
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import any_sequence

_SMOOTHED_JOBS = 60  # at a time
_LEEWAY_S = 300
_TOKEN_PER_S = 0.005  # a price on lateness, so that none is taken for nothing


def run_method(search: Search, method: str) -> None:
    problem = search.problem
    if method == "milp" and len(problem.jobs) > MAX_JOBS:
        raise InputError(Fault(f"--method milp takes up to {MAX_JOBS} jobs", "Use auto."))
    with search.guarded():
        prove_unavoidable_lateness(search)
        if not problem.jobs:  # only the breaks are left to place
            search.offer(any_sequence(problem, search.budget, search.seed))
        elif method == "paper":
            plan_paper(search, search.budget)
        elif method == "milp":
            plan_milp(search)
        elif method == "two-step":
            plan_two_step(search)
        else:
            plan_auto(search)


def finish(search: Search, budget: Budget) -> Proofs:
    """Prove what there is time for, and tidy up. Returns the real problem's proofs."""
    problem, real, solution = search.problem, search.real, search.best
    assert solution is not None
    # What is proven with the margin says nothing of the real bill, nor of lateness under a cap.
    proofs = search.proofs if real is problem else Proofs(problem.settled_late_s)
    if not problem.meter.capped:
        proofs.lateness_s = search.proofs.lateness_s
    proofs.prove_lateness(0)
    with search.guarded():
        if proofs.bill(lateness_s(real, solution)) == -math.inf or not real.lateness_first:
            prove_bill(real, solution, proofs, budget.share(0.4))
        if not real.lateness_first and proofs.priced == -math.inf:
            prove_priced(real, solution, proofs, budget.share(0.4))
    with search.guarded():
        _try_less_punctually(search, solution, budget.share(0.4))
    tidy(search, budget)
    return proofs


def tidy(search: Search, budget: Budget) -> None:
    """Remove the best solution's small overruns and needless changes of power."""
    problem, solution = search.problem, search.best
    assert solution is not None
    with search.guarded():
        solution = with_fewer_changeovers(problem, solution, budget.share(0.4), search.seed)
    with search.guarded():
        solution = without_small_overruns(problem, solution, budget.share(0.5), search.seed)
    with search.guarded():
        for first in range(0, len(problem.jobs), _SMOOTHED_JOBS * 5 // 6):
            part = Part(problem, solution, *stretch_s(problem, solution, first, _SMOOTHED_JOBS))
            solution = part.selection.grafted(
                solution, smoothed(part.problem, part.solution, budget)
            )
            if part.to_s >= problem.meter.last_s:
                break
    with search.guarded():
        if solution is not search.best:
            search.check(solution)
            search.best, search.score = solution, score_of(problem, solution)


def _try_less_punctually(search: Search, solution: Solution, budget: Budget) -> None:
    """See what a few more minutes would save in charges, so that the user can be told."""
    problem, random = search.problem, np.random.default_rng(search.seed)
    if (
        problem.jobs
        and problem.lateness_first
        and bill_load(problem.meter.rates, problem.site_kw(solution)).overrun_cost > 0.01
    ):
        part = Part(
            problem, solution, *stretch_to_improve(problem, solution, None, False, DAY_JOBS, random)
        )
        latest_s = (
            np.maximum(part.solution.at(UNLOAD), part.problem.due_s - part.problem.tail_s)
            + _LEEWAY_S
        )
        leeway = [Window(event_of(job, UNLOAD), 0, int(s), KEPT) for job, s in enumerate(latest_s)]
        priced = replace(
            part.problem, windows=(*part.problem.windows, *leeway), late_cost_per_s=_TOKEN_PER_S
        )
        later = descend(priced, part.solution, budget, random, models=1)
        search.note_cheaper(solution, part.selection.grafted(solution, later))
