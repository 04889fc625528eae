"""Turn the best solution into one whose set-points the furnaces can take."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from foundry.model.day import Day
from foundry.planning.problem.score import score_of, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import closes
from foundry.planning.run.search import Search
from foundry.retiming.retimer import Objective, Retimer
from foundry.retiming.tuning import TUNING


def step_set_points(day: Day, search: Search, budget: Budget) -> None:
    """The search's checker must know the rule by now. If nothing passes, `best` becomes None."""
    plain, free, began = search.best, search.score, time.monotonic()
    assert plain is not None
    if search.violation(plain) is None:
        return
    problem, random = search.problem, np.random.default_rng(search.seed)
    objective, search.best = Objective(day, problem, plain, with_slips=False), None

    def take(solution: Solution) -> None:
        score = score_of(problem, solution)
        if search.best is None or score.beats(search.score):
            search.check(solution)
            search.best, search.score = solution, score

    if old := problem.in_force:  # the search has blurred set-points that were round
        plain = plain.with_power_of(old, unchanged(problem, plain, old)[: len(problem.jobs)])
        if search.violation(plain) is None:
            take(plain)
    for number, share in enumerate(TUNING.set_point_tries, 1):
        punctual = search.best is not None and search.score[:3] <= free[:3]
        near = closes(search.score.cost - problem.move_cost, free.cost, search.gap)
        if (punctual and near) or (budget.spent and number > 1):
            break
        start = search.best if search.best and punctual else plain
        if search.best is None and number == len(TUNING.set_point_tries):
            start = search.baseline or plain  # its orders may leave the room that the best lacks
        retimers = [
            Retimer(objective, start, stream) for stream in random.spawn(workers_of(search))
        ]
        retime_in_workers(
            search, retimers, budget.share(share), take, TUNING.second_skip * punctual
        )
    if search.best:
        search.record("Set-points", search.best, began)
        search.on_news()


def workers_of(search: Search) -> int:
    """With `rounds`, a seed gives the same plan on any number of cores."""
    return 2 if search.rounds else search.threads


def retime_in_workers(
    search: Search,
    retimers: Sequence[Retimer],
    budget: Budget,
    take: Callable[[Solution], object],
    skip: float = 0.0,
    effort: float = 1.0,
) -> None:
    """Each gets an equal part of the time. Results are taken in order, so a seed repeats."""
    workers = min(search.threads, len(retimers))
    effort *= min((search.rounds or 10) / 10, 1)
    with ThreadPoolExecutor(workers, "foundry-worker") as pool:
        for first in range(0, len(retimers), workers):
            together = retimers[first : first + workers]
            own = budget.share(len(together) / (len(retimers) - first))
            for future in [pool.submit(retimer.run, own, effort, skip) for retimer in together]:
                with search.guarded():
                    if solution := future.result():
                        take(solution)
