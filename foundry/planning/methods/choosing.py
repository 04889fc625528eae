"""Which tactic `auto` tries next, and on which stretch of the horizon."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from foundry.billing.bill import billed_kw
from foundry.model.series import Floats
from foundry.planning.heuristics.tuning import TUNING, Cooling
from foundry.planning.methods import tactics
from foundry.planning.methods.mending import mend, mend_feeders
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.parts import stretch_s
from foundry.planning.problem.pieces import LOAD, Span
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import Score, score_of


@dataclass(frozen=True)
class Tactic:
    run: Callable[[tactics.Attempt], None]
    lessens: Literal["lateness", "cost"]
    odds: float  # until experience on this day takes over
    sizes: tuple[int, ...]  # the jobs that it takes on at once; one is drawn


DAY_JOBS, MANY_JOBS, EVERY_JOB = 50, 200, 10**6
_LEVELLED = (30, 30, 30, DAY_JOBS, DAY_JOBS, 2 * DAY_JOBS)
LEVEL = Tactic(tactics.level, "cost", 3, _LEVELLED)
MEND = Tactic(mend, "cost", 4, (EVERY_JOB,))
MEND_FEEDERS = Tactic(mend_feeders, "cost", 0, (EVERY_JOB,))
SOONER = Tactic(tactics.dispatch_sooner, "lateness", 4, (20, 30, 30))
RESEQUENCE = Tactic(tactics.resequence, "lateness", 0.5, (16,))
# The whole day at once, for a long time: for when lateness is what the day is about.
REORDER = Tactic(tactics.dispatch_sooner, "lateness", 0, (MANY_JOBS,))
REORDER_LOOSELY = Tactic(tactics.dispatch_loosely, "lateness", 0, (MANY_JOBS,))
LEVEL_SOONER = Tactic(tactics.level_sooner, "lateness", 4, (30, DAY_JOBS))
TACTICS = (
    LEVEL,
    Tactic(tactics.level_again, "cost", 6, _LEVELLED),
    Tactic(tactics.branch_nearby, "cost", 0.3, (10,)),
    MEND,
    SOONER,
    RESEQUENCE,
    Tactic(tactics.dispatch_total, "lateness", 1, (20, DAY_JOBS)),
    LEVEL_SOONER,
)


class Experience:
    """What has helped on this day is drawn more often."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.random = random
        self.merit: dict[Tactic, float] = {}
        self.untried = list(TUNING.coolings)
        self.coolings: list[tuple[Score, Cooling]] = []  # the best few, with what they reached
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
            self.reached = {REORDER_LOOSELY: Score(), REORDER: Score()}

    def tactic(self, lessens: str) -> Tactic:
        fit = [each for each in self.tactics if each.lessens == lessens]
        odds = np.array(
            [
                each.odds * (TUNING.attempts.merit_at_least + self.merit.get(each, 0.5))
                for each in fit
            ]
        )
        return fit[self.random.choice(len(fit), p=odds / odds.sum())]

    def cooling(self, tactic: Tactic) -> Cooling:
        if self.untried and tactic is LEVEL:
            return self.untried.pop(0)
        known = [cooling for _, cooling in self.coolings]
        if not known or self.random.random() < TUNING.attempts.first_coolings:
            known = list(TUNING.coolings)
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
        if tactic in self.reached and attempt.best:
            self.reached[tactic] = min(
                self.reached[tactic], score_of(attempt.problem, attempt.best)
            )
        if tactic is LEVEL and attempt.best:
            problem = attempt.problem
            self.coolings.append((score_of(problem, attempt.best), attempt.cooling))
            self.coolings = sorted(self.coolings, key=lambda pair: pair[0])[:3]


def stretch_to_improve(
    problem: Problem,
    draft: Draft,
    ideal_kw: Floats | None,
    tactic: Tactic,
    random: np.random.Generator,
    widening: int = 1,
) -> Span:
    """Around a late job, or an interval that costs more than in the bound's load."""
    size, starts_s = int(random.choice(tactic.sizes) * widening), np.sort(draft.at(LOAD))
    if tactic.run in (tactics.level, tactics.level_again) and len(starts_s) <= DAY_JOBS:
        size = DAY_JOBS
    if tactic.lessens == "lateness":
        at_s = draft.at(LOAD)[_draw(problem.tardiness_s(draft) ** 2, random)]
        before = random.uniform(0.5, 0.9)
    else:
        at_s = (_draw(_waste(problem, draft, ideal_kw), random) + 0.5) * problem.meter.interval_s
        before = random.uniform(0.3, 0.7)
    first = min(int(np.searchsorted(starts_s, at_s) - before * size), len(starts_s) - size)
    return stretch_s(problem, draft, max(first, 0), size)


def _waste(problem: Problem, draft: Draft, ideal_kw: Floats | None) -> Floats:
    meter, site_kw = problem.meter, problem.site_kw(draft)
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
    at = np.minimum(problem.ends_s(draft) // meter.interval_s, len(waste) - 1).astype(int)
    np.add.at(waste, at, (problem.late_cost_per_s or 0) * problem.tardiness_s(draft))
    return np.asarray(waste)


def _draw(weights: Floats, random: np.random.Generator) -> int:
    weights = weights + 0.05 * weights.mean() + 1e-12
    return int(random.choice(len(weights), p=weights / weights.sum()))
