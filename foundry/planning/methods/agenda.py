"""What `auto` does next: which tactic, on which stretch of the horizon, and how hard.

The opening works on the bill of the whole horizon, or mends the schedule in force. Then tactics
take turns, some on the lateness and the others on the bill. A long horizon goes in parts, several
at once. A day is crowded if so many jobs are late that its whole order is at fault.
"""

import math
from collections import deque
from itertools import cycle
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import LOAD
from foundry.planning.annealing.tuning import TUNING, Annealing
from foundry.planning.methods import choosing as tactic
from foundry.planning.methods.choosing import DAY_JOBS, MANY_JOBS, Tactic, stretch_to_improve
from foundry.planning.methods.tactics import Attempt
from foundry.planning.problem.constraints import NEVER_S, Span
from foundry.planning.problem.parts import stretch_s
from foundry.planning.problem.solution import Solution
from foundry.planning.run.proofs import closes
from foundry.planning.run.search import Search

PLAIN_DAY_JOBS = 12  # a day up to this size is finished once attempts have long brought nothing
_SHARES, _WHOLE = TUNING.attempts, (0, NEVER_S)
_NEARLY = 0.005  # of the cost, as a gap


class Assignment(NamedTuple):
    tactic: Tactic
    stretch: Span
    effort: float  # 1 for a quick try
    annealing: Annealing = TUNING.annealings[0]
    restart: float = 1.0
    with_step_2: bool = True
    retries: int = 0  # if it brings nothing
    time_share: float = 0.7  # of what is left, at most, for load annealing


class Agenda:
    def __init__(self, search: Search, first: Solution, random: np.random.Generator) -> None:
        self.search, self.problem, self.random = search, search.problem, random
        self.jobs, self.began_with_s = len(self.problem.jobs), search.budget.left_s
        self.workers = max(search.threads, 2) if search.rounds else search.threads
        self.opening = deque(self._opening(first) if search.may_anneal() else ())
        self.for_cost, self.for_lateness = map(cycle, self._turns())
        self.in_two_steps = cycle([tactic.NEARBY, tactic.AFRESH, tactic.NEARBY])
        self.busy: list[Assignment] = []
        self.given = self.stalls = self.late_stalls = self.reorders = self.crowded_turns = 0
        self.seconds_per_effort = self.greatest_effort = 0.0  # of reordering

    @property
    def closing(self) -> bool:
        left_s = self.search.budget.left_s
        return not self.search.rounds and left_s < _SHARES.closing * self.began_with_s

    @property
    def ending(self) -> str | None:
        """Why no more attempts should be made, if so."""
        search = self.search
        patience = (2 + 2 * min(self.jobs, PLAIN_DAY_JOBS)) * (1 if search.best else 4)
        if search.rounds and self.given >= search.rounds * self.workers and not self.opening:
            return "rounds"
        if self.stalls >= patience and (self.jobs <= PLAIN_DAY_JOBS or not search.may_anneal()):
            return "stalled"
        return "time" if search.budget.left_s < 0.1 + self.jobs / 5000 else None

    def next(self, lead: Solution, late: bool, ideal_kw: Floats | None) -> Assignment:
        """`late` is whether the lead may be later than it has to be, or is over the cap."""
        problem = self.problem
        if not self.search.may_anneal():
            chosen = next(self.in_two_steps) if self.jobs <= DAY_JOBS else tactic.NEARBY
            assignment = Assignment(chosen, self._stretch(lead, late, DAY_JOBS, ideal_kw), 1)
        elif self.opening:
            share = _SHARES.opening * min(2 * self.workers / len(self.opening), 1.0)
            assignment = self.opening.popleft()._replace(time_share=share)
        elif not (problem.lateness_first or problem.meter.matters or problem.in_force):
            assignment = self._reordering(lead)  # lateness is all there is to pay for
        elif late and self._is_crowded(lead):
            assignment = self._on_a_crowded_day(lead)
        else:
            assignment = self._in_turn(lead, late, ideal_kw)
        if assignment.tactic is tactic.MEND and self.jobs > DAY_JOBS:  # the trouble is local
            effort = assignment.effort * DAY_JOBS / self.jobs
            assignment = assignment._replace(effort=effort, with_step_2=self.jobs <= 2 * DAY_JOBS)
        self.given += 1
        self.busy.append(assignment)
        return assignment

    def learn(self, assignment: Assignment, attempt: Attempt, helped: bool, sooner: bool) -> None:
        self.busy.remove(assignment)
        if assignment.retries and not attempt.has_gained:
            self.opening.appendleft(assignment._replace(effort=1.5, retries=assignment.retries - 1))
        self.stalls = 0 if helped else self.stalls + 1
        if assignment.tactic.for_lateness:
            self.late_stalls = 0 if sooner else self.late_stalls + 1
        if assignment.tactic is tactic.REORDER and attempt.steps and attempt.budget.left_s > 1:
            self.seconds_per_effort = max(attempt.steps[0].took_s / assignment.effort, 1e-6)

    def _turns(self) -> tuple[list[Tactic], list[Tactic]]:
        """The tactics for the bill, and for lateness."""
        for_cost = [tactic.ANNEAL_AGAIN, tactic.ANNEAL_LOAD, tactic.ANNEAL_AGAIN]
        if self.problem.in_force:
            for_cost.insert(0, tactic.MEND)
        elif self.began_with_s > _SHARES.two_steps_from_s and self.jobs <= DAY_JOBS:
            for_cost = [tactic.AFRESH_ANNEALED, *for_cost, tactic.NEARBY, *for_cost]
        if not self.problem.lateness_first:
            return for_cost, [tactic.ORDER_SOONER]
        sooner = [tactic.ORDER_SOONER, tactic.LOAD_SOONER]
        last = tactic.ORDER_TOTAL if self.problem.in_force else tactic.NEARBY_SOONER
        return for_cost, [*sooner, tactic.ORDER_TOTAL, *sooner, last]

    def _opening(self, first: Solution) -> list[Assignment]:
        """The first attempts, which work on the bill of the whole horizon."""
        problem, (soft, _, hot) = self.problem, TUNING.annealings
        if problem.in_force:
            on_supplies = problem.supplies and self.jobs <= DAY_JOBS
            return [
                Assignment(tactic.MEND, _WHOLE, 1, soft, retries=1),
                Assignment(tactic.MEND_SUPPLIES if on_supplies else tactic.MEND, _WHOLE, 1, hot),
            ]
        if not problem.meter.matters:
            return []
        if self.jobs <= 2 * DAY_JOBS:
            return [Assignment(tactic.ANNEAL_LOAD, _WHOLE, 1, each) for each in (soft, hot)]
        # A cut would keep too much of the first plan's work before it, so it is a last resort.
        quick = Assignment(tactic.ANNEAL_LOAD, _WHOLE, 1.5, TUNING.long_horizon)
        if self.jobs <= 2 * MANY_JOBS and not problem.gaps:
            return [quick] * 2
        # Gaps make a large proposal hard to repair; without them, fewer seams are better.
        size = DAY_JOBS * 3 // 4 if problem.gaps else MANY_JOBS
        size = math.ceil(self.jobs / max(2 * round(self.jobs / size / 2), 2))
        cuts_s = sorted(
            {stretch_s(problem, first, at, size)[0] for at in range(0, self.jobs, size)}
        )
        stretches = list(zip(cuts_s, [*cuts_s[1:], NEVER_S], strict=True))
        around_s = 3 * int((problem.ends_s(first) - first.at(LOAD)).max())
        seams = [(max(at_s - around_s, 0), at_s + around_s) for at_s in cuts_s[1:]]
        quick = quick._replace(effort=1, with_step_2=size <= DAY_JOBS, retries=1)
        # Neighbours are kept apart in time, as one would spoil the other's edge.
        in_turn = [*stretches[::2], *stretches[1::2], *seams * (size > DAY_JOBS)]
        return [quick._replace(stretch=each) for each in in_turn]

    def _in_turn(self, lead: Solution, late: bool, ideal_kw: Floats | None) -> Assignment:
        """One worker works on lateness while that brings something, and the others on the bill."""
        random, for_lateness = self.random, late and self.search.cost_proven
        if late and not self.closing and not any(a.tactic.for_lateness for a in self.busy):
            for_lateness |= random.random() * (1 + self.late_stalls) < _SHARES.late_stalls
        chosen = next(self.for_lateness if for_lateness else self.for_cost)
        jobs = chosen.jobs
        if self.jobs > jobs and not for_lateness:
            # If a stretch cannot shed its waste, there may be room for it further away.
            widens = chosen is tactic.ANNEAL_LOAD and not self.problem.gaps
            jobs = round(jobs * random.uniform(0.5, 1.2 + min(self.stalls, 2) * widens))
        passes = self.given / max(self.jobs / DAY_JOBS, 1)
        effort = 1 + min(_SHARES.effort_growth * math.sqrt(passes), self.jobs**2 / 30)
        if self.jobs > DAY_JOBS and closes(self.search.score.cost, self.search.cost_bound, _NEARLY):
            effort *= 3  # the little waste that is left sits in a few hard places
        annealing = TUNING.annealings[0 if for_lateness else random.integers(3)]
        stretch = self._stretch(lead, for_lateness, jobs, ideal_kw)
        return Assignment(chosen, stretch, effort, annealing, restart=0.1 ** random.random())

    def _stretch(self, lead: Solution, late: bool, jobs: int, ideal_kw: Floats | None) -> Span:
        """If possible, one that no worker is busy with."""
        for _ in range(8):
            from_s, to_s = stretch_to_improve(self.problem, lead, ideal_kw, late, jobs, self.random)
            if not any(a.stretch[0] < to_s and from_s < a.stretch[1] for a in self.busy):
                break
        return from_s, to_s

    def _is_crowded(self, lead: Solution) -> bool:
        fits = PLAIN_DAY_JOBS < self.jobs <= 2 * DAY_JOBS and self.search.budget.left_s >= 1.5
        late_share = (self.problem.tardiness_s(lead) > 0).mean()
        return bool(fits and not self.problem.in_force and late_share > _SHARES.crowded)

    def _on_a_crowded_day(self, lead: Solution) -> Assignment:
        """Long reorderings take turns with load annealing, and begin while they still fit."""
        self.crowded_turns += 1
        if not self.closing and (self.crowded_turns <= 2 or self.crowded_turns % 3 == 2):
            if any(task.begin == task.end for task in self.problem.tasks):
                effort = 2 * _SHARES.crowded_effort * self.crowded_turns**0.3
                return Assignment(tactic.REORDER_WITHOUT_CREW, _WHOLE, effort)
            if self.search.budget.left_s > self.greatest_effort * self.seconds_per_effort / 2:
                return self._reordering(lead)
        if not self.problem.lateness_first or (self.closing and self.given % 2):
            return self._in_turn(lead, False, None)
        return Assignment(tactic.LOAD_SOONER, _WHOLE, _SHARES.crowded_effort)

    def _reordering(self, lead: Solution) -> Assignment:
        """Ever longer annealings of the whole order. The last one takes most of the time left."""
        effort = min(2.0 * 8 ** min((self.reorders + 1) // self.workers, 5), 1 + self.jobs**3 / 30)
        restart = 1.0
        if self.seconds_per_effort and not self.search.rounds and self.jobs > PLAIN_DAY_JOBS:
            left_s = self.search.budget.left_s
            usable_s = max(left_s - _SHARES.closing * self.began_with_s, left_s / 3)
            affordable = usable_s / self.seconds_per_effort
            effort = affordable if 12 * effort > affordable else effort
            restart = 1.0 if effort > self.greatest_effort / 2 else _SHARES.last_restart
        self.reorders, self.greatest_effort = self.reorders + 1, max(self.greatest_effort, effort)
        stretch = stretch_to_improve(self.problem, lead, None, True, MANY_JOBS, self.random)
        return Assignment(tactic.REORDER, stretch, effort, TUNING.long_horizon, restart)
