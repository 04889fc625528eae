"""Levelling: anneal the melts against the bill, to propose a draft to step 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from foundry.model.charges import Flags
from foundry.model.series import Floats, Ints
from foundry.planning.heuristics.cooling import stages
from foundry.planning.heuristics.kinks import Kinks
from foundry.planning.heuristics.levelling_board import FURNACE, RESOURCES, Level
from foundry.planning.heuristics.levelling_costs import STAGE
from foundry.planning.heuristics.levelling_kernel import Course, Kept, anneal_slots
from foundry.planning.heuristics.levelling_moves import MOST_MOVED
from foundry.planning.heuristics.plant import new_stream, plant_of
from foundry.planning.heuristics.tuning import TUNING, Cooling, between, thresholds
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.pieces import LOAD, MELT, MELTED, NONE, UNLOAD
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import HOLD_COST_PER_S
from foundry.planning.problem.windows import Windows
from foundry.planning.run.budget import Budget

_NO_JOBS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Proposal:
    draft: Draft
    clashing: Flags  # by job


class Leveller:
    """`ideal_kw` is the bound's load: it shows the level at which a peak starts to cost.

    `late_per_s` prices lateness inside the windows, if the problem does not.
    """

    def __init__(
        self,
        problem: Problem,
        draft: Draft,
        windows: Windows,
        ideal_kw: Floats | None,
        late_per_s: float = 0.0,
    ):
        self.problem, self.meter, self.plant = problem, problem.meter, plant_of(problem)
        self.given, self.late_per_s = draft, problem.late_cost_per_s or late_per_s
        self.moves, self.stirring = TUNING.levelling, TUNING.stirring
        if problem.in_force:
            self.moves = self.moves._replace(return_to_force=TUNING.replanning.return_to_force)
            self.stirring = TUNING.replanning.stirring
        meter = problem.meter
        last_s = (
            np.maximum(windows.latest_s, draft.times_s)[3 : 4 * len(draft.furnace) : 4]
            + problem.tail_s
        ).max()
        self.count = meter.billed_intervals(last_s)
        in_play = slice(
            int(windows.earliest_s.min() // meter.interval_s), int(last_s // meter.interval_s) + 1
        )
        melt_kw = float(np.mean([job.modes[0].max_kw for job in problem.jobs]))
        self.minute_kw = melt_kw * 60 / meter.interval_s  # what a minute of melting adds to a mean
        ideal_kw = meter.base_kw[:1] if ideal_kw is None else ideal_kw
        self.kinks = Kinks(meter, self.count, ideal_kw, 1.5 * self.minute_kw)
        # What draws a melt to one interval rather than another, and what an overrun costs, per kW.
        costs = meter.cost_per_kw[in_play]
        hurry = (60 * self.late_per_s + problem.move_cost / 30) / self.minute_kw
        self.pull = max(float(np.ptp(np.quantile(costs, [0.05, 0.95]))), hurry)
        prices = [
            charge.covers[in_play] * charge.price_per_kw / (1 if charge.rule == "linear" else 2)
            for charge in meter.rates.charges
        ]
        self.steepest = float(np.max(np.sum(prices, axis=0), initial=0)) or self.pull or 1e-3
        self.level = level = self._level(draft, windows)
        self.kept = Kept(*(getattr(level, name).copy() for name in Kept._fields))

    def propose(
        self,
        moves: int,
        cooling: Cooling,
        random: np.random.Generator,
        budget: Budget,
        share: float = 0.7,
    ) -> Proposal:
        """Cool, stir and squeeze out the last clashes, in at most this `share` of the budget."""
        jobs, owners = len(self.problem.jobs), self.problem.owners
        self.chances = (thresholds(self.moves), TUNING.odds, new_stream(random))
        movers = np.concatenate([np.tile(np.arange(jobs), 4), np.arange(jobs, owners)])
        most_cooled = max(TUNING.levelling_moves_per_job * jobs, moves * (1 - cooling.stirred))
        cooled, own = int(min(moves, most_cooled * (1 - cooling.start))), budget.share(share)
        self._anneal(self._course(cooling, [1.0]), movers, 0)
        for done, count in stages(cooled, own) if cooled else ():
            self._anneal(
                self._course(cooling, [cooling.start + (1 - cooling.start) * done]), movers, count
            )
        self._stir(moves - cooled, cooling, random, own)
        self._squeeze(moves, cooling, random, budget)
        return Proposal(self._draft(), self.level.clashes_s[:jobs] > 0)

    def _squeeze(
        self, moves: int, cooling: Cooling, random: np.random.Generator, budget: Budget
    ) -> None:
        """Price clashes ever more dearly. A small one is edged out; a large one takes a stir."""
        clashes_s, stirring = self.level.clashes_s, self.stirring
        each = min(moves // TUNING.least_stages, TUNING.moves_per_stage // 2)
        for doublings in range(1, TUNING.squeezes + 1):
            if clashes_s.max() <= 0 or budget.spent:
                return
            course = self._course(cooling, np.linspace(0, 1, stirring.stages).tolist())
            course.stages["clash_per_s"] *= np.geomspace(1.3, 2, stirring.stages) ** doublings
            self._anneal(course, self._near(clashes_s), each)
            if len(stuck := np.flatnonzero(clashes_s[: len(self.problem.jobs)] > stirring.stuck_s)):
                jobs = random.choice(stuck, min(stirring.in_a_squeeze, each // 500))
                self._anneal(course, np.arange(self.problem.owners), 0, jobs)

    def _stir(
        self, moves: int, cooling: Cooling, random: np.random.Generator, budget: Budget
    ) -> None:
        """One cooling must be lucky everywhere at once; stirs can be lucky one by one."""
        stirring, owners = self.stirring, np.arange(self.problem.owners)
        each = stirring.moves_per_owner * min(stirring.owners, len(owners))
        at_once, shares = stirring.at_once, np.linspace(0, 1, stirring.stages).tolist()
        dearer = stirring.strict_clashes if cooling.strict else ()
        for _ in range(moves // (each * at_once)):
            if budget.spent:
                break
            course = self._course(cooling, shares + [1.0] * len(dearer))
            course.stages["clash_per_s"][len(shares) :] *= dearer
            odds = self._trouble(course.stages[-1])
            jobs = random.choice(len(odds), at_once, p=odds / odds.sum())
            self._anneal(course, owners, 30 * len(owners), jobs)

    def _trouble(self, stage: Any) -> Floats:
        """By job, what its clashes and the charges around it cost, and a little for every job."""
        level, jobs = self.level, len(self.problem.jobs)
        charges = (level.rises * (level.site_kw[:, None] - level.kinks_kw).clip(0)).sum(axis=1)
        sums = np.append(0, charges.cumsum())
        first, last = (level.slots[:jobs, [LOAD, UNLOAD]] // self.meter.interval_s).T
        cost = sums[np.minimum(last + 1, self.count)] - sums[first]
        cost += stage["clash_per_s"] * level.clashes_s[:jobs].clip(0)
        if len(level.in_force):
            cost += stage["move"] * (level.slots != level.in_force).any(axis=1)[:jobs]
        return np.asarray(cost + self.stirring.anywhere * cost.mean() + stage["temperature"])

    def _anneal(self, course: Course, movers: Ints, moves: int, stirred: Ints = _NO_JOBS) -> None:
        whole = (self.plant, self.level, self.kept)
        anneal_slots(whole, course, self.chances, movers, moves, self.stirring, stirred)

    def _course(self, cooling: Cooling, shares: list[float]) -> Course:
        """The stages at these shares of the cooling, with kinks around the present load."""
        table, late_per_s = np.zeros(len(shares), STAGE), self.late_per_s
        done = np.array(shares)
        steepest = self._steepness(between(cooling.softness, done))
        unit = np.maximum(steepest * (TUNING.cap_steepness if self.meter.capped else 1), self.pull)
        unit *= self.minute_kw
        table["temperature"] = between(cooling.temperature, done) * unit
        table["reach_s"] = between(cooling.reach_s, done)
        table["clash_per_s"] = between(cooling.clash_per_min, done) * (unit / 60 + late_per_s)
        table["late_per_s"] = late_per_s
        if self.problem.in_force:
            # Heat would shake every job off its old place, and few would find the way back.
            tuning, move_cost = TUNING.replanning, self.problem.move_cost
            last = cooling.temperature[1] * unit
            table["temperature"] *= np.clip(tuning.coldest * move_cost / last, 0.1, 1) ** done
            table["move"] = np.maximum(move_cost, tuning.stickiness * table["temperature"])
        else:
            minute_kws = self.minute_kw * self.meter.interval_s
            table["per_kws"] = cooling.waste * (1 - done) * table["temperature"] / minute_kws
        table["hold_per_s"] = HOLD_COST_PER_S + 1e-3 * unit / 60
        table["hopeless"] = TUNING.hopeless * unit
        return Course(table, *self.kinks.staged(self.level.site_kw, steepest))

    def _near(self, clashes_s: Floats) -> Ints:
        starts_s = self.level.slots[:, LOAD]
        reach_s = 2 * self.plant.modes["shortest_s"].max(axis=1).mean()
        return np.flatnonzero(
            np.abs(starts_s[:, None] - starts_s[clashes_s > 0]).min(axis=1) <= reach_s
        )

    def _steepness(self, softness: Floats) -> Floats:
        if self.pull < 1e-4 * self.steepest:
            return np.full(len(softness), self.steepest)
        return np.minimum(softness * self.pull, self.steepest)

    def _level(self, draft: Draft, windows: Windows) -> Level:
        problem, meter, plant = self.problem, self.meter, self.plant
        jobs, interval_s = len(problem.jobs), meter.interval_s
        widest_s = (
            windows.latest_s[MELTED : 4 * jobs : 4] - windows.earliest_s[MELT : 4 * jobs : 4]
        ).max()
        longest_s = min(int(plant.modes["longest_s"].max()), int(widest_s))
        longest_s = max(longest_s, int((draft.at(MELTED) - draft.at(MELT)).max()))
        kw, melts = np.zeros((jobs, longest_s // interval_s + 3)), draft.melts()
        for row, melt, start_s in zip(kw, melts, draft.at(MELT), strict=True):
            from_edge = melt - np.array([1, 1, 0]) * (start_s // interval_s * interval_s)
            row[:] = meter.means_kw(from_edge, len(row))
        site_kw, slots = meter.base_kw[: self.count].copy(), self._slots(draft)
        site_kw[: problem.billed_intervals(draft)] = problem.site_kw(draft)
        kinks_kw, rises = self.kinks.staged(site_kw, np.ones(1))
        return Level(
            *self._board(),
            slots=slots,
            kw=kw,
            site_kw=site_kw,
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

    def _board(self) -> tuple[Ints, Ints, Ints, Floats, Ints]:
        """What cannot move, with room for all the tasks."""
        problem = self.problem
        until_s = self.count * self.meter.interval_s + problem.task_table[2].max()
        fixed = [[(*span, 0.0) for span in spans if span[0] <= until_s] for spans in problem.closed]
        fixed += [[(int(a), int(b), kw) for a, b, kw in feeder.drawn] for feeder in problem.feeders]
        room = problem.owners + len(problem.jobs) + len(self.given.steps) * bool(problem.feeders)
        table = np.zeros((3, len(fixed), max(map(len, fixed)) + room))
        for row, entries in enumerate(fixed):
            table[:, row, : len(entries)] = np.array(entries).reshape(-1, 3).T
        from_s, to_s = table[:2].astype(np.int32)
        filled = np.array([*map(len, fixed)], np.int64)
        return from_s, to_s, np.full_like(from_s, NONE), table[2], filled

    def _task_cells(self) -> tuple[Ints, Ints]:
        owner = self.problem.task_table[3]
        return owner, RESOURCES + np.arange(len(owner)) - self.plant.owners["task"][owner]

    def _slots(self, draft: Draft) -> Ints:
        jobs, owners = len(draft.furnace), self.plant.owners
        slots = np.full((len(owners), RESOURCES + owners["tasks"].max()), NONE, np.int64)
        slots[:jobs, :FURNACE] = draft.times_s[: 4 * jobs].reshape(-1, 4).round()
        slots[jobs:, LOAD], slots[:jobs, FURNACE] = draft.times_s[4 * jobs :], draft.furnace
        slots[self._task_cells()] = draft.resource
        return slots

    def _draft(self) -> Draft:
        problem, slots, length_s = self.problem, self.level.slots, self.meter.interval_s
        jobs = len(problem.jobs)
        times_s = np.append(slots[:jobs, :FURNACE], slots[jobs:, LOAD]).astype(np.float64)
        even = problem.at_even_power(
            slots[:jobs, FURNACE].copy(), times_s, slots[self._task_cells()]
        )
        melt_s, melted_s = slots[:jobs, [MELT]], slots[:jobs, [MELTED]]
        edges_s = (melt_s // length_s + np.arange(self.level.kw.shape[1] + 1)) * length_s
        edges_s = edges_s.clip(melt_s, melted_s)
        job, index = np.nonzero(np.diff(edges_s))
        from_s, to_s = edges_s[job, index], edges_s[job, index + 1]
        steps = np.column_stack(
            [job, from_s, to_s, self.level.kw[job, index] * length_s / (to_s - from_s)]
        )
        # The power that was filled in sees no feeder, nor that a melt could be done too soon.
        modes = self.plant.modes[np.arange(jobs), even.furnace]
        unsure = (modes["feeder"] != NONE) | (modes["min_kw"] < modes["loss_kw"])
        columns = [MELT, MELTED, FURNACE]
        as_given = (slots == self.level.given_slots)[:jobs, columns].all(axis=1)
        sure = even.with_power_of(self.given, as_given)
        return Draft(even.furnace, times_s, even.resource, steps).with_power_of(sure, unsure)
