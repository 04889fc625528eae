"""What every method keeps while it runs: the best checked draft, the proofs, the steps taken."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from foundry.billing.bill import bill_load
from foundry.model.errors import FoundryError
from foundry.model.history import Iteration
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.pieces import MELTED, UNLOAD
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import Score, late_cost, lateness_s, score_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.run.proofs import OPTIMAL_GAP, Proofs, closes


class RefusedDraftError(RuntimeError):
    """An engine took a draft to keep every rule, and the checker did not."""


@dataclass
class Search:
    problem: Problem  # with the margin in its base load
    real: Problem  # without it: what bills are worked out on
    budget: Budget
    violation: Callable[[Draft], str | None]  # the independent checker's first objection
    on_news: Callable[[], None] = lambda: None  # a better draft or a better bound
    seed: int = 0
    threads: int = 2
    rounds: int | None = None
    gap: float = OPTIMAL_GAP  # near enough to the bound to stop

    best: Draft | None = None
    score: Score = field(default_factory=Score)
    baseline: Draft | None = None  # the least late draft found at full power
    cheaper: list[Draft] = field(default_factory=list)  # than the best, but later; not yet checked
    iterations: list[Iteration] = field(default_factory=list)
    faults: list[Exception] = field(default_factory=list)  # ours, not the user's
    ended: str = "time"

    def __post_init__(self) -> None:
        self.proofs = Proofs(self.problem.settled_late_s)
        self.proofs.prove_lateness(0)

    @property
    def lateness_proven(self) -> bool:
        return self.best is not None and self.score.lateness_s <= self.proofs.lateness_s

    @property
    def cost_bound(self) -> float:
        """On Score.cost, for the schedules that are no later than the best."""
        if self.problem.lateness_first:
            return self.proofs.bill(self.score.lateness_s)
        return self.proofs.priced

    @property
    def cost_proven(self) -> bool:
        """With a price on lateness, the gap is that of the bill and the price together."""
        return self.best is not None and closes(self.score.cost, self.cost_bound, self.gap)

    @property
    def done(self) -> bool:
        return self.lateness_proven and self.cost_proven

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """A fault of ours ends one piece of work and is reported; the best draft stands."""
        try:
            yield
        except OutOfTimeError:
            pass
        except FoundryError:
            raise
        except Exception as fault:
            self.faults.append(fault)

    def offer(self, draft: Draft | None) -> bool:
        """Keep the draft if it is the best so far. It must keep every rule, the cap aside."""
        if draft is None or not (score := score_of(self.problem, draft)).beats(self.score):
            return False
        if score.over_cap_kw:
            return False
        self.check(draft)
        self.best, self.score = draft, score
        self.on_news()
        return True

    def offer_baseline(self, draft: Draft | None) -> None:
        problem, old = self.problem, self.baseline
        if draft is None or score_of(problem, draft).over_cap_kw:
            return
        if old is None or lateness_s(problem, draft) < lateness_s(problem, old):
            self.baseline = draft

    def note_cheaper(self, lead: Draft, *others: Draft) -> None:
        """Keep the drafts that are later than the lead, and cheaper than all that are less late."""
        kept: list[Draft] = []
        scored = [(score_of(self.problem, each), each) for each in (*self.cheaper, *others)]
        least = score_of(self.problem, lead)
        for score, draft in sorted(scored, key=lambda pair: pair[0]):
            if (
                not score.over_cap_kw
                and score[:3] > least[:3]
                and score.cost < least.cost - 0.002 * abs(least.cost)
            ):
                kept, least = [*kept, draft], score
        self.cheaper = kept[:4]

    def check(self, draft: Draft) -> None:
        if violation := self.violation(draft):
            raise RefusedDraftError(f"the checker refused a draft: {violation}")

    def bill(self, draft: Draft) -> float:
        return bill_load(self.real.meter.rates, self.real.site_kw(draft)).total_cost

    def cost(self, draft: Draft) -> float:
        return self.bill(draft) + late_cost(self.real, draft)

    def record(self, step: str, draft: Draft, began: float, metered: bool = True) -> None:
        """Add a line to the table, for a step that began at `began` on time.monotonic()."""
        self.iterations.append(self.iteration(step, draft, time.monotonic() - began, metered))

    def iteration(self, step: str, draft: Draft, took_s: float, metered: bool) -> Iteration:
        late_min = float(self.real.tardiness_s(draft).max(initial=0)) / 60
        if not metered:
            return Iteration(step, late_min, None, None, None, took_s)
        rates, site_kw = self.real.meter.rates, self.real.site_kw(draft)
        excess_kw = np.maximum(site_kw - rates.subscribed_kw[: len(site_kw)], 0)
        overrun_kw = float(excess_kw.sum()) if rates.charges else 0.0
        hold_min = float((draft.at(UNLOAD) - draft.at(MELTED)).sum()) / 60
        return Iteration(step, late_min, overrun_kw, hold_min, self.bill(draft), took_s)
