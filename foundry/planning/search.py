"""What every method keeps while it runs: the best schedule, its proofs, and the steps taken."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from foundry.model.history import Iteration
from foundry.planning.budget import Budget
from foundry.planning.draft import Draft, Problem, Score

OPTIMAL_GAP = 1e-4


def closes(cost: float, floor: float) -> bool:
    return cost - floor <= OPTIMAL_GAP * abs(cost) + 1e-6


@dataclass
class Search:
    problem: Problem
    budget: Budget
    is_valid: Callable[[Draft], bool]  # the independent checker
    tell: Callable[[str], None] = lambda _: None
    seed: int = 0
    threads: int = 2
    rounds: int | None = None

    best: Draft | None = None
    score: Score = field(default_factory=lambda: Score(math.inf, math.inf, math.inf, math.inf))
    baseline: Draft | None = None  # the least late plan found at full power
    iterations: list[Iteration] = field(default_factory=list)
    ended: str = "time"
    # Drafts of attempts still under way: if the search is cut off, one of them may be the best.
    unfinished: list[Draft] = field(default_factory=list)
    # Proven: no schedule is less late than this, by maximum and then by total, in seconds.
    late_floor_s: tuple[float, float] = (0, 0)
    # Proven: floors on Score.cost, for schedules that are no later than the key.
    cost_floors: dict[tuple[float, float], float] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def lateness_s(self) -> tuple[float, float]:
        return self.score.max_late_s, self.score.total_late_s

    @property
    def lateness_proven(self) -> bool:
        return self.lateness_s <= self.late_floor_s

    @property
    def cost_floor(self) -> float:
        most_s, total_s = self.lateness_s
        floors = list(self.cost_floors.items())
        return max((f for (a, b), f in floors if a >= most_s and b >= total_s), default=-math.inf)

    @property
    def cost_proven(self) -> bool:
        """To 0.01% of the bill, however much the lateness costs beside it."""
        late_cost = self.problem.late_cost(self.best) if self.best else 0.0
        floor = self.cost_floor - late_cost
        return self.best is not None and closes(self.score.cost - late_cost, floor)

    @property
    def proven(self) -> bool:
        return self.lateness_proven and self.cost_proven

    def prove_cost(self, floor: float, lateness_s: tuple[float, float]) -> None:
        if floor < math.inf:
            self.cost_floors[lateness_s] = max(floor, self.cost_floors.get(lateness_s, -math.inf))

    def prove_lateness(self, most_s: float, total_s: float = 0) -> None:
        """A floor on the total holds for the schedules whose maximum is `most_s`."""
        most_s, total_s = (math.ceil(max(s, 0) - 1e-3) for s in (most_s, total_s))
        if most_s > (settled_s := self.problem.day.settled_late_s):
            total_s = max(most_s, total_s)
        self.late_floor_s = max(self.late_floor_s, (max(most_s, settled_s), total_s))

    def offer(self, draft: Draft | None) -> bool:
        """Keep the draft if it is the best so far and the checker passes it."""
        if draft is None:
            return False
        score = self.problem.score(draft)
        with self._lock:
            if score.over_limit_kw or not score.beats(self.score) or not self.is_valid(draft):
                return False
            self.best, self.score = draft, score
        self.tell(self._standing(draft))
        return True

    def offer_baseline(self, draft: Draft | None) -> None:
        def lateness(draft: Draft) -> tuple[float, float]:
            late_s = draft.tardiness_s(self.problem.day)
            return late_s.max(initial=0), late_s.sum()

        if draft and (not self.baseline or lateness(draft) < lateness(self.baseline)):
            self.baseline = draft if self.is_valid(draft) else self.baseline

    def record(self, step: str, draft: Draft, began: float, metered: bool = True) -> None:
        self.iterations.append(self.iteration(step, draft, began, metered))

    def iteration(self, step: str, draft: Draft, began: float, metered: bool = True) -> Iteration:
        """A line of the table, for a step that began at `began` on time.monotonic()."""
        day = self.problem.day
        late_min, took_s = (
            float(draft.tardiness_s(day).max(initial=0)) / 60,
            time.monotonic() - began,
        )
        if not metered:
            return Iteration(step, late_min, None, None, None, took_s)
        site_kw = draft.metered_kw(day)
        excess_kw = np.maximum(site_kw - day.rates.subscribed_kw[: len(site_kw)], 0)
        overrun_kw = float(excess_kw.sum()) if day.rates.charges else 0.0
        return Iteration(step, late_min, overrun_kw, draft.hold_s() / 60, draft.bill(day), took_s)

    def _standing(self, draft: Draft) -> str:
        day = self.problem.day
        late_min = draft.tardiness_s(day).max(initial=0) / 60
        lateness = f"up to {late_min:.1f} min late" if late_min else "on time"
        return f"Best so far: {draft.bill(day):,.2f} {day.rates.currency}, {lateness}"
