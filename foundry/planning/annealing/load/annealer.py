"""Load annealing: anneal the melts against the bill, to propose a solution to step 1.

Clashes are allowed, and priced ever more dearly. After one run over all jobs, most moves go to
reanneals: short runs over a few neighbours, mostly where the cost is, undone unless they help.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.load.board import FURNACE, RESOURCES, Board
from foundry.planning.annealing.load.costs import STAGE
from foundry.planning.annealing.load.kernel import Course, Kept, anneal_slots
from foundry.planning.annealing.load.kinks import Kinks
from foundry.planning.annealing.load.moves import MOST_MOVED
from foundry.planning.annealing.load.settled import Settled
from foundry.planning.annealing.tables import new_stream, plant_of
from foundry.planning.annealing.tuning import TUNING, Annealing, between, stages
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.overloads import overloading
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import HOLD_COST_PER_S
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows
from foundry.planning.run.budget import Budget

_NO_JOBS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Proposal:
    solution: Solution
    clashing: Flags  # by job


class LoadAnnealer:
    """`ideal_kw` is the bound's load: it shows the level at which a peak starts to cost.

    `late_per_s` prices lateness inside the windows, if the problem does not.
    """

    def __init__(
        self,
        problem: Problem,
        solution: Solution,
        windows: Windows,
        ideal_kw: Floats | None,
        late_per_s: float = 0.0,
    ):
        self.settled = Settled(problem, solution, windows)
        problem, solution = self.settled.problem, self.settled.solution
        self.problem, self.meter, self.plant = problem, problem.meter, plant_of(problem)
        self.given, self.late_per_s = solution, problem.late_cost_per_s or late_per_s
        self.reannealing = (TUNING.replanning if problem.in_force else TUNING).reannealing
        meter = problem.meter
        last_s = problem.ends_at(np.maximum(windows.latest_s, solution.times_s)).max()
        self.count = meter.billed_intervals(last_s)
        first_s = windows.earliest_s.min()
        in_play = slice(int(first_s // meter.interval_s), int(last_s // meter.interval_s) + 1)
        melt_kw = float(np.mean([job.modes[0].max_kw for job in problem.jobs]))
        self.minute_kw = melt_kw * 60 / meter.interval_s  # what a minute of melting adds to a mean
        ideal_kw = meter.base_kw[:1] if ideal_kw is None else ideal_kw
        self.kinks = Kinks(meter, self.count, ideal_kw, 1.5 * self.minute_kw)
        # What draws a melt to one interval rather than another, and what an overrun costs, per kW.
        costs = meter.cost_per_kw[in_play]
        hurry = (
            60 * self.late_per_s + (problem.move_cost + problem.changeover_cost) / 30
        ) / self.minute_kw
        self.pull = max(float(np.ptp(np.quantile(costs, [0.05, 0.95]))), hurry)
        prices = [
            charge.covers[in_play] * charge.price_per_kw / (1 if charge.rule == "linear" else 2)
            for charge in meter.rates.charges
        ]
        self.steepest = float(np.max(np.sum(prices, axis=0), initial=0)) or self.pull or 1e-3
        self.board = board = self._board(solution, windows)
        self.kept = Kept(*(getattr(board, name).copy() for name in Kept._fields))

    def propose(
        self,
        moves: int,
        annealing: Annealing,
        random: np.random.Generator,
        budget: Budget,
        share: float = 0.7,
    ) -> Proposal:
        """Anneal, reanneal and remove the last clashes, in this `share` of the budget."""
        jobs, activities = len(self.problem.jobs), self.problem.activities
        self.stream = new_stream(random)
        movers = np.concatenate([np.tile(np.arange(jobs), 4), np.arange(jobs, activities)])
        most_main_moves = max(TUNING.load_moves_per_job * jobs, moves * (1 - annealing.reannealed))
        main_moves = int(min(moves, most_main_moves * (1 - annealing.start)))
        own = budget.share(share)
        self._anneal(self._course(annealing, [1.0]), movers, 0)
        for done, count in stages(main_moves, own) if main_moves else ():
            course = self._course(annealing, [annealing.start + (1 - annealing.start) * done])
            self._anneal(course, movers, count)
        self._reanneal(moves - main_moves, annealing, random, own)
        self._remove_clashes(moves, annealing, random, budget)
        solution = self.settled.restored(self._solution(), self.board.standing)
        clashing, real = self.board.clashes_s[:jobs] > 0, self.settled.real
        if real.standbys and real.supplies:
            clashing |= overloading(real, solution)
        return Proposal(solution, clashing)

    def _remove_clashes(
        self, moves: int, annealing: Annealing, random: np.random.Generator, budget: Budget
    ) -> None:
        """Price clashes ever more dearly. Single moves remove a small one, reanneals a large."""
        clashes_s, reannealing = self.board.clashes_s, self.reannealing
        each = min(moves // TUNING.least_stages, TUNING.moves_per_stage // 2)
        for doublings in range(1, TUNING.clash_rounds + 1):
            if clashes_s.max() <= 0 or budget.spent:
                return
            course = self._course(annealing, np.linspace(0, 1, reannealing.stages).tolist())
            course.stages["clash_per_s"] *= np.geomspace(1.3, 2, reannealing.stages) ** doublings
            self._anneal(course, self._near(clashes_s), each)
            stuck = np.flatnonzero(clashes_s[: len(self.problem.jobs)] > reannealing.stuck_s)
            if len(stuck):
                jobs = random.choice(stuck, min(reannealing.per_clash_round, each // 500))
                self._anneal(course, np.arange(self.problem.activities), 0, jobs)

    def _reanneal(
        self, moves: int, annealing: Annealing, random: np.random.Generator, budget: Budget
    ) -> None:
        """One annealing must be lucky everywhere at once; reanneals can be lucky one by one."""
        reannealing, activities = self.reannealing, np.arange(self.problem.activities)
        each = reannealing.moves_per_activity * min(reannealing.activities, len(activities))
        at_once, shares = reannealing.at_once, np.linspace(0, 1, reannealing.stages).tolist()
        dearer = (3, 10, 40) * annealing.strict  # the price of clashes, in added stages
        for _ in range(moves // (each * at_once)):
            if budget.spent:
                break
            course = self._course(annealing, shares + [1.0] * len(dearer))
            course.stages["clash_per_s"][len(shares) :] *= dearer
            odds = self._trouble(course.stages[-1])
            jobs = random.choice(len(odds), at_once, p=odds / odds.sum())
            self._anneal(course, activities, 30 * len(activities), jobs)

    def _trouble(self, stage: Any) -> Floats:
        """By job, what its clashes and the charges around it cost, and a little for every job."""
        board, jobs = self.board, len(self.problem.jobs)
        charges = (board.rises * (board.site_kw[:, None] - board.kinks_kw).clip(0)).sum(axis=1)
        sums = np.append(0, charges.cumsum())
        first, last = (board.slots[:jobs, [LOAD, UNLOAD]] // self.meter.interval_s).T
        cost = sums[np.minimum(last + 1, self.count)] - sums[first]
        cost += stage["clash_per_s"] * board.clashes_s[:jobs].clip(0)
        if len(board.in_force):
            cost += stage["move"] * (board.slots != board.in_force).any(axis=1)[:jobs]
        return np.asarray(cost + cost.mean() + stage["temperature"])

    def _anneal(
        self, course: Course, movers: Ints, moves: int, reannealed: Ints = _NO_JOBS
    ) -> None:
        whole = (self.plant, self.board, self.kept)
        anneal_slots(whole, course, self.stream, movers, moves, self.reannealing, reannealed)

    def _course(self, annealing: Annealing, shares: list[float]) -> Course:
        """The stages at these shares of the annealing, with kinks around the present load."""
        table, late_per_s = np.zeros(len(shares), STAGE), self.late_per_s
        done = np.array(shares)
        steepest = self._steepness(between(annealing.softness, done))
        unit = np.maximum(steepest * (TUNING.cap_steepness if self.meter.capped else 1), self.pull)
        unit *= self.minute_kw
        table["temperature"] = between(annealing.temperature, done) * unit
        table["reach_s"] = between(TUNING.reach_s, done)
        table["clash_per_s"] = between(annealing.clash_per_min, done) * (unit / 60 + late_per_s)
        table["late_per_s"] = late_per_s
        if self.problem.in_force:
            # A high temperature would move every job, and few would find their way back.
            tuning, move_cost = TUNING.replanning, self.problem.move_cost
            last = annealing.temperature[1] * unit
            table["temperature"] *= (
                np.clip(tuning.last_temperature * move_cost / last, 0.1, 1) ** done
            )
            table["move"] = np.maximum(move_cost, tuning.stickiness * table["temperature"])
        else:
            minute_kws = self.minute_kw * self.meter.interval_s
            table["per_kws"] = annealing.waste * (1 - done) * table["temperature"] / minute_kws
        table["hold_per_s"] = HOLD_COST_PER_S + 1e-3 * unit / 60
        table["changeover"] = self.problem.changeover_cost
        table["hopeless"] = TUNING.hopeless * unit
        return Course(table, *self.kinks.staged(self.board.site_kw, steepest))

    def _near(self, clashes_s: Floats) -> Ints:
        starts_s = self.board.slots[:, LOAD]
        reach_s = 2 * self.plant.modes["shortest_s"].max(axis=1).mean()
        apart_s = np.abs(starts_s[:, None] - starts_s[clashes_s > 0]).min(axis=1)
        return np.flatnonzero(apart_s <= reach_s)

    def _steepness(self, softness: Floats) -> Floats:
        if self.pull < 1e-4 * self.steepest:
            return np.full(len(softness), self.steepest)
        return np.minimum(softness * self.pull, self.steepest)

    def _board(self, solution: Solution, windows: Windows) -> Board:
        problem, meter, plant = self.problem, self.meter, self.plant
        jobs, interval_s = len(problem.jobs), meter.interval_s
        begin, end = problem.events_of(MELT), problem.events_of(MELTED)
        widest_s = (windows.latest_s[end] - windows.earliest_s[begin]).max()
        longest_s = min(int(plant.modes["longest_s"].max()), int(widest_s))
        longest_s = max(longest_s, int((solution.at(MELTED) - solution.at(MELT)).max()))
        kw, melts = np.zeros((jobs, longest_s // interval_s + 3)), solution.melts()
        for row, melt, start_s in zip(kw, melts, solution.at(MELT), strict=True):
            from_edge = melt - np.array([1, 1, 0]) * (start_s // interval_s * interval_s)
            row[:] = meter.means_kw(from_edge, len(row))
        site_kw, slots = meter.base_kw[: self.count].copy(), self._slots(solution)
        given_kw = self.settled.real.site_kw(self.settled.given)
        site_kw[: len(given_kw)] = given_kw
        kinks_kw, rises = self.kinks.staged(site_kw, np.ones(1))
        return Board(
            *self._bookings(),
            slots=slots,
            kw=kw,
            site_kw=site_kw,
            standing=self.settled.standing(),
            clashes_s=np.zeros(len(slots)),
            cost_per_kw=meter.cost_per_kw,
            kinks_kw=kinks_kw[0],
            rises=rises[0],
            earliest_s=np.ceil(windows.earliest_s).astype(np.int64),
            latest_s=windows.latest_s.astype(np.int64),
            end_costs=self._end_costs(),
            sure_end_s=meter.end_s,
            in_force=self._slots(problem.in_force) if problem.in_force else slots[:0],
            given_slots=slots.copy(),
            given_steps=np.vstack(melts),
            first_step=np.cumsum([0, *map(len, melts)]),
            moved=np.zeros(MOST_MOVED, np.int64),
            spare_slots=np.zeros((2 * MOST_MOVED, slots.shape[1]), np.int64),
            spare_kw=np.zeros((MOST_MOVED + 3, kw.shape[1])),
        )

    def _end_costs(self) -> Floats:
        """By the number of intervals billed, what the base load costs past the horizon's end."""
        costs = (self.meter.base_kw * self.meter.cost_per_kw)[: self.count]
        costs[: self.meter.billed_intervals()] = 0
        return np.append(0.0, costs.cumsum())

    def _bookings(self) -> tuple[Ints, Ints, Ints, Floats, Ints]:
        """What cannot move, with room for all the tasks."""
        problem = self.problem
        until_s = self.count * self.meter.interval_s + problem.task_table[2].max()
        fixed = [[(*span, 0.0) for span in spans if span[0] <= until_s] for spans in problem.closed]
        fixed += [
            [(int(a), int(b), kw) for a, b, kw in supply.drawn] for supply in problem.supplies
        ]
        on_supplies = len(self.given.steps) if problem.supplies else 0
        room = problem.activities + len(problem.jobs) + on_supplies + int(problem.in_gap.sum())
        table = np.zeros((3, len(fixed), max(map(len, fixed)) + room))
        for row, entries in enumerate(fixed):
            table[:, row, : len(entries)] = np.array(entries).reshape(-1, 3).T
        from_s, to_s = table[:2].astype(np.int32)
        filled = np.array([*map(len, fixed)], np.int64)
        return from_s, to_s, np.full_like(from_s, NONE), table[2], filled

    def _task_cells(self) -> tuple[Ints, Ints]:
        activity = self.problem.task_table[3]
        first_task = self.plant.activities["task"][activity]
        return activity, RESOURCES + np.arange(len(activity)) - first_task

    def _slots(self, solution: Solution) -> Ints:
        jobs, activities = len(solution.furnace), self.plant.activities
        slots = np.full((len(activities), RESOURCES + activities["tasks"].max()), NONE, np.int64)
        slots[:jobs, :FURNACE] = solution.times_s[: 4 * jobs].reshape(-1, 4).round()
        slots[jobs:, LOAD], slots[:jobs, FURNACE] = solution.times_s[4 * jobs :], solution.furnace
        slots[self._task_cells()] = solution.resource
        return slots

    def _solution(self) -> Solution:
        problem, slots, length_s = self.problem, self.board.slots, self.meter.interval_s
        jobs = len(problem.jobs)
        times_s = np.append(slots[:jobs, :FURNACE], slots[jobs:, LOAD]).astype(np.float64)
        furnace = slots[:jobs, FURNACE].copy()
        even = problem.at_even_power(furnace, times_s, slots[self._task_cells()])
        melt_s, melted_s = slots[:jobs, [MELT]], slots[:jobs, [MELTED]]
        edges_s = (melt_s // length_s + np.arange(self.board.kw.shape[1] + 1)) * length_s
        edges_s = edges_s.clip(melt_s, melted_s)
        job, index = np.nonzero(np.diff(edges_s))
        from_s, to_s = edges_s[job, index], edges_s[job, index + 1]
        kw = self.board.kw[job, index] * length_s / (to_s - from_s)
        steps = np.column_stack([job, from_s, to_s, kw])
        # The power that was filled in sees no supply, nor that a melt could be done too soon.
        modes = self.plant.modes[np.arange(jobs), even.furnace]
        unsure = (modes["supply"] != NONE) | (modes["min_kw"] < modes["loss_kw"])
        columns = [MELT, MELTED, FURNACE]
        as_given = (slots == self.board.given_slots)[:jobs, columns].all(axis=1)
        sure = even.with_power_of(self.given, as_given)
        return Solution(even.furnace, times_s, even.resource, steps).with_power_of(sure, unsure)
