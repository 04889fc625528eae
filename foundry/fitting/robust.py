"""Plan for the least mean bill under slips, no later as planned than the plain plan.

Searches of padded days give orders with room in them. Each is fitted briefly, and the best at
length. The simulator, which knows every rule, says which is best.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from foundry.fitting.fitter import Aim, Fitter
from foundry.fitting.padding import padded
from foundry.fitting.stepping import fit_in_lanes, lanes_of
from foundry.fitting.tuning import TUNING, Padding
from foundry.model.day import Day
from foundry.planning.methods.running import run_method
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.score import lateness_s, score_of, unchanged
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.simulation.playing import affordable_days, play
from foundry.simulation.script import Script
from foundry.simulation.slips import draw_slips


def plan_robust(
    day: Day, search: Search, budget: Budget, script_of: Callable[[Draft], Script]
) -> None:
    """From the search's best draft, which stays unless one does better. `day` is what it plans."""
    assert search.best is not None
    aim = Aim(day, search.problem, search.best, with_slips=True)
    judge, random = _Judge(aim, search, script_of), np.random.default_rng(search.seed)
    judge.take(aim.plain)
    starts, searching = [aim.plain], budget.share(TUNING.padded_share)
    # A replan keeps to the orders in force, which the crew is working from. And where the least
    # lateness was hard to find, no other orders will match it.
    hard = not search.lateness_proven and search.ended == "time"
    free = not (hard or search.problem.in_force)
    for padding, own in _paddings(search, searching) if free else ():
        with search.guarded():
            starts += _padded_draft(aim, search, padding, own, int(random.integers(2**31)))
    if len(starts) > 1:
        fitters = [Fitter(aim, start, random.spawn(1)[0]) for start in starts]
        trial = budget.share(TUNING.trial_share)
        fit_in_lanes(search, fitters, trial, judge.take, effort=TUNING.trial_share / len(starts))
    lanes = lanes_of(search)
    leaders = (judge.ranked() * lanes)[:lanes]
    fitters = [Fitter(aim, draft, random.spawn(1)[0]) for draft in leaders]
    # Judging the last drafts takes as long as it did for the first.
    rest = replace(budget, ends_at=budget.ends_at - lanes * judge.took_s)
    fit_in_lanes(search, fitters, rest, judge.take, TUNING.second_skip * (len(starts) > 1))


def _paddings(search: Search, budget: Budget) -> list[tuple[Padding, Budget]]:
    """As many as there is time to search properly, each with its part of the time."""
    left_s = budget.left_s * min(search.threads, 2)
    fitting = round(left_s / (TUNING.least_search_s_per_job * len(search.problem.jobs)))
    paddings = TUNING.paddings[: search.rounds or fitting]
    return [
        (padding, budget.share((number + 1) / len(paddings)))
        for number, padding in enumerate(paddings)
    ]


def _padded_draft(
    aim: Aim, search: Search, padding: Padding, budget: Budget, seed: int
) -> list[Draft]:
    """Its best draft, if it has any. Only what is made of it is checked."""
    problem = padded(aim.day, padding, aim.late_per_s)
    inner = Search(
        problem,
        problem,
        budget.branch(),
        lambda _: None,
        seed=seed,
        threads=search.threads,
        rounds=search.rounds,
        gap=TUNING.padded_gap,
        faults=search.faults,
    )
    run_method(inner, "auto")
    return [inner.best] if inner.best else []


class _Judge:
    """Plays drafts on the same days, and makes the best one the search's."""

    def __init__(self, aim: Aim, search: Search, script_of: Callable[[Draft], Script]) -> None:
        self.aim, self.search, self.script_of = aim, search, script_of
        self.costs: dict[Draft, float] = {}
        self.took_s, self.since = 0.0, time.monotonic()

    def ranked(self) -> list[Draft]:
        """The drafts that are near enough to the best to be worth more time."""
        least = min(self.costs.values())
        near = [d for d, cost in self.costs.items() if cost <= least + self.aim.unit]
        return sorted(near, key=self.costs.__getitem__)

    def take(self, draft: Draft) -> None:
        aim, search, began = self.aim, self.search, time.monotonic()
        most_s, total_s = lateness_s(aim.problem, draft)
        if most_s > aim.allowed_late_s[0] or total_s > aim.allowed_late_s[1]:
            return
        search.check(draft)
        cost = self._mean_cost(draft)
        if self.costs and cost < min(self.costs.values()):
            search.best, search.score = draft, score_of(aim.problem, draft)
            search.record("Fitting to slips", draft, self.since)
            search.on_news()
        self.costs[draft], self.took_s, self.since = (
            cost,
            time.monotonic() - began,
            time.monotonic(),
        )

    def _mean_cost(self, draft: Draft) -> float:
        """The bill, with the prices of lateness, of passing the limit and of moving jobs."""
        aim, script = self.aim, self.script_of(draft)
        day, problem = script.day, aim.problem
        days = min(2 * affordable_days(day), TUNING.judging_days)
        played = play(script, draw_slips(day, days, self.search.seed, script.last_s, fitting=True))
        if not played.finished:
            return math.inf
        weights = [0 if run.job is None else day.jobs[run.job].weight for run in script.runs]
        over_kw = (played.billed_kw - day.limit_kw[: played.load_kw.shape[1]]).clip(0)
        costs = played.total_cost + aim.late_per_s * played.late_s @ weights
        costs += aim.limit_per_kw * over_kw.sum(axis=1)
        moved = ~unchanged(problem, draft, problem.in_force)[: len(problem.jobs)]
        return float(costs.mean() + problem.move_cost * moved.sum())
