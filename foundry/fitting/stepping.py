"""Turn the best draft into one whose set-points the furnaces can take."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from foundry.fitting.fitter import Aim, Fitter
from foundry.model.day import Day
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.score import score_of, unchanged
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search

_FIRST_TRY_SHARE = 0.8
_TRIES = 4


def step_set_points(day: Day, search: Search, budget: Budget) -> None:
    """The search's checker must know the rule by now. If no draft passes, `best` becomes None."""
    plain, began = search.best, time.monotonic()
    assert plain is not None
    if search.violation(plain) is None:
        return
    search.best = None
    aim = Aim(day, search.problem, plain, with_slips=False)
    random = np.random.default_rng(search.seed)

    def take(draft: Draft) -> None:
        score = score_of(search.problem, draft)
        if search.best is None or score.beats(search.score):
            search.check(draft)
            search.best, search.score = draft, score

    if old := search.problem.in_force:  # the search has blurred set-points that were round
        unmoved = unchanged(search.problem, plain, old)[: len(plain.furnace)]
        if search.violation(kept := plain.with_power_of(old, unmoved)) is None:
            near = (
                score_of(search.problem, kept).cost <= search.score.cost + search.problem.move_cost
            )
            take(kept)
            if near:
                return
    # The plan at full power has other orders, which may leave the room that the best one lacks.
    for start in (plain, search.baseline or plain) * (_TRIES // 2):
        fitters = [
            Fitter(aim, start, stream)
            for stream in random.spawn(2 if search.rounds else search.threads)
        ]
        fit_in_lanes(search, fitters, budget.share(_FIRST_TRY_SHARE), take)
        if search.best or budget.spent:
            break
    if search.best:
        search.record("Set-points", search.best, began)
        search.on_news()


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
