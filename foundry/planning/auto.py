"""`--method auto`: levelling proposes, step 1 decides, step 2 sets power and timing.

The search runs in rounds of two attempts, one on each core. An attempt's work is counted in moves
and nodes, not seconds, and results are taken in a fixed order, so a seed repeats its plan unless
the clock cuts in.
"""

import itertools
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from foundry.planning.bound import bill_floor
from foundry.planning.budget import Budget
from foundry.planning.compiling import COMPILING, start_compiling, wait_for_compiling
from foundry.planning.cost_attempts import CostAttempts
from foundry.planning.dispatch import Dispatcher
from foundry.planning.draft import NOBODY, Draft
from foundry.planning.exact import SMALL_DAY_JOBS, solve_exactly
from foundry.planning.floors import prove_cost_floor, unavoidable_late_s
from foundry.planning.lateness import first_sequence
from foundry.planning.lateness_attempts import lessen_lateness
from foundry.planning.mending import mended
from foundry.planning.narrowing import late_floor_s
from foundry.planning.plant import Plant, plant_arrays
from foundry.planning.search import Search
from foundry.planning.start import start_without_kernels
from foundry.planning.timing import Timing
from foundry.planning.workbench import Attempt, Turn, Workbench

_EXACT_NODES_PER_S = 100  # of the time limit


def plan_auto(search: Search) -> None:
    if start_compiling():
        search.tell(COMPILING)
        if search.budget.left_s < 20 or not wait_for_compiling(search.budget.share(0.4)):
            _plan_meanwhile(search)
        if not wait_for_compiling(search.budget):
            return
    plant, random = plant_arrays(search.problem), np.random.default_rng(search.seed)
    if (draft := _first_draft(search, plant, random)) is None:
        return
    with ThreadPoolExecutor(min(search.threads, 2), "foundry-lane") as pool:
        _Rounds(Workbench(search, plant, draft), pool, random).run()
    if search.best:  # the same order at full power, if that makes a more punctual baseline
        search.offer_baseline(
            Dispatcher(search.problem, plant, random).start_from(search.best).draft()
        )


def _plan_meanwhile(search: Search) -> None:
    """The time may be up before the compiler is done: have something better than nothing."""
    if start_without_kernels(search) and search.best:
        timing = Timing(search.problem, search.budget.share(0.5))
        timed = timing.descend(search.best, np.random.default_rng(search.seed))
        search.offer(Timing(search.problem, search.budget).settle(timed))


def _first_draft(search: Search, plant: Plant, random: np.random.Generator) -> Draft | None:
    """A draft that keeps every rule, or at least every rule but the limit."""
    began = time.monotonic()
    dispatcher = Dispatcher(search.problem, plant, random).start_from_rules(search.budget)
    search.offer(dispatcher.draft())
    dispatcher.anneal(0, search.budget.share(0.2))
    draft = dispatcher.draft()
    if draft is None and (draft := first_sequence(search, search.budget)):
        draft = dispatcher.start_from(draft).draft() or draft
    if draft:
        search.record("Full power", draft, began)
        search.offer_baseline(draft)
        search.offer(draft)
    return search.best or draft


class _Rounds:
    def __init__(self, bench: Workbench, pool: ThreadPoolExecutor, random: np.random.Generator):
        self.bench, self.pool, self.random = bench, pool, random
        self.search, self.problem, self.day = bench.search, bench.problem, bench.day
        self.costs = CostAttempts(bench)
        self.small = len(self.day.jobs) <= SMALL_DAY_JOBS
        self.patience = 3 if self.small else max(round(self.search.budget.granted_s / 6), 3)
        self.late_stalls = self.cost_stalls = 0
        self.bounded_at: tuple[float, float] | None = None

    def run(self) -> None:
        search = self.search
        if self.problem.in_force is not None:
            self._keep_plan_in_force()
        least_s = unavoidable_late_s(self.day)
        if self.problem.lateness_first:
            search.prove_lateness(least_s.max(), least_s.sum())
        if self.problem.limited and search.best and not search.lateness_proven:
            search.prove_lateness(late_floor_s(self.day, int(search.score.max_late_s)))
        for number in itertools.count():
            tried = [self._lateness_round(number), self._cost_round(number)]
            if search.proven or search.budget.spent or not any(tried):
                break
            if number + 1 == search.rounds:
                search.ended = "rounds"
                return
        if self.small and search.best and self.problem.in_force is None:
            nodes = int(_EXACT_NODES_PER_S * search.budget.granted_s) + 1
            solve_exactly(search, search.budget, nodes)
        out_of_time = search.budget.spent or (
            not search.lateness_proven and self.late_stalls < self.patience
        )
        search.ended = "proved" if search.proven else "time" if out_of_time else "stalled"

    def _keep_plan_in_force(self) -> None:
        """Start from the plan in force, mended where the day has changed under it."""
        began, budget = time.monotonic(), self.search.budget
        old = self.problem.in_force
        if old and (old.furnace != NOBODY).all() and (old.breaks_s >= 0).all():
            self.bench.take(Attempt(old if self.search.is_valid(old) else None))
        if draft := mended(self.problem, budget.share(0.3), self.search.seed):
            self.search.unfinished.append(draft)
            self.bench.take(
                self.bench.time(draft, began, Turn(0, 0, 0, self.random, budget.share(0.3)))
            )

    def _lateness_round(self, number: int) -> bool:
        search, rates, budget = self.search, self.day.rates, self.search.budget
        if search.lateness_proven or self.late_stalls >= self.patience:
            return False
        if search.best is None and number % 3 < 2:  # levelling is likelier to get under the limit
            return True
        # A less late schedule starts the bill again from full power, so leave time for that.
        bill_matters = np.ptp(rates.price_per_kwh) or any(c.price_per_kw for c in rates.charges)
        if (
            bill_matters
            and number
            and budget.left_s < min(2 + len(self.day.jobs) / 30, budget.granted_s / 3)
        ):
            return False
        work, budget = (
            partial(lessen_lateness, self.bench),
            budget.share(0.5 if bill_matters else 0.95),
        )
        if self._round(work, number, self.late_stalls, budget)[0]:
            self.late_stalls = self.cost_stalls = 0
        else:
            self.late_stalls += 1
        return True

    def _cost_round(self, number: int) -> bool:
        search = self.search
        if search.best and self.bounded_at != search.lateness_s:
            self.bounded_at, self.costs.fresh = search.lateness_s, True
            self._bound(search.best, search.budget.share(0.3))
        if search.cost_proven or self.cost_stalls >= self.patience:
            return False
        helped, attempts = self._round(
            self.costs.lessen_cost, number, self.cost_stalls, search.budget
        )
        self.costs.learn_from(attempts)
        if (helped or not number) and search.best and not self.problem.lateness_first:
            prove_cost_floor(search, search.budget.share(0.15))  # less lateness can now be afforded
        self.cost_stalls = 0 if helped else self.cost_stalls + 1
        return True

    def _bound(self, best: Draft, budget: Budget) -> None:
        if self.problem.lateness_first:
            self.bench.ideal_kw = prove_cost_floor(self.search, budget).site_kw
        else:  # a dear first plan could afford days of lateness: only guide the levelling for now
            self.bench.ideal_kw = bill_floor(self.day, best.tardiness_s(self.day), budget).site_kw

    def _round(
        self, work: Callable[[Turn], Attempt], number: int, stalls: int, budget: Budget
    ) -> tuple[bool, list[Attempt]]:
        """Whether the round made a difference worth going on for, and its attempts."""
        before = self.problem.score(self.bench.lead)
        dice = enumerate(self.random.spawn(2))
        attempts = [
            *self.pool.map(work, [Turn(number, lane, stalls, own, budget) for lane, own in dice])
        ]
        for attempt in attempts:
            self.bench.take(attempt)
        self.search.unfinished.clear()
        return self.problem.score(self.bench.lead).beats(before, 2e-5), attempts
