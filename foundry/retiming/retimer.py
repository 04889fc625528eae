"""Anneal one solution's times and set-points, with its furnaces, operators and orders kept."""

import math
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import bill_load
from foundry.model.day import Day
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import lateness_s, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.retiming import tables as t
from foundry.retiming.fixed_orders import Charge, fixed_orders_of, loaded_late, plateaus
from foundry.retiming.kernel import anneal
from foundry.retiming.moves import DICE
from foundry.retiming.rounding import rounded_melt
from foundry.retiming.standby import (
    has_unseen_load,
    keeps_power_limits,
    unseen_draws,
    with_standby_kept,
)
from foundry.retiming.tables import Changes, FixedOrders, Prices, Timetable
from foundry.retiming.tuning import TUNING, Pair
from foundry.simulation.slips import draw_slips

_ODDS = np.cumsum(TUNING.moves) / sum(TUNING.moves)
_FIRM_FROM = 0.8  # of an annealing: from then on every price is the last one


@dataclass(frozen=True, eq=False)
class Objective:
    """To be no later than the plain solution, at the least bill or the least mean bill."""

    day: Day
    problem: Problem
    plain: Solution
    with_slips: bool
    strict: bool = False  # lateness under slips is much dearer

    @cached_property
    def unit(self) -> float:
        """A mean job's part of the bill; any amount will do where there is no bill."""
        meter, site_kw = self.problem.meter, self.problem.site_kw(self.plain)
        melting_kw = site_kw - meter.base_kw[: len(site_kw)]
        energy_cost = float(melting_kw @ np.abs(meter.cost_per_kw[: len(site_kw)]))
        # An overrun may be far larger than any change that retiming makes to it.
        charges = max(bill_load(meter.rates, site_kw).overrun_cost, 0.0)
        top_price = max((charge.price_per_kw for charge in meter.rates.charges), default=0.0)
        stake = energy_cost + min(charges, energy_cost) or 0.1 * top_price * float(melting_kw.max())
        return stake / len(self.problem.jobs) or 1.0

    @cached_property
    def late_per_s(self) -> float:
        if (price := self.problem.late_cost_per_s) is None:
            price = self.unit * TUNING.late_per_min / 60 * self.with_slips
        return max(price, self.unit * TUNING.strict_late_per_min / 60 * self.strict)

    @cached_property
    def allowed_late_s(self) -> Pair:
        if self.with_slips or self.problem.lateness_first:
            return lateness_s(self.problem, self.plain)
        return math.inf, math.inf

    @cached_property
    def limit_per_kw(self) -> float:
        caps_kw = self.problem.meter.cap_kw
        top_kw = float(caps_kw[np.isfinite(caps_kw)].max(initial=1.0))
        return self.unit * TUNING.limit_per_percent * 100 / top_kw


class Retimer:
    def __init__(self, objective: Objective, start: Solution, random: np.random.Generator) -> None:
        """`start` gives the orders. Its times and power may break rules."""
        self.objective, self.start, self.random = objective, start, random
        problem = objective.problem
        self.course = TUNING.for_slips if objective.with_slips else TUNING.for_set_points
        billed = problem.billed_intervals(start)
        self.count = min(billed + TUNING.spare_intervals + billed // 10, len(problem.meter.base_kw))
        kept = with_standby_kept(problem, start)
        self.fixed = fixed_orders_of(objective.day, kept, start, self.count, self._steering())
        self.latest = start  # only kept up on a day with a load that the kernel does not see
        self.needed_kws = np.array([mode.net_kwh * 3600 for mode in problem.modes_in(start)])
        self.timetable = self._first_timetable()
        self.best: Solution | None = None  # it keeps every rule
        self.figures = (math.inf, math.inf)  # its overdue seconds and its cost

    def run(self, budget: Budget, effort: float = 1.0, skip: float = 0.0) -> Solution | None:
        """Anneal once, less the share to `skip`. Returns the best solution within every rule."""
        course, jobs = self.course, len(self.needed_kws)
        moves = course.moves_per_job * jobs * effort * min((jobs + 2) / 30, 1)
        # On a large day a move takes longer, and a stage must not outlast the budget.
        size = math.ceil(min(course.stage_moves * min(60 / jobs, 1), moves / 40))
        began, allowed_s, done, made = time.monotonic(), max(budget.left_s, 1e-3), 0.0, 0
        self._stage(1.0, 0)
        while done < 1 and not budget.spent:
            self._stage(skip + (1 - skip) * done, size)
            made += size
            done = max(made / moves, 1.1 * (time.monotonic() - began) / allowed_s - 0.08)
        return self.best

    def _stage(self, done: float, moves: int) -> None:
        objective, course = self.objective, self.course
        firm = min(done / _FIRM_FROM, 1.0)
        slips, base_kw = self._days(round(_at(course.days, done)))
        fixed = self._with_unseen_load(base_kw)
        current, trial = (self._blank(base_kw) for _ in range(2))
        for name in ("wished_s", "until_s", "kw", "melts"):
            getattr(trial, name)[:] = getattr(self.timetable, name)
        events, jobs = len(slips), len(self.needed_kws)
        changes = Changes(
            events=np.ones(events, np.int64),
            jobs=np.full(jobs, 2, np.int64),
            turns=np.array([0, events - 1], np.int64),
            intervals=np.array([0, self.count], np.int64),
            by_day=np.zeros((2, base_kw.shape[1])),
            near=np.zeros(jobs, np.int64),
            slips=slips,
        )
        tables = (fixed, current, trial, changes, self._prices(firm))
        temperature = objective.unit * _at(course.temperature, done)
        missed_s, overdue_s, cost = anneal(
            tables, self.random.random((moves, DICE)), _ODDS, temperature
        )
        self.timetable = current
        # Costs on different days, or at different prices, cannot be compared: the later one wins.
        comparable = firm == 1 and not objective.with_slips
        figures = (overdue_s, cost if comparable else math.inf)
        if has_unseen_load(objective.problem):
            self.latest = self._solution()
            missed_s = missed_s or not keeps_power_limits(objective.problem, self.latest)
        if not missed_s and figures <= self.figures:
            self.best, self.figures = self._solution(), figures

    def _with_unseen_load(self, base_kw: Floats) -> FixedOrders:
        """As the last stage has left it. It is added to `base_kw` too."""
        problem = self.objective.problem
        if not has_unseen_load(problem):
            return self.fixed
        rows = unseen_draws(problem, self.latest)
        base_kw += problem.meter.means_kw(rows[:, 1:], self.count)[:, None]
        fed = [(*row, problem.supply_of[f]) for f, *row in rows.tolist() if f in problem.supply_of]
        return self.fixed._replace(drawn=np.append(self.fixed.drawn, np.array(fed, t.DRAW)))

    def _prices(self, firm: float) -> Prices:
        objective, course, unit = self.objective, self.course, self.objective.unit
        earned_per_kws = max(-float(self.fixed.cost_per_kw.min()), 0.0) / self.fixed.interval_s
        top_kw = float(self.fixed.jobs["max_kw"].max())
        # A second of melting that a charge is paid for can be dearer than any share of the bill.
        dear = max(
            unit,
            float(self.fixed.charges["price_per_kw"].sum()) * top_kw / 900,
            objective.late_per_s,
        )
        return Prices(
            missed_per_s=dear * _at(course.missed_per_s, firm),
            overdue_per_s=dear * _at(course.overdue_per_s, firm),
            most_late_s=float(objective.allowed_late_s[0]),
            total_late_s=float(objective.allowed_late_s[1]),
            late_per_s=float(objective.late_per_s),
            charge_share=_at(course.charge_share, firm),
            set_point=unit * TUNING.set_point,
            brief_set_point=unit * TUNING.brief_set_point,
            hold_per_kws=earned_per_kws + unit * TUNING.hold_per_s / top_kw,
            move=float(objective.problem.move_cost),
        )

    def _steering(self) -> list[Charge]:
        objective, meter = self.objective, self.objective.problem.meter
        if not objective.with_slips:
            return plateaus(objective.problem, self.start, self.count)
        return [
            ((objective.limit_per_kw, 0.0, t.LINEAR), meter.cap_kw[: self.count])
        ] * meter.capped

    def _days(self, days: int) -> tuple[Floats, Floats]:
        """The slips by event and day, and the base load by interval and day."""
        day, problem, count = self.objective.day, self.objective.problem, self.count
        slips = np.zeros((problem.events, days))
        base_kw = np.repeat(problem.meter.base_kw[:count, None], days, axis=1)
        by_job = slips[: 4 * len(day.jobs)].reshape(-1, 4, days)
        by_job[:, MELTED] = self.needed_kws[:, None]
        if days > 1:
            seed, until_s = int(self.random.integers(2**31)), count * day.interval_s
            drawn = draw_slips(day, days - 1, seed, until_s, retiming=True)
            load, energy, unload = drawn.jobs.T
            by_job[:, LOAD, 1:] = (load - 1) * [[job.load_s] for job in day.jobs]
            by_job[:, MELTED, 1:] *= energy
            by_job[:, UNLOAD, 1:] = (unload - 1) * [[job.unload_s] for job in day.jobs]
            ahead = slice(math.ceil(day.start_s / day.interval_s), count)
            base_kw[ahead, 1:] += day.base_kw[ahead, None] * (drawn.base_load.T[ahead] - 1)
        return slips, base_kw

    def _blank(self, base_kw: Floats) -> Timetable:
        wished_s, until_s, kw, melts = (np.zeros_like(array) for array in self.timetable[:4])
        times_s = np.zeros((len(wished_s), base_kw.shape[1]))
        fed_kw = np.zeros((len(self.fixed.supplies_kw), *base_kw.shape))
        load = (base_kw.copy(), fed_kw, np.zeros(self.count))
        return Timetable(wished_s, until_s, kw, melts, times_s, *load)

    def _first_timetable(self) -> Timetable:
        """Tasks come as early as they can, which is free; but a replan leaves alone what it can."""
        problem, start, furnaces = self.objective.problem, self.start, self.objective.day.furnaces
        stays = unchanged(problem, start, problem.in_force)[problem.event_activity]
        stays[MELT : 4 * len(problem.jobs) : 4] = True
        melts = [
            rounded_melt(melt, own) if furnaces[furnace].stepped else melt
            for melt, own, furnace in zip(
                start.melts(), self.fixed.jobs, start.furnace, strict=True
            )
        ]
        shape = (len(melts), max(map(len, melts)) + TUNING.spare_set_points)
        until_s, kw = np.full(shape, np.inf), np.zeros(shape)
        states = np.zeros(len(melts), t.MELT_STATE)
        for job, (melt, own) in enumerate(zip(melts, self.fixed.jobs, strict=True)):
            until_s[job, : len(melt[1:])] = melt[:-1, 1].round()
            kw[job, : len(melt)] = melt[:, 2].clip(own["min_kw"], own["max_kw"])
            states["count"][job] = len(melt)
        nothing = np.zeros(0)  # until it is played
        wished_s = start.times_s.round() * stays
        return Timetable(wished_s, until_s, kw, states, nothing, nothing, nothing, nothing)

    def _solution(self) -> Solution:
        timetable, jobs = self.timetable, len(self.needed_kws)
        times_s = timetable.times_s[:, 0].copy()
        if not self.objective.with_slips:  # as in any plain plan, nothing is loaded too early
            free = [4 * job + LOAD for job in range(jobs) if not timetable.wished_s[4 * job + LOAD]]
            times_s = loaded_late(self.fixed, times_s, free)
        to_s = np.minimum(timetable.until_s, times_s[MELTED : 4 * jobs : 4, None])
        from_s = np.column_stack([times_s[MELT : 4 * jobs : 4], to_s[:, :-1]])
        used = np.arange(to_s.shape[1]) < timetable.melts["count"][:, None]
        steps = np.column_stack([used.nonzero()[0], from_s[used], to_s[used], timetable.kw[used]])
        return Solution(self.start.furnace, times_s, self.start.resource, steps)


def _at(ends: Pair, done: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** min(done, 1.0))
