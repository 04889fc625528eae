"""`auto`'s ways to a better solution. In each, one engine proposes and the two steps finish."""

import time
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.model.events import MELT, MELTED
from foundry.planning.annealing.load.annealer import LoadAnnealer
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.annealing.tuning import TUNING, Annealing
from foundry.planning.power.timing import MOST_MODELS, descend
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import late_cost, lateness_s, score_of, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.repair import repair

_SHARES = TUNING.attempts
_STEP_2_JOBS = 400  # in all the models of one descent


class Step(NamedTuple):
    name: str
    solution: Solution
    took_s: float
    metered: bool


@dataclass
class Attempt:
    """One go at a problem, which may be a part of the day. It collects its steps and its best."""

    problem: Problem
    start: Solution
    ideal_kw: Floats | None  # the bound's load
    effort: float  # 1 for a first quick try
    restart: float  # of order annealing: 1 starts afresh, and less keeps more of the order
    annealing: Annealing
    enough: float  # a cost that the bound says cannot be beaten
    with_step_2: bool
    random: np.random.Generator
    budget: Budget
    time_share: float  # of the budget, for load annealing
    late_cost_per_s: float = 0.0  # in load annealing, where the problem has no price on lateness
    steps: list[Step] = field(default_factory=list)
    best: Solution | None = None
    _since: float = field(default_factory=time.monotonic)

    @property
    def seed(self) -> int:
        return int(self.random.integers(2**31))

    @property
    def has_gained(self) -> bool:
        problem = self.problem
        return bool(self.best and score_of(problem, self.best).beats(score_of(problem, self.start)))

    def note(
        self, name: str, solution: Solution, metered: bool = True, valid: bool = True
    ) -> Solution:
        now = time.monotonic()
        if name:  # a step that changed nothing has none
            self.steps.append(Step(name, solution, now - self._since, metered))
        self._since = now
        problem, best = self.problem, self.best
        if valid and (not best or score_of(problem, solution).beats(score_of(problem, best))):
            self.best = solution
        return solution

    def step_2(self, solution: Solution) -> Solution:
        if not self.with_step_2:
            return solution
        punctual = lateness_s(self.problem, solution) <= lateness_s(self.problem, self.start)
        enough = self.enough if punctual or not self.problem.lateness_first else -np.inf
        to_beat = score_of(self.problem, self.start)
        models = max(min(_STEP_2_JOBS // len(solution.furnace), MOST_MODELS), 1)
        timed = descend(self.problem, solution, self.budget, self.random, enough, to_beat, models)
        return self.note("Step 2", timed)


def anneal_load(attempt: Attempt, solution: Solution | None = None) -> None:
    """Annealing proposes a solution that is no later; step 1 repairs it, and step 2 times it."""
    problem, solution = attempt.problem, solution or attempt.start
    late_s = problem.tardiness_s(solution)
    if not problem.lateness_first:  # a little leeway keeps the order tidy, and much frees it
        share = 0.01 ** attempt.random.random() if attempt.effort > 1 else 1
        late_s += round(share * _SHARES.priced_late_s)
    _, step_1_failed = anneal_load_within(attempt, solution, late_s, attempt.annealing, late_s)
    # The jobs that set the lateness have no slack, and an annealing seldom finds their order again.
    if step_1_failed and problem.lateness_first and late_s.any() and not attempt.budget.spent:
        strict = replace(attempt.annealing, start=1.0, strict=True)
        anneal_load_within(attempt, solution, late_s, strict, late_s)


def anneal_load_again(attempt: Attempt) -> None:
    """From part way down, or by reanneals alone, which keeps the solution's broad shape."""
    if attempt.random.integers(3):
        reanneal_load(attempt, attempt.start)
    else:
        attempt.annealing = replace(attempt.annealing, start=_SHARES.part_way)
        anneal_load(attempt)


def reanneal_load(attempt: Attempt, solution: Solution) -> None:
    """A good solution gains most with overruns near their real price, and often less heat."""
    steep, heat = TUNING.annealings[1], _SHARES.coolest ** attempt.random.random() ** 2
    first, last = (heat * temperature for temperature in steep.temperature)
    attempt.annealing = replace(steep, temperature=(first, last), start=1.0)
    anneal_load(attempt, solution)


def anneal_load_sooner(attempt: Attempt) -> None:
    """This may delay or slow a melt to make room, in ways that order annealing rarely finds."""
    late_s, random = attempt.problem.tardiness_s(attempt.start), attempt.random
    melt_s = (attempt.start.at(MELTED) - attempt.start.at(MELT)).mean()
    by_s = 60 + _SHARES.sooner_by * min(late_s.max(), 2 * melt_s) * random.random() ** 2
    # With every job allowed the maximum, the order is freer; with its own, the total falls too.
    most_s = np.minimum(random.choice([late_s, late_s + np.inf]), max(late_s.max() - by_s, 0) // 1)
    # Lateness runs on through the day, so one long annealing does more for it than reanneals.
    annealing = replace(attempt.annealing, reannealed=0.0, waste=0.0)
    anneal_load_within(attempt, attempt.start, most_s, annealing, np.maximum(most_s, late_s))


def anneal_load_within(
    attempt: Attempt,
    solution: Solution,
    late_s: Floats,
    annealing: Annealing,
    repair_late_s: Floats,
    unfit: Flags | bool = False,
) -> tuple[Solution, bool]:
    """Returns the last step's solution, and whether step 1 failed to resolve its clashes.

    Step 1 may also move the `unfit` jobs, whose faults load annealing may not see.
    """
    problem, budget = attempt.problem, attempt.budget
    if (windows := windows_of(problem, late_s)).shut:
        return solution, False
    moves = int(TUNING.load_moves_per_job * attempt.effort * len(problem.jobs))
    annealer = LoadAnnealer(problem, solution, windows, attempt.ideal_kw, attempt.late_cost_per_s)
    proposal = annealer.propose(moves, annealing, attempt.random, budget, attempt.time_share)
    unmoved = unchanged(problem, proposal.solution, solution)[: len(late_s)]
    clashing = proposal.clashing | (unfit & unmoved)
    solution = attempt.note("Load annealing", proposal.solution, valid=False)
    if decided := repair(problem, solution, clashing, repair_late_s, budget, attempt.seed):
        moved = not unchanged(problem, decided, solution).all()
        return attempt.step_2(attempt.note("Step 1, repair" * moved, decided, metered=False)), False
    return solution, True


def anneal_order_sooner(attempt: Attempt) -> None:
    """Anneal the order for the least maximum tardiness, or the least price of lateness."""
    if solution := _reordered(attempt):
        _finish_sooner(attempt, attempt.note("Order annealing", solution))


def anneal_order_total(attempt: Attempt) -> None:
    """Anneal the order for the least total tardiness, at the same maximum."""
    if solution := _reordered(attempt, most_s=lateness_s(attempt.problem, attempt.start)[0]):
        _finish_sooner(attempt, attempt.note("Order annealing", solution))


def anneal_order_without_crew(attempt: Attempt) -> None:
    """Anneal the order as if the crew could be everywhere; load annealing then makes room."""
    problem = attempt.problem
    if (solution := _reordered(attempt, crewless=True)) is None:
        return
    attempt.note("Order annealing", solution, valid=False)
    if _lateness(problem, solution) > _lateness(problem, attempt.start):
        return
    late_s = problem.tardiness_s(solution) + _SHARES.crew_delay_s
    if problem.lateness_first:
        most_s = max(lateness_s(problem, attempt.start)[0] - 60, 0)
        late_s[:] = min(late_s.max(), most_s)
    attempt.effort = _SHARES.finishing_effort
    annealing = replace(attempt.annealing, start=_SHARES.part_way, waste=0.0)
    repair_late_s = late_s + 10 * _SHARES.crew_delay_s  # step 2 takes back much of that
    for _ in range(3):
        solution, _ = anneal_load_within(attempt, solution, late_s, annealing, repair_late_s)
        if attempt.has_gained or attempt.budget.spent:
            return


def _reordered(
    attempt: Attempt, most_s: float | None = None, crewless: bool = False
) -> Solution | None:
    annealer = OrderAnnealer(attempt.problem, attempt.random, crewless).start_from(attempt.start)
    moves = int(TUNING.order_moves_per_job * attempt.effort * len(attempt.problem.jobs))
    annealer.anneal(moves, attempt.budget.share(0.5 if crewless else 0.9), attempt.restart, most_s)
    return annealer.solution()


def _lateness(problem: Problem, solution: Solution) -> float:
    """The maximum, or its price."""
    return (
        lateness_s(problem, solution)[0] if problem.lateness_first else late_cost(problem, solution)
    )


def _finish_sooner(attempt: Attempt, solution: Solution) -> None:
    """A solution that is less late becomes the best only once its bill has been worked on."""
    problem, meter = attempt.problem, attempt.problem.meter

    def is_sooner(new: Solution) -> bool:
        if problem.lateness_first:
            return score_of(problem, new)[:3] < score_of(problem, attempt.start)[:3]
        return late_cost(problem, new) < late_cost(problem, attempt.start)

    if meter.capped or problem.supplies or is_sooner(solution) or attempt.has_gained:
        solution = attempt.step_2(solution)
        if meter.matters and is_sooner(solution):
            attempt.effort = _SHARES.finishing_effort
            for start in (_SHARES.part_way, 1.0):
                attempt.annealing = replace(attempt.annealing, start=start)
                anneal_load(attempt, solution)
                if attempt.best is not solution:
                    break
