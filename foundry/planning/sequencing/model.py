"""Step 1's CP-SAT model of intervals. It holds every constraint but the meter's cap."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
from ortools.sat.python import cp_model

from foundry.model.day import Mode
from foundry.model.events import MELT, MELTED, UNLOAD, event_of
from foundry.planning.problem.constraints import NONE, ROUNDING_KW, Gaps, Task
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.standby import Standby
from foundry.planning.problem.windows import Windows, lags_of
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.standby import StandbyModel

Expression = cp_model.LinearExprT
Flag = cp_model.IntVar
Melts = Literal["as wanted", "shortest", "free", "relaxed"]


@dataclass(frozen=True)
class Sequenced:
    solution: Solution | None  # at even power
    bound: float = -math.inf  # on the objective, proven; inf if there is no solution
    value: float = math.inf


class Sequencing:
    """The model of a problem whose events lie in `windows`.

    `melts` says how long they take, such as in the `wanted` solution. A `relaxed` model is for
    proofs: each melt is at its shortest and takes only its least power from a supply. Any schedule
    gives it a solution that is no later, by starting each melt later and ending it as before. Its
    solutions may overload a supply, and have an attended changeover anywhere in its gap.
    """

    def __init__(
        self,
        problem: Problem,
        windows: Windows,
        budget: Budget,
        melts: Melts,
        wanted: Solution | None = None,
    ) -> None:
        self.problem, self.windows, self.budget = problem, windows, budget
        self.melts, self.wanted = melts, wanted
        self.model = model = cp_model.CpModel()
        self.time_s = [
            model.new_int_var(int(low_s), int(max(low_s, high_s)), "")
            for low_s, high_s in zip(windows.earliest_s, windows.latest_s, strict=True)
        ]
        if windows.shut:
            model.add_bool_or([])
        self._intervals: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        self._draws: dict[int, list[tuple[cp_model.IntervalVar, float]]] = defaultdict(list)
        self.keeps_power = np.zeros(len(problem.jobs), bool)  # on a supply, the wanted solution's
        self.on = [self._choose_mode(job) for job in range(len(problem.jobs))]
        self.standbys = [self._stand_by(each) for each in problem.standbys]
        self.starts = {each.standby.event: each.starts for each in self.standbys}
        self._in_gaps: dict[int, tuple[cp_model.IntVar, cp_model.IntVar]] = {}  # start and length
        self._changeovers: list[Flag] = []
        self.by = [self._choose_resource(task) for task in problem.tasks]
        for first, second, least_s in lags_of(problem):
            model.add(self.time_s[second] >= self.time_s[first] + least_s)
        self._one_task_at_a_time()
        self._share_supplies()
        for gaps in problem.gaps:
            self._leave_gaps(gaps)
        self.late_s = [self._lateness_s(job) for job in range(len(problem.jobs))]
        self.max_late_s = model.new_int_var(0, 2**31, "")
        model.add_max_equality(self.max_late_s, [problem.settled_late_s, *self.late_s])

    @property
    def changeovers(self) -> Expression:
        return cp_model.LinearExpr.sum(self._changeovers)

    def _lengths_s(self, job: int, mode: Mode) -> tuple[int, int]:
        # A melt that cannot wait may have to slow down.
        if self.melts == "free" or event_of(job, MELT) in self.problem.fixed_events:
            return mode.shortest_s, mode.longest_s
        length_s = self._wanted_s(job, mode) if self.melts == "as wanted" else mode.shortest_s
        if self.melts != "relaxed":
            length_s = max(length_s, self._beside_idling_s(mode))
        return length_s, length_s

    def _beside_idling_s(self, mode: Mode) -> int:
        """Its shortest melt while the other furnaces on its supply idle."""
        problem = self.problem
        if not problem.idle_kw or mode.furnace not in problem.supply_of:
            return mode.shortest_s
        supply = problem.supplies[problem.supply_of[mode.furnace]]
        idle_kw = sum(problem.idle_kw.get(f, 0) for f in supply.furnaces if f != mode.furnace)
        if (kw := supply.max_kw - idle_kw - ROUNDING_KW) <= max(mode.min_kw, mode.loss_kw):
            return mode.shortest_s
        length_s = math.ceil(mode.net_kws / (kw - mode.loss_kw)) if idle_kw else 0
        return min(max(length_s, mode.shortest_s), mode.longest_s)

    def _wanted_s(self, job: int, mode: Mode) -> int:
        wanted = self.wanted
        wanted_s = round(wanted.at(MELTED)[job] - wanted.at(MELT)[job]) if wanted else 0
        return min(max(int(wanted_s), mode.shortest_s), mode.longest_s)

    def _choose_mode(self, job: int) -> dict[int, Flag]:
        self.budget.check()
        model, modes = self.model, self.problem.jobs[job].modes
        on = {mode.furnace: model.new_bool_var("") for mode in modes}
        model.add_exactly_one(on.values())
        melt_s = self.time_s[event_of(job, MELTED)] - self.time_s[event_of(job, MELT)]
        for mode in modes:
            lengths_s = self._lengths_s(job, mode)
            model.add_linear_constraint(melt_s, *lengths_s).only_enforce_if(on[mode.furnace])
            if mode.furnace in self.problem.supply_of:
                self._draw(job, mode, on[mode.furnace], *lengths_s)
        return on

    def _draw(self, job: int, mode: Mode, on: Flag, shortest_s: int, longest_s: int) -> None:
        """A melt takes the even power of one of a few lengths from its supply, or less."""
        melt, melted, unload = (event_of(job, step) for step in (MELT, MELTED, UNLOAD))
        draws = self._draws[self.problem.supply_of[mode.furnace]]
        # Its furnace's idling is drawn throughout, except in a proof.
        idle_kw = self.problem.idle_kw.get(mode.furnace, 0) * (self.melts != "relaxed")
        ladling_s = self.problem.jobs[job].ladling_s
        draws.append((self._interval(melted, unload, ladling_s, 0, on), mode.hold_kw - idle_kw))
        if self.melts == "relaxed":
            draws.append((self._interval(melt, melted, 0, shortest_s, on), mode.min_kw))
            return
        if self.wanted and self._is_fixed_as_wanted(job, self.wanted):
            self.keeps_power[job] = True
            for _, from_s, to_s, kw in self.wanted.steps[self.wanted.steps[:, 0] == job].tolist():
                draws.append((self._block(from_s, to_s), kw - idle_kw - ROUNDING_KW))
            return
        some_s = {shortest_s, 2 * shortest_s, self._wanted_s(job, mode), longest_s}
        some_s.add(self._beside_idling_s(mode))
        paces = {s: self.model.new_bool_var("") for s in some_s if shortest_s <= s <= longest_s}
        self.model.add(sum(paces.values()) == on)
        for length_s, pace in paces.items():
            kw = min(mode.even_kw(length_s), mode.max_kw)
            draws.append((self._interval(melt, melted, 0, length_s, pace), kw - idle_kw))

    def _is_fixed_as_wanted(self, job: int, wanted: Solution) -> bool:
        furnaces = list(self.problem.modes[job])
        return furnaces == [wanted.furnace[job]] and all(
            self.windows.of(job, step) == (wanted.at(step)[job],) * 2 for step in (MELT, MELTED)
        )

    def _block(self, from_s: float, to_s: float) -> cp_model.IntervalVar:
        return self.model.new_fixed_size_interval_var(int(from_s), int(to_s - from_s), "")

    def _interval(
        self, begin: int, end: int, tail_s: int, least_s: int, present: Flag
    ) -> cp_model.IntervalVar:
        model, start = self.model, self.time_s[begin]
        if begin == end:
            return model.new_optional_fixed_size_interval_var(start, tail_s, present, "")
        most_s = int(self.windows.latest_s[end] - self.windows.earliest_s[begin]) + tail_s
        size = model.new_int_var(least_s, max(least_s, most_s), "")
        return model.new_optional_interval_var(start, size, self.time_s[end] + tail_s, present, "")

    def _stand_by(self, standby: Standby) -> StandbyModel:
        """On a supply, a proof counts only the start-up."""
        own = StandbyModel(self.model, self.problem, standby, self.time_s, self.on)
        if (supply := self.problem.supply_of.get(standby.furnace)) is not None:
            self._draws[supply] += own.start_up_draws()
            if self.melts != "relaxed":
                until_s = self.problem.ends_at(self.windows.latest_s).max(initial=0)
                self._draws[supply] += own.waiting_draws(until_s)
        return own

    def _in_gap(self, task: Task, by: dict[int, Flag]) -> None:
        """It takes its resource only if there is a gap, whose length `_leave_gaps` sets."""
        model, latest_s = self.model, int(self.windows.latest_s[task.begin])
        start_s, length_s, end_s = (model.new_int_var(0, max(latest_s, 0), "") for _ in range(3))
        model.add(start_s + length_s == end_s)
        at_s = self.time_s[task.begin]
        model.add(end_s <= at_s if self.melts == "relaxed" else end_s == at_s)
        self._in_gaps[task.begin] = start_s, length_s
        for resource, chosen in by.items():
            takes = model.new_bool_var("")
            model.add(length_s == 0).only_enforce_if([chosen, ~takes])
            interval = model.new_optional_interval_var(start_s, length_s, end_s, takes, "")
            self._intervals[resource].append(interval)

    def _choose_resource(self, task: Task) -> dict[int, Flag]:
        model, problem, job = self.model, self.problem, self.problem.activity(task.begin)
        on = self.on[job] if job < len(self.on) else {NONE: model.new_constant(1)}
        choices = {furnace: able for furnace, able in task.choices.items() if furnace in on}
        by: dict[int, Flag] = {}
        for resource in sorted({resource for able in choices.values() for resource in able}):
            furnaces = [furnace for furnace, able in choices.items() if resource in able]
            if furnaces[1:] or choices[furnaces[0]][1:]:
                by[resource] = model.new_bool_var("")
                model.add(by[resource] <= sum(on[furnace] for furnace in furnaces))
            else:
                by[resource] = on[furnaces[0]]
            if task.in_gap:
                continue
            least_s, takes = task.tail_s, by[resource]
            if task.begin in self.starts:
                takes = model.new_bool_var("")
                model.add_bool_or([takes, ~by[resource], ~self.starts[task.begin]])
            if task.begin % 4 <= MELT < task.end % 4 and job < len(self.on):
                least_s += min(self._lengths_s(job, problem.modes[job][f])[0] for f in furnaces)
                least_s += problem.lag_s.get((task.begin, event_of(job, MELT)), 0)
            self._intervals[resource].append(self._interval(*task[:3], least_s, takes))
        for furnace, able in choices.items():
            model.add_bool_or([~on[furnace], *(by[resource] for resource in able)])
        model.add_at_most_one(by.values())
        if task.in_gap:
            self._in_gap(task, by)
        return by

    def _one_task_at_a_time(self) -> None:
        until_s = self.windows.latest_s.max(initial=0) + self.problem.task_table[2].max(initial=0)
        for resource, intervals in self._intervals.items():
            closed = self.problem.closed[resource]
            blocks = [self._block(*span) for span in closed if span[0] <= until_s]
            self.model.add_no_overlap([*intervals, *blocks])

    def _share_supplies(self) -> None:
        """In watts, rounded against us for a schedule and in our favour for a proof."""
        for index, draws in self._draws.items():
            supply = self.problem.supplies[index]
            spare_w = -0.999 if self.melts == "relaxed" else -0.001
            for from_s, to_s, kw in supply.drawn:
                draws.append((self._block(from_s, to_s), min(kw, supply.max_kw) - ROUNDING_KW))
            demands_w = [max(math.ceil(1000 * kw + spare_w), 0) for _, kw in draws]
            intervals = [interval for interval, _ in draws]
            self.model.add_cumulative(intervals, demands_w, math.ceil(1000 * supply.max_kw - 1e-3))

    def _leave_gaps(self, gaps: Gaps) -> None:
        """A circuit through the resource's tasks: only the one just before sets the gap."""
        model, resource = self.model, gaps.resource
        own = [index for index, by in enumerate(self.by) if resource in by]
        tasks = [self.problem.tasks[index] for index in own]
        idle = model.new_bool_var("")
        arcs: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, idle)]
        for node, (index, task) in enumerate(zip(own, tasks, strict=True), 1):
            first, last = model.new_bool_var(""), model.new_bool_var("")
            used = self.by[index][resource]
            arcs += [(0, node, first), (node, 0, last), (node, node, ~used)]
            model.add_implication(used, ~idle)
            self._gap_before(task, gaps.free_s, gaps.table_s[gaps.kind_before, task.kind], first)
            model.add(self._end_s(task) <= gaps.latest_s(task.kind)).only_enforce_if(last)
            self._changeovers += [last] * bool(gaps.table_s[task.kind, gaps.kind_after])
        self._changeovers += [idle] * bool(gaps.table_s[gaps.kind_before, gaps.kind_after])
        for before, after in self._may_follow(own):
            self.budget.check()
            follows = model.new_bool_var("")
            gap_s = gaps.table_s[tasks[before].kind, tasks[after].kind]
            arcs.append((before + 1, after + 1, follows))
            self._gap_before(tasks[after], self._end_s(tasks[before]), gap_s, follows)
        model.add_circuit(arcs)

    def _gap_before(self, task: Task, free_s: Expression, gap_s: int, follows: Flag) -> None:
        self.model.add(self.time_s[task.begin] >= free_s + int(gap_s)).only_enforce_if(follows)
        self._changeovers += [follows] * bool(gap_s)
        if task.begin in self._in_gaps:
            start_s, length_s = self._in_gaps[task.begin]
            self.model.add(length_s == int(gap_s)).only_enforce_if(follows)
            self.model.add(start_s >= free_s).only_enforce_if(follows)

    def _end_s(self, task: Task) -> cp_model.LinearExpr:
        return self.time_s[task.end] + task.tail_s

    def _may_follow(self, own: list[int]) -> list[list[int]]:
        """The pairs that can be neighbours on the resource: none jumps a task fixed there."""
        begins = self.problem.task_table[0][own]
        low_s, high_s = self.windows.earliest_s[begins], self.windows.latest_s[begins]
        sure = np.array([len(self.by[index]) == 1 for index in own], bool)
        walls_s = low_s[(low_s == high_s) & sure]
        passed = (walls_s <= high_s[:, None]).sum(axis=1)
        before = (walls_s < low_s[:, None]).sum(axis=1)
        may = (low_s[:, None] <= high_s) & (passed[:, None] >= before)
        np.fill_diagonal(may, False)
        pairs: list[list[int]] = np.argwhere(may).tolist()
        return pairs

    def _lateness_s(self, job: int) -> cp_model.IntVar:
        spare_s = self.problem.jobs[job].due_s - self.problem.jobs[job].tail_s
        most_s = max(int(self.windows.of(job, UNLOAD)[1]) - spare_s, 0)
        late_s = self.model.new_int_var(0, most_s, "")
        self.model.add_max_equality(late_s, [0, self.time_s[event_of(job, UNLOAD)] - spare_s])
        return late_s

    def hint(self, solution: Solution) -> "Sequencing":
        times_s = np.clip(solution.times_s, self.windows.earliest_s, self.windows.latest_s)
        hints = list(zip(self.time_s, times_s.round().astype(int).tolist(), strict=True))
        taken = [*solution.resource.tolist(), *solution.furnace.tolist()]
        for options, chosen in zip([*self.by, *self.on], taken, strict=True):
            hints += [(flag, int(option == chosen)) for option, flag in options.items()]
        for variable, value in {v.index: (v, value) for v, value in hints}.values():
            self.model.add_hint(variable, value)
        return self

    def minimise(
        self,
        objective: Expression | None,
        seed: int = 0,
        effort: float = math.inf,
        presolve: bool = True,
        hasty: bool = False,
    ) -> Sequenced:
        """`effort` is in CP-SAT's deterministic seconds. With one worker, the result repeats."""
        if objective is not None:
            self.model.minimize(objective)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.max_time_in_seconds, settings.max_deterministic_time = self.budget.left_s, effort
        settings.num_workers, settings.random_seed = 1, seed % 2**31
        settings.cp_model_presolve, settings.catch_sigint_signal = presolve, False
        if hasty:  # finds schedules ten times sooner; these rarer settings are not trusted to prove
            settings.linearization_level = 0
            settings.use_dynamic_precedence_in_disjunctive = True
            settings.max_size_to_create_precedence_literals_in_disjunctive = 0
            settings.use_dynamic_precedence_in_cumulative = True
            settings.cp_model_probing_level = settings.symmetry_level = 0
            settings.max_presolve_iterations, settings.use_sat_inprocessing = 1, False
        with self.budget.stopping(solver.stop_search):
            status = cp_model.UNKNOWN if self.budget.spent else solver.solve(self.model)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {self.model.validate()}")
        if status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
            return Sequenced(None, math.inf if status == cp_model.INFEASIBLE else -math.inf)
        # These come as floats, which can lie a hair below the integer.
        bound, value = round(solver.best_objective_bound), round(solver.objective_value)
        return Sequenced(self._solution(solver), bound, value)

    def _solution(self, solver: cp_model.CpSolver) -> Solution:
        def chosen(options: dict[int, Flag]) -> int:
            return next((option for option, flag in options.items() if solver.value(flag)), NONE)

        times_s = np.array([solver.value(time_s) for time_s in self.time_s], np.float64)
        furnace = np.array([*map(chosen, self.on)], np.int64)
        resource = np.array([*map(chosen, self.by)], np.int64)
        return self.problem.at_even_power(furnace, times_s, resource)
