"""The tactics that `auto` chooses from, and the stretch of the horizon that one gets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import LOAD
from foundry.planning.methods import tactics
from foundry.planning.methods.mending import mend, mend_supplies
from foundry.planning.methods.trouble import trouble_s
from foundry.planning.methods.two_steps import sequence_afresh, sequence_and_anneal, sequence_nearby
from foundry.planning.problem.constraints import Span
from foundry.planning.problem.parts import stretch_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution


@dataclass(frozen=True)
class Tactic:
    run: Callable[[tactics.Attempt], None]
    jobs: int  # that it takes on at once
    for_lateness: bool = False


FEW_JOBS, DAY_JOBS, MANY_JOBS, EVERY_JOB = 30, 50, 200, 10**6
ANNEAL_LOAD = Tactic(tactics.anneal_load, DAY_JOBS)
ANNEAL_AGAIN = Tactic(tactics.anneal_load_again, DAY_JOBS)
AFRESH, NEARBY = Tactic(sequence_afresh, DAY_JOBS), Tactic(sequence_nearby, DAY_JOBS)
AFRESH_ANNEALED = Tactic(sequence_and_anneal, DAY_JOBS)
MEND, MEND_SUPPLIES = Tactic(mend, EVERY_JOB), Tactic(mend_supplies, EVERY_JOB)
ORDER_SOONER = Tactic(tactics.anneal_order_sooner, FEW_JOBS, True)
ORDER_TOTAL = Tactic(tactics.anneal_order_total, FEW_JOBS, True)
LOAD_SOONER = Tactic(tactics.anneal_load_sooner, DAY_JOBS, True)
NEARBY_SOONER = Tactic(sequence_nearby, FEW_JOBS, True)
# The whole day at once, for a long time: for when lateness is what the day is about.
REORDER = Tactic(tactics.anneal_order_sooner, MANY_JOBS, True)
REORDER_WITHOUT_CREW = Tactic(tactics.anneal_order_without_crew, MANY_JOBS, True)


def stretch_to_improve(
    problem: Problem,
    solution: Solution,
    ideal_kw: Floats | None,
    for_lateness: bool,
    jobs: int,
    random: np.random.Generator,
) -> Span:
    """Around the trouble; but mostly before a late job, as that is where its delay comes from."""
    starts_s = np.sort(solution.at(LOAD))
    at_s = trouble_s(problem, solution, ideal_kw, for_lateness, random)
    before = random.uniform(0.3, 0.7) + 0.2 * for_lateness
    first = min(int(np.searchsorted(starts_s, at_s) - before * jobs), len(starts_s) - jobs)
    return stretch_s(problem, solution, max(first, 0), jobs)
