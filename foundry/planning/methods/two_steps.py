"""The tactics in which step 1 proposes orders, and step 2 judges them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import billed_kw
from foundry.billing.levels import charged_from_kw
from foundry.model.events import LOAD, MELT, MELTED
from foundry.planning.bounds.bill import bill_bound
from foundry.planning.bounds.lateness import unavoidable_late_s
from foundry.planning.methods.tactics import Attempt, reanneal_load
from foundry.planning.methods.trouble import trouble_s
from foundry.planning.power.timing import descend
from foundry.planning.problem.constraints import NEVER_S, Span
from foundry.planning.problem.parts import Part
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.sequencing.aims import middles_s, near
from foundry.planning.sequencing.lateness import any_sequence
from foundry.planning.sequencing.metered import Room, sequence_for_meter

_EFFORT_PER_JOB = 0.0006  # in CP-SAT's deterministic seconds; a whole day gets twice that
_NEIGHBOURS, _NEIGHBOURHOODS = (3, 9), 10  # the jobs in one, and how many an attempt tries
_OVERSHOOT = 0.2  # at most, the share of a level that step 2 is trusted to take back
_LATER_S = 7200  # what a job may be late if it has to, or if that has a price
_NO_OTHERS = np.zeros((0, 3))


def first_sequence(
    problem: Problem, budget: Budget, random: np.random.Generator
) -> Solution | None:
    """A solution that keeps every rule, and the cap too if even power can."""
    meter, seed, priced = problem.meter, int(random.integers(2**31)), not problem.lateness_first
    least_s, ideal_kw = unavoidable_late_s(problem) + _LATER_S * priced, None
    with suppress(OutOfTimeError):
        ideal_kw = bill_bound(problem, least_s, budget.share(0.2), priced=priced).site_kw
    room = Room(_level_kw(problem, ideal_kw), 0 if meter.capped else _OVERSHOOT / 2, _NO_OTHERS)
    tries = [(0, 1), (_LATER_S, 1.5), (6 * _LATER_S, 3)]  # more lateness, and a longer reach
    if ideal_kw is None:  # it cannot be that punctual, so melt as much as the plant can take
        ideal_kw = np.minimum(meter.cap_kw, meter.base_kw + sum(problem.max_kw.values()) / 2)
        del tries[0]
    aims_s = middles_s(problem, ideal_kw, random)
    effort = 2 * _EFFORT_PER_JOB * max(len(problem.jobs), 30)
    for late_s, reach in tries:
        windows = near(problem, windows_of(problem, least_s + late_s), aims_s, reach)
        with suppress(OutOfTimeError):
            if found := sequence_for_meter(problem, windows, room, budget.share(0.3), seed, effort):
                return found
    return any_sequence(problem, budget, seed)


def sequence_afresh(attempt: Attempt) -> None:
    """Step 1 orders all the jobs anew, which leads out of what no neighbourhood can mend."""
    if timed := _afresh(attempt):
        sequence_nearby(attempt, timed)


def sequence_and_anneal(attempt: Attempt) -> None:
    """Where the level is tight, step 1 finds orders that load annealing misses but can finish."""
    if timed := _afresh(attempt):
        reanneal_load(attempt, timed)


def _afresh(attempt: Attempt) -> Solution | None:
    """Each melt is aimed at where it is; or, by chance, at where the bound's load would put it."""
    problem, start, random = attempt.problem, attempt.start, attempt.random
    aims_s, on_time = (start.at(MELT) + start.at(MELTED)) / 2, not problem.tardiness_s(start).any()
    if attempt.ideal_kw is not None and on_time and random.integers(2):
        aims_s = middles_s(problem, attempt.ideal_kw, random)
    if not (found := _step_1(attempt, problem, start, _NO_OTHERS, aims_s)):
        return None
    attempt.note("Step 1", found, metered=False)
    return attempt.note("Step 2", descend(problem, found, attempt.budget, random))


def sequence_nearby(attempt: Attempt, solution: Solution | None = None) -> None:
    """Step 1 orders a few neighbours anew, and step 2 times them with the jobs around them."""
    solution, budget, random = solution or attempt.start, attempt.budget, attempt.random
    problem, ordered = _with_plateau(attempt.problem, attempt.ideal_kw, solution), None
    if problem is not attempt.problem:
        solution = descend(problem, solution, budget, random, models=1)
    with suppress(OutOfTimeError):
        for _ in range(min(1 + len(problem.jobs) // 3, _NEIGHBOURHOODS)):
            if score_of(attempt.problem, solution) <= (0, 0, 0, attempt.enough):
                break
            if better := _better_nearby(attempt, problem, solution):
                ordered, solution = better
    if ordered:
        attempt.note("Step 1", ordered, metered=False)
    with suppress(OutOfTimeError):
        if ordered or problem is not attempt.problem:
            solution = descend(attempt.problem, solution, budget, random, models=2)
    attempt.note("Step 2", solution)


def _better_nearby(
    attempt: Attempt, problem: Problem, solution: Solution
) -> tuple[Solution, Solution] | None:
    """Step 1's solution and step 2's, if that is better."""
    from_s, to_s = _neighbourhood(attempt, problem, solution)
    part, drawn = Part(problem, solution, from_s, to_s), problem.job_draws(solution)
    others = drawn[~part.free[drawn[:, 0].astype(np.int64)], 1:]
    if not (part.problem.jobs and (own := _step_1(attempt, part.problem, part.solution, others))):
        return None
    ordered = part.selection.grafted(solution, own)
    stay_s = round((problem.ends_s(solution) - solution.at(LOAD)).mean())
    part = Part(problem, ordered, max(from_s - stay_s, 0), min(to_s + stay_s, NEVER_S))
    to_beat = score_of(part.problem, part.selection.solution(solution))
    own = descend(
        part.problem, part.solution, attempt.budget, attempt.random, to_beat=to_beat, models=2
    )
    timed = part.selection.grafted(ordered, own)
    return (ordered, timed) if score_of(problem, timed).beats(score_of(problem, solution)) else None


def _step_1(
    attempt: Attempt,
    problem: Problem,
    start: Solution,
    others: Floats,
    aims_s: Floats | None = None,
) -> Solution | None:
    random, late_s = attempt.random, problem.tardiness_s(start)
    effort = _EFFORT_PER_JOB * len(problem.jobs)
    overshoot = _OVERSHOOT * random.random()
    if score_of(problem, start).over_cap_kw:
        late_s, overshoot = late_s + _LATER_S, overshoot / 4
    elif not problem.lateness_first:
        late_s += _LATER_S * random.random() ** 3 // 1
    elif late_s.any():
        late_s[:] = lateness_s(problem, start)[0]
    windows = windows_of(problem, late_s)
    if aims_s is not None:
        windows, effort = near(problem, windows, aims_s, random.uniform(0.7, 1.5)), 2 * effort
    room = Room(_level_kw(attempt.problem, attempt.ideal_kw), overshoot, others)
    return sequence_for_meter(
        problem, windows, room, attempt.budget.share(0.6), attempt.seed, effort
    )


def _level_kw(problem: Problem, ideal_kw: Floats | None) -> Floats:
    """What is paid for anyway; or the bound's load, where that is above it."""
    load_kw = np.zeros(len(problem.meter.base_kw))
    if ideal_kw is not None:
        load_kw[: len(ideal_kw)] = ideal_kw
    return charged_from_kw(problem.meter.rates, load_kw)


def _with_plateau(problem: Problem, ideal_kw: Floats | None, solution: Solution) -> Problem:
    """No one neighbourhood can lower a peak, so each also pays for every interval near it."""
    rates, site_kw, added = problem.meter.rates, problem.site_kw(solution), []
    for charge in (charge for charge in rates.charges if charge.rule == "peak"):
        least_kw, kw = (
            max(billed_kw(charge, load_kw).values(), default=0)
            for load_kw in (site_kw if ideal_kw is None else ideal_kw, site_kw)
        )
        if kw > least_kw + 1:
            linear = replace(charge, rule="linear", so_far_kw=0.0, ratchet=None)
            from_kw = charge.subscribed_kw + (least_kw + kw) / 2
            added.append(
                replace(linear, price_per_kw=charge.price_per_kw / 10, subscribed_kw=from_kw)
            )
    rates = replace(rates, charges=(*rates.charges, *added))
    return replace(problem, meter=replace(problem.meter, rates=rates)) if added else problem


def _neighbourhood(attempt: Attempt, problem: Problem, solution: Solution) -> Span:
    """Most of them lie where the trouble is, and the others anywhere."""
    random, starts_s = attempt.random, np.sort(solution.at(LOAD))
    size, at_s = int(random.integers(*_NEIGHBOURS)), random.choice(starts_s)
    if random.random() < 0.6:
        late = problem.lateness_first and bool(problem.tardiness_s(solution).any())
        at_s = trouble_s(problem, solution, attempt.ideal_kw, late, random)
    first = int(np.searchsorted(starts_s, at_s) - random.uniform(0.3, 0.9) * size)
    first = max(min(first, len(starts_s) - size), 0)
    ends_s = np.sort(problem.ends_s(solution))[first + size + 1 :]
    return int(starts_s[first]) if first else 0, int(ends_s[0]) if len(ends_s) else NEVER_S
