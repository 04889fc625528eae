"""Load levelling: anneal the melts against the bill, to propose a draft to step 1."""

import time
from dataclasses import dataclass

import numpy as np

from foundry.model.series import Floats, Ints
from foundry.planning.budget import Budget
from foundry.planning.draft import HOLD_COST_PER_S, LOAD, NOBODY, UNLOAD, Draft, Problem
from foundry.planning.kinks import LIMIT_STEEPNESS, Kinks
from foundry.planning.levelling_costs import Level, Prices
from foundry.planning.levelling_moves import anneal_slots
from foundry.planning.plant import (
    SLOT,
    Board,
    Plant,
    draft_of,
    empty_board,
    new_dice,
    power_table,
    slots_of,
)
from foundry.planning.windows import Windows, melt_windows_s

_MOVES_PER_STAGE = 60_000  # at most: the clock is read between stages
_LEAST_STAGES = 40


@dataclass(frozen=True)
class Cooling:
    """Each pair runs geometrically from its first value to its last.

    The unit of cost is a minute of melting in the wrong place, so it scales with the tariff.
    """

    temperature: tuple[float, float] = (4.0, 0.05)
    clash_per_min: tuple[float, float] = (0.7, 3.0)
    # An overrun is first priced at this many times the spread of energy prices, and no more:
    # at its real price the search could not trade cheap intervals between melts.
    softness: tuple[float, float] = (0.7, 4.0)
    reach_s: tuple[float, float] = (2400, 300)
    start: float = 0.0  # how much of the cooling to skip, to keep the draft's broad shape

    def at(self, ends: tuple[float, float], done: float) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** (self.start + (1 - self.start) * done))


@dataclass(frozen=True)
class Proposal:
    draft: Draft
    clashes_s: Ints  # by job


class Leveller:
    """`ideal_kw` is the bound's load: it shows the level at which a peak starts to cost."""

    def __init__(self, problem: Problem, plant: Plant, windows: Windows, ideal_kw: Floats | None):
        self.problem, self.day, self.plant = problem, problem.day, plant
        day, count = self.day, len(self.day.jobs)
        self.earliest_s = np.ceil(melt_windows_s(windows, count)[0]).astype(np.int64)
        latest_s = windows.latest_s[UNLOAD : 4 * count : 4] + plant.jobs["unload_s"]
        self.deadline_s = latest_s.astype(np.int64)
        # The intervals in play. A melt that cannot meet its deadline still has to fit in them.
        longest_s = plant.modes["shortest_s"].max(axis=1) + plant.jobs["unload_s"]
        self.last_s = int(max(self.deadline_s.max(), (self.earliest_s + longest_s).max()))
        melt_kw = float(np.mean([job.modes[0].max_kw for job in day.jobs]))
        self.minute_kw = melt_kw * 60 / day.interval_s  # what a minute of melting adds to a mean
        self.slopes = day.rates.price_per_kwh * day.interval_s / 3600
        self.ideal_kw = day.base_kw[:1] if ideal_kw is None else ideal_kw
        in_play = min(day.billed_intervals(self.last_s), len(self.slopes))
        # What draws a melt to one interval rather than another, and what an overrun costs, per kW.
        urge = ((day.late_cost_per_min or 0) + problem.move_cost / 30) / self.minute_kw
        self.pull = max(float(np.ptp(np.quantile(self.slopes[:in_play], [0.05, 0.95]))), urge)
        prices = [
            charge.covers[:in_play] * charge.price_per_kw / (1 if charge.rule == "linear" else 2)
            for charge in day.rates.charges
        ]
        self.steepest = float(np.max(np.sum(prices, axis=0), initial=0)) or self.pull or 1e-3

    def propose(
        self,
        draft: Draft,
        free: Ints,
        moves: int,
        cooling: Cooling,
        random: np.random.Generator,
        budget: Budget,
    ) -> Proposal:
        level, dice = self._level(draft), new_dice(random)
        count = level.last_s // self.day.interval_s
        kinks = Kinks(self.day, count, self.ideal_kw, 1.5 * self.minute_kw)
        movable = np.isin(np.arange(len(self.day.jobs)), free)
        clashes_s = np.zeros(len(movable), np.int64)
        stages = max(_LEAST_STAGES, moves // _MOVES_PER_STAGE)
        began, allowed_s = time.monotonic(), budget.left_s
        for stage in range(stages):
            # If the moves would outlast the budget, cool by the clock instead.
            hurried = (time.monotonic() - began) / max(allowed_s, 1e-3)
            done = min(max(stage / (stages - 1), 2 * hurried - 1), 1.0)
            steepest = self._steepness(cooling.at(cooling.softness, done))
            at_kw, rises = kinks.tables(level.site_kw, steepest)
            level = level._replace(kinks_kw=at_kw, rises=rises)
            unit = max(steepest * (LIMIT_STEEPNESS if kinks.limited else 1), self.pull)
            unit *= self.minute_kw
            prices = self._prices(unit, cooling.at(cooling.clash_per_min, done))
            heat = (cooling.at(cooling.temperature, done) * unit, cooling.at(cooling.reach_s, done))
            work = (free, movable, moves // stages, *heat, dice, clashes_s)
            anneal_slots(self.plant, level, prices, *work)
            if done == 1 or budget.spent:
                break
        for _ in range(8):  # squeeze out the last clashes
            if not clashes_s.any() or budget.spent:
                break
            prices = prices._replace(clash_per_s=2 * prices.clash_per_s)
            anneal_slots(self.plant, level, prices, *work)
        return Proposal(draft_of(self.plant, level.slots, level.breaks_s, level.kw), clashes_s)

    def _steepness(self, softness: float) -> float:
        if self.pull < 0.01 * self.steepest:
            return self.steepest
        return min(softness * self.pull, self.steepest)

    def _prices(self, unit: float, clash_per_min: float) -> Prices:
        late_per_s = (self.day.late_cost_per_min or 0.0) / 60
        return Prices(
            clash_per_s=clash_per_min * (unit / 60 + late_per_s),
            late_per_s=late_per_s,
            hold_per_s=HOLD_COST_PER_S + 1e-3 * unit / 60,
            move=float(self.problem.move_cost),
            hopeless=8 * unit,
        )

    def _level(self, draft: Draft) -> Level:
        day, plant = self.day, self.plant
        kw = power_table(plant)
        for row, powers in zip(kw, draft.kw, strict=True):
            row[: len(powers)] = powers[: len(row)]
        in_force = self.problem.in_force
        count = max(day.billed_intervals(self.last_s), draft.billed_intervals(day))
        return Level(
            board=self._board(draft),
            slots=slots_of(draft),
            breaks_s=draft.breaks_s.astype(np.int64),
            kw=kw,
            site_kw=day.base_kw + draft.drawn_kw(day, range(len(day.jobs))),
            slopes=self.slopes,
            kinks_kw=np.zeros((0, 0)),
            rises=np.zeros((0, 0)),
            earliest_s=self.earliest_s,
            deadline_s=self.deadline_s,
            last_s=min(count * day.interval_s, day.last_s),
            in_force=np.zeros(0, SLOT) if in_force is None else slots_of(in_force),
            breaks_in_force_s=np.full(
                len(day.breaks), in_force.breaks_s if in_force else -1, np.int64
            ),
            spare_slots=np.zeros(4, SLOT),
            spare_kw=np.zeros((5, kw.shape[1])),
        )

    def _board(self, draft: Draft) -> Board:
        day, rows = self.day, len(self.day.furnaces)
        board = empty_board(self.problem, max(self.last_s, draft.ends_s(day).max()))
        tasks = []
        for index, job in enumerate(day.jobs):
            load_s, unload_s = draft.times_s[index, [LOAD, UNLOAD]]
            loader, unloader = draft.crew[index]
            tasks.append((draft.furnace[index], load_s, unload_s + job.unload_s, index))
            if loader != NOBODY:
                tasks.append((rows + loader, load_s, load_s + job.load_s, index))
            if unloader != NOBODY:
                tasks.append((rows + unloader, unload_s, unload_s + job.unload_s, index))
        for number, (pause, start_s) in enumerate(zip(day.breaks, draft.breaks_s, strict=True)):
            owner = len(day.jobs) + number
            tasks.append((rows + pause.operator, start_s, start_s + pause.length_s, owner))
        for row, from_s, to_s, owner in tasks:
            place = row, board.filled[row]
            board.from_s[place], board.to_s[place], board.owner[place] = from_s, to_s, owner
            board.filled[row] += 1
        return board
