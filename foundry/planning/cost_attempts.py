"""`auto`'s attempts at a cheaper schedule that is no later."""

import math
import time
from dataclasses import replace

from foundry.billing.bill import bill_load
from foundry.checking.reasoning.levels import overrun_free_kw
from foundry.planning.levelling import Cooling
from foundry.planning.neighbourhoods import around_waste
from foundry.planning.timing import Timing
from foundry.planning.workbench import WHOLE_DAY_JOBS, Attempt, Turn, Workbench

# Soft suits a day on which overruns can be avoided and prices vary; hard, one where they cannot.
_SOFTNESSES = ((0.7, 4.0), (1.5, 40.0), (12.0, 400.0))
_PRICED_LATE_S = 6 * 3600  # how much later one attempt may put a job whose lateness has a price
_MILP_JOBS = 10


class CostAttempts:
    def __init__(self, bench: Workbench) -> None:
        self.bench = bench
        self.fresh = True  # the lead has not been levelled yet
        self.best_by_softness = dict.fromkeys(_SOFTNESSES, math.inf)

    def lessen_cost(self, turn: Turn) -> Attempt:
        bench = self.bench
        if turn.lane == 1 and turn.round % 3 == 2 and not self.fresh:
            return self._search_windows(turn)
        # One lane keeps to the softness that has done best on this day; the other tries them all.
        softness = min(_SOFTNESSES, key=lambda softness: self.best_by_softness[softness])
        softness = _SOFTNESSES[(turn.round // 3 + turn.round + 2) % 3] if turn.lane else softness
        # The first plan has all its work packed early, and it takes more heat to spread that out.
        hot = self.fresh or turn.round % 2 == 0
        cooling = Cooling(softness=softness, temperature=(9.0, 0.1) if hot else Cooling.temperature)
        free, moves = bench.every_job, 3000
        if not self.fresh:
            # If a neighbourhood cannot shed its waste, one lane takes in more of the day.
            size = WHOLE_DAY_JOBS << min(turn.stalls * (turn.lane == 0), 3)
            free = around_waste(bench.day, bench.lead, bench.ideal_kw, size, turn.random)
            moves = (5000 << min(turn.round, 4)) * WHOLE_DAY_JOBS // max(len(free), WHOLE_DAY_JOBS)
            if turn.lane == 1 and turn.round % 2:
                cooling = replace(cooling, start=turn.random.uniform(0.3, 0.55))
        late_s = bench.lead.tardiness_s(bench.day)
        late_s = late_s if bench.problem.lateness_first else late_s + _PRICED_LATE_S
        # One lane seeks a plan with no overrun. The other stays free, as a little may be cheapest.
        seeks = turn.lane == 0 and len(free) == len(bench.every_job) and self._may_avoid_overrun()
        windows = bench.windows(late_s, overrun_free_kw(bench.day) if seeks else None)
        attempt = bench.level(windows, free, moves, cooling, turn)
        return replace(attempt, softness=None if cooling.start else softness)

    def learn_from(self, attempts: list[Attempt]) -> None:
        # Only a large day would otherwise be left at full power outside one neighbourhood.
        large = len(self.bench.every_job) > WHOLE_DAY_JOBS
        self.fresh &= large and not any(attempt.draft for attempt in attempts)
        for attempt in attempts:
            if attempt.draft and attempt.softness:
                score = self.bench.problem.score(attempt.draft)
                if not score.over_limit_kw and score.cost < self.best_by_softness[attempt.softness]:
                    self.best_by_softness[attempt.softness] = score.cost

    def _may_avoid_overrun(self) -> bool:
        rates, ideal_kw = self.bench.day.rates, self.bench.ideal_kw
        return ideal_kw is not None and bill_load(rates, ideal_kw).overrun_cost < 0.005

    def _search_windows(self, turn: Turn) -> Attempt:
        """Step 2 as a MILP, with binaries only for the jobs of one stretch at a time."""
        bench, day = self.bench, self.bench.day
        draft, began = bench.lead, time.monotonic()
        for _ in range(1 if len(day.jobs) <= _MILP_JOBS else 3):
            free = around_waste(day, draft, bench.ideal_kw, _MILP_JOBS, turn.random).tolist()
            timing = Timing(bench.problem, turn.budget.share(0.7), free)
            draft = timing.settle(timing.search(draft, day.interval_s, nodes=50)) or draft
        return Attempt(draft, [bench.search.iteration("Step 2, windows", draft, began)])
