"""What `auto` does next: which tactic, on which stretch of the horizon, and how hard.

The opening works on the bill of the whole horizon, or mends the schedule in force. A long horizon
goes in parts, several at once, which widen when they stall. Later tactics are drawn by how much
they have helped. A day is crowded if so many jobs are late that its whole order is at fault.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import LOAD
from foundry.planning.annealing.tuning import TUNING, Annealing
from foundry.planning.methods.choosing import (
    ANNEAL_LOAD,
    DAY_JOBS,
    LOAD_SOONER,
    MANY_JOBS,
    MEND,
    MEND_SUPPLIES,
    REORDER,
    REORDER_WITHOUT_CREW,
    SOONER,
    Experience,
    Tactic,
    stretch_to_improve,
)
from foundry.planning.methods.tactics import Attempt
from foundry.planning.problem.constraints import NEVER_S, Span
from foundry.planning.problem.parts import stretch_s
from foundry.planning.problem.score import late_cost, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.run.proofs import closes
from foundry.planning.run.search import Search

PLAIN_DAY_JOBS = 12  # a day up to this size is finished once attempts have long brought nothing
_ODDS = TUNING.attempts
_NEARLY = 0.005  # of the cost, as a gap


class Assignment(NamedTuple):
    tactic: Tactic
    stretch: Span
    effort: float  # 1 for a quick try
    annealing: Annealing
    restart: float = 1.0
    with_step_2: bool = True
    retries: int = 0  # if it brings nothing
    time_share: float = 0.7  # of what is left, at most, for load annealing


class Agenda:
    def __init__(self, search: Search, first: Solution, random: np.random.Generator) -> None:
        self.search, self.problem, self.random = search, search.problem, random
        self.jobs, self.workers = len(self.problem.jobs), max(search.threads, 2)
        self.began_with_s, self.experience = search.budget.left_s, Experience(self.problem, random)
        self.opening = deque(self._opening(first))
        self.busy: list[Assignment] = []
        self.given = self.stalls = self.late_stalls = self.reorder_stalls = 0
        self.reorders = self.crowded_turns = 0
        self.seconds_per_effort = self.greatest_effort = 0.0  # of reordering

    @property
    def closing(self) -> bool:
        left_s = self.search.budget.left_s
        return not self.search.rounds and left_s < _ODDS.closing_share * self.began_with_s

    @property
    def ending(self) -> str | None:
        """Why no more attempts should be made, if so."""
        search = self.search
        patience = (2 + 2 * self.jobs) * (1 if search.best else 4)
        if search.rounds and self.given >= search.rounds * self.workers and not self.opening:
            return "rounds"
        if self.jobs <= PLAIN_DAY_JOBS and self.stalls >= patience:
            return "stalled"
        return "time" if search.budget.left_s < 0.1 + self.jobs / 5000 else None

    def next(self, lead: Solution, late: bool, ideal_kw: Floats | None) -> Assignment:
        """`late` is whether the lead may be later than it has to be, or is over the cap."""
        if self.opening:
            share = _ODDS.opening_share * min(2 * self.workers / len(self.opening), 1.0)
            assignment = self.opening.popleft()._replace(time_share=share)
        elif not (
            self.problem.lateness_first or self.problem.meter.matters or self.problem.in_force
        ):
            assignment = self._reordering(lead)  # lateness is all there is to pay for
        elif late and self._is_crowded(lead):
            assignment = self._on_a_crowded_day(lead)
        else:
            assignment = self._drawn(lead, late, ideal_kw)
        if assignment.tactic is MEND and self.jobs > DAY_JOBS:  # trouble is local: parts follow
            effort = assignment.effort * DAY_JOBS / self.jobs
            assignment = assignment._replace(effort=effort, with_step_2=self.jobs <= 2 * DAY_JOBS)
        self.given += 1
        self.busy.append(assignment)
        return assignment

    def learn(self, assignment: Assignment, attempt: Attempt, merit: float, sooner: bool) -> None:
        self.busy.remove(assignment)
        self.experience.learn(assignment.tactic, attempt, merit)
        if assignment.retries and not merit:
            self.opening.appendleft(assignment._replace(effort=1.5, retries=assignment.retries - 1))
        self.stalls = 0 if merit == 1 else self.stalls + 1
        if assignment.tactic.lessens == "lateness":
            self.late_stalls = 0 if sooner else self.late_stalls + 1
        if assignment.tactic in self.experience.reached:
            self.reorder_stalls = 0 if sooner else self.reorder_stalls + 1
        if assignment.tactic is REORDER and attempt.steps and attempt.budget.left_s > 1:
            self.seconds_per_effort = max(attempt.steps[0].took_s / assignment.effort, 1e-6)

    def _opening(self, first: Solution) -> list[Assignment]:
        """The first attempts, which work on the bill of the whole horizon."""
        problem, whole = self.problem, (0, NEVER_S)
        if problem.in_force:
            second = MEND_SUPPLIES if problem.supplies and self.jobs <= DAY_JOBS else MEND
            return [
                Assignment(MEND, whole, 1, TUNING.unbiased, retries=1),
                Assignment(second, whole, 1, TUNING.annealings[2]),
            ]
        if not problem.meter.matters:
            return []
        if self.jobs <= 2 * DAY_JOBS:
            annealings = [self.experience.annealing(ANNEAL_LOAD) for _ in range(2)]
            return [Assignment(ANNEAL_LOAD, whole, 1, each) for each in annealings]
        # A cut would keep too much of the first plan's work before it, so it is a last resort.
        if self.jobs <= 2 * MANY_JOBS and not problem.gaps:
            return [Assignment(ANNEAL_LOAD, whole, 1.5, TUNING.long_horizon)] * 2
        # Gaps make a large proposal hard to repair; without them, fewer seams are better.
        size = DAY_JOBS * 3 // 4 if problem.gaps else MANY_JOBS
        size = math.ceil(self.jobs / max(2 * round(self.jobs / size / 2), 2))
        cuts_s = sorted(
            {stretch_s(problem, first, at, size)[0] for at in range(0, self.jobs, size)}
        )
        stretches = list(zip(cuts_s, [*cuts_s[1:], NEVER_S], strict=True))
        around_s = 3 * int((problem.ends_s(first) - first.at(LOAD)).max())
        seams = [(max(at_s - around_s, 0), at_s + around_s) for at_s in cuts_s[1:]]
        quick = Assignment(
            ANNEAL_LOAD, whole, 1, TUNING.long_horizon, with_step_2=size <= DAY_JOBS, retries=1
        )
        # Neighbours are kept apart in time, as one would spoil the other's edge.
        in_turn = [*stretches[::2], *stretches[1::2], *seams * (size > DAY_JOBS)]
        return [quick._replace(stretch=each) for each in in_turn] + self._latest(first, stretches)

    def _latest(self, solution: Solution, stretches: list[Span]) -> list[Assignment]:
        """Reorder the stretch with the latest job, once every stretch has been annealed."""
        late_s = self.problem.tardiness_s(solution)
        if not (self.problem.lateness_first and late_s.any() and self.jobs <= MANY_JOBS):
            return []
        at_s = solution.at(LOAD)[late_s.argmax()]
        stretch = next(each for each in stretches if at_s < each[1])
        return [Assignment(SOONER, stretch, _ODDS.opening_lateness_effort, TUNING.unbiased)]

    def _drawn(self, lead: Solution, late: bool, ideal_kw: Floats | None) -> Assignment:
        """One worker works on lateness while that brings something, and the others on the bill."""
        random, for_lateness = self.random, late and self.search.cost_proven
        if late and not self.closing and all(a.tactic.lessens == "cost" for a in self.busy):
            chance = _ODDS.lateness_fading**self.late_stalls + _ODDS.lateness_at_least
            for_lateness |= random.random() < chance
        tactic = self.experience.tactic("lateness" if for_lateness else "cost")
        # If a stretch cannot shed its waste, there may be room for it further away.
        widens = tactic is ANNEAL_LOAD and not self.problem.gaps
        widening = 2 ** int(random.integers(min(self.stalls, 2) + 1)) if widens else 1
        for _ in range(8):
            from_s, to_s = stretch_to_improve(
                self.problem, lead, ideal_kw, tactic, random, widening
            )
            if not any(a.stretch[0] < to_s and from_s < a.stretch[1] for a in self.busy):
                break
        passes = self.given / max(self.jobs / DAY_JOBS, 1)
        growth = math.sqrt(passes) * random.uniform(*_ODDS.effort_growth)
        effort = 1 + min(growth, self.jobs**2 / 30)
        if self.jobs > DAY_JOBS and closes(self.search.score.cost, self.search.cost_bound, _NEARLY):
            effort *= 3  # the little waste that is left sits in a few hard places
        restart = float(random.choice(_ODDS.restarts))
        return Assignment(
            tactic, (from_s, to_s), effort, self.experience.annealing(tactic), restart
        )

    def _is_crowded(self, lead: Solution) -> bool:
        problem = self.problem
        fits = PLAIN_DAY_JOBS < self.jobs <= 2 * DAY_JOBS and self.search.budget.left_s >= 1.5
        if problem.in_force or not fits:
            return False
        if not problem.lateness_first and (
            late_cost(problem, lead) < _ODDS.dear_lateness * abs(score_of(problem, lead).cost)
        ):
            return False
        return bool((problem.tardiness_s(lead) > 0).mean() > _ODDS.crowded_share)

    def _on_a_crowded_day(self, lead: Solution) -> Assignment:
        """Half of the workers reorder while that helps and fits, and the others anneal the load."""
        reordering = sum(each.tactic in (REORDER, REORDER_WITHOUT_CREW) for each in self.busy)
        has_worker = 2 * reordering < self.workers or self.crowded_turns < self.workers
        is_stuck = self.problem.lateness_first and self.late_stalls > _ODDS.reordering_stalls
        may_help = is_stuck or self.reorder_stalls < _ODDS.reordering_stalls
        if has_worker and may_help and not self.closing:
            self.crowded_turns += 1
            if way := self.experience.reordering(self.crowded_turns - 1):
                first, most = _ODDS.reordering_effort
                effort = min(first * math.sqrt(self.crowded_turns), most)
                return Assignment(way, (0, NEVER_S), effort, TUNING.unbiased)
            if self.search.budget.left_s > self.greatest_effort * self.seconds_per_effort / 2:
                return self._reordering(lead)
        if not self.problem.lateness_first or self.random.random() < _ODDS.other_when_crowded:
            return self._drawn(lead, self.problem.lateness_first, None)
        effort = self.random.uniform(*_ODDS.sooner_effort)
        return Assignment(LOAD_SOONER, (0, NEVER_S), effort, TUNING.unbiased)

    def _reordering(self, lead: Solution) -> Assignment:
        """Ever longer annealings of the whole order. The last one takes most of the time left."""
        effort = min(2.0 * 8 ** min((self.reorders + 1) // self.workers, 5), 1 + self.jobs**3 / 30)
        restart = 1.0
        if self.seconds_per_effort and not self.search.rounds and self.jobs > PLAIN_DAY_JOBS:
            left_s = self.search.budget.left_s
            usable_s = max(left_s - _ODDS.closing_share * self.began_with_s, left_s / 3)
            affordable = usable_s / self.seconds_per_effort
            effort = affordable if 12 * effort > affordable else effort
            restart = 1.0 if effort > self.greatest_effort / 2 else _ODDS.last_restart
        self.reorders, self.greatest_effort = self.reorders + 1, max(self.greatest_effort, effort)
        stretch = stretch_to_improve(self.problem, lead, None, REORDER, self.random)
        return Assignment(REORDER, stretch, effort, TUNING.long_horizon, restart)
