"""The reference MILP, which also chooses modes, resources and orders."""

from dataclasses import replace
from itertools import combinations, pairwise, permutations

import numpy as np

from foundry.model.events import MELT, MELTED
from foundry.planning.power.energy import EnergyModel
from foundry.planning.power.events import Events
from foundry.planning.power.program import Term, total
from foundry.planning.problem.constraints import NEVER_S, NONE, Gaps, Span, Task
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution


class FullModel(EnergyModel):
    """It seeks no operator for an attended changeover, so it may be a relaxation."""

    ordered = False

    def __init__(self, problem: Problem, seed: Solution, events: Events) -> None:
        super().__init__(problem, seed, events)
        for job in range(len(problem.jobs)):
            self._take_the_modes_time(job)
        self.changeovers = 0
        self.starts = {each.standby.event: each.starts for each in self.standbys}
        self.by = [self._choose_resource(index) for index in range(len(problem.tasks))]
        self._one_task_at_a_time()
        for task, by in zip(problem.tasks, self.by, strict=True):
            for resource, uses in by.items():
                for span in problem.closed[resource]:
                    self._avoid(task, uses, span)
        for gaps in problem.gaps:
            self._leave_gaps(gaps)

    def _take_the_modes_time(self, job: int) -> None:
        modes, on = self.problem.jobs[job].modes, self.on[job]
        melt_s, last_s = self.at(job, MELTED) - self.at(job, MELT), self.meter.last_s
        self.program.at_most(total(m.shortest_s * on[m.furnace] for m in modes), melt_s)
        self.program.at_most(melt_s, total(min(m.longest_s, last_s) * on[m.furnace] for m in modes))

    def _choose_resource(self, index: int) -> dict[int, Term]:
        task = self.problem.tasks[index]
        job = self.problem.activity(task.begin)
        if task.in_gap:
            return {}
        on = self.on[job] if job < len(self.on) else {NONE: self.starts.get(task.begin, 1)}
        choices = {furnace: able for furnace, able in task.choices.items() if furnace in on}
        able = {
            resource: total(on[furnace] for furnace in choices if resource in choices[furnace])
            for resource in sorted(set().union(*choices.values()))
        }
        if all(len(own) == 1 for own in choices.values()):
            return able
        by = {each: self.program.binary(each == self.start.resource[index]) for each in able}
        self.program.equal(total(by.values()), total(on[furnace] for furnace in choices))
        for resource, uses in by.items():
            self.program.at_most(uses, able[resource])
        return by

    def _one_task_at_a_time(self) -> None:
        tasks = zip(self.problem.tasks, self.by, strict=True)
        for (task, by), (other, others_by) in combinations(tasks, 2):
            shared = by.keys() & others_by.keys()
            if shared and self._may_run_into(task, other) and self._may_run_into(other, task):
                either = self._in_order(task, other) + self._in_order(other, task)
                for resource in shared:
                    self.program.at_most(by[resource] + others_by[resource] - 1, either)

    def _may_run_into(self, task: Task, other: Task) -> bool:
        if self.problem.lag_s.get((task.end, task.end + 1), -1) >= task.tail_s and (
            task.end < other.begin and task.end // 4 == other.begin // 4 < len(self.on)
        ):
            return False  # a job's own steps keep them apart
        return self.events.latest_s[task.end] + task.tail_s > self.events.earliest_s[other.begin]

    def _in_order(
        self, task: Task, other: Task, gap_s: int = 0, seeded: bool | None = None
    ) -> Term:
        """A binary that, when 1, puts `other` at least `gap_s` after `task`."""
        events, least_s = self.events, task.tail_s + gap_s
        if events.earliest_s[task.end] + least_s > events.latest_s[other.begin]:
            return 0
        in_seed = events.seed_s[task.end] + least_s <= events.seed_s[other.begin]
        holds = self.program.binary(in_seed if seeded is None else seeded)
        events.lag(task.end, other.begin, least_s, unless=1 - holds)
        return holds

    def _avoid(self, task: Task, uses: Term, span: Span) -> None:
        events, (from_s, to_s) = self.events, span
        latest_end_s = events.latest_s[task.end] + task.tail_s
        if latest_end_s > from_s and events.earliest_s[task.begin] < to_s:
            later = self.program.binary(events.seed_s[task.begin] >= to_s)
            self._keep_between(task, 0, from_s, unless=later + 1 - uses)
            self._keep_between(task, to_s, NEVER_S, unless=1 - later)

    def _keep_between(self, task: Task, from_s: int, to_s: int, unless: Term) -> None:
        events = self.events
        events.lag(events.add(from_s, from_s, from_s), task.begin, 0, unless)
        events.lag(task.end, events.add(to_s, to_s, to_s), task.tail_s, unless)

    def _leave_gaps(self, gaps: Gaps) -> None:
        """Each task on the resource is its first, or has just one task directly before it."""
        program, tasks = self.program, self.problem.tasks
        uses = {index: by[gaps.resource] for index, by in enumerate(self.by) if gaps.resource in by}
        seeded = [index for index in uses if self.start.resource[index] == gaps.resource]
        seeded.sort(key=lambda index: self.events.seed_s[tasks[index].begin])
        follows = {}
        for pair in permutations(uses, 2):
            task, other = (tasks[index] for index in pair)
            gap_s = int(gaps.table_s[task.kind, other.kind])
            follows[pair] = self._in_order(task, other, gap_s, pair in pairwise(seeded))
            self.changeovers += follows[pair] if gap_s else 0
        first = {index: program.binary([index] == seeded[:1]) for index in uses}
        program.at_most(total(first.values()), 1)
        for index, used in uses.items():
            task, others = tasks[index], [other for other in uses if other != index]
            followed = total(follows[index, other] for other in others)
            program.equal(first[index] + total(follows[other, index] for other in others), used)
            program.at_most(followed, used)
            self.changeovers += first[index] if gaps.table_s[gaps.kind_before, task.kind] else 0
            self._keep_between(task, gaps.earliest_s(task.kind), NEVER_S, unless=1 - first[index])
            self._keep_between(task, 0, gaps.latest_s(task.kind), unless=1 - used + followed)

    def solution(self) -> Solution:
        def chosen(by: dict[int, Term]) -> int:
            return next((each for each, uses in by.items() if self.program.value(uses) > 0.5), NONE)

        solution, resource = super().solution(), np.array([*map(chosen, self.by)], np.int64)
        for index, task in enumerate(self.problem.tasks):  # each task has one, needed or not
            job = self.problem.activity(task.begin)
            able = task.choices.get(solution.furnace[job] if job < len(self.on) else NONE)
            if able and resource[index] == NONE:
                kept = self.start.resource[index]
                resource[index] = kept if kept in able else able[0]
        return replace(solution, resource=resource)
