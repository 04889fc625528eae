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

from foundry.planning.attempts import Attempt, Workbench
from foundry.planning.budget import Budget
from foundry.planning.compiling import COMPILING, start_compiling, wait_for_compiling
from foundry.planning.dispatch import Dispatcher
from foundry.planning.draft import Draft
from foundry.planning.exact import SMALL_DAY_JOBS, solve_exactly
from foundry.planning.floors import prove_cost_floor, unavoidable_late_s
from foundry.planning.lateness import first_sequence
from foundry.planning.narrowing import late_floor_s
from foundry.planning.search import Search
from foundry.planning.start import start_without_kernels
from foundry.planning.timing import Timing

_EXACT_NODES_PER_S = 100  # of the time limit


def plan_auto(search: Search) -> None:
    if start_compiling():
        search.tell(COMPILING)
        if search.budget.left_s < 20 and search.rounds is None:
            _plan_meanwhile(search)
        if not wait_for_compiling(search.budget):
            return
    with ThreadPoolExecutor(min(search.threads, 2)) as pool:
        _Loop(search, pool).run()


def _plan_meanwhile(search: Search) -> None:
    """The time may be up before the compiler is done: have something better than nothing."""
    if start_without_kernels(search) and search.best:
        timing = Timing(search.problem, search.budget.share(0.5))
        timed = timing.descend(search.best, np.random.default_rng(search.seed))
        search.offer(Timing(search.problem, search.budget).settle(timed))


class _Loop:
    def __init__(self, search: Search, pool: ThreadPoolExecutor) -> None:
        self.search, self.pool, self.problem = search, pool, search.problem
        self.bench = Workbench(search)
        self.random = np.random.default_rng(search.seed)
        self.small = len(self.problem.day.jobs) <= SMALL_DAY_JOBS
        self.bounded_at: tuple[float, float] | None = None

    def run(self) -> None:
        search = self.search
        if (draft := self._start()) is None:
            return
        self.bench.lead = draft
        if self.problem.in_force is not None:
            self._take(self.bench.keep_plan_in_force(search.budget.share(0.3)))
        search.prove_lateness(unavoidable_late_s(self.problem.day).max(initial=0))
        if self.problem.limited and search.best and not search.lateness_proven:
            search.prove_lateness(late_floor_s(self.problem.day, int(search.score.max_late_s)))
        patience = 3 if self.small else max(round(search.budget.granted_s / 6), 3)
        late_stalls = cost_stalls = 0
        for number in itertools.count():
            late_open = not search.lateness_proven and late_stalls < patience
            if late_open:
                # Leave time for the bill, which a less late schedule starts again from scratch.
                budget = search.budget.share(0.5 if self.bench.bill_matters else 0.95)
                improved = self._round(self.bench.lessen_lateness, number, late_stalls, budget)
                late_stalls, cost_stalls = (0, 0) if improved else (late_stalls + 1, cost_stalls)
            self._bound()
            cost_open = not search.cost_proven and cost_stalls < patience
            if cost_open:
                improved = self._round(self.bench.lessen_cost, number, cost_stalls, search.budget)
                cost_stalls = 0 if improved else cost_stalls + 1
            if search.proven or search.budget.spent or not (late_open or cost_open):
                break
            if number + 1 == search.rounds:
                search.ended = "rounds"
                return
        if self.small and search.best and self.problem.in_force is None:
            solve_exactly(
                search, search.budget, int(_EXACT_NODES_PER_S * search.budget.granted_s) + 1
            )
        search.ended = "proved" if search.proven else "time" if search.budget.spent else "stalled"

    def _start(self) -> Draft | None:
        """A draft that keeps every rule, or at least every rule but the limit."""
        search, problem, began = self.search, self.problem, time.monotonic()
        dispatcher = Dispatcher(problem, self.bench.plant, self.random).start_from_rules()
        search.offer(dispatcher.draft())
        dispatcher.anneal(self.bench.dispatch_moves(0), search.budget.share(0.2))
        draft = dispatcher.draft()
        if draft is None and (draft := first_sequence(search, search.budget)):
            draft = dispatcher.start_from(draft).draft() or draft
        if draft:
            search.record("Full power", draft, began)
            search.offer_baseline(draft)
            search.offer(draft)
        return search.best or draft

    def _bound(self) -> None:
        search = self.search
        if search.best and self.bounded_at != search.lateness_s:
            self.bounded_at = search.lateness_s
            self.bench.ideal_kw = prove_cost_floor(search, search.budget.share(0.3)).site_kw
            self.bench.fresh = True

    def _round(
        self, work: Callable[..., Attempt], number: int, stalls: int, budget: Budget
    ) -> bool:
        """Whether the round made a difference worth going on for."""
        before = self.problem.score(self.bench.lead)
        lanes = [
            partial(work, number, lane, stalls, own, budget)
            for lane, own in enumerate(self.random.spawn(2))
        ]
        for attempt in [future.result() for future in [*map(self.pool.submit, lanes)]]:
            self._take(attempt)
        self.bench.fresh &= work != self.bench.lessen_cost
        return self.problem.score(self.bench.lead).beats(before, 2e-5)

    def _take(self, attempt: Attempt) -> None:
        search, draft = self.search, attempt.draft
        search.offer_baseline(attempt.at_full_power)
        self.bench.learn_from(attempt)
        if draft is None:
            return
        if search.offer(draft):
            search.iterations += attempt.steps
        if search.best or self.problem.score(draft).beats(self.problem.score(self.bench.lead)):
            self.bench.lead = search.best or draft
