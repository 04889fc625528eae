"""Which tactic `auto` tries next, and on which stretch of the horizon."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import billed_kw
from foundry.model.events import LOAD
from foundry.planning.annealing.tuning import TUNING, Annealing
from foundry.planning.methods import tactics
from foundry.planning.methods.mending import mend, mend_supplies
from foundry.planning.problem.constraints import Span
from foundry.planning.problem.parts import stretch_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import Score, score_of
from foundry.planning.problem.solution import Solution


@dataclass(frozen=True)
class Tactic:
    run: Callable[[tactics.Attempt], None]
    lessens: Literal["lateness", "cost"]
    odds: float  # until experience on this day takes over
    sizes: tuple[int, ...]  # the jobs that it takes on at once; one is drawn


DAY_JOBS, MANY_JOBS, EVERY_JOB = 50, 200, 10**6
_LOAD_SIZES = (30, 30, 30, DAY_JOBS, DAY_JOBS, 2 * DAY_JOBS)
ANNEAL_LOAD = Tactic(tactics.anneal_load, "cost", 3, _LOAD_SIZES)
MEND = Tactic(mend, "cost", 4, (EVERY_JOB,))
MEND_SUPPLIES = Tactic(mend_supplies, "cost", 0, (EVERY_JOB,))
SOONER = Tactic(tactics.anneal_order_sooner, "lateness", 4, (20, 30, 30))
RESEQUENCE = Tactic(tactics.resequence, "lateness", 0.5, (16,))
# The whole day at once, for a long time: for when lateness is what the day is about.
REORDER = Tactic(tactics.anneal_order_sooner, "lateness", 0, (MANY_JOBS,))
REORDER_WITHOUT_CREW = Tactic(tactics.anneal_order_without_crew, "lateness", 0, (MANY_JOBS,))
LOAD_SOONER = Tactic(tactics.anneal_load_sooner, "lateness", 4, (30, DAY_JOBS))
TACTICS = (
    ANNEAL_LOAD,
    Tactic(tactics.anneal_load_again, "cost", 6, _LOAD_SIZES),
    Tactic(tactics.branch_nearby, "cost", 0.3, (10,)),
    MEND,
    SOONER,
    RESEQUENCE,
    Tactic(tactics.anneal_order_total, "lateness", 1, (20, DAY_JOBS)),
    LOAD_SOONER,
)


class Experience:
    """What has helped on this day is drawn more often."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.random = random
        self.merit: dict[Tactic, float] = {}
        self.untried = list(TUNING.annealings)
        self.annealings: list[tuple[Score, Annealing]] = []  # the best few, with what they reached
        unfit = {MEND} if problem.in_force is None else set()
        unfit |= {RESEQUENCE} if problem.meter.capped else set()
        self.tactics = [
            each
            for each in TACTICS
            if each not in unfit
            and (problem.lateness_first or each.lessens == "cost" or each is SOONER)
        ]
        self.reached: dict[Tactic, Score] = {}  # the best of each way to reorder
        if any(task.begin == task.end for task in problem.tasks):
            self.reached = {REORDER_WITHOUT_CREW: Score(), REORDER: Score()}

    def tactic(self, lessens: str) -> Tactic:
        fit = [each for each in self.tactics if each.lessens == lessens]
        least = TUNING.attempts.merit_at_least
        odds = np.array([each.odds * (least + self.merit.get(each, 0.5)) for each in fit])
        return fit[self.random.choice(len(fit), p=odds / odds.sum())]

    def annealing(self, tactic: Tactic) -> Annealing:
        if self.untried and tactic is ANNEAL_LOAD:
            return self.untried.pop(0)
        known = [annealing for _, annealing in self.annealings]
        if not known or self.random.random() < TUNING.attempts.first_annealings:
            known = list(TUNING.annealings)
        return known[self.random.integers(len(known))]

    def reordering(self, count: int) -> Tactic | None:
        """If there are two ways, each is tried once, and then mostly the one that has done best."""
        if not (ways := list(self.reached)):
            return None
        if count < len(ways) or self.random.random() < TUNING.attempts.other_reordering:
            return ways[count % len(ways)]
        return min(ways, key=self.reached.__getitem__)

    def learn(self, tactic: Tactic, attempt: tactics.Attempt, merit: float) -> None:
        fading = TUNING.attempts.merit_fading
        self.merit[tactic] = fading * self.merit.get(tactic, 0.5) + (1 - fading) * merit
        if not attempt.best:
            return
        score = score_of(attempt.problem, attempt.best)
        if tactic in self.reached:
            self.reached[tactic] = min(self.reached[tactic], score)
        if tactic is ANNEAL_LOAD:
            self.annealings.append((score, attempt.annealing))
            self.annealings = sorted(self.annealings, key=lambda pair: pair[0])[:3]


def stretch_to_improve(
    problem: Problem,
    solution: Solution,
    ideal_kw: Floats | None,
    tactic: Tactic,
    random: np.random.Generator,
    widening: int = 1,
) -> Span:
    """Around a late job, or an interval that costs more than in the bound's load."""
    size, starts_s = int(random.choice(tactic.sizes) * widening), np.sort(solution.at(LOAD))
    if tactic.run in (tactics.anneal_load, tactics.anneal_load_again) and len(starts_s) <= DAY_JOBS:
        size = DAY_JOBS
    if tactic.lessens == "lateness":
        at_s = solution.at(LOAD)[_draw(problem.tardiness_s(solution) ** 2, random)]
        before = random.uniform(0.5, 0.9)
    else:
        at_s = (_draw(_waste(problem, solution, ideal_kw), random) + 0.5) * problem.meter.interval_s
        before = random.uniform(0.3, 0.7)
    first = min(int(np.searchsorted(starts_s, at_s) - before * size), len(starts_s) - size)
    return stretch_s(problem, solution, max(first, 0), size)


def _waste(problem: Problem, solution: Solution, ideal_kw: Floats | None) -> Floats:
    meter, site_kw = problem.meter, problem.site_kw(solution)
    ideal = site_kw.copy()
    if ideal_kw is not None:
        ideal[: len(ideal_kw)] = ideal_kw[: len(ideal)]
    costs = meter.cost_per_kw[: len(site_kw)]
    waste = np.abs(site_kw - ideal) * np.abs(costs - np.median(costs))
    for charge in meter.rates.charges:
        free_kw = np.maximum(ideal, charge.subscribed_kw)
        if charge.rule == "peak":
            free_kw[:] = charge.subscribed_kw + min(billed_kw(charge, ideal).values(), default=0)
        waste += charge.price_per_kw * charge.covers[: len(ideal)] * (site_kw - free_kw).clip(0)
        if (ideal > charge.subscribed_kw + 1).any():  # then a dip is paid for somewhere else
            dip_kw = np.minimum(ideal, charge.subscribed_kw) - site_kw
            waste += charge.price_per_kw * charge.covers[: len(ideal)] * dip_kw.clip(0)
    at = np.minimum(problem.ends_s(solution) // meter.interval_s, len(waste) - 1).astype(int)
    np.add.at(waste, at, (problem.late_cost_per_s or 0) * problem.tardiness_s(solution))
    return np.asarray(waste)


def _draw(weights: Floats, random: np.random.Generator) -> int:
    weights = weights + 0.05 * weights.mean() + 1e-12
    return int(random.choice(len(weights), p=weights / weights.sum()))
