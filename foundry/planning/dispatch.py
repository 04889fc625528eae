"""Plans at full power that ignore the bill: the first schedule, the baseline, and less lateness."""

import numpy as np

from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.model.series import Floats
from foundry.planning.budget import Budget
from foundry.planning.dispatch_kernel import ANY_FURNACE, RESULT, Aim, Order, Shop, anneal_order
from foundry.planning.draft import LOAD, Draft, Problem
from foundry.planning.plant import (
    SLOT,
    Plant,
    draft_of,
    empty_board,
    new_dice,
    power_table,
)

_STAGES = 40


class Dispatcher:
    def __init__(self, problem: Problem, plant: Plant, random: np.random.Generator) -> None:
        self.problem, self.day, self.plant = problem, problem.day, plant
        self.dice = new_dice(random)
        day, board = self.day, empty_board(problem, problem.day.last_s)
        headroom_kws = (day.limit_kw - day.base_kw) * day.interval_s
        headroom_kws = headroom_kws if problem.limited else np.zeros(0)
        self.shop = Shop(
            board=board,
            blocks=board.filled.copy(),
            headroom_kws=headroom_kws,
            room_kws=headroom_kws.copy(),
            touched=np.zeros(1, np.int64),
            furnaces=plant.furnaces.copy(),
            slots=np.zeros(len(day.jobs) + 1, SLOT),
            breaks_s=np.zeros(len(day.breaks), np.int64),
            kw=power_table(plant),
            last_s=_last_useful_s(day),
        )
        self.ranking = Aim(1.0, 1e-7, 0.0) if problem.lateness_first else Aim(0.0, 0.0, 1.0)
        self.best = self._order(np.zeros(len(day.jobs) + len(day.breaks)))
        self.best.result["unplaced"] = len(self.best.items) + 1

    def start_from_rules(self, budget: Budget) -> "Dispatcher":
        """Try the orders that a planner would: by release, by due date, and between the two."""
        jobs = self.plant.jobs
        latest_s = jobs["due_s"] - self.plant.modes["shortest_s"].max(axis=1)
        for share in (0.0, 0.5, 0.25, 0.75, 1.0):
            if self.on_time or (share and budget.spent):
                break
            keys = (1 - share) * jobs["release_s"] + share * latest_s
            keys = np.where(jobs["pinned_s"] >= 0, jobs["pinned_s"], keys)
            keys[jobs["loaded"] > 0] = -np.inf
            # A job placed earlier may take a pinned job's place.
            for pinned_first in (0, 1e9) if (jobs["pinned_s"] >= 0).any() else (0,):
                by_job = keys - pinned_first * (jobs["pinned_s"] >= 0)
                self._try(
                    self._order(np.concatenate([by_job, np.full(len(self.day.breaks), -1e10)]))
                )
        return self

    def start_from(self, draft: Draft) -> "Dispatcher":
        order = self._order(np.concatenate([draft.times_s[:, LOAD], draft.breaks_s]))
        order.furnace[:] = draft.furnace
        self._try(order)
        return self

    def anneal(
        self, effort: int, budget: Budget, heat: float = 1.0, for_total: bool = False
    ) -> None:
        """Search for a less late order. `for_total` all but holds the maximum, to cut the total."""
        count = len(self.day.jobs)
        # One pass over an order takes time in proportion to its jobs and their furnaces.
        work = int(self.plant.jobs["modes"].sum()) * (1 + count // 100)
        moves = min(400 * count**2, 1_500_000 // work) << min(effort, 5)
        aim = Aim(10.0, 3 / count, 0.0) if for_total else Aim(1.0, 0.05 / count, 0.0)
        aim = aim if self.problem.lateness_first else self.ranking
        melt_s = float(self.plant.modes["shortest_s"].max(axis=1).mean())
        orders = (_copy(self.best), _copy(self.best), self.best)
        for temperature_s in np.geomspace(0.06 * heat * melt_s + 1, 0.004 * melt_s + 1, _STAGES):
            if budget.spent or self.on_time:
                break
            arguments = (aim, self.ranking, moves // _STAGES, float(temperature_s), self.dice)
            anneal_order(self.plant, self.shop, orders, *arguments)

    @property
    def on_time(self) -> bool:
        return not (self.best.result[0]["unplaced"] or self.best.result[0]["max_late_s"])

    def draft(self) -> Draft | None:
        """The best order's schedule, if everything found a place."""
        if self.best.result[0]["unplaced"]:
            return None
        return draft_of(self.plant, self.shop.slots[:-1], self.shop.breaks_s, self.shop.kw)

    def _try(self, order: Order) -> None:
        orders = (order, _copy(order), self.best)
        anneal_order(self.plant, self.shop, orders, self.ranking, self.ranking, 0, 0.0, self.dice)

    def _order(self, keys: Floats) -> Order:
        """The items by key, with each job brought in before those that wait for it."""
        jobs = self.day.jobs
        items: dict[int, None] = {}
        stack = np.argsort(keys, kind="stable").tolist()[::-1]
        while stack:
            waits_for = jobs[stack[-1]].after if stack[-1] < len(jobs) else ()
            if missing := [job for job in waits_for if job not in items]:
                stack += missing
            else:
                items[stack.pop()] = None
        furnace = np.full(len(jobs), ANY_FURNACE)
        return Order(np.array(list(items), np.int64), furnace, np.zeros(1, RESULT))


def _last_useful_s(day: Day) -> int:
    """Where the search for a job's place may end."""
    room_kw, count = day.limit_kw - day.base_kw, len(day.base_kw)
    closed = np.flatnonzero(room_kw < -1e-5)  # the bill cannot run into such an interval
    least_kw = min(mode.min_kw for job in day.jobs for mode in job.modes)
    roomy = np.flatnonzero(room_kw >= least_kw / 2)
    # If the room ends for good, trying every later interval would take most of the time.
    last = roomy[-1] + DAY_S // day.interval_s if len(roomy) else count
    return int(min(count, last, *closed[:1])) * day.interval_s


def _copy(order: Order) -> Order:
    return Order(*(array.copy() for array in order))
