"""Of two equally good solutions, the one with fewer changeovers is better."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from ortools.sat.python import cp_model

from foundry.arrays import Ints
from foundry.model.events import MELT, MELTED, event_of
from foundry.planning.bounds.proving import least_changeovers
from foundry.planning.power.timing import descend
from foundry.planning.problem.parts import Part, stretch_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.sequencing.model import Sequencing

_JOBS = 12  # at a time
_EFFORT = 0.03  # in CP-SAT's deterministic seconds
_SAME_COST = 0.004


def with_fewer_changeovers(
    problem: Problem, solution: Solution, budget: Budget, seed: int
) -> Solution:
    """A replan moves no job for this."""
    if problem.in_force or not problem.gaps:
        return solution
    random, least = np.random.default_rng(seed), least_changeovers(problem)
    # Where power has the same price at any time, the melts need not keep their times.
    site_kw, meter = problem.site_kw(solution), problem.meter
    is_flat = not np.ptp(meter.cost_per_kw[: len(site_kw)])
    with suppress(OutOfTimeError):
        for first in range(0, max(len(problem.jobs) - _JOBS // 3, 1), 2 * _JOBS // 3):
            for keeps_times in (False, True)[not is_flat :]:
                if (count := problem.changeovers(solution)) <= least:
                    return solution
                part = Part(problem, solution, *stretch_s(problem, solution, first, _JOBS))
                if not (own := _reordered(part.problem, part.solution, keeps_times, budget, seed)):
                    continue
                if not _is_as_good(part.problem, own, part.solution):
                    own = descend(part.problem, own, budget, random, models=1)
                whole = part.selection.grafted(solution, own)
                if problem.changeovers(whole) < count and _is_as_good(problem, whole, solution):
                    solution = whole
    return solution


def _is_as_good(problem: Problem, new: Solution, old: Solution) -> bool:
    score = score_of(problem, old)
    return score_of(problem, new) <= score._replace(cost=score.cost + _SAME_COST)


def _reordered(
    problem: Problem, solution: Solution, keeps_times: bool, budget: Budget, seed: int
) -> Solution | None:
    """With `keeps_times`, each job melts as it did, or as another did that needs just as much."""
    if (count := problem.changeovers(solution)) <= least_changeovers(problem):
        return None
    windows = windows_of(problem, np.ceil(problem.tardiness_s(solution)))
    step = Sequencing(problem, windows, budget, "as wanted", solution)
    if keeps_times:
        step = Sequencing(problem, windows, budget, "free", solution)
        _take_turns(step, solution)
    step.model.add(step.changeovers < count)
    found = step.hint(solution).minimise(step.changeovers, seed, _EFFORT, hasty=True).solution
    return found and (_with_power_of_turns(problem, found, solution) if keeps_times else found)


def _take_turns(step: Sequencing, solution: Solution) -> None:
    problem, model = step.problem, step.model
    needs = [(mode.net_kwh, mode.loss_kw) for mode in problem.modes_in(solution)]
    melts_s = np.column_stack([solution.at(MELT), solution.at(MELTED)]).astype(int).tolist()
    melts, turns = solution.melts(), list[cp_model.IntVar]()
    for job, modes in enumerate(problem.modes):
        rows = [
            (turn, *melts_s[turn], furnace)
            for turn, melt in enumerate(melts)
            for furnace, mode in modes.items()
            if (mode.net_kwh, mode.loss_kw) == needs[turn]
            and ((mode.min_kw - 1e-3 <= melt[:, 2]) & (melt[:, 2] <= mode.max_kw + 1e-3)).all()
        ]
        turns.append(model.new_int_var(0, len(melts) - 1, ""))
        furnace = model.new_int_var(min(modes), max(modes), "")
        model.add(furnace == sum(each * on for each, on in step.on[job].items()))
        times_s = (step.time_s[event_of(job, each)] for each in (MELT, MELTED))
        model.add_allowed_assignments([turns[-1], *times_s, furnace], rows)
    model.add_all_different(turns)


def _with_power_of_turns(problem: Problem, new: Solution, old: Solution) -> Solution:
    """On a supply, step 1 has made room for even power only."""

    def turns(solution: Solution) -> Ints:
        needs_kwh = np.array([mode.net_kwh for mode in problem.modes_in(solution)])
        return np.lexsort([needs_kwh, solution.at(MELTED), solution.at(MELT)])

    heir = np.zeros(len(problem.jobs))
    heir[turns(old)] = turns(new)
    steps = np.column_stack([heir[old.steps[:, 0].astype(np.int64)], old.steps[:, 1:]])
    modes = problem.modes_in(new)
    fits = ~np.isin(new.furnace, list(problem.supply_of))
    for job, _, _, kw in steps.tolist():
        fits[int(job)] &= modes[int(job)].min_kw - 1e-3 <= kw <= modes[int(job)].max_kw + 1e-3
    return new.with_power_of(replace(new, steps=steps), fits)
