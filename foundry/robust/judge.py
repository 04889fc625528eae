"""Play solutions on the same days with slips, and keep the best as the search's.

The best is no later as planned than the plain one; then on time on enough of the days, or as near
as can be told; then has the lowest mean bill.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.model.controller import controller_for
from foundry.model.day import Controller, Day
from foundry.model.schedule import Schedule
from foundry.planning.problem.score import lateness_s, score_of, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.run.search import Search
from foundry.retiming.retimer import Objective
from foundry.robust.tuning import JUDGING_DAYS
from foundry.simulation.inputs import SimulationInput, inputs_of_schedule
from foundry.simulation.playing import Played, affordable_days, play
from foundry.simulation.slips import draw_slips


@dataclass(frozen=True, eq=False)
class Verdict:
    solution: Solution
    wished_kw: Floats | None  # the controller's setting, where the plan chooses it
    on_time: float  # a share of the days
    cost: float  # the mean bill, with the prices of passing the limit and of moving jobs
    late_cost: float
    overdue_s: Floats  # by job, on a bad day; below 0 if it has time to spare


class Judge:
    def __init__(
        self,
        day: Day,
        objective: Objective,
        search: Search,
        schedule_of: Callable[[Solution, Floats | None], Schedule],
    ) -> None:
        """`day` is the whole one, of which `objective` may have only the rest."""
        self.day, self.objective = day, objective
        self.search, self.schedule_of = search, schedule_of
        self.days = min(2 * affordable_days(day), JUDGING_DAYS)
        # Of several that only just pass, the winner would be the one that was lucky.
        share = day.on_time_share
        self.aim = min(share + self.doubt(share), (1 + share) / 2)
        if objective.problem.in_force:  # the crew is not to be upset for that
            self.aim = share
        self.verdicts: list[Verdict] = []
        self.took_s, self._since = 0.0, time.monotonic()

    def doubt(self, share: float) -> float:
        """Two standard errors of a share of the days."""
        return 2 * math.sqrt(share * (1 - share) / self.days)

    @property
    def best(self) -> Verdict:
        return self.ranked()[0]

    def ranked(self) -> list[Verdict]:
        most, share = max(verdict.on_time for verdict in self.verdicts), self.day.on_time_share
        enough = min(self.aim, max(most - self.doubt(most), share * (most >= share)))
        # Lateness that the share allows for costs nothing, unless the scenario prices it.
        counts = most < share or not self.objective.problem.lateness_first
        return sorted(
            self.verdicts, key=lambda v: (-min(v.on_time, enough), v.cost + counts * v.late_cost)
        )

    def take(
        self, solution: Solution, step: str, wished_kw: Floats | None = None
    ) -> Verdict | None:
        """None if it is later as planned than the plain solution."""
        objective, search, began = self.objective, self.search, time.monotonic()
        most_s, total_s = lateness_s(objective.problem, solution)
        if most_s > objective.allowed_late_s[0] or total_s > objective.allowed_late_s[1]:
            return None
        if not any(solution is verdict.solution for verdict in self.verdicts):
            search.check(solution)
        self.verdicts.append(verdict := self._verdict(solution, wished_kw))
        best = self.best
        search.wished_kw = best.wished_kw
        if best.solution is not search.best:
            search.best, search.score = best.solution, score_of(objective.problem, best.solution)
            search.record(step, best.solution, self._since)
            search.on_news()
        self._since = time.monotonic()
        self.took_s = self._since - began
        return verdict

    def played(self, inputs: SimulationInput, controller: Controller | None) -> Played:
        slips = draw_slips(self.day, self.days, self.search.seed, inputs.last_s, retiming=True)
        return play(inputs, slips, controller)

    def _verdict(self, solution: Solution, wished_kw: Floats | None) -> Verdict:
        day, objective, schedule = self.day, self.objective, self.schedule_of(solution, wished_kw)
        inputs, problem = inputs_of_schedule(day, schedule), objective.problem
        played = self.played(inputs, controller_for(day, schedule))
        if not played.finished:
            return Verdict(solution, wished_kw, 0.0, math.inf, 0.0, np.zeros(len(problem.jobs)))
        over_kw = (played.billed_kw - day.limit_kw[: played.load_kw.shape[1]]).clip(0)
        moved = ~unchanged(problem, solution, problem.in_force)[: len(problem.jobs)]
        cost = played.period_cost / day.like_days + problem.move_cost * moved.sum()
        cost += objective.limit_per_kw * over_kw.sum(axis=1).mean()
        weights = [0 if run.job is None else day.jobs[run.job].weight for run in inputs.runs]
        late_cost = objective.late_per_s * (played.late_s @ weights).mean()
        on_time = float(played.on_time.mean())
        return Verdict(solution, wished_kw, on_time, cost, late_cost, self._overdue_s(played))

    def _overdue_s(self, played: Played) -> Floats:
        """A day can be late by any of several jobs, so each gets a part of the risk."""
        bad_day_s = np.quantile(played.overdue_s, 1 - (1 - self.aim) / 4, axis=0)
        by_name = {run.id: s for run, s in zip(played.inputs.runs, bad_day_s, strict=True)}
        return np.array([by_name[job.id] for job in self.objective.day.jobs])
