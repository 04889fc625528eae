"""`auto` and `two-step`: workers make attempts, each starting from the lead, the best so far.

An attempt's work is counted in moves and nodes. With `rounds`, results are also taken in the order
in which they were asked for, so a seed repeats its plan unless the clock cuts in.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from foundry.arrays import Floats
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.annealing.tuning import TUNING
from foundry.planning.methods.agenda import Agenda, Assignment
from foundry.planning.methods.bounding import Bounding, Proving
from foundry.planning.methods.mending import still_valid
from foundry.planning.methods.milp import SMALL_DAY_JOBS, solve_exactly
from foundry.planning.methods.start import first_in_two_steps, first_solution
from foundry.planning.methods.tactics import Attempt
from foundry.planning.problem.parts import Part
from foundry.planning.problem.score import late_cost, score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.run.proofs import Proofs, closes
from foundry.planning.run.search import Search

_EXACT_NODES, _EXACT_S = 1000, 5.0  # for the full MILP, on a day that is small enough
_QUICKLY_CHECKED_JOBS = 400
_WORTH_WHILE = 2e-5  # of the cost: a smaller gain is kept, but counts as a stall

Taking = Callable[[], None]  # takes a worker's result, in the search's own thread


def plan_auto(search: Search) -> None:
    """While the annealers are being compiled, it plans in two steps."""
    _plan(search, from_rules=True)


def plan_two_step(search: Search) -> None:
    search.may_anneal = lambda: False
    _plan(search, from_rules=False)


def _plan(search: Search, from_rules: bool) -> None:
    problem, random = search.problem, np.random.default_rng(search.seed)
    with search.guarded():
        search.offer(still_valid(problem, search.budget.share(0.3)))
    given = search.best if search.lateness_proven else None
    in_two_steps = not (search.may_anneal() or given)  # a given solution saves that second
    solution = first_solution(search, random) if from_rules else None
    if in_two_steps:
        solution = first_in_two_steps(search, random) or solution
    solution = solution or given
    if solution is None:
        return
    with ThreadPoolExecutor(search.threads, "foundry-worker") as pool:
        _Workers(search, search.best or solution, random).run(pool)
    if search.best is None:
        return
    # The same order at full power, if that makes a more punctual baseline.
    search.offer_baseline(OrderAnnealer(problem, random).start_from(search.best).solution())
    if search.ended == "stalled" and len(problem.jobs) <= SMALL_DAY_JOBS and not problem.in_force:
        budget = search.budget if search.rounds else search.budget.at_most(_EXACT_S)
        solve_exactly(search, budget, _EXACT_NODES)


class _Workers:
    def __init__(self, search: Search, lead: Solution, random: np.random.Generator) -> None:
        self.search, self.problem, self.random = search, search.problem, random
        self.budget, self.agenda = search.budget.branch(), Agenda(search, lead, random)
        self.bounding = Bounding(search, self.agenda, self.budget)
        # It is not yet checked, and is over the cap while no solution is under it.
        self.lead, self.score = lead, score_of(self.problem, lead)
        self.ideal_kw: Floats | None = None  # the bound's load
        self.check_from = 0.0  # on time.monotonic()

    def run(self, pool: ThreadPoolExecutor) -> None:
        search = self.search
        running: list[Future[Taking]] = []
        try:
            with search.guarded():
                self._next_work()()()  # load annealing needs the first bound's load
            while not search.done:
                while len(running) < self.agenda.workers and not self.agenda.ending:
                    running.append(pool.submit(self._next_work()))
                if not running:
                    break
                ready = running[:1] if search.rounds else wait(running, None, FIRST_COMPLETED).done
                running.remove(first := next(each for each in running if each in ready))
                with search.guarded():
                    first.result()()
                self._check(at_once=not running)
        finally:
            self.budget.stop()
        search.ended = self.agenda.ending or search.ended
        self._check(at_once=True)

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

    def _next_work(self) -> Callable[[], Taking]:
        late = bool(self.score.over_cap_kw) or self.score.lateness_s > self.search.proofs.lateness_s
        if proving := self.bounding.due(self.lead, late):
            known = Proofs(self.problem.settled_late_s, self.search.proofs.lateness_s)
            return partial(self._prove, proving, known)
        # Load annealing weighs a price on lateness well, unless that is most of the cost.
        late |= late_cost(self.problem, self.lead) > TUNING.attempts.dear * abs(self.score.cost)
        assignment = self.agenda.next(self.lead, late, self.ideal_kw)
        part, bound = Part(self.problem, self.lead, *assignment.stretch), self.search.cost_bound
        enough = bound * (1 + 1e-5 * np.sign(bound))
        attempt = Attempt(
            problem=part.problem,
            start=part.solution,
            ideal_kw=self.ideal_kw,
            effort=assignment.effort,
            restart=assignment.restart,
            annealing=assignment.annealing,
            enough=enough if part.problem is self.problem else -math.inf,
            with_step_2=assignment.with_step_2,
            random=self.random.spawn(1)[0],
            budget=self.budget,
            time_share=assignment.time_share,
        )
        return partial(self._try, assignment, part, attempt)

    def _prove(self, proving: Proving, known: Proofs) -> Taking:
        ideal_kw = proving(known)

        def take() -> None:
            self.search.proofs.add(known)
            self.ideal_kw = self.ideal_kw if ideal_kw is None else ideal_kw
            self.search.on_news()

        return take

    def _try(self, assignment: Assignment, part: Part, attempt: Attempt) -> Taking:
        with self.search.guarded():
            if part.problem.jobs:
                assignment.tactic.run(attempt)
        return partial(self._take, assignment, part, attempt)

    def _take(self, assignment: Assignment, part: Part, attempt: Attempt) -> None:
        search, old, before = self.search, self.lead, self.score
        if attempt.best:
            host = self._host(part, attempt.best)
            solution = part.selection.grafted(host, attempt.best)
            if (score := score_of(self.problem, solution)).beats(before):
                self.lead, self.score = solution, score
                for name, own, took_s, metered in attempt.steps:
                    whole = part.selection.grafted(host, own)
                    search.iterations.append(search.iteration(name, whole, took_s, metered))
            if score[:3] != before[:3]:
                search.note_cheaper(self.lead, old, solution)
        helped = self.score.beats(before, _WORTH_WHILE)
        sooner = self.score[:3] < before[:3] or (helped and not self.problem.lateness_first)
        self.agenda.learn(assignment, attempt, helped, sooner)

    def _host(self, part: Part, own: Solution) -> Solution:
        """The lead, if the part's new solution still fits into it; else the one it came from."""
        if part.problem is self.problem or part.fits(self.lead):
            return self.lead
        if len(self.problem.jobs) > _QUICKLY_CHECKED_JOBS:
            return part.source
        clashes = self.search.violation(part.selection.grafted(self.lead, own))
        return part.source if clashes else self.lead
