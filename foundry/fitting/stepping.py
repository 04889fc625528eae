"""Turn the best draft into one whose set-points the furnaces can take."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from foundry.fitting.fitter import Aim, Fitter
from foundry.fitting.tuning import TUNING
from foundry.model.day import Day
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.score import score_of, unchanged
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import closes
from foundry.planning.run.search import Search


def step_set_points(day: Day, search: Search, budget: Budget) -> None:
    """The search's checker must know the rule by now. If no draft passes, `best` becomes None."""
    plain, free, began = search.best, search.score, time.monotonic()
    assert plain is not None
    if search.violation(plain) is None:
        return
    problem, random = search.problem, np.random.default_rng(search.seed)
    aim, search.best = Aim(day, problem, plain, with_slips=False), None

    def take(draft: Draft) -> None:
        score = score_of(problem, draft)
        if search.best is None or score.beats(search.score):
            search.check(draft)
            search.best, search.score = draft, score

    if old := problem.in_force:  # the search has blurred set-points that were round
        kept = plain.with_power_of(old, unchanged(problem, plain, old)[: len(problem.jobs)])
        if search.violation(kept) is None:
            take(kept)
    for number, share in enumerate(TUNING.set_point_tries, 1):
        punctual = search.best is not None and search.score[:3] <= free[:3]
        near = closes(search.score.cost - problem.move_cost, free.cost, search.gap)
        if (punctual and near) or (budget.spent and number > 1):
            break
        start = search.best if search.best and punctual else plain
        if search.best is None and number == len(TUNING.set_point_tries):
            start = search.baseline or plain  # its orders may leave the room that the best lacks
        fitters = [Fitter(aim, start, stream) for stream in random.spawn(lanes_of(search))]
        fit_in_lanes(search, fitters, budget.share(share), take, TUNING.second_skip * punctual)
    if search.best:
        search.record("Set-points", search.best, began)
        search.on_news()


def lanes_of(search: Search) -> int:
    """With `rounds`, a seed gives the same plan on any number of cores."""
    return 2 if search.rounds else search.threads


def fit_in_lanes(
    search: Search,
    fitters: Sequence[Fitter],
    budget: Budget,
    take: Callable[[Draft], None],
    skip: float = 0.0,
    effort: float = 1.0,
) -> None:
    """Each gets an equal part of the time. Their drafts are taken in order, so a seed repeats."""
    lanes = min(search.threads, len(fitters))
    effort *= min((search.rounds or 10) / 10, 1)
    with ThreadPoolExecutor(lanes, "foundry-lane") as pool:
        for first in range(0, len(fitters), lanes):
            together = fitters[first : first + lanes]
            own = budget.share(len(together) / (len(fitters) - first))
            for future in [pool.submit(fitter.run, own, effort, skip) for fitter in together]:
                with search.guarded():
                    if draft := future.result():
                        take(draft)
