"""What every method keeps while it runs: the best checked solution, the proofs, the steps taken."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import bill_load
from foundry.model.errors import FoundryError
from foundry.model.events import MELTED, UNLOAD
from foundry.model.progress import Iteration
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import Score, late_cost, lateness_s, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.run.proofs import OPTIMAL_GAP, Proofs, closes


class RefusedSolutionError(RuntimeError):
    """An engine took a solution to keep every rule, and the checker did not."""


@dataclass
class Search:
    problem: Problem  # with the margin in its base load, and a like day's share of the charges
    real: Problem  # without them: what bills are worked out on
    budget: Budget
    violation: Callable[[Solution], str | None]  # the independent checker's first objection
    on_news: Callable[[], None] = lambda: None  # a better solution or a better bound
    seed: int = 0
    threads: int = 2
    rounds: int | None = None
    gap: float = OPTIMAL_GAP  # near enough to the bound to stop
    may_anneal: Callable[[], bool] = lambda: True  # not while the annealers are being compiled

    best: Solution | None = None
    score: Score = field(default_factory=Score)
    baseline: Solution | None = None  # the least late solution found at full power
    cheaper: list[Solution] = field(
        default_factory=list
    )  # than the best, but later; not yet checked
    iterations: list[Iteration] = field(default_factory=list)
    faults: list[Exception] = field(default_factory=list)  # ours, not the user's
    ended: str = "time"
    robust: bool = False  # the best was chosen for days with slips
    wished_kw: Floats | None = None  # and with it, this setting of the demand controller

    def __post_init__(self) -> None:
        self.proofs = Proofs(self.problem.settled_late_s)
        self.proofs.prove_lateness(0)
        self.real_proofs = Proofs()  # of `real`, once the search is over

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

    def for_another(self, problem: Problem, budget: Budget, seed: int, gap: float = 0) -> "Search":
        """A search of a problem that stands in for this one. Only what is made of it is checked."""
        return Search(
            problem,
            problem,
            budget.branch(),
            lambda _: None,
            seed=seed,
            threads=self.threads,
            rounds=self.rounds,
            gap=max(self.gap, gap),
            may_anneal=self.may_anneal,
            faults=self.faults,
        )

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """A fault of ours ends one piece of work and is reported; the best solution stands."""
        try:
            yield
        except OutOfTimeError:
            pass
        except FoundryError:
            raise
        except Exception as fault:
            self.faults.append(fault)

    def offer(self, solution: Solution | None) -> bool:
        """Keep the solution if it is the best so far. It must keep every rule, the cap aside."""
        if solution is None or not (score := score_of(self.problem, solution)).beats(self.score):
            return False
        if score.over_cap_kw:
            return False
        self.check(solution)
        self.best, self.score = solution, score
        self.on_news()
        return True

    def offer_baseline(self, solution: Solution | None) -> None:
        problem, old = self.problem, self.baseline
        if solution is None or score_of(problem, solution).over_cap_kw:
            return
        if old is None or lateness_s(problem, solution) < lateness_s(problem, old):
            self.baseline = solution

    def note_cheaper(self, lead: Solution, *others: Solution) -> None:
        """Keep the solutions that are later than the lead, and cheaper than all less late ones."""
        kept: list[Solution] = []
        scored = [(score_of(self.problem, each), each) for each in (*self.cheaper, *others)]
        least = score_of(self.problem, lead)
        for score, solution in sorted(scored, key=lambda pair: pair[0]):
            if (
                not score.over_cap_kw
                and score[:3] > least[:3]
                and score.cost < least.cost - 0.002 * abs(least.cost)
            ):
                kept, least = [*kept, solution], score
        self.cheaper = kept[:4]

    def check(self, solution: Solution) -> None:
        if violation := self.violation(solution):
            raise RefusedSolutionError(f"the checker refused a solution: {violation}")

    def bill(self, solution: Solution) -> float:
        return bill_load(self.real.meter.rates, self.real.site_kw(solution)).total_cost

    def cost(self, solution: Solution) -> float:
        return self.bill(solution) + late_cost(self.real, solution)

    def record(self, step: str, solution: Solution, began: float, metered: bool = True) -> None:
        """Add a line to the table, for a step that began at `began` on time.monotonic()."""
        self.iterations.append(self.iteration(step, solution, time.monotonic() - began, metered))

    def iteration(self, step: str, solution: Solution, took_s: float, metered: bool) -> Iteration:
        late_min = float(self.real.tardiness_s(solution).max(initial=0)) / 60
        if not metered:
            return Iteration(step, late_min, None, None, None, took_s)
        rates, site_kw = self.real.meter.rates, self.real.site_kw(solution)
        excess_kw = np.maximum(site_kw - rates.subscribed_kw[: len(site_kw)], 0)
        overrun_kw = float(excess_kw.sum()) if rates.charges else 0.0
        hold_min = float((solution.at(UNLOAD) - solution.at(MELTED)).sum()) / 60
        return Iteration(step, late_min, overrun_kw, hold_min, self.bill(solution), took_s)
