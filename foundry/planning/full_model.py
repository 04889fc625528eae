"""The reference MILP, which also chooses furnaces, operators and orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, permutations

import numpy as np

from foundry.model.day import Window
from foundry.planning.draft import LOAD, MELT, MELTED, NOBODY, UNLOAD, Draft, Problem
from foundry.planning.energy_model import EnergyModel
from foundry.planning.program import Term, total, value_of
from foundry.planning.windows import Windows, job_arcs, node_of


@dataclass(frozen=True)
class _Task:
    """Takes one of the resources in `on`, from node `begin` until `tail_s` after node `end`."""

    begin: int
    end: int
    tail_s: int
    on: dict[int, Term]


class FullModel(EnergyModel):
    def __init__(self, problem: Problem, seed: Draft, windows: Windows, whole_seconds: bool):
        day = problem.day
        modes = {index: job.modes for index, job in enumerate(day.jobs)}
        super().__init__(problem, seed, windows, modes, whole_seconds)
        for first, second, gap_s in job_arcs(day):
            self.program.at_most(self.time_s[first] + gap_s, self.time_s[second])
        stays = [self._stay(job) for job in modes]
        self._one_at_a_time(stays, [furnace.down for furnace in day.furnaces])
        self.by = [[self._choose_operator(job, event) for event in (LOAD, UNLOAD)] for job in modes]
        self._one_at_a_time(self._duties(), [operator.off_shift for operator in day.operators])
        for furnace in range(len(day.furnaces)):
            self._change_over(furnace, stays)

    def _stay(self, job: int) -> _Task:
        heat, on = self.day.jobs[job], self.on[job]
        melt_s = self.at(job, MELTED) - self.at(job, MELT)
        self.program.at_most(total(m.shortest_s * on[m.furnace] for m in heat.modes), melt_s)
        longest_s = (min(m.longest_s, self.day.last_s) * on[m.furnace] for m in heat.modes)
        self.program.at_most(melt_s, total(longest_s))
        emptied_s = total(self.day.furnaces[furnace].emptied_s * on[furnace] for furnace in on)
        self.program.at_most(emptied_s, self.at(job, LOAD))
        return _Task(node_of(job, LOAD), node_of(job, UNLOAD), heat.unload_s, on)

    def _choose_operator(self, job: int, event: int) -> dict[int, Term]:
        if not self.day.operators or (event == LOAD and self.day.jobs[job].loaded):
            return {}
        crews = {furnace: self.day.furnaces[furnace].operators for furnace in self.on[job]}
        able = {
            operator: total(
                on for furnace, on in self.on[job].items() if operator in crews[furnace]
            )
            for operator in sorted(set().union(*crews.values()))
        }
        if all(len(crew) == 1 for crew in crews.values()):
            return able
        seeded = self.draft.crew[job, int(event == UNLOAD)]
        by = {operator: self.program.binary(operator == seeded) for operator in able}
        self.program.equal(total(by.values()), 1)
        for operator, does in by.items():
            self.program.at_most(does, able[operator])
        return by

    def _duties(self) -> list[_Task]:
        duties = []
        for index, (job, (loads, unloads)) in enumerate(zip(self.day.jobs, self.by, strict=True)):
            load, unload = node_of(index, LOAD), node_of(index, UNLOAD)
            duties += [
                _Task(load, load, job.load_s, loads),
                _Task(unload, unload, job.unload_s, unloads),
            ]
        for node, pause in enumerate(self.day.breaks, node_of(len(self.day.jobs), LOAD)):
            duties.append(_Task(node, node, pause.length_s, {pause.operator: 1}))
        return duties

    def _one_at_a_time(self, tasks: list[_Task], away: Sequence[Sequence[Window]]) -> None:
        for one, two in combinations(tasks, 2):
            shared = one.on.keys() & two.on.keys()
            same_job = one.begin // 4 == two.begin // 4 < len(self.day.jobs)
            if (
                shared
                and not same_job
                and self._may_overrun(one, two)
                and self._may_overrun(two, one)
            ):
                either = self._in_order(one, two) + self._in_order(two, one)
                for resource in shared:
                    self.program.at_most(one.on[resource] + two.on[resource] - 1, either)
        for task in tasks:
            for resource, on in task.on.items():
                for window in away[resource]:
                    self._avoid(task, on, window)

    def _may_overrun(self, one: _Task, two: _Task) -> bool:
        return bool(
            self.windows.latest_s[one.end] + one.tail_s > self.windows.earliest_s[two.begin]
        )

    def _in_order(self, one: _Task, two: _Task, gap_s: int = 0, seeded: bool | None = None) -> Term:
        """A binary that, when 1, puts `two` at least `gap_s` after `one`."""
        low_s, high_s, tail_s = self.windows.earliest_s, self.windows.latest_s, one.tail_s + gap_s
        if low_s[one.end] + tail_s > high_s[two.begin]:
            return 0
        in_seed = self.seed_s[one.end] + tail_s <= self.seed_s[two.begin]
        holds = self.program.binary(in_seed if seeded is None else seeded)
        big_s = max(float(high_s[one.end] + tail_s - low_s[two.begin]), 0)
        self.program.at_most(
            self.time_s[one.end] + tail_s, self.time_s[two.begin] + big_s * (1 - holds)
        )
        return holds

    def _avoid(self, task: _Task, on: Term, window: Window) -> None:
        over_s = float(self.windows.latest_s[task.end] + task.tail_s - window[0])
        under_s = float(window[1] - self.windows.earliest_s[task.begin])
        if over_s > 0 and under_s > 0:
            later = self.program.binary(self.seed_s[task.begin] >= window[1])
            end_s, start_s = self.time_s[task.end] + task.tail_s, self.time_s[task.begin]
            self.program.at_most(end_s, window[0] + over_s * (later + 1 - on))
            self.program.at_most(window[1] - under_s * (1 - later), start_s)

    def _change_over(self, index: int, stays: list[_Task]) -> None:
        """Each job on the furnace is its first, or has just one job directly before it."""
        day, program, furnace = self.day, self.program, self.day.furnaces[index]
        jobs = [job for job, on in self.on.items() if index in on]
        if not day.changes_over(index, jobs):
            return
        seeded = sorted(
            (j for j in jobs if self.draft.furnace[j] == index), key=lambda j: self.seed_s[4 * j]
        )
        seeded_pairs = set(pairwise(seeded))
        follows = {
            (one, two): self._in_order(
                stays[one],
                stays[two],
                day.changeover_s(day.jobs[one].alloy, day.jobs[two].alloy),
                (one, two) in seeded_pairs,
            )
            for one, two in permutations(jobs, 2)
        }
        first = {job: program.binary([job] == seeded[:1]) for job in jobs}
        program.at_most(total(first.values()), 1)
        for job in jobs:
            others = [other for other in jobs if other != job]
            program.equal(first[job] + total(follows[o, job] for o in others), self.on[job][index])
            program.at_most(total(follows[job, o] for o in others), self.on[job][index])
            ready_s = furnace.emptied_s + day.changeover_s(furnace.alloy, day.jobs[job].alloy)
            program.at_most(ready_s * first[job], self.at(job, LOAD))

    def solution(self) -> Draft:
        def chosen(by: dict[int, Term]) -> int:
            return max(by, key=lambda operator: value_of(by[operator]), default=NOBODY)

        crew = np.array([[chosen(by) for by in tasks] for tasks in self.by], np.int64)
        return replace(super().solution(), crew=crew.reshape(-1, 2))
