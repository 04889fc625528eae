"""Step 1 with an eye on the meter: it sees a level to stay under, and the price of energy.

Melts at even power pack worse than step 2's, whose power may change at any time. So they may
overshoot the level, and step 2 takes most of that back.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from ortools.sat.python import cp_model

from foundry.arrays import Floats
from foundry.model.events import MELT, MELTED, UNLOAD, event_of
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.model import Expression
from foundry.planning.sequencing.paced import Paced

# Coarse units, or CP-SAT would creep towards its best by a cent or a second at a time.
_POWER_UNITS = 60  # in the largest furnace
_COST_UNITS = 200  # in a mean job's energy
_PRICED_JOBS = 20  # with more, prices only slow the search, and narrow windows stand in for them


class Room(NamedTuple):
    """What the meter leaves to step 1's jobs."""

    level_kw: Floats  # by interval: above it the charges rise; inf where there are none
    overshoot: float  # the share of that, and of the cap, that step 2 is trusted to take back
    # Step 2's power for the other jobs, in rows of from, to, kW. The base load has it as means.
    others: Floats


def sequence_for_meter(
    problem: Problem, windows: Windows, room: Room, budget: Budget, seed: int, effort: float
) -> Solution | None:
    """The least lateness, then the least overshoot, then the cheapest energy; `effort` for each."""
    if windows.shut:
        return None
    step, solution = _Metered(problem, windows, room, budget), None
    for goal in step.goals():
        objective = goal()
        if solution:
            step.model.clear_hints()  # type: ignore[no-untyped-call]
            step.hint(solution)
        if not (solved := step.minimise(objective, seed, effort, hasty=True)).solution:
            break
        solution = solved.solution
        step.model.add(objective <= round(solved.value))
    return solution


class _Metered(Paced):
    def __init__(self, problem: Problem, windows: Windows, room: Room, budget: Budget) -> None:
        meter, self.room = problem.meter, room
        first = int(windows.earliest_s[problem.events_of(MELT)].min() // meter.interval_s)
        last = math.ceil(windows.latest_s[problem.events_of(MELTED)].max() / meter.interval_s)
        self.span = span = slice(first, max(last, first + 1))
        room_kw = (np.minimum(room.level_kw, meter.cap_kw) - meter.base_kw)[span]
        super().__init__(problem, windows, budget, float(np.quantile(room_kw.clip(0, 1e9), 0.75)))
        self.unit_kw = max(problem.max_kw.values()) / _POWER_UNITS
        self.all_units = 2 * _POWER_UNITS * len(problem.max_kw)  # more than the furnaces draw
        job_kwh = np.mean([job.modes[0].net_kwh for job in problem.jobs])
        job_cost = float(job_kwh * np.abs(meter.rates.price_per_kwh[span]).mean())
        self.unit_cost = max(job_cost, 60 * (problem.late_cost_per_s or 0), 1e-3) / _COST_UNITS
        if np.isfinite(meter.cap_kw[span]).any():
            self._share(meter.cap_kw * (1 + room.overshoot), 0, with_holding=True)

    def goals(self) -> list[Callable[[], Expression]]:
        problem = self.problem
        may_be_late = (problem.ends_at(self.windows.latest_s) > problem.due_s).any()
        wanted = {
            self._lateness_min: may_be_late and problem.lateness_first,
            self._overshoot: (self.room.level_kw < problem.meter.cap_kw)[self.span].any(),
            self._cost: len(problem.jobs) <= _PRICED_JOBS or not problem.lateness_first,
        }
        return [goal for goal, counts in wanted.items() if counts] or [self._cost]

    def _lateness_min(self) -> Expression:
        total_min = cp_model.LinearExpr.sum([self._in_steps(s, 60) for s in self.late_s])
        return 30 * self._in_steps(self.max_late_s, 60) + total_min

    def _overshoot(self) -> Expression:
        level_kw = self.room.level_kw[self.span]
        trusted_kw = self.room.overshoot * max(np.median(level_kw[np.isfinite(level_kw)]), 0)
        over = self.model.new_int_var(
            min(self._units(trusted_kw), self.all_units), self.all_units, ""
        )
        self._share(self.room.level_kw + self.unit_kw / 2, over, with_holding=False)
        return over

    def _share(self, level_kw: Floats, over: Expression, with_holding: bool) -> None:
        """At each instant, the jobs take at most what is left under the level, plus `over`."""
        intervals, demands = list(self.melting), list[Expression]()
        for job, paces in enumerate(self.paces):
            kws = {s: max(mode.even_kw(s) for mode in self.able(job, s)) for s in paces}
            demands.append(self.by_pace(job, {s: self._units(kw) for s, kw in kws.items()}))
        for job, own in enumerate(self.problem.jobs if with_holding else ()):
            intervals.append(self.holding(job, self.model.new_constant(1)))
            demands.append(self._units(max(mode.hold_kw for mode in own.modes)))
        edges_s, left = self._left_under(level_kw)
        intervals += [self._block(*span) for span in pairwise(edges_s)]
        demands += [max(left) - units for units in left]
        self.model.add_cumulative(intervals, demands, max(left) + over)

    def _left_under(self, level_kw: Floats) -> tuple[list[int], list[int]]:
        """The times at which what is left changes, and its units of power between them."""
        meter, others, span = self.problem.meter, self.room.others, self.span
        edges_s = np.arange(span.start, span.stop + 1) * meter.interval_s
        edges_s = np.union1d(edges_s, others[:, :2].clip(edges_s[0], edges_s[-1]).astype(int))
        free_kw = (level_kw - meter.base_kw)[: span.stop] + meter.means_kw(others, span.stop)
        at_s = edges_s[:-1, None] + 0.5
        taken_kw = ((others[:, 0] < at_s) & (at_s < others[:, 1])) @ others[:, 2]
        left_kw = free_kw[edges_s[:-1] // meter.interval_s] - taken_kw
        left = (left_kw / self.unit_kw + 1e-6).clip(0, self.all_units).astype(int)
        changes = np.flatnonzero(np.diff(left, prepend=-1))
        return [*edges_s[changes].tolist(), int(edges_s[-1])], left[changes].tolist()

    def _units(self, kw: float) -> int:
        return math.ceil(kw / self.unit_kw - 1e-6)

    def _cost(self) -> Expression:
        problem, costs = self.problem, list[Expression]()
        for job, own in enumerate(problem.jobs):
            if len(problem.jobs) <= _PRICED_JOBS:
                costs += self._start_costs(job) + self._waste_costs(job)
            if per_s := (problem.late_cost_per_s or 0) * own.weight:
                costs.append(self._priced(60 * per_s) * self._in_steps(self.late_s[job], 60))
            if problem.in_force:
                costs.append(self._priced(problem.move_cost) * self._moved(job, problem.in_force))
        if problem.changeover_cost:
            costs.append(self._priced(problem.changeover_cost) * self.changeovers)
        return cp_model.LinearExpr.sum([*costs, *self._standby_costs()])

    def _standby_costs(self) -> list[Expression]:
        """At the mean price."""
        problem, costs = self.problem, list[Expression]()
        per_kws = max(float(problem.meter.rates.price_per_kwh[self.span].mean()), 0) / 3600
        until_s = problem.ends_at(self.windows.latest_s).max()
        for own in self.standbys:
            start_up_kws = sum(length_s * kw for length_s, kw in own.standby.steps)
            costs.append(self._priced(per_kws * start_up_kws) * own.starts)
            for waiting, kw in own.waiting_draws(until_s):
                if per_s := per_kws * kw / self.unit_cost:
                    step_s = math.ceil(min(1 / per_s, 2**20))
                    costs.append(self._in_steps(cast(Expression, waiting.size_expr()), step_s))
        return costs

    def _priced(self, cost: float) -> int:
        return math.ceil(min(cost / self.unit_cost, 1e6))

    def _start_costs(self, job: int) -> list[Expression]:
        """The window is cut in steps, each priced as a melt that starts in its middle."""
        meter, (from_s, to_s) = self.problem.meter, map(int, self.windows.of(job, MELT))
        step_s = max(2 * meter.interval_s, (to_s - from_s) // 24)
        starts_s, length_s = np.arange(from_s, to_s + 1, step_s), 1.2 * min(self.paces[job]) + 1
        sums = np.append(0, meter.rates.price_per_kwh.cumsum()) * meter.interval_s
        middles_s = (starts_s + np.minimum(starts_s + step_s, to_s)) / 2
        ends = np.interp(
            [middles_s, middles_s + length_s], np.arange(len(sums)) * meter.interval_s, sums
        )
        energy_costs = self.problem.jobs[job].modes[0].net_kwh * (ends[1] - ends[0]) / length_s
        costs = ((energy_costs - energy_costs.min()) / self.unit_cost).round().astype(int)
        flags = {cost: self.model.new_bool_var("") for cost in sorted(set(costs.tolist()))}
        self.model.add_exactly_one(flags.values())
        for cost, flag in flags.items():
            spans = [[at_s, at_s + step_s - 1] for at_s in starts_s[costs == cost].tolist()]
            self.model.add_linear_expression_in_domain(
                self.time_s[event_of(job, MELT)], cp_model.Domain.from_intervals(spans)
            ).only_enforce_if(flag)
        return [cost * flag for cost, flag in flags.items()]

    def _waste_costs(self, job: int) -> list[Expression]:
        """By a less efficient furnace, by a slower melt, and by holding."""
        prices, modes = self.problem.meter.rates.price_per_kwh, self.problem.jobs[job].modes
        per_kwh = max(float(prices[self.span].mean()), 0) / self.unit_cost
        needed_kwh = {mode.furnace: mode.needed_kwh(mode.shortest_s) for mode in modes}
        kwh = [(needed_kwh[f] - min(needed_kwh.values()), on) for f, on in self.on[job].items()]
        loss_kw, paces = min(mode.loss_kw for mode in modes), self.paces[job]
        kwh += [(loss_kw * (s - min(paces)) / 3600, pace) for s, pace in paces.items()]
        costs: list[Expression] = [round(per_kwh * each) * flag for each, flag in kwh]
        # Metal is never held for nothing, whatever the price.
        per_s = max(per_kwh * min(mode.hold_kw for mode in modes) / 3600, 1 / 900)
        hold_s = self.time_s[event_of(job, UNLOAD)] - self.time_s[event_of(job, MELTED)]
        return [*costs, self._in_steps(hold_s, math.ceil(1 / per_s))]

    def _moved(self, job: int, old: Solution) -> cp_model.IntVar:
        model, moved = self.model, self.model.new_bool_var("")
        model.add(self.on[job].get(old.furnace[job], 0) == 1).only_enforce_if(~moved)
        for event in range(4 * job, 4 * job + 4):
            model.add(self.time_s[event] == round(old.times_s[event])).only_enforce_if(~moved)
        return moved

    def _in_steps(self, time_s: Expression, step_s: int) -> cp_model.IntVar:
        steps = self.model.new_int_var(0, 2**31 // step_s, "")
        self.model.add(step_s * steps >= time_s)
        return steps
