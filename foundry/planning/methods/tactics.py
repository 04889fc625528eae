"""`auto`'s ways to a better draft. In each, one engine proposes and the two steps finish."""

import time
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from foundry.model.charges import Flags
from foundry.model.series import Floats
from foundry.planning.heuristics.dispatch import Dispatcher
from foundry.planning.heuristics.levelling import Leveller
from foundry.planning.heuristics.tuning import TUNING, Cooling
from foundry.planning.power.timing import MOST_MODELS, branch, descend
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.pieces import MELT, MELTED
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import late_cost, lateness_s, score_of, unchanged
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget
from foundry.planning.sequencing.lateness import least_late
from foundry.planning.sequencing.repair import repair

_ODDS = TUNING.attempts
_STEP_2_JOBS = 400  # in all the models of one descent


class Step(NamedTuple):
    name: str
    draft: Draft
    took_s: float
    metered: bool


@dataclass
class Attempt:
    """One go at a problem, which may be a part of the day. It collects its steps and its best."""

    problem: Problem
    start: Draft
    ideal_kw: Floats | None  # the bound's load
    effort: float  # 1 for a first quick try
    reheat: float  # of dispatching: 1 starts afresh, and less keeps more of the order
    cooling: Cooling
    enough: float  # a cost that the bound says cannot be beaten
    with_step_2: bool
    random: np.random.Generator
    budget: Budget
    time_share: float  # of the budget, for levelling
    late_cost_per_s: float = 0.0  # in levelling, where the problem has no price on lateness
    steps: list[Step] = field(default_factory=list)
    best: Draft | None = None
    _since: float = field(default_factory=time.monotonic)

    @property
    def seed(self) -> int:
        return int(self.random.integers(2**31))

    @property
    def has_gained(self) -> bool:
        problem = self.problem
        return bool(self.best and score_of(problem, self.best).beats(score_of(problem, self.start)))

    def note(self, name: str, draft: Draft, metered: bool = True, valid: bool = True) -> Draft:
        now = time.monotonic()
        self.steps.append(Step(name, draft, now - self._since, metered))
        self._since = now
        problem = self.problem
        if valid and (
            not self.best or score_of(problem, draft).beats(score_of(problem, self.best))
        ):
            self.best = draft
        return draft

    def step_2(self, draft: Draft) -> Draft:
        if not self.with_step_2:
            return draft
        punctual = lateness_s(self.problem, draft) <= lateness_s(self.problem, self.start)
        enough = self.enough if punctual or not self.problem.lateness_first else -np.inf
        to_beat = score_of(self.problem, self.start)
        models = max(min(_STEP_2_JOBS // len(draft.furnace), MOST_MODELS), 1)
        timed = descend(self.problem, draft, self.budget, self.random, enough, to_beat, models)
        return self.note("Step 2", timed)


def level(attempt: Attempt, draft: Draft | None = None) -> None:
    """Levelling proposes a draft that is no later, step 1 resolves its clashes, step 2 times it."""
    problem, draft = attempt.problem, draft or attempt.start
    late_s = problem.tardiness_s(draft)
    if not problem.lateness_first:
        late_s += (
            attempt.random.choice(_ODDS.priced_late_s)
            if attempt.effort > 1
            else _ODDS.priced_late_s[-1]
        )
    level_within(attempt, draft, late_s, attempt.cooling, late_s)
    # The jobs that set the lateness have no slack, and a cooling seldom finds their order again.
    has_failed = attempt.steps[-1:] and attempt.steps[-1].name == "Levelling"
    if has_failed and problem.lateness_first and late_s.any() and not attempt.budget.spent:
        strict = replace(attempt.cooling, start=1.0, strict=True)
        level_within(attempt, draft, late_s, strict, late_s)


def level_again(attempt: Attempt) -> None:
    """From part way down the cooling, or by stirs alone, which keeps the draft's broad shape."""
    attempt.cooling = replace(attempt.cooling, start=attempt.random.choice(_ODDS.again_from))
    level(attempt)


def level_sooner(attempt: Attempt) -> None:
    """Levelling may delay or slow a melt to make room, in ways that dispatching rarely finds."""
    late_s, random = attempt.problem.tardiness_s(attempt.start), attempt.random
    melt_s = (attempt.start.at(MELTED) - attempt.start.at(MELT)).mean()
    by_s = _ODDS.sooner_by * min(late_s.max(), _ODDS.sooner_melts * melt_s) * random.random() ** 2
    most_s = max(late_s.max() - by_s - random.uniform(*_ODDS.sooner_by_s), 0) // 1
    # With every job allowed the maximum, the order is freer; with its own, the total falls too.
    late_s = (
        np.full(len(late_s), most_s)
        if random.random() < _ODDS.sooner_for_all
        else np.minimum(late_s, most_s)
    )
    # Lateness runs on through the day, so one long cooling does more for it than stirs.
    cooling = replace(attempt.cooling, start=random.choice(_ODDS.sooner_from), stirred=0.0)
    repair_late_s = np.maximum(late_s, attempt.problem.tardiness_s(attempt.start))
    level_within(attempt, attempt.start, late_s, cooling, repair_late_s)


def level_within(
    attempt: Attempt,
    draft: Draft,
    late_s: Floats,
    cooling: Cooling,
    repair_late_s: Floats,
    unfit: Flags | bool = False,
) -> Draft:
    """Returns the last step's draft. It has clashes if step 1 could not resolve them.

    Step 1 may also move the `unfit` jobs, whose faults levelling may not see.
    """
    problem, budget = attempt.problem, attempt.budget
    if (windows := windows_of(problem, late_s)).shut:
        return draft
    moves = int(TUNING.levelling_moves_per_job * attempt.effort * len(problem.jobs))
    leveller = Leveller(problem, draft, windows, attempt.ideal_kw, attempt.late_cost_per_s)
    cooling = cooling.varied(TUNING.variation, attempt.random)
    proposal = leveller.propose(moves, cooling, attempt.random, budget, attempt.time_share)
    clashing = proposal.clashing | (
        unfit & unchanged(problem, proposal.draft, draft)[: len(late_s)]
    )
    draft = attempt.note("Levelling", proposal.draft, valid=False)
    if decided := repair(problem, draft, clashing, repair_late_s, budget, attempt.seed):
        return attempt.step_2(attempt.note("Step 1", decided, metered=False))
    return draft


def dispatch_sooner(attempt: Attempt) -> None:
    """Anneal the order for the least maximum tardiness, or the least price of lateness."""
    if draft := _dispatched(attempt):
        _finish_sooner(attempt, attempt.note("Dispatching", draft))


def dispatch_total(attempt: Attempt) -> None:
    """Anneal the order for the least total tardiness, at the same maximum."""
    if draft := _dispatched(attempt, most_s=lateness_s(attempt.problem, attempt.start)[0]):
        _finish_sooner(attempt, attempt.note("Dispatching", draft))


def dispatch_loosely(attempt: Attempt) -> None:
    """Anneal the order as if the crew could be everywhere; levelling then makes room for it."""
    problem = attempt.problem
    if (draft := _dispatched(attempt, loose=True)) is None:
        return
    attempt.note("Dispatching", draft, valid=False)
    if _lateness(problem, draft) > _ODDS.loose_hope * _lateness(problem, attempt.start):
        return
    late_s = problem.tardiness_s(draft) + _ODDS.loose_leeway_s
    if problem.lateness_first:
        most_s = max(lateness_s(problem, attempt.start)[0] - _ODDS.sooner_by_s[1], 0)
        late_s[:] = min(late_s.max(), most_s)
    attempt.effort, cooling = _ODDS.loose_effort, replace(attempt.cooling, start=_ODDS.loose_from)
    for _ in range(_ODDS.loose_tries):
        draft = level_within(attempt, draft, late_s, cooling, late_s + _ODDS.repair_leeway_s)
        if attempt.has_gained or attempt.budget.spent:
            return


def _dispatched(attempt: Attempt, most_s: float | None = None, loose: bool = False) -> Draft | None:
    dispatcher = Dispatcher(attempt.problem, attempt.random, loose).start_from(attempt.start)
    moves = int(TUNING.dispatch_moves_per_job * attempt.effort * len(attempt.problem.jobs))
    dispatcher.anneal(moves, attempt.budget.share(0.5 if loose else 0.9), attempt.reheat, most_s)
    return dispatcher.draft()


def _lateness(problem: Problem, draft: Draft) -> float:
    """The maximum, or its price."""
    return lateness_s(problem, draft)[0] if problem.lateness_first else late_cost(problem, draft)


def resequence(attempt: Attempt) -> None:
    """Step 1 by itself, for the least tardiness at full power."""
    effort = 0.05 * attempt.effort
    if draft := least_late(
        attempt.problem, attempt.start, attempt.budget.share(0.6), attempt.seed, effort, None
    ):
        _finish_sooner(attempt, attempt.note("Step 1", draft, metered=False))


def _finish_sooner(attempt: Attempt, draft: Draft) -> None:
    """A draft that is less late becomes the best only once its bill has been worked on."""
    problem, meter = attempt.problem, attempt.problem.meter

    def is_sooner(new: Draft) -> bool:
        if problem.lateness_first:
            return score_of(problem, new)[:3] < score_of(problem, attempt.start)[:3]
        return late_cost(problem, new) < late_cost(problem, attempt.start)

    if meter.capped or problem.feeders or is_sooner(draft) or attempt.has_gained:
        draft = attempt.step_2(draft)
        if meter.matters and is_sooner(draft):
            attempt.effort = _ODDS.finishing_effort
            for start in _ODDS.finishing_from:
                attempt.cooling = replace(attempt.cooling, start=start)
                level(attempt, draft)
                if attempt.best is not draft:
                    break


def branch_nearby(attempt: Attempt) -> None:
    """Step 2 as a MILP, with binaries for the intervals next to each event."""
    problem = attempt.problem
    if draft := branch(
        problem,
        attempt.start,
        attempt.budget.share(0.7),
        attempt.random,
        problem.meter.interval_s,
        50,
    ):
        attempt.note("Step 2, branching", draft)
