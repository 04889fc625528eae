"""Step 1's model with a choice of power: each melt takes one of a few lengths, at even power.

It is built to find schedules quickly, and proves nothing.
"""

import math
from collections import defaultdict
from itertools import combinations

from ortools.sat.python import cp_model

from foundry.model.day import Mode
from foundry.model.events import MELT, MELTED, UNLOAD, event_of
from foundry.planning.problem.constraints import Gaps, Task
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.model import Flag, Sequencing

_SLOWER = (1.35, 1.8, 2.5)  # times a job's shortest melt


class Paced(Sequencing):
    """`room_kw` is what the site leaves for melting; a job may always slow down to that."""

    def __init__(self, problem: Problem, windows: Windows, budget: Budget, room_kw: float) -> None:
        self.room_kw = room_kw
        self.paces: list[dict[int, Flag]] = []  # by job and length
        self.melting: list[cp_model.IntervalVar] = []
        self._orders: dict[tuple[int, ...], tuple[Flag, Flag]] = {}
        super().__init__(problem, windows, budget, "shortest")

    def able(self, job: int, length_s: int) -> list[Mode]:
        modes = self.problem.jobs[job].modes
        return [mode for mode in modes if mode.shortest_s <= length_s <= mode.longest_s]

    def by_pace(self, job: int, values: dict[int, int]) -> cp_model.IntVar:
        """A variable that takes the value given for the job's length."""
        domain = cp_model.Domain.from_values([*values.values()])
        variable = self.model.new_int_var_from_domain(domain, "")
        for length_s, pace in self.paces[job].items():
            self.model.add(variable == values[length_s]).only_enforce_if(pace)
        return variable

    def holding(self, job: int, present: Flag) -> cp_model.IntervalVar:
        melted, unload = event_of(job, MELTED), event_of(job, UNLOAD)
        return self._interval(melted, unload, self.problem.jobs[job].ladling_s, 0, present)

    def _choose_mode(self, job: int) -> dict[int, Flag]:
        self.budget.check()
        model, modes = self.model, self.problem.jobs[job].modes
        on = {mode.furnace: model.new_bool_var("") for mode in modes}
        self.paces.append(paces := {s: model.new_bool_var("") for s in self._choice_of_s(job)})
        model.add_exactly_one(on.values())
        model.add_exactly_one(paces.values())
        length_s = self.by_pace(job, {s: s for s in paces})
        melt_s, melted_s = (self.time_s[event_of(job, step)] for step in (MELT, MELTED))
        self.melting.append(model.new_interval_var(melt_s, length_s, melted_s, ""))
        by_supply: dict[int | None, list[Mode]] = defaultdict(list)
        for mode in modes:
            within = model.add_linear_constraint(length_s, mode.shortest_s, mode.longest_s)
            within.only_enforce_if(on[mode.furnace])
            by_supply[self.problem.supply_of.get(mode.furnace)].append(mode)
        for supply, own in by_supply.items():
            if supply is not None:
                model.add(sum(on[mode.furnace] for mode in own) == (fed := model.new_bool_var("")))
                self._feed(job, supply, own, fed)
        return on

    def _choice_of_s(self, job: int) -> list[int]:
        problem, modes = self.problem, self.problem.jobs[job].modes
        lengths_s = {mode.shortest_s for mode in modes}
        shortest_s = min(lengths_s)
        for mode in modes:
            lengths_s.add(_melting_s(mode, self.room_kw))
            if (index := problem.supply_of.get(mode.furnace)) is not None:  # while its twins hold
                supply = problem.supplies[index]
                held_kw = mode.hold_kw * (len(supply.furnaces) - 1)
                lengths_s.add(_melting_s(mode, supply.max_kw - held_kw))
                lengths_s.add(self._beside_idling_s(mode))
        for times in _SLOWER:
            length_s = min(round(times * shortest_s), max(mode.longest_s for mode in modes))
            if all(abs(length_s - other_s) > 0.1 * length_s for other_s in lengths_s):
                lengths_s.add(length_s)
        # A melt that cannot wait may have to last until its metal is wanted.
        lengths_s.add(int(self.windows.of(job, MELTED)[0] - self.windows.of(job, MELT)[1]))
        if old := problem.in_force:
            lengths_s.add(_length_s(old, job))
        return sorted(length_s for length_s in lengths_s if self.able(job, length_s))

    def _feed(self, job: int, supply: int, modes: list[Mode], fed: Flag) -> None:
        model, draws, start = self.model, self._draws[supply], self.time_s[event_of(job, MELT)]
        idle_kw = {
            mode: self.problem.idle_kw.get(mode.furnace, 0) for mode in modes
        }  # drawn anyway
        draws.append((self.holding(job, fed), max(m.hold_kw - idle_kw[m] for m in modes)))
        for length_s, pace in self.paces[job].items():
            if able := [mode for mode in self.able(job, length_s) if mode in modes]:
                model.add_min_equality(both := model.new_bool_var(""), [pace, fed])
                kw = max(min(m.even_kw(length_s), m.max_kw) - idle_kw[m] for m in able)
                melt = model.new_optional_fixed_size_interval_var(start, length_s, both, "")
                draws.append((melt, kw))

    def _leave_gaps(self, gaps: Gaps) -> None:
        """Every two tasks keep their gap, even with another between: far quicker than a circuit."""
        if self.problem.changeover_cost or self.problem.in_gap.any():  # these need the neighbours
            super()._leave_gaps(gaps)
            return
        model, tasks = self.model, zip(self.problem.tasks, self.by, strict=True)
        own = [(task, by[gaps.resource]) for task, by in tasks if gaps.resource in by]
        for task, used in own:
            model.add(self.time_s[task.begin] >= gaps.earliest_s(task.kind)).only_enforce_if(used)
            model.add(self._end_s(task) <= gaps.latest_s(task.kind)).only_enforce_if(used)
        earliest_s, latest_s = self.windows.earliest_s.tolist(), self.windows.latest_s.tolist()
        table_s = gaps.table_s.tolist()
        for (one, uses), (other, also) in combinations(own, 2):
            there_s, back_s = table_s[one.kind][other.kind], table_s[other.kind][one.kind]
            if (
                there_s + back_s
                and latest_s[one.end] + one.tail_s + there_s > earliest_s[other.begin]
                and latest_s[other.end] + other.tail_s + back_s > earliest_s[one.begin]
            ):
                if (key := (one.begin, other.begin, there_s, back_s)) not in self._orders:
                    self.budget.check()
                    ways = self._before(one, other, there_s), self._before(other, one, back_s)
                    self._orders[key] = ways
                model.add_bool_or([*self._orders[key], ~uses, ~also])

    def _before(self, task: Task, other: Task, gap_s: int) -> Flag:
        flag, ready_s = self.model.new_bool_var(""), self._end_s(task) + gap_s
        self.model.add(self.time_s[other.begin] >= ready_s).only_enforce_if(flag)
        return flag


def _melting_s(mode: Mode, kw: float) -> int:
    """At this power, or as near to it as the mode allows."""
    length_s = mode.net_kws / (kw - mode.loss_kw) if kw > mode.loss_kw else 0
    return min(max(math.ceil(min(length_s, 1e9) + 1e-3), mode.shortest_s), mode.longest_s)


def _length_s(solution: Solution, job: int) -> int:
    return round(float(solution.at(MELTED)[job] - solution.at(MELT)[job]))
