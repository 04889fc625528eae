"""Choose the heats: each grouping gets a short search, whose schedule shapes the next one."""

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from foundry.billing.bill import bill_load
from foundry.billing.levels import charged_from_kw
from foundry.jit import announcing
from foundry.model.castings import Heat
from foundry.model.errors import InputError
from foundry.pipeline.compiling import SEARCH
from foundry.pipeline.context import Context
from foundry.pipeline.grouping.annealer import GroupingAnnealer, named, open_heats
from foundry.pipeline.grouping.tuning import TUNING
from foundry.pipeline.settings import Settings
from foundry.pipeline.supervisor import Supervisor
from foundry.pipeline.task import Task
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.methods.running import run_method
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.score import Score
from foundry.planning.problem.solution import Solution
from foundry.planning.rules.day import problem_of, problem_to_search
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search

_SAME_BILL = 1e-4  # as a share; within it, the grouping with fewer heats is better
_TRY_GAP = 1e-4
_OVER_FREE = (1.0, 1.03, 1.07, 1.12, 1.2, 1.35)  # caps that a long horizon's start is tried under
_MOST_TRIED_HEATS = 150  # with more, all the time goes to one sketch and one search


@dataclass(frozen=True)
class _Try:
    task: Task
    search: Search
    score: Score  # with the price of changing heats that are in force

    def beats(self, other: "_Try") -> bool:
        if self.score.beats(other.score, _SAME_BILL) or other.score.beats(self.score, _SAME_BILL):
            return self.score < other.score
        return (len(self.task.rest.jobs), self.score) < (len(other.task.rest.jobs), other.score)

    @property
    def overruns(self) -> bool:
        problem, best = self.search.problem, self.search.best
        return (
            best is None or bill_load(problem.meter.rates, problem.site_kw(best)).overrun_cost > 0.5
        )

    @property
    def is_late(self) -> bool:
        best = self.search.best
        return best is None or bool(self.search.problem.tardiness_s(best).any())


def regrouped(task: Task, settings: Settings, supervisor: Supervisor) -> Task:
    """The task with the best heats found, and with their best solution to start from."""
    if task.regrouping is None or not task.rest.heats:
        return task
    grouper = _Grouper(task, settings, supervisor)
    if grouper.open:
        with announcing(supervisor.announce_compiling) as compiling:
            grouper.annealer(task).anneal(Budget.of(0))
        settings.began += compiling.seconds
    budget = Budget.of(TUNING.time_share * max(settings.time_limit_s - settings.seconds, 0))
    supervisor.run(lambda: grouper.run(budget), budget)
    best = grouper.best
    chosen = replace(best.task, start=best.search.best) if best else grouper.untried
    return replace(chosen, faults=tuple(grouper.faults))


class _Grouper:
    def __init__(self, task: Task, settings: Settings, supervisor: Supervisor) -> None:
        assert task.regrouping
        self.task, self.regrouping, self.untried = task, task.regrouping, task
        self.settings, self.supervisor = settings, supervisor
        self.random = np.random.default_rng(settings.seed)
        self.meter = problem_to_search(task.rest, problem_of(task.rest)).meter
        self.open = open_heats(task.rest, self.regrouping.settled)
        self.best: _Try | None = None
        self.tried: set[frozenset[Heat]] = set()
        self.places: dict[str, tuple[int, int]] = {}  # as in the last sketch
        self.faults: list[Exception] = []
        self.margin, self.sooner_s = TUNING.margin, defaultdict[str, float](float)

    def annealer(self, task: Task) -> GroupingAnnealer:
        random, settled = self.random.spawn(1)[0], self.regrouping.settled
        return GroupingAnnealer(task.rest, self.meter, settled, random, self.margin, self.sooner_s)

    def run(self, budget: Budget) -> None:
        heats, sizes = len(self.task.rest.jobs), list(self.regrouping.line_heats)
        if heats > _MOST_TRIED_HEATS or not (self.open or sizes):
            if self.open and not self.task.in_force:
                self._sketch_once(budget.share(0.6))
            return
        try_s = max(TUNING.try_s_per_heat * heats, 0.5)
        count = self.settings.rounds or round(budget.left_s / try_s)
        count = min(max(count, 2 if self.task.in_force else 1), TUNING.most_tries + len(sizes))
        waiting = [self.task.day.heats] if self.task.in_force or not self.open else []
        for left in range(count, 0, -1):
            own, best = budget.share(1 / left), self.best
            if budget.spent or (best and self._may_stand(best)):
                break
            if not waiting and best and sizes and (left % 2 or not self.open):
                waiting = [[*(h for h in best.task.day.heats if not h.line), *sizes.pop(0)]]
            if not waiting and self.open:
                waiting = [
                    self._sketched(best.task if best else self.task, own.share(TUNING.sketch_share))
                ]
            if waiting:
                self._try(waiting.pop(0), own)

    def _sketch_once(self, budget: Budget) -> None:
        if task := self._task(self._sketched(self.task, budget)):
            self.untried = task  # in case the time runs out
            self.untried = replace(task, start=self._as_sketched(task))

    def _may_stand(self, best: _Try) -> bool:
        """A replan does not regroup for a small gain."""
        is_whole = {heat.id for heat in self.open} <= {heat.id for heat in self.regrouping.in_force}
        return bool(self.task.in_force) and is_whole and not (best.is_late or best.overruns)

    def _sketched(self, task: Task, budget: Budget) -> list[Heat]:
        """One worker goes on from the best schedule so far, and another starts afresh."""
        workers = 2 if self.settings.rounds else min(self.settings.threads, 2)
        annealers = [self.annealer(task) for _ in range(workers)]
        if self.best and self.best.search.best:
            for annealer in annealers[: None if task.in_force else 1]:
                annealer.start_from(self.best.search.best)
        with ThreadPoolExecutor(min(workers, self.settings.threads), "foundry-worker") as pool:
            found = list(pool.map(lambda annealer: annealer.anneal(budget), annealers))
        cheapest = int(np.argmin([annealer.cost for annealer in annealers]))
        changed = {heat.id for heat in open_heats(task.rest, self.regrouping.settled)}
        kept = [heat for heat in task.day.heats if heat.id not in changed]
        taken = {job.id for job in task.day.jobs} - changed
        floor, lines = [h for h in kept if not h.line], [h for h in kept if h.line]
        made = named(task.day, found[cheapest], self.regrouping.in_force, taken)
        self.places = annealers[cheapest].places(made)
        return [*floor, *made, *lines]

    def _as_sketched(self, task: Task) -> Solution | None:
        """The sketch's furnaces and order, under the power that is paid for.

        On a long horizon, the search would take minutes to bring its own first peak down so far.
        """
        problem = problem_to_search(task.rest, problem_of(task.rest))
        furnace, starts_s = np.array([self.places[job.id] for job in task.rest.jobs]).T
        if any(each not in modes for each, modes in zip(furnace, problem.modes, strict=True)):
            return None
        times_s = np.append(np.repeat(starts_s, 4), np.zeros(problem.activities - len(starts_s)))
        order = Solution(furnace, times_s, np.full(len(problem.tasks), NONE), np.zeros((0, 4)))
        free_kw = charged_from_kw(problem.meter.rates, problem.meter.base_kw)
        for share in _OVER_FREE:
            annealer = OrderAnnealer(problem.capped_at(free_kw * share), self.random)
            solution = annealer.start_from(order).solution()
            if solution and not problem.tardiness_s(solution).any():
                return solution
        return None

    def _task(self, heats: Sequence[Heat]) -> Task | None:
        if heats == self.task.day.heats:
            return self.task
        with suppress(InputError):  # such as a line's heats that its holder has no room for
            return self.regrouping.task_of(heats)
        return None

    def _try(self, heats: Sequence[Heat], budget: Budget) -> None:
        contents = frozenset(heat._replace(id=heat.id * bool(heat.line)) for heat in heats)
        if contents in self.tried or (task := self._task(heats)) is None:
            return
        self.tried.add(contents)
        if self.best is None:
            self.untried = task
        settings, context = self.settings, Context(task, self.settings, self.supervisor)
        search = Search(
            problem_to_search(task.rest, context.problem),
            context.problem,
            budget.branch(),
            context.violation_at_any_power,
            seed=int(self.random.integers(2**31)),
            threads=settings.threads,
            rounds=settings.rounds and math.ceil(settings.rounds / 4),
            gap=max(settings.gap_percent / 100, _TRY_GAP),
            may_anneal=SEARCH.is_ready,
            faults=self.faults,
        )
        run_method(search, "auto")
        if search.best is None:
            return
        # The search prices the moves of the heats that keep their names.
        names = {heat.id for heat in open_heats(task.rest, self.regrouping.settled)}
        moved = len(names ^ {heat.id for heat in self.regrouping.in_force})
        new = _Try(
            task, search, search.score._replace(cost=search.score.cost + moved * task.move_cost)
        )
        self._learn(new)
        if self.best is None or new.beats(self.best):
            self.best = new
            self.supervisor.note_standing(search, f", in {len(task.day.heats)} heats")

    def _learn(self, tried: _Try) -> None:
        """The next sketch leaves room where this schedule was late or dear."""
        search, solution = tried.search, tried.search.best
        assert solution
        late_s = search.problem.tardiness_s(solution)
        for job, by_s in zip(tried.task.rest.jobs, late_s.tolist(), strict=True):
            for order, _ in job.pours or () if by_s and search.problem.lateness_first else ():
                self.sooner_s[order] += min(by_s, 600)
        if tried.overruns:
            self.margin += TUNING.margin / 2
