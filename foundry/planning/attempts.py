"""The attempts that `auto` makes on its best draft, each on one core."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from foundry.billing.bill import bill_load
from foundry.checking.reasoning.levels import overrun_free_kw
from foundry.model.history import Iteration
from foundry.model.series import Floats, Ints
from foundry.planning.budget import Budget
from foundry.planning.dispatch import Dispatcher
from foundry.planning.draft import Draft
from foundry.planning.lateness import least_late, least_late_nearby
from foundry.planning.levelling import Cooling, Leveller
from foundry.planning.mending import mended
from foundry.planning.narrowing import narrowed
from foundry.planning.neighbourhoods import around_lateness, around_waste
from foundry.planning.plant import plant_arrays
from foundry.planning.repair import repair
from foundry.planning.search import Search, closes
from foundry.planning.timing import Timing
from foundry.planning.windows import Windows, job_arcs, open_windows

Random = np.random.Generator
WHOLE_DAY_JOBS = 48  # a larger day is improved one neighbourhood of this size at a time
# Soft suits a day on which overruns can be avoided and prices vary; hard, one where they cannot.
_SOFTNESSES = ((0.7, 4.0), (1.5, 40.0), (12.0, 400.0))
_PRICED_LATE_S = 6 * 3600  # how much later one attempt may put a job whose lateness has a price


@dataclass
class Attempt:
    draft: Draft | None = None
    steps: list[Iteration] = field(default_factory=list)
    at_full_power: Draft | None = None
    softness: tuple[float, float] | None = None


class Workbench:
    lead: Draft  # the best draft so far; only a day with no valid one yet has it over the limit

    def __init__(self, search: Search) -> None:
        self.search, self.problem, self.day = search, search.problem, search.problem.day
        self.plant = plant_arrays(self.problem)
        self.jobs = len(self.day.jobs)
        self.ideal_kw: Floats | None = None
        self.best_by_softness: dict[tuple[float, float], float] = {}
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
        most_s = float(self.lead.tardiness_s(self.day).max())
        if number % 2 and (lane == 1 or not limited) and most_s > search.late_floor_s[0]:
            # Levelling may delay or slow a melt to make room, which list scheduling never does.
            aim_s = max(most_s * random.uniform(0.97, 1) // 1 - 1, search.late_floor_s[0])
            aim_s = search.late_floor_s[0] if number == 1 and not limited else aim_s
            moves = 4000 << min(stalls, 3)
            attempt = self._level(
                self._windows(aim_s), self._all(), moves, Cooling(), random, budget
            )
            if attempt.draft and self.problem.score(attempt.draft).beats(search.score):
                return attempt
        began = time.monotonic()
        dispatcher = Dispatcher(self.problem, self.plant, random).start_from(self.lead)
        for_total = most_s <= search.late_floor_s[0] or (2 * number + lane) % 5 == 4
        heat = random.choice([0.3, 1.0])
        dispatcher.anneal(self.dispatch_moves(number + 1), budget.share(0.85), heat, for_total)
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
        late_s = late_s if self.problem.lateness_first else late_s + _PRICED_LATE_S
        if lane == 1 and number % 3 == 2 and not self.fresh:
            return self._search_windows(random, budget)
        # One lane keeps to the softness that has done best on this day; the other tries them all.
        softness = min(_SOFTNESSES, key=lambda s: self.best_by_softness.get(s, np.inf))
        softness = _SOFTNESSES[(number // 3 + number % 3 + 2) % 3] if lane else softness
        cooling, free, moves = Cooling(softness=softness), self._all(), 3000
        if not self.fresh:
            free = around_waste(self.day, self.lead, self.ideal_kw, WHOLE_DAY_JOBS, random)
            moves = 5000 << min(number, 4)
            if lane == 1 and number % 2:
                cooling = replace(cooling, start=random.uniform(0.3, 0.55))
        # One lane seeks a plan with no overrun. The other stays free, as a little may be cheapest.
        windows = self._windows(late_s, without_overrun=lane == 0 and self._may_avoid_overrun())
        attempt = self._level(windows, free, moves, cooling, random, budget)
        return replace(attempt, softness=None if cooling.start else softness)

    def learn_from(self, attempt: Attempt) -> None:
        if attempt.draft and attempt.softness:
            score = self.problem.score(attempt.draft)
            known = self.best_by_softness.get(attempt.softness, np.inf)
            self.best_by_softness[attempt.softness] = min(
                known, np.inf if score.over_limit_kw else score.cost
            )

    def keep_plan_in_force(self, budget: Budget) -> Attempt:
        """The plan in force, mended where the day has changed under it."""
        began = time.monotonic()
        if (draft := mended(self.problem, budget, self.search.seed)) is None:
            return Attempt()
        attempt = Attempt(draft, [self.search.iteration("Step 1", draft, began, metered=False)])
        return self._time(attempt, None, np.random.default_rng(self.search.seed), budget)

    def _all(self) -> Ints:
        return np.arange(self.jobs)

    def _windows(self, late_s: float | Floats, without_overrun: bool = False) -> Windows:
        """Narrowed by energetic reasoning under the limit, and under the subscription if asked."""
        day, most_s = self.day, float(np.max(late_s))
        windows = open_windows(day, late_s).along(job_arcs(day))
        caps_kw = [np.minimum(overrun_free_kw(day), day.limit_kw)] if without_overrun else []
        for cap_kw in (*caps_kw, day.limit_kw):
            if np.isfinite(cap_kw).any() and (tight := narrowed(day, windows, cap_kw, most_s)):
                return tight
        return windows

    def _may_avoid_overrun(self) -> bool:
        ideal_kw = self.ideal_kw
        return ideal_kw is not None and bill_load(self.day.rates, ideal_kw).overrun_cost < 0.005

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
        for _ in range(1 if self.jobs <= 10 else 3):
            free = around_waste(self.day, draft, self.ideal_kw, 10, random).tolist()
            timing = Timing(self.problem, budget.share(0.7), free)
            draft = timing.settle(timing.search(draft, self.day.interval_s, nodes=50)) or draft
        return Attempt(draft, [self.search.iteration("Step 2, windows", draft, began)])

    def _time(
        self, attempt: Attempt, free: list[int] | None, random: Random, budget: Budget
    ) -> Attempt:
        """Step 2 on the attempt's draft."""
        problem, search, draft, began = self.problem, self.search, attempt.draft, time.monotonic()
        assert draft is not None
        score = problem.score(draft)
        at_floor = score[:3] == search.score[:3] and closes(score.cost, search.cost_floor)
        timed = Timing(problem, budget.share(0.8), free).descend(
            draft, random, 1 if at_floor else 40
        )
        if problem.score(timed).beats(problem.score(self.lead)):
            settled = Timing(problem, budget.extended(0.5), free).settle(timed)
            if settled and not score.beats(problem.score(settled)):
                draft = settled
        return Attempt(draft, [*attempt.steps, search.iteration("Step 2", draft, began)])
