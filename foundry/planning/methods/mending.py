"""A replan's first solutions: the schedule in force, changed only around what no longer fits.

From a new plan, a search of a few seconds finds its way back to few of the old places.
"""

from dataclasses import replace

import numpy as np

from foundry.arrays import Flags
from foundry.model.events import LOAD, MELT, MELTED, event_of
from foundry.planning.annealing.load.annealer import LoadAnnealer
from foundry.planning.annealing.tuning import TUNING
from foundry.planning.methods.tactics import Attempt, anneal_load_within
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.repair import repair


def still_valid(problem: Problem, budget: Budget) -> Solution | None:
    """The schedule in force, if step 1 accepts it as it is.

    The checker would not do: it has some slack, and a proof does not cover what needs that.
    """
    old = problem.in_force
    if old is None or (old.furnace == NONE).any() or (old.times_s < 0).any():
        return None
    jobs = len(problem.jobs)
    return repair(problem, old, np.zeros(jobs, bool), np.full(jobs, np.inf), budget, 0)


def mend(attempt: Attempt) -> None:
    """Reanneal the schedule in force, once each job that no longer fits is in its window."""
    _mend(attempt, *fitted_in_force(attempt.problem, attempt.start))


def mend_supplies(attempt: Attempt) -> None:
    """On a full supply every later melt has to give way, so those in trouble follow the lead."""
    problem, lead = attempt.problem, attempt.start
    wanted, unfit = fitted_in_force(problem, lead)
    annealer = LoadAnnealer(problem, wanted, windows_of(problem), None)
    unfit |= annealer.propose(0, attempt.annealing, attempt.random, attempt.budget).clashing
    given_up = np.zeros(len(unfit), bool)
    for supply in problem.supplies:
        fed = np.isin([wanted.furnace, lead.furnace], supply.furnaces).any(axis=0)
        given_up |= fed & (fed & unfit).any()
    _mend(attempt, *fitted_in_force(problem, lead, given_up))


def _mend(attempt: Attempt, wanted: Solution, unfit: Flags) -> None:
    problem, lead = attempt.problem, attempt.start
    late_s = np.full(len(problem.jobs), lateness_s(problem, lead)[0])
    if not problem.lateness_first:
        late_s += TUNING.attempts.priced_late_s
    if problem.lateness_first and late_s.any():
        # What was on time should stay so; what cannot is priced, and may be as late as the lead.
        attempt.late_cost_per_s = TUNING.replanning.moves_per_late_s * problem.move_cost
    reanneals_only = replace(attempt.annealing, start=1.0)
    anneal_load_within(attempt, wanted, late_s, reanneals_only, late_s, unfit)


def fitted_in_force(
    problem: Problem, lead: Solution, given_up: Flags | bool = False
) -> tuple[Solution, Flags]:
    """The schedule in force inside its windows, and the jobs that had to change for that.

    What it lacks, may no longer use or has `given_up` is taken from the `lead`. The result may
    have clashes.
    """
    old, windows, jobs = problem.in_force, windows_of(problem), len(problem.jobs)
    assert old is not None
    known = np.array(
        [f in modes for f, modes in zip(old.furnace.tolist(), problem.modes, strict=True)]
    )
    known &= np.logical_not(given_up)
    furnace = np.where(known, old.furnace, lead.furnace)
    placed = np.append(known, old.times_s[4 * jobs :] >= 0)
    times_s = np.where(placed[problem.event_activity], old.times_s, lead.times_s)
    resource = np.where(placed[problem.task_table[3]], old.resource, lead.resource)
    outside = (times_s < windows.earliest_s) | (times_s > windows.latest_s)
    unfit = known & outside[: 4 * jobs].reshape(-1, 4).any(axis=1)
    for job, own_s in enumerate(times_s[: 4 * jobs].reshape(-1, 4)):
        mode, melt_s = problem.modes[job][furnace[job]], own_s[MELTED] - own_s[MELT]
        length_s = min(max(melt_s, mode.shortest_s), mode.longest_s)
        if unfit[job] or length_s != melt_s:
            lead_s = problem.lag_s[event_of(job, LOAD), event_of(job, MELT)]
            unfit[job] = True
            own_s[:] = np.clip(own_s[LOAD], *windows.of(job, LOAD))
            own_s += (0, lead_s, lead_s + length_s, lead_s + length_s)
    times_s = times_s.clip(windows.earliest_s, windows.latest_s)
    solution = problem.at_even_power(furnace, times_s, resource).with_power_of(old, known & ~unfit)
    return solution.with_power_of(lead, ~known & ~unfit), unfit | ~known
