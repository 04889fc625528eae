"""The attempts that `auto` makes on its best draft, each on one core."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from foundry.model.history import Iteration
from foundry.model.series import Floats, Ints
from foundry.planning.budget import Budget
from foundry.planning.dispatch import Dispatcher
from foundry.planning.draft import Draft
from foundry.planning.lateness import least_late, least_late_nearby
from foundry.planning.levelling import Cooling, Leveller
from foundry.planning.mending import mended
from foundry.planning.neighbourhoods import around_lateness, around_waste
from foundry.planning.plant import plant_arrays
from foundry.planning.repair import repair
from foundry.planning.search import Search, closes
from foundry.planning.timing import Timing
from foundry.planning.windows import Windows, job_arcs, open_windows

Random = np.random.Generator
WHOLE_DAY_JOBS = 48  # a larger day is improved one neighbourhood of this size at a time
_PRICED_LATE_S = 6 * 3600  # how much later one attempt may put a job whose lateness has a price


@dataclass
class Attempt:
    draft: Draft | None = None
    steps: list[Iteration] = field(default_factory=list)
    at_full_power: Draft | None = None


class Workbench:
    lead: Draft  # the best draft so far; only a day with no valid one yet has it over the limit

    def __init__(self, search: Search) -> None:
        self.search, self.problem, self.day = search, search.problem, search.problem.day
        self.plant = plant_arrays(self.problem)
        self.jobs = len(self.day.jobs)
        self.ideal_kw: Floats | None = None
        self.fresh = True  # the lead has not been levelled yet
        rates = self.day.rates
        self.bill_matters = bool(np.ptp(rates.price_per_kwh)) or any(
            c.price_per_kw for c in rates.charges
        )

    def dispatch_moves(self, effort: int) -> int:
        """One pass over an order takes time in proportion to its jobs and their furnaces."""
        work = int(self.plant.jobs["modes"].sum()) * (1 + self.jobs // 100)
        return min(400 * self.jobs**2, 1_500_000 // work) << min(effort, 5)

    def lessen_lateness(
        self, number: int, lane: int, stalls: int, random: Random, budget: Budget
    ) -> Attempt:
        search, limited = self.search, self.problem.limited
        if lane == 1 and (number == 0 or not limited):
            return self._resequence(number, random, budget)
        if number % 2 and (lane == 1 or not limited):
            most_s = self.lead.tardiness_s(self.day).max() * random.uniform(0.97, 1) - 1
            aim_s = search.late_floor_s[0] if number == 1 and not limited else max(most_s, 0)
            return self._level(
                self._windows(aim_s), self._all(), 4000 << min(stalls, 3), Cooling(), random, budget
            )
        began = time.monotonic()
        dispatcher = Dispatcher(self.problem, self.plant, random).start_from(self.lead)
        spread = (
            random.choice([0.02, 0.1, 1.0])
            if search.score.max_late_s > search.late_floor_s[0]
            else 3
        )
        moves = self.dispatch_moves(number + 1)
        dispatcher.anneal(moves, budget.share(0.8), random.choice([0.3, 1]), spread)
        return self._at_full_power(dispatcher.draft(), began, random, budget)

    def _resequence(self, number: int, random: Random, budget: Budget) -> Attempt:
        began, draft = time.monotonic(), self.lead
        if self.jobs <= WHOLE_DAY_JOBS or number == 0:
            effort = 0.2 * 2 ** min(number, 4)
            draft = least_late(self.search, draft, budget.share(0.8), effort) or draft
        else:
            for _ in range(6):
                free = around_lateness(self.day, draft, 16, random).tolist()
                draft = least_late_nearby(self.day, draft, free, budget, number, 0.05) or draft
        if self.problem.score(draft).over_limit_kw:
            return self._at_full_power(
                Dispatcher(self.problem, self.plant, random).start_from(draft).draft(),
                began,
                random,
                budget,
            )
        return self._at_full_power(draft, began, random, budget)

    def _at_full_power(
        self, draft: Draft | None, began: float, random: Random, budget: Budget
    ) -> Attempt:
        if draft is None:
            return Attempt()
        attempt = Attempt(draft, [self.search.iteration("Step 1", draft, began, metered=False)])
        if self.problem.limited:  # sharing the limit better than first come, first served
            attempt = self._time(attempt, None, random, budget)
        return replace(attempt, at_full_power=draft if self.jobs <= WHOLE_DAY_JOBS else None)

    def lessen_cost(
        self, number: int, lane: int, stalls: int, random: Random, budget: Budget
    ) -> Attempt:
        late_s = self.lead.tardiness_s(self.day)
        windows = self._windows(late_s if self.problem.lateness_first else late_s + _PRICED_LATE_S)
        # One lane ends at the true price of an overrun, which is right where some cannot be avoided.
        cooling = Cooling(softness=(0.7, 4 if (lane + number // 2) % 2 == 0 else 40))
        if self.fresh:
            return self._level(windows, self._all(), 3000, cooling, random, budget)
        if lane == 1 and number % 3 == 2:
            return self._search_windows(random, budget)
        free = around_waste(self.day, self.lead, self.ideal_kw, WHOLE_DAY_JOBS, random)
        if lane == 1 and number % 3 == 0:
            cooling = replace(cooling, start=random.uniform(0.3, 0.55))
        return self._level(windows, free, 5000 << min(number, 4), cooling, random, budget)

    def keep_plan_in_force(self, budget: Budget) -> Attempt:
        """The plan in force, mended where the day has changed under it."""
        began = time.monotonic()
        if (draft := mended(self.problem, budget, self.search.seed)) is None:
            return Attempt()
        attempt = Attempt(draft, [self.search.iteration("Step 1", draft, began, metered=False)])
        self.search.offer(draft)
        return self._time(attempt, None, np.random.default_rng(self.search.seed), budget)

    def _all(self) -> Ints:
        return np.arange(self.jobs)

    def _windows(self, late_s: float | Floats) -> Windows:
        return open_windows(self.day, late_s).along(job_arcs(self.day))

    def _level(
        self,
        windows: Windows,
        free: Ints,
        moves_per_job: int,
        cooling: Cooling,
        random: Random,
        budget: Budget,
    ) -> Attempt:
        search, began = self.search, time.monotonic()
        leveller = Leveller(self.problem, self.plant, windows, self.ideal_kw)
        moves = moves_per_job * len(free)
        proposal = leveller.propose(self.lead, free, moves, cooling, random, budget.share(0.75))
        steps, began = [search.iteration("Levelling", proposal.draft, began)], time.monotonic()
        seed = int(random.integers(2**31))
        draft = repair(self.day, proposal.draft, proposal.clashes_s > 0, windows, budget, seed)
        if draft is None:
            return Attempt()
        steps.append(search.iteration("Step 1", draft, began, metered=False))
        return self._time(Attempt(draft, steps), free.tolist(), random, budget)

    def _search_windows(self, random: Random, budget: Budget) -> Attempt:
        """Step 2 as a MILP, with binaries only for the jobs of one stretch at a time."""
        draft, began = self.lead, time.monotonic()
        for _ in range(3):
            free = around_waste(self.day, draft, self.ideal_kw, 10, random).tolist()
            draft = Timing(self.problem, budget.share(0.7), free).search(
                draft, self.day.interval_s, nodes=50
            )
        steps = [self.search.iteration("Step 2, windows", draft, began)]
        return self._time(Attempt(draft, steps), None, random, budget)

    def _time(
        self, attempt: Attempt, free: list[int] | None, random: Random, budget: Budget
    ) -> Attempt:
        """Step 2 on the attempt's draft."""
        problem, search, draft, began = self.problem, self.search, attempt.draft, time.monotonic()
        assert draft is not None
        score = problem.score(draft)
        if score[:3] == search.score[:3] and closes(score.cost, search.cost_floor):
            return attempt
        timed = Timing(problem, budget.share(0.8), free).descend(draft, random)
        if problem.score(timed).beats(problem.score(self.lead)):
            settled = Timing(problem, budget.extended(0.5), free).settle(timed)
            if settled and (
                problem.score(settled).beats(score)
                or not np.array_equal(draft.times_s, draft.times_s.round())
            ):
                draft = settled
        return Attempt(draft, [*attempt.steps, search.iteration("Step 2", draft, began)])
