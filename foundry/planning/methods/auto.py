"""`--method auto`: lanes of attempts, each of which starts from the best draft so far.

An attempt's work is counted in moves and nodes. With `rounds`, results are also taken in the order
in which they were asked for, so a seed repeats its plan unless the clock cuts in.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from foundry.model.series import Floats
from foundry.planning.bounds.lateness import energetic_late_s
from foundry.planning.bounds.proving import prove_bill, prove_priced
from foundry.planning.heuristics.dispatch import Dispatcher
from foundry.planning.heuristics.tuning import TUNING, Cooling
from foundry.planning.methods import tactics
from foundry.planning.methods.choosing import (
    DAY_JOBS,
    KEEP_IN_FORCE,
    LEVEL,
    MANY_JOBS,
    REORDER,
    Experience,
    Tactic,
    stretch_to_improve,
)
from foundry.planning.methods.milp import SMALL_DAY_JOBS, solve_exactly
from foundry.planning.methods.start import first_draft
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.parts import Part, stretch_s
from foundry.planning.problem.pieces import NONE, Span
from foundry.planning.problem.score import lateness_s, score_of
from foundry.planning.run.proofs import Proofs, closes
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import least_late

_PLAIN_DAY_JOBS = 12  # a day up to this size is finished once attempts have long brought nothing
_EXACT_NODES, _EXACT_S = 1000, 5.0  # for the full MILP, on a day that is small enough
_CROWDED_SHARE = 0.15  # of the jobs: with more of them late, the whole order is at fault
_LAST_SHARE = 0.15  # of the time: it goes to the bill alone, since less lateness unsettles that

Work = Callable[[], Callable[[], None]]  # runs in a lane, and returns how to take its result


def plan_auto(search: Search) -> None:
    problem, random = search.problem, np.random.default_rng(search.seed)
    if (old := problem.in_force) and (old.furnace != NONE).all() and (old.times_s >= 0).all():
        search.offer(old if search.violation(old) is None else None)
    if (draft := first_draft(search, random)) is None:
        return
    with ThreadPoolExecutor(search.threads, "foundry-lane") as pool:
        _Lanes(search, search.best or draft, random).run(pool)
    if (
        search.best
        and search.ended == "stalled"
        and len(problem.jobs) <= SMALL_DAY_JOBS
        and not old
    ):
        budget = search.budget if search.rounds else search.budget.at_most(_EXACT_S)
        solve_exactly(search, budget, _EXACT_NODES)
    if search.best:  # the same order at full power, if that makes a more punctual baseline
        search.offer_baseline(Dispatcher(problem, random).start_from(search.best).draft())


class _Lanes:
    def __init__(self, search: Search, lead: Draft, random: np.random.Generator) -> None:
        self.search, self.problem, self.random = search, search.problem, random
        self.jobs, self.began_with_s = len(self.problem.jobs), search.budget.left_s
        # The best so far. It is not yet checked, and is over the cap while no draft is under it.
        self.lead, self.score = lead, score_of(self.problem, lead)
        self.check_from = 0.0  # on time.monotonic()
        self.ideal_kw: Floats | None = None
        self.experience = Experience(self.problem, random)
        self.busy: list[tuple[Tactic, Span]] = []
        self.attempts = self.stalls = self.late_stalls = self.reorders = 0
        self.seconds_per_effort = self.longest_effort = 0.0  # of reordering
        self.bounded: set[object] = set()
        self.opening = deque(self._opening())

    def run(self, pool: ThreadPoolExecutor) -> None:
        search, lanes = self.search, max(self.search.threads, 2)
        running: list[Future[Callable[[], None]]] = []
        self.budget = search.budget.branch()
        try:
            with search.guarded():
                self._bound(fine=False)()()
            while True:
                while len(running) < lanes and not self._has_ended(lanes):
                    running.append(pool.submit(self._next_work()))
                if not running or search.done:
                    break
                ready = running[:1] if search.rounds else wait(running, None, FIRST_COMPLETED).done
                running.remove(first := next(each for each in running if each in ready))
                with search.guarded():
                    first.result()()
                self._check(at_once=not running)
        finally:
            self.budget.stop()
        self._check(at_once=True)

    def _has_ended(self, lanes: int) -> bool:
        search = self.search
        if search.rounds and self.attempts >= search.rounds * lanes and not self.opening:
            search.ended = "rounds"
        elif self.jobs <= _PLAIN_DAY_JOBS and self.stalls >= (2 + 2 * self.jobs) * (
            1 if search.best else 4
        ):
            search.ended = "stalled"
        else:
            search.ended = "time"
            return search.done or search.budget.left_s < 0.05 + self.jobs / 5000
        return True

    def _check(self, at_once: bool) -> None:
        """Checking a large day takes long, so not every small gain is checked."""
        search, began = self.search, time.monotonic()
        at_once |= closes(self.score.cost, search.cost_bound, search.gap) or bool(search.rounds)
        if at_once or began >= self.check_from:
            faults = len(search.faults)
            with search.guarded():
                if search.offer(self.lead):
                    self.check_from = time.monotonic() + 8 * (time.monotonic() - began)
            if search.best and len(search.faults) > faults:
                self.lead, self.score = search.best, search.score

    def _opening(self) -> list[tuple[Tactic, int, int]]:
        """The first attempts, each with its first job and its size. They cover the horizon."""
        if self.problem.in_force:
            return [(KEEP_IN_FORCE, 0, self.jobs)]
        if not self.problem.meter.matters:
            return []
        if self.jobs <= 2 * DAY_JOBS:
            return [(LEVEL, 0, self.jobs)] * 2
        # Gaps make a large proposal hard to repair; without them, fewer seams are better.
        size = DAY_JOBS * 3 // 4 if self.problem.gaps else MANY_JOBS
        size = math.ceil(self.jobs / max(2 * round(self.jobs / size / 2), 2))
        firsts = list(range(0, self.jobs, size))[::-1]
        seams = [(LEVEL, first - DAY_JOBS // 2, DAY_JOBS) for first in firsts if first]
        return [(LEVEL, first, size) for first in (*firsts[::2], *firsts[1::2])] + seams * (
            size > DAY_JOBS
        )

    def _next_work(self) -> Work:
        search, problem = self.search, self.problem
        late = bool(self.score.over_cap_kw) or self.score.lateness_s > search.proofs.lateness_s
        if self.opening:
            tactic, first, size = self.opening.popleft()
            stretch = stretch_s(problem, self.lead, first, size)
            large = self.jobs > 2 * DAY_JOBS
            cooling = TUNING.long_horizon if large else self.experience.cooling(tactic)
            return self._attempt(
                tactic, stretch, 1, cooling, with_step_2=self.jobs <= 2 * MANY_JOBS
            )
        if work := self._due_bound(lateness_s(problem, self.lead), late):
            return work
        closing = not search.rounds and search.budget.left_s < _LAST_SHARE * self.began_with_s
        if self._is_about_lateness(late) and not (closing and problem.lateness_first):
            return self._reorder()
        in_turn = not any(tactic.lessens == "lateness" for tactic, _ in self.busy)
        in_turn &= not closing and self.random.random() < 0.85**self.late_stalls + 0.15
        tactic = self.experience.tactic(
            "lateness" if late and (in_turn or search.cost_proven) else "cost"
        )
        for _ in range(8):
            from_s, to_s = stretch_to_improve(
                problem, self.lead, self.ideal_kw, tactic, self.random
            )
            if not any(a < to_s and from_s < b for _, (a, b) in self.busy):
                break
        sweeps = self.attempts / max(self.jobs / DAY_JOBS, 1)
        effort = min(1 + math.sqrt(sweeps) * self.random.uniform(0.3, 1.3), 1 + self.jobs**2 / 30)
        return self._attempt(tactic, (from_s, to_s), effort, self.experience.cooling(tactic))

    def _is_about_lateness(self, late: bool) -> bool:
        """Many jobs are late, and that comes first or is all there is to pay for."""
        problem = self.problem
        if not (problem.lateness_first or problem.meter.matters or problem.in_force):
            return True
        crowded = (problem.tardiness_s(self.lead) > 0).mean() > _CROWDED_SHARE
        return late and bool(crowded) and self.jobs > _PLAIN_DAY_JOBS and not problem.in_force

    def _reorder(self) -> Work:
        """Ever longer coolings of the whole order. The last one takes most of the time left."""
        effort = 2.0 * 8 ** min(self.reorders // max(self.search.threads, 2), 5)
        effort, heat = min(effort, 1 + self.jobs**3 / 30), 1.0
        if self.seconds_per_effort and not self.search.rounds:
            spare_s = self.search.budget.left_s - _LAST_SHARE * self.began_with_s
            affordable = max(spare_s, self.search.budget.left_s / 4) / self.seconds_per_effort
            heat = 1.0 if affordable > self.longest_effort else 0.15
            effort = (
                affordable if 10 * effort > affordable and self.jobs > _PLAIN_DAY_JOBS else effort
            )
        self.reorders, self.longest_effort = self.reorders + 1, max(self.longest_effort, effort / 2)
        stretch = stretch_to_improve(self.problem, self.lead, None, REORDER, self.random)
        return self._attempt(REORDER, stretch, effort, self.experience.cooling(REORDER), heat=heat)

    def _due_bound(self, lateness: tuple[float, float], late: bool) -> Work | None:
        """Bounds are worked out again when the lead has changed enough to make that worth while."""
        era = int(math.log(1 + self.attempts / 3, 2.5))
        key = (lateness[0] > 0) * round(math.log(1 + lateness[0]) * 4)
        for wanted, mark, work in (
            (late and self.search.best, ("lateness", era), self._bound_lateness),
            (
                True,
                ("bill", key, era if self.search.cost_bound == -math.inf else 0),
                partial(self._bound, False),
            ),
            (era > 0, ("fine", key if era < 2 else (lateness, era)), partial(self._bound, True)),
        ):
            if wanted and mark not in self.bounded and not self.search.budget.left_s < 1:
                self.bounded.add(mark)
                return work()
        return None

    def _bound(self, fine: bool) -> Work:
        problem, lead, budget = self.problem, self.lead, self.budget.share(0.3)
        self.bounded.add(("bill", round(math.log(1 + lateness_s(problem, lead)[0]) * 4), 0))
        known, priced = Proofs(), not problem.lateness_first and bool(self.attempts)

        def work() -> Callable[[], None]:
            if self.score.over_cap_kw:
                return lambda: None
            bound = prove_bill(problem, lead, known, budget, fine and not priced)
            bound = prove_priced(problem, lead, known, budget, fine) if priced else bound
            return partial(self._take_proofs, known, bound.site_kw)

        return work

    def _bound_lateness(self) -> Work:
        problem, lead, budget, seed = (
            self.problem,
            self.lead,
            self.budget.share(0.2),
            self.search.seed,
        )
        known = Proofs(problem.settled_late_s, self.search.proofs.lateness_s)
        effort = min(0.1 * (1 + self.attempts / 2), 1.0)

        def work() -> Callable[[], None]:
            if problem.meter.capped or problem.feeders:
                known.prove_lateness(
                    energetic_late_s(problem, int(lateness_s(problem, lead)[0]), budget)
                )
            elif self.jobs > DAY_JOBS:
                return lambda: None
            if self.jobs <= (_PLAIN_DAY_JOBS if problem.meter.capped else DAY_JOBS):
                least_late(problem, lead, budget, seed, effort, known)
            return partial(self._take_proofs, known, None)

        return work

    def _take_proofs(self, known: Proofs, ideal_kw: Floats | None) -> None:
        self.search.proofs.add(known)
        self.ideal_kw = self.ideal_kw if ideal_kw is None else ideal_kw
        self.search.on_news()

    def _attempt(
        self,
        tactic: Tactic,
        stretch: Span,
        effort: float,
        cooling: Cooling,
        heat: float | None = None,
        with_step_2: bool = True,
    ) -> Work:
        part, enough = Part(self.problem, self.lead, *stretch), self.search.cost_bound
        attempt = tactics.Attempt(
            part.problem,
            part.draft,
            self.ideal_kw,
            effort,
            heat or float(self.random.choice([0.1, 0.3, 1.0])),
            cooling,
            enough * (1 + 1e-5 * np.sign(enough)) if part.problem is self.problem else -math.inf,
            with_step_2,
            self.random.spawn(1)[0],
            self.budget,
        )
        self.attempts += 1
        self.busy.append((tactic, stretch))

        def work() -> Callable[[], None]:
            with self.search.guarded():
                if part.problem.jobs:
                    tactic.run(attempt)
            return partial(self._take, tactic, part, attempt)

        return work

    def _take(self, tactic: Tactic, part: Part, attempt: tactics.Attempt) -> None:
        search, before, merit = self.search, self.score, 0.0
        self.busy.remove((tactic, (part.from_s, part.to_s)))
        if attempt.best:
            onto, old = self._host(part, attempt.best), self.lead
            draft = part.selection.grafted(onto, attempt.best)
            if (score := score_of(self.problem, draft)).beats(before):
                self.lead, self.score, merit = (
                    draft,
                    score,
                    1.0 if score.beats(before, 2e-5) else 0.3,
                )
                for name, own, took_s, metered in attempt.steps:
                    whole = part.selection.grafted(onto, own)
                    search.iterations.append(search.iteration(name, whole, took_s, metered))
            if score[:3] != before[:3]:
                search.note_cheaper(self.lead, old, draft)
        if tactic is REORDER and attempt.steps:
            self.seconds_per_effort = max(attempt.steps[0].took_s / attempt.effort, 1e-6)
        if tactic.lessens == "lateness":
            self.late_stalls = 0 if self.score[:3] < before[:3] else self.late_stalls + 1
        self.experience.learn(tactic, attempt, merit)
        self.stalls = 0 if merit == 1 else self.stalls + 1

    def _host(self, part: Part, own: Draft) -> Draft:
        """The lead, if the part's new draft still fits into it; else the draft that it came from."""
        if part.problem is self.problem or part.fits(self.lead):
            return self.lead
        may_fit = self.jobs <= 2 * MANY_JOBS and not self.search.violation(
            part.selection.grafted(self.lead, own)
        )
        return self.lead if may_fit else part.source
