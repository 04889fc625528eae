"""Step 1: choose furnaces, operators and orders with CP-SAT. It holds every rule but the limit."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from ortools.sat.python import cp_model

from foundry.model.day import Day, Mode, Window
from foundry.planning.budget import Budget
from foundry.planning.draft import LOAD, MELT, MELTED, NOBODY, UNLOAD, Draft
from foundry.planning.windows import Windows, event_times_s, node_of

Expression = cp_model.LinearExprT


@dataclass(frozen=True)
class Sequenced:
    draft: Draft | None  # at even power
    bound: float = -math.inf  # on the objective, proven; inf if there is no solution
    value: float = math.inf


class Sequencing:
    """The model of a day whose events lie in `windows`.

    `melts` says how long they take: as in the `wanted` draft, as far as the furnace allows, or
    the shortest if there is none. The `kept` jobs keep that draft's furnace, operators and melting
    time. It is also the hint.
    """

    def __init__(
        self,
        day: Day,
        windows: Windows,
        wanted: Draft | None = None,
        kept: Collection[int] = (),
        melts: Literal["as wanted", "shortest", "free"] = "as wanted",
    ) -> None:
        self.day, self.windows, self.wanted, self.kept = day, windows, wanted, set(kept)
        self.melts = melts
        self.model = model = cp_model.CpModel()
        self.time_s = []
        for low_s, high_s in zip(windows.earliest_s, windows.latest_s, strict=True):
            self.time_s.append(model.new_int_var(int(low_s), int(max(low_s, high_s)), ""))
            if high_s < low_s:
                model.add_bool_or([])
        self.on: list[dict[int, cp_model.IntVar]] = []
        self.by: list[list[dict[int, cp_model.IntVar]]] = []
        self._stays: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        self._duties: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        for job in range(len(day.jobs)):
            self._choose_furnace(job)
            self._load_melt_unload(job)
            self.by.append([self._choose_operator(job, LOAD), self._choose_operator(job, UNLOAD)])
        self._jobs_wait_for_others()
        self._one_job_at_a_time()
        self._one_duty_at_a_time()
        for furnace in range(len(day.furnaces)):
            self._change_over(furnace)
        self.late_s = [self._lateness_s(job) for job in range(len(day.jobs))]
        self.max_late_s = model.new_int_var(0, 2**31, "")
        model.add_max_equality(self.max_late_s, [day.settled_late_s, *self.late_s])
        if wanted:
            self._hint(wanted)

    def at(self, job: int, event: int) -> cp_model.IntVar:
        return self.time_s[node_of(job, event)]

    def _end_s(self, job: int) -> Expression:
        return self.at(job, UNLOAD) + self.day.jobs[job].unload_s

    def _modes(self, job: int) -> Sequence[Mode]:
        if self.wanted and job in self.kept:
            return [self.wanted.mode(self.day, job)]
        return self.day.jobs[job].modes

    def _choose_furnace(self, job: int) -> None:
        self.on.append({mode.furnace: self.model.new_bool_var("") for mode in self._modes(job)})
        self.model.add_exactly_one(self.on[job].values())

    def _melt_s(self, job: int, mode: Mode) -> tuple[int, int]:
        # A melt under way cannot wait cold, so it may have to slow down.
        if self.day.jobs[job].melting or (self.melts == "free" and job not in self.kept):
            return mode.shortest_s, mode.longest_s
        wanted_s = 0
        if self.wanted and (job in self.kept or self.melts == "as wanted"):
            wanted_s = round(self.wanted.times_s[job, MELTED] - self.wanted.times_s[job, MELT])
        length_s = min(max(wanted_s, mode.shortest_s), mode.longest_s)
        return length_s, length_s

    def _load_melt_unload(self, job: int) -> None:
        model, heat = self.model, self.day.jobs[job]
        load, melt, melted, unload = (self.at(job, event) for event in range(4))
        lengths_s = {mode.furnace: self._melt_s(job, mode) for mode in self._modes(job)}
        model.add(melt >= load + heat.load_s)
        model.add(melted >= melt + min(low_s for low_s, _ in lengths_s.values()))
        model.add(unload >= melted)
        if heat.max_hold_s is not None:
            model.add(unload <= melted + heat.max_hold_s)
        for furnace, on in self.on[job].items():
            model.add_linear_constraint(melted - melt, *lengths_s[furnace]).only_enforce_if(on)
            least_s = heat.load_s + lengths_s[furnace][0] + heat.unload_s
            stay_s = model.new_int_var(least_s, max(least_s, self.day.last_s), "")
            stay = model.new_optional_interval_var(load, stay_s, self._end_s(job), on, "")
            self._stays[furnace].append(stay)
            if emptied_s := self.day.furnaces[furnace].emptied_s:
                model.add(load >= emptied_s).only_enforce_if(on)

    def _choose_operator(self, job: int, event: int) -> dict[int, cp_model.IntVar]:
        model, heat = self.model, self.day.jobs[job]
        if not self.day.operators or (event == LOAD and heat.loaded):
            return {}
        able: dict[int, list[cp_model.IntVar]] = defaultdict(list)
        for furnace, on in self.on[job].items():
            for operator in self.day.furnaces[furnace].operators:
                able[operator].append(on)
        if self.wanted and job in self.kept:
            operator = int(self.wanted.crew[job, int(event == UNLOAD)])
            able = {operator: able[operator]}
        by = {operator: model.new_bool_var("") for operator in able}
        model.add_exactly_one(by.values())
        start, length_s = self.at(job, event), heat.load_s if event == LOAD else heat.unload_s
        for operator, does in by.items():
            model.add(does <= sum(able[operator]))
            duty = model.new_optional_fixed_size_interval_var(start, length_s, does, "")
            self._duties[operator].append(duty)
        for furnace, on in self.on[job].items():
            crew = [by[o] for o in self.day.furnaces[furnace].operators if o in by]
            model.add_bool_or([~on, *crew])
        return by

    def _jobs_wait_for_others(self) -> None:
        for job, heat in enumerate(self.day.jobs):
            for other in heat.after:
                self.model.add(self.at(job, LOAD) >= self._end_s(other))

    def _blocks(self, away: Sequence[Window]) -> list[cp_model.IntervalVar]:
        longest_s = max((job.unload_s for job in self.day.jobs), default=0)
        until_s = self.windows.latest_s.max(initial=0) + longest_s + 86_400
        return [
            self.model.new_fixed_size_interval_var(from_s, to_s - from_s, "")
            for from_s, to_s in away
            if from_s <= until_s
        ]

    def _one_job_at_a_time(self) -> None:
        for index, stays in self._stays.items():
            self.model.add_no_overlap([*stays, *self._blocks(self.day.furnaces[index].down)])

    def _one_duty_at_a_time(self) -> None:
        starts = self.time_s[node_of(len(self.day.jobs), LOAD) :]
        for pause, start in zip(self.day.breaks, starts, strict=True):
            duty = self.model.new_fixed_size_interval_var(start, pause.length_s, "")
            self._duties[pause.operator].append(duty)
        for index, duties in self._duties.items():
            self.model.add_no_overlap([*duties, *self._blocks(self.day.operators[index].off_shift)])

    def _change_over(self, index: int) -> None:
        """A circuit through the furnace's jobs: only the one just before sets the changeover."""
        day, model, furnace = self.day, self.model, self.day.furnaces[index]
        jobs = [job for job, on in enumerate(self.on) if index in on]
        if not day.changes_over(index, jobs):
            return
        arcs: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, model.new_bool_var(""))]
        for job in jobs:
            first = model.new_bool_var("")
            arcs += [(0, job + 1, first), (job + 1, 0, model.new_bool_var(""))]
            arcs.append((job + 1, job + 1, ~self.on[job][index]))
            model.add_implication(self.on[job][index], ~arcs[0][2])
            ready_s = furnace.emptied_s + day.changeover_s(furnace.alloy, day.jobs[job].alloy)
            model.add(self.at(job, LOAD) >= ready_s).only_enforce_if(first)
        for job, other in self._may_follow(jobs):
            follows = model.new_bool_var("")
            arcs.append((job + 1, other + 1, follows))
            gap_s = day.changeover_s(day.jobs[job].alloy, day.jobs[other].alloy)
            model.add(self.at(other, LOAD) >= self._end_s(job) + gap_s).only_enforce_if(follows)
        model.add_circuit(arcs)

    def _may_follow(self, jobs: list[int]) -> list[list[int]]:
        """The pairs on a furnace that can be neighbours: none jumps a job fixed there."""
        low_s, high_s = np.array([self.windows.of(job, MELT) for job in jobs]).T
        walls_s = low_s[(low_s == high_s) & [len(self.on[job]) == 1 for job in jobs]]
        passed = (walls_s <= high_s[:, None]).sum(axis=1)
        before = (walls_s < low_s[:, None]).sum(axis=1)
        may = (low_s[:, None] <= high_s) & (passed[:, None] >= before)
        np.fill_diagonal(may, False)
        pairs: list[list[int]] = np.array(jobs)[np.argwhere(may)].tolist()
        return pairs

    def _lateness_s(self, job: int) -> cp_model.IntVar:
        heat = self.day.jobs[job]
        most_s = self.windows.of(job, UNLOAD)[1] + heat.unload_s - heat.due_s
        late_s = self.model.new_int_var(0, max(int(most_s), 0), "")
        self.model.add_max_equality(late_s, [0, self._end_s(job) - heat.due_s])
        return late_s

    def forget_hint(self) -> None:
        self.model.clear_hints()  # type: ignore[no-untyped-call]

    def _hint(self, draft: Draft) -> None:
        times_s = np.clip(event_times_s(draft), self.windows.earliest_s, self.windows.latest_s)
        for time_s, hinted_s in zip(self.time_s, times_s.tolist(), strict=True):
            self.model.add_hint(time_s, round(hinted_s))
        for job, choices in enumerate(self.on):
            taken = (draft.furnace[job], *draft.crew[job])
            for options, chosen in zip((choices, *self.by[job]), taken, strict=True):
                for option, literal in options.items():
                    self.model.add_hint(literal, bool(option == chosen))

    def minimise(
        self,
        objective: Expression | None,
        budget: Budget,
        seed: int = 0,
        effort: float = math.inf,
        presolve: bool = True,
        first_only: bool = False,
        hasty: bool = False,
    ) -> Sequenced:
        """`effort` is in CP-SAT's deterministic seconds. With one worker, the result repeats."""
        if budget.spent:
            return Sequenced(None)
        if objective is not None:
            self.model.minimize(objective)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.max_time_in_seconds, settings.max_deterministic_time = budget.left_s, effort
        settings.num_workers, settings.random_seed = 1, seed % 2**31
        settings.cp_model_presolve, settings.stop_after_first_solution = presolve, first_only
        if hasty:  # finds schedules ten times sooner; these rarer settings are not trusted to prove
            settings.linearization_level = 0
            settings.use_dynamic_precedence_in_disjunctive = True
            settings.max_size_to_create_precedence_literals_in_disjunctive = 0
        settings.catch_sigint_signal = False
        with budget.stopping(solver.stop_search):
            status = solver.solve(self.model)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {self.model.validate()}")
        if status == cp_model.INFEASIBLE:
            return Sequenced(None, math.inf)
        if status == cp_model.UNKNOWN:
            return Sequenced(None)
        return Sequenced(self._draft(solver), solver.best_objective_bound, solver.objective_value)

    def _draft(self, solver: cp_model.CpSolver) -> Draft:
        def chosen(options: dict[int, cp_model.IntVar]) -> int:
            return next(
                (option for option, is_on in options.items() if solver.value(is_on)), NOBODY
            )

        times_s = np.array([solver.value(time_s) for time_s in self.time_s], float)
        events = node_of(len(self.day.jobs), LOAD)
        return Draft(
            furnace=np.array([chosen(on) for on in self.on], np.int64),
            times_s=times_s[:events].reshape(-1, 4),
            crew=np.array([[chosen(by) for by in tasks] for tasks in self.by], np.int64).reshape(
                -1, 2
            ),
            breaks_s=times_s[events:],
            kw=(),
        ).at_even_power(self.day)
