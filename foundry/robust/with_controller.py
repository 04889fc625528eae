"""Plan for slips in a plant with a demand controller, where they cause delays.

Room costs money, so the day is searched several times, with more or less of it. The simulator says
each time whether that was enough.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.billing.bill import bill_load
from foundry.planning.methods.running import run_method, tidy
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.retiming.set_points import step_set_points
from foundry.robust.early_tasks import with_early_tasks
from foundry.robust.judge import Judge, Verdict
from foundry.robust.room import (
    drawn_by,
    spare_kw,
    usual_buffers_s,
    with_longer_tasks,
    with_room,
    without_prices,
)
from foundry.robust.strengths import Strengths, Try
from foundry.robust.tuning import ROOM

_STEP = "Room for slips"


class ControlledPlanner:
    def __init__(
        self, judge: Judge, method: str, setting_of: Callable[[Floats], Floats], kept: Flags
    ) -> None:
        """`setting_of` gives the setting for a planned load. The `kept` jobs have their room."""
        self.judge, self.method, self.setting_of, self.kept = judge, method, setting_of, kept
        self.search, self.day = judge.search, judge.objective.day
        self.problem, self.plain = problem, plain = judge.objective.problem, judge.objective.plain
        self.random = np.random.default_rng(self.search.seed)
        self.chooses = self.day.controller is not None and self.day.controller.kw is None
        # To raise the setting in mid-shift is the shift leader's decision.
        self.may_raise = self.chooses and not problem.in_force
        self.pays = bill_load(problem.meter.rates, problem.site_kw(plain)).overrun_cost > 0.005
        # A new peak is dear, so that is the last thing to try.
        has_peak = any(charge.rule == "peak" for charge in problem.meter.rates.charges)
        self.raises_first = self.may_raise and (self.pays or not has_peak)
        self.learnt_s = np.zeros(len(problem.jobs))  # buffers that jobs were found to need
        self.found: dict[float, Solution] = {0.0: plain}  # by strength
        self.stepped = any(furnace.stepped for furnace in self.day.furnaces)
        self.searches: dict[Solution, Search] = {}  # behind each solution that was judged

    def plan(self, budget: Budget) -> None:
        judge = self.judge
        searching = replace(budget, ends_at=budget.ends_at - 4 * judge.took_s * self.may_raise)
        if self.raises_first:
            self._raised(judge.best, searching)
        self._search_strengths(searching)
        if not self._must_raise:
            return
        best, self.pays = judge.best, True
        verdict = self._try(Try(0.5, afresh=True), searching.share(0.8), last=True)
        for each in filter(None, (verdict, best)):
            self._raised(each, budget)

    @property
    def _must_raise(self) -> bool:
        """Only a higher setting is left to bring the share of days on time."""
        return self.may_raise and self.judge.best.on_time < self.day.on_time_share

    def _search_strengths(self, budget: Budget) -> None:
        judge = self.judge
        try_s = max(ROOM.try_s_per_job * len(self.problem.jobs), ROOM.least_try_s)
        try_s *= 1 if self.search.may_anneal() else 2  # the two steps alone are slower
        tries = min(self.search.rounds or round(budget.left_s / try_s) or 1, ROOM.most_tries)
        strengths = Strengths(judge.aim, judge.ranked)
        turn = Try(0.0 if judge.best.on_time >= ROOM.hopeful[tries == 1] else 1.0)
        for left in range(tries, 0, -1):
            if budget.spent:
                break
            # Once a strength is settled on, all that is left goes to the bill.
            settled = turn.strength in strengths.tried and judge.best.on_time >= judge.aim
            share = 1 if settled else 0.6 if left == 1 and self._must_raise else 1 / left
            verdict = self._try(turn, budget.share(share), last=settled or left == 1)
            raises = bool(verdict and self.raises_first and verdict.on_time < judge.aim)
            if verdict and raises:
                verdict = self._raised(verdict, budget)
            if settled:
                break
            strengths.note(turn.strength, verdict, raises)
            turn = strengths.next()

    def _learn(self, verdict: Verdict) -> None:
        """The jobs that were late on a bad day are to end sooner."""
        sooner_s = np.minimum(verdict.overdue_s + 60, ROOM.most_sooner_s)
        buffers_s = self.problem.due_s - self.problem.ends_s(verdict.solution) + sooner_s
        self.learnt_s = np.maximum(self.learnt_s, buffers_s * (verdict.overdue_s > 0))

    def _try(self, turn: Try, budget: Budget, last: bool) -> Verdict | None:
        if turn.learn_from:
            self._learn(turn.learn_from)
        if turn.afresh:
            self.learnt_s[:] = 0
            self.found = {each: found for each, found in self.found.items() if each < turn.strength}
        budget = replace(budget, ends_at=budget.ends_at - self.judge.took_s)
        with self.search.guarded():
            return None if budget.spent else self._judged(turn.strength, budget, last)
        return None

    def _judged(self, strength: float, budget: Budget, last: bool) -> Verdict | None:
        """After the `last` try there is no other to lower the bill."""
        problem, stepped = self._problem(strength), self.stepped
        searching = budget.share(0.55 if stepped else 0.85)
        stronger = [each for each in self.found if each >= strength]
        start = self.found[min(stronger)] if stronger else None
        if unpriced := without_prices(self.day, problem):
            share = searching.share(0.7 if last else 1)
            start = self._searched(unpriced, start, share).best or start
        own = self._searched(problem, start, searching)
        if own.best is None:
            return None
        added_s = lateness_s(self.problem, own.best)[0] - self.judge.objective.allowed_late_s[0]
        if added_s > ROOM.stuck_s:
            return None
        self.found[strength] = own.best
        tidy(own, budget.share(0.3 if stepped else 1))
        return self._finished(own, budget)

    def finish(self, own: Search, budget: Budget) -> None:
        """Go on from a search with room that was made before set-points could be put in steps."""
        with self.search.guarded():
            if (verdict := self._finished(own, budget.share(0.8))) and self.may_raise:
                self._raised(verdict, budget)

    def _finished(self, own: Search, budget: Budget) -> Verdict | None:
        """Put the set-points of a search with room in steps, and judge it."""
        if self.stepped:
            own.violation = self.search.violation
            step_set_points(self.day, own, budget)
        if own.best is None:
            return None
        wished_kw = self.setting_of(own.problem.site_kw(own.best)) if self.may_raise else None
        self.searches[solution := with_early_tasks(self.problem, own.best)] = own
        return self.judge.take(solution, _STEP, wished_kw)

    def _searched(self, problem: Problem, start: Solution | None, budget: Budget) -> Search:
        seed = int(self.random.integers(2**31))
        own = self.search.for_another(problem, budget, seed, ROOM.gap)
        own.offer(start)
        if problem.meter.matters or problem.in_force or own.score.total_late_s:
            run_method(own, self.method)
        return own

    def _problem(self, strength: float) -> Problem:
        """Jobs that are kept, or late whatever is done, may stay as the plain solution has them."""
        day, problem, plain = self.day, self.problem, self.plain
        late, setting_kw = problem.tardiness_s(plain) > 0, self.setting_of(problem.site_kw(plain))
        stay = self.kept | late
        due_s = problem.due_s - usual_buffers_s(day, problem) * (0.6 + 0.4 * strength)
        due_s = np.where(stay, np.maximum(due_s, problem.ends_s(plain)), due_s)
        due_s = np.where(late, due_s, np.minimum(due_s, problem.due_s - self.learnt_s))
        drawn_kw, least_kw = drawn_by(problem, plain, stay)
        least_kw[[job.loaded for job in day.jobs]] = np.inf
        left_kw = (setting_kw - problem.meter.base_kw - drawn_kw).clip(0)
        margin_kw = np.minimum(spare_kw(day, setting_kw, strength), left_kw)
        if self.chooses:  # a buffer is no reason to begin paying for power, nor to pay any price
            problem = problem.capped_at(setting_kw * (1 + self.pays * ROOM.raises[-1]))
        problem = with_longer_tasks(day, problem, stay, strength)
        return with_room(day, problem, due_s, margin_kw, least_kw, strength)

    def _raised(self, verdict: Verdict, budget: Budget) -> Verdict:
        """The same solution under ever higher settings, for as long as that could be the best."""
        judge, setting_kw = self.judge, verdict.wished_kw
        if setting_kw is None:
            setting_kw = self.setting_of(self.problem.site_kw(verdict.solution))
        setting_kw = setting_kw[: self.problem.billed_intervals(verdict.solution)]
        for share in ROOM.raises:
            beaten = judge.best.on_time >= judge.aim and verdict.cost >= judge.best.cost
            if verdict.on_time >= judge.aim or beaten or budget.spent:
                break
            raised_kw = self.setting_of(setting_kw * (1 + share))
            if verdict.wished_kw is None or (raised_kw > verdict.wished_kw).any():
                verdict = judge.take(verdict.solution, _STEP, raised_kw) or verdict
        return verdict
