"""What `auto`'s attempts share: the draft to beat, and the way through the steps."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from foundry.model.history import Iteration
from foundry.model.series import Floats, Ints
from foundry.planning.budget import Budget
from foundry.planning.draft import Draft
from foundry.planning.levelling import Cooling, Leveller
from foundry.planning.narrowing import narrowed
from foundry.planning.neighbourhoods import around_clashes
from foundry.planning.plant import Plant
from foundry.planning.repair import repair
from foundry.planning.search import Search
from foundry.planning.timing import Timing
from foundry.planning.windows import Windows, job_arcs, open_windows

WHOLE_DAY_JOBS = 48  # a larger day is improved one neighbourhood at a time


@dataclass(frozen=True)
class Turn:
    """One of the two attempts of a round."""

    round: int
    lane: int
    stalls: int  # rounds since the last one that helped
    random: np.random.Generator
    budget: Budget


@dataclass(frozen=True)
class Attempt:
    draft: Draft | None = None
    steps: list[Iteration] = field(default_factory=list)
    at_full_power: Draft | None = None
    softness: tuple[float, float] | None = None


class Workbench:
    def __init__(self, search: Search, plant: Plant, lead: Draft) -> None:
        self.search, self.problem, self.day = search, search.problem, search.problem.day
        self.plant, self.every_job = plant, np.arange(len(self.day.jobs))
        self.lead = lead  # the best so far; over the limit only while there is no valid draft
        self.ideal_kw: Floats | None = None  # the bound's load

    def take(self, attempt: Attempt) -> None:
        search, draft = self.search, attempt.draft
        search.offer_baseline(attempt.at_full_power)
        if draft is None:
            return
        if search.offer(draft):
            search.iterations += attempt.steps
        if search.best or self.problem.score(draft).beats(self.problem.score(self.lead)):
            self.lead = search.best or draft

    def windows(self, late_s: float | Floats, wished_kw: Floats | None = None) -> Windows:
        """Narrowed by energetic reasoning under the limit, and under `wished_kw` if that can be."""
        day, most_s = self.day, float(np.max(late_s))
        windows = open_windows(day, late_s).along(job_arcs(day))
        caps_kw = [] if wished_kw is None else [np.minimum(wished_kw, day.limit_kw)]
        for cap_kw in (*caps_kw, day.limit_kw):
            if np.isfinite(cap_kw).any() and (tight := narrowed(day, windows, cap_kw, most_s)):
                return tight
        return windows

    def level(
        self, windows: Windows, free: Ints, moves_per_job: int, cooling: Cooling, turn: Turn
    ) -> Attempt:
        """Levelling proposes, step 1 decides, and step 2 sets power and times."""
        search, began = self.search, time.monotonic()
        leveller = Leveller(self.problem, self.plant, windows, self.ideal_kw)
        moves, budget = moves_per_job * len(free), turn.budget
        proposal = leveller.propose(
            self.lead, free, moves, cooling, turn.random, budget.share(0.75)
        )
        for _ in range(2 if len(free) > WHOLE_DAY_JOBS else 0):  # cheaper than cooling it all again
            if not proposal.clashes_s.any() or budget.spent:
                break
            near = around_clashes(self.day, proposal.draft, proposal.clashes_s > 0)
            again = (moves_per_job * len(near), cooling, turn.random, budget.share(0.3))
            retried = leveller.propose(proposal.draft, near, *again)
            proposal = min(retried, proposal, key=lambda made: made.clashes_s.sum())
        levelled, began = search.iteration("Levelling", proposal.draft, began), time.monotonic()
        seed = int(turn.random.integers(2**31))
        draft = repair(self.day, proposal.draft, proposal.clashes_s > 0, windows, budget, seed)
        if draft is None:
            return Attempt()
        search.unfinished.append(draft)
        timed = self.time(draft, began, turn, free.tolist())
        return Attempt(timed.draft, [levelled, *timed.steps])

    def time(
        self, draft: Draft, began: float, turn: Turn, free: list[int] | None = None
    ) -> Attempt:
        """Step 2 on a draft of step 1, which began at `began`."""
        problem, search, score = self.problem, self.search, self.problem.score(draft)
        sequenced = search.iteration("Step 1", draft, began, metered=False)
        floor = (
            search.cost_floor
            if score[:3] == search.score[:3] and search.lateness_proven
            else -math.inf
        )
        timing, began = Timing(problem, turn.budget.share(0.8), free), time.monotonic()
        timed = timing.descend(draft, turn.random, floor * (1 + 1e-5 * np.sign(floor)))
        if problem.score(timed).beats(problem.score(self.lead)):
            settled = Timing(problem, turn.budget.extended(0.5), free).settle(timed)
            if settled and not score.beats(problem.score(settled)):
                draft = settled
        return Attempt(draft, [sequenced, search.iteration("Step 2", draft, began)])
