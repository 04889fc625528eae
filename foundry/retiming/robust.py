"""Plan for the least mean bill under slips, no later as planned than the plain plan.

Searches of padded days give orders with room in them. Each is fitted briefly, and the best at
length. The simulator, which knows every rule, says which is best.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from foundry.model.day import Day
from foundry.planning.methods.running import run_method
from foundry.planning.problem.score import lateness_s, score_of, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.retiming.padding import padded
from foundry.retiming.retimer import Objective, Retimer
from foundry.retiming.set_points import retime_in_workers, workers_of
from foundry.retiming.tuning import TUNING, Padding
from foundry.simulation.inputs import SimulationInput
from foundry.simulation.playing import affordable_days, play
from foundry.simulation.slips import draw_slips


def plan_robust(
    day: Day, search: Search, budget: Budget, inputs_of: Callable[[Solution], SimulationInput]
) -> None:
    """From the search's best solution, which stays unless one does better."""
    assert search.best is not None
    objective = Objective(day, search.problem, search.best, with_slips=True)
    judge, random = _Judge(objective, search, inputs_of), np.random.default_rng(search.seed)
    judge.take(objective.plain)
    starts, searching = [objective.plain], budget.share(TUNING.padded_share)
    # A replan keeps to the orders in force, which the crew is working from. And where the least
    # lateness was hard to find, no other orders will match it.
    hard = not search.lateness_proven and search.ended == "time"
    free = not (hard or search.problem.in_force)
    for padding, own in _paddings(search, searching) if free else ():
        with search.guarded():
            starts += _padded_solution(objective, search, padding, own, int(random.integers(2**31)))
    if len(starts) > 1:
        retimers = [Retimer(objective, start, random.spawn(1)[0]) for start in starts]
        trial = budget.share(TUNING.trial_share)
        retime_in_workers(
            search, retimers, trial, judge.take, effort=TUNING.trial_share / len(starts)
        )
    workers = workers_of(search)
    leaders = (judge.ranked() * workers)[:workers]
    retimers = [Retimer(objective, solution, random.spawn(1)[0]) for solution in leaders]
    # Judging the last solutions takes as long as it did for the first.
    rest = replace(budget, ends_at=budget.ends_at - workers * judge.took_s)
    retime_in_workers(search, retimers, rest, judge.take, TUNING.second_skip * (len(starts) > 1))


def _paddings(search: Search, budget: Budget) -> list[tuple[Padding, Budget]]:
    """As many as there is time to search properly, each with its part of the time."""
    left_s = budget.left_s * min(search.threads, 2)
    retiming = round(left_s / (TUNING.least_search_s_per_job * len(search.problem.jobs)))
    paddings = TUNING.paddings[: search.rounds or retiming]
    return [
        (padding, budget.share((number + 1) / len(paddings)))
        for number, padding in enumerate(paddings)
    ]


def _padded_solution(
    objective: Objective, search: Search, padding: Padding, budget: Budget, seed: int
) -> list[Solution]:
    """Its best solution, if it has any. Only what is made of it is checked."""
    problem = padded(objective.day, padding, objective.late_per_s)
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
    """Plays solutions on the same days, and makes the best one the search's."""

    def __init__(
        self, objective: Objective, search: Search, inputs_of: Callable[[Solution], SimulationInput]
    ) -> None:
        self.objective, self.search, self.inputs_of = objective, search, inputs_of
        self.costs: dict[Solution, float] = {}
        self.took_s, self.since = 0.0, time.monotonic()

    def ranked(self) -> list[Solution]:
        """The solutions that are near enough to the best to be worth more time."""
        least = min(self.costs.values())
        near = [d for d, cost in self.costs.items() if cost <= least + self.objective.unit]
        return sorted(near, key=self.costs.__getitem__)

    def take(self, solution: Solution) -> None:
        objective, search, began = self.objective, self.search, time.monotonic()
        most_s, total_s = lateness_s(objective.problem, solution)
        if most_s > objective.allowed_late_s[0] or total_s > objective.allowed_late_s[1]:
            return
        search.check(solution)
        cost = self._mean_cost(solution)
        if self.costs and cost < min(self.costs.values()):
            search.best, search.score = solution, score_of(objective.problem, solution)
            search.record("Retiming for slips", solution, self.since)
            search.on_news()
        self.costs[solution], self.took_s, self.since = (
            cost,
            time.monotonic() - began,
            time.monotonic(),
        )

    def _mean_cost(self, solution: Solution) -> float:
        """The bill, with the prices of lateness, of passing the limit and of moving jobs."""
        objective, inputs = self.objective, self.inputs_of(solution)
        day, problem = inputs.day, objective.problem
        days = min(2 * affordable_days(day), TUNING.judging_days)
        played = play(inputs, draw_slips(day, days, self.search.seed, inputs.last_s, retiming=True))
        if not played.finished:
            return math.inf
        weights = [0 if run.job is None else day.jobs[run.job].weight for run in inputs.runs]
        over_kw = (played.billed_kw - day.limit_kw[: played.load_kw.shape[1]]).clip(0)
        costs = played.total_cost + objective.late_per_s * played.late_s @ weights
        costs += objective.limit_per_kw * over_kw.sum(axis=1)
        moved = ~unchanged(problem, solution, problem.in_force)[: len(problem.jobs)]
        return float(costs.mean() + problem.move_cost * moved.sum())
