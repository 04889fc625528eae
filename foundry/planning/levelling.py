"""Load levelling: anneal the melts against the bill, to propose a draft to step 1."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from foundry.billing.bill import billed_kw
from foundry.model.charges import GridCharge
from foundry.model.series import Floats, Ints
from foundry.planning.budget import Budget
from foundry.planning.draft import HOLD_COST_PER_S, LOAD, NOBODY, UNLOAD, Draft, Problem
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
Kink = tuple[Floats, Floats]  # by interval: at what load, and what it adds to the cost of a kW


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
        self.melt_kw = float(np.mean([job.modes[0].max_kw for job in day.jobs]))
        self.slopes = day.rates.price_per_kwh * day.interval_s / 3600
        in_play = day.billed_intervals(self.deadline_s.max())
        self.spread = float(np.ptp(np.quantile(self.slopes[:in_play], [0.05, 0.95])))
        self.ideal_kw = day.base_kw[:1] if ideal_kw is None else ideal_kw

    def propose(
        self,
        draft: Draft,
        free: Ints,
        moves: int,
        cooling: Cooling,
        random: np.random.Generator,
        budget: Budget,
    ) -> Proposal:
        kinks, steepest = self._kinks(draft)
        level, dice = self._level(draft, kinks), new_dice(random)
        movable = np.isin(np.arange(len(self.day.jobs)), free)
        clashes_s = np.zeros(len(movable), np.int64)
        stages = max(_LEAST_STAGES, moves // _MOVES_PER_STAGE)
        began, allowed_s, done = time.monotonic(), budget.left_s, 0.0
        for stage in range(stages):
            # If the moves would outlast the budget, cool by the clock instead.
            hurried = (time.monotonic() - began) / max(allowed_s, 1e-3)
            done = min(max(stage / (stages - 1), 2 * hurried - 1), 1.0)
            prices, temperature, reach_s = self._stage(cooling, done, steepest)
            work = (moves // stages, temperature, reach_s, dice, clashes_s)
            anneal_slots(self.plant, level, prices, free, movable, *work)
            if done == 1 or budget.spent:
                break
        for _ in range(8):  # squeeze out the last clashes
            if not clashes_s.any() or budget.spent:
                break
            prices = prices._replace(clash_per_s=2 * prices.clash_per_s)
            anneal_slots(self.plant, level, prices, free, movable, *work)
        return Proposal(draft_of(self.plant, level.slots, level.breaks_s, level.kw), clashes_s)

    def _stage(self, cooling: Cooling, done: float, steepest: float) -> tuple[Prices, float, float]:
        def now(ends: tuple[float, float]) -> float:
            return float(
                ends[0] * (ends[1] / ends[0]) ** (cooling.start + (1 - cooling.start) * done)
            )

        day = self.day
        per_kw = self.melt_kw * 60 / day.interval_s
        late_per_min = day.late_cost_per_min or 0.0
        pull = max(self.spread, (late_per_min + self.problem.move_cost / 30) / per_kw)
        stiffness = min(now(cooling.softness) * pull / steepest, 1.0) if pull else 1.0
        if self.spread < 0.01 * steepest:
            stiffness = 1.0
        unit = max(stiffness * steepest, pull) * per_kw
        prices = Prices(
            stiffness=stiffness,
            clash_per_s=now(cooling.clash_per_min) * unit / 60 + late_per_min / 30,
            late_per_s=(late_per_min if day.late_cost_per_min is not None else 0.0) / 60,
            hold_per_s=HOLD_COST_PER_S + 1e-3 * unit / 60,
            move=float(self.problem.move_cost),
            hopeless=8 * unit,
        )
        return prices, now(cooling.temperature) * unit, now(cooling.reach_s)

    def _kinks(self, draft: Draft) -> tuple[list[Kink], float]:
        """The charges and the limit as kinks, and the steepness that a melt typically meets."""
        day, site_kw = self.day, draft.site_kw(self.day)
        charges = [charge for charge in day.rates.charges if charge.price_per_kw]
        kinks = [kink for charge in charges for kink in self._charge_kinks(charge, site_kw)]
        steepest = max((float(rises[: len(site_kw)].max()) for _, rises in kinks), default=0.0)
        if self.problem.limited:
            floor = max(
                steepest, self.spread, 1e-3, (day.late_cost_per_min or 0) * 15 / self.melt_kw
            )
            kinks.append((np.minimum(day.limit_kw, 1e12), np.full(len(self.slopes), 3 * floor)))
            steepest = max(steepest, floor)
        return kinks, steepest or max(self.spread, 1e-3)

    def _charge_kinks(self, charge: GridCharge, site_kw: Floats) -> Iterator[Kink]:
        """A linear charge exactly; the others around the level that they should reach."""
        step_kw = 0.1 * self.melt_kw
        price = np.where(charge.covers, charge.price_per_kw, 0.0)
        above_kw = np.full(len(price), charge.subscribed_kw)
        if charge.rule != "linear":
            ideal, present = billed_kw(charge, self.ideal_kw), billed_kw(charge, site_kw)
            ideal_kw, gap_kw = np.zeros(len(price)), np.zeros(len(price))
            for period, kw in present.items():
                ideal_kw[charge.period == period] = ideal.get(period, 0.0)
                gap_kw[charge.period == period] = max(kw - ideal.get(period, 0.0), 0.0)
            if charge.rule == "peak":
                yield above_kw + ideal_kw, 0.1 * price
                yield above_kw + ideal_kw + np.minimum(gap_kw / 2, step_kw), 0.2 * price
                yield above_kw + ideal_kw + np.clip(0.9 * gap_kw, 1, 10 * step_kw), 0.3 * price
                return
            # The root's slope in one excess is that excess over the root.
            root_kw = ideal_kw + np.minimum(gap_kw, step_kw) + 1e-3 * step_kw
            excess_kw = np.maximum(self.ideal_kw - charge.subscribed_kw, 0).max()
            stride_kw, slope = (excess_kw + step_kw / 2) / 2, np.zeros(len(price))
            for number in (0, 1, 2, 4):
                steeper = np.minimum((number + 0.5) * stride_kw / root_kw, 1.0)
                yield above_kw + number * stride_kw, (steeper - slope) * price
                slope = steeper
            return
        yield above_kw, price
        yield above_kw + step_kw, 0.15 * price  # prefer many small overruns: step 2 removes those

    def _level(self, draft: Draft, kinks: list[Kink]) -> Level:
        day, plant = self.day, self.plant
        kw = power_table(plant)
        for row, powers in zip(kw, draft.kw, strict=True):
            row[: len(powers)] = powers[: len(row)]
        at_kw = np.array([at for at, _ in kinks]).reshape(-1, len(self.slopes)).T
        rises = np.array([rise for _, rise in kinks]).reshape(-1, len(self.slopes)).T
        order = np.argsort(at_kw, axis=1, kind="stable")
        in_force = self.problem.in_force
        return Level(
            board=self._board(draft),
            slots=slots_of(draft),
            breaks_s=draft.breaks_s.astype(np.int64),
            kw=kw,
            site_kw=day.base_kw + draft.drawn_kw(day, range(len(day.jobs))),
            slopes=self.slopes,
            kinks_kw=np.ascontiguousarray(np.take_along_axis(at_kw, order, 1)),
            rises=np.ascontiguousarray(np.take_along_axis(rises, order, 1)),
            earliest_s=self.earliest_s,
            deadline_s=self.deadline_s,
            last_s=day.last_s,
            in_force=np.zeros(0, SLOT) if in_force is None else slots_of(in_force),
            breaks_in_force_s=np.full(
                len(day.breaks), in_force.breaks_s if in_force else -1, np.int64
            ),
            spare_slots=np.zeros(4, SLOT),
            spare_kw=np.zeros((5, kw.shape[1])),
        )

    def _board(self, draft: Draft) -> Board:
        day, rows = self.day, len(self.day.furnaces)
        board = empty_board(self.problem, max(self.deadline_s.max(), draft.ends_s(day).max()))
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
