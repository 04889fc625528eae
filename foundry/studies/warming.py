"""Load the compiled code, or on the first run compile it, before a search needs it."""

import threading
from collections.abc import Callable
from functools import cache

import numpy as np

from foundry.checking.fit import check_fit
from foundry.energetic.announcing import announcing
from foundry.model.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.planning.heuristics.dispatch import Dispatcher
from foundry.planning.heuristics.levelling import Leveller
from foundry.planning.heuristics.tuning import Cooling
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.windows import windows_of
from foundry.planning.rules.day import problem_of
from foundry.planning.run.budget import Budget
from foundry.simulation import playing

_SAMPLE = {
    "horizon": {"start": "2026-01-01 00:00", "end": "02:00", "timezone": "UTC"},
    "furnaces": [{"id": "F", "min_kw": 1, "max_kw": 1}],
    "tariff": {"subscribed_kw": 0.4},
    "jobs": [{"id": "J", "energy_kwh": 1}],
}
_lock = threading.Lock()


def warm_up(announce: Callable[[], None] = lambda: None, fitting: bool = False) -> float:
    """Returns the seconds that compiling took, which `announce` is called ahead of.

    Only robust plans and set-point steps need `fitting`, so other plans do not wait for it.
    """
    with _lock, announcing(announce) as announcer:
        draft = _call_every_kernel()
        if fitting:
            _call_fitting(draft)
    return announcer.seconds


@cache
def _call_every_kernel() -> Draft:
    day, random = resolve(Scenario.model_validate(_SAMPLE)), np.random.default_rng(0)
    problem, spent = problem_of(day), Budget.of(0)
    draft = Dispatcher(problem, random).start_from_rules(spent).draft()
    assert draft is not None
    Leveller(problem, draft, windows_of(problem, 0), None).propose(0, Cooling(), random, spent)
    check_fit(day)
    playing.warm_up()
    return draft


@cache
def _call_fitting(draft: Draft) -> None:
    from foundry.fitting.fitter import Aim, Fitter

    day = resolve(Scenario.model_validate(_SAMPLE))
    aim = Aim(day, problem_of(day), draft, with_slips=True)
    Fitter(aim, draft, np.random.default_rng(0)).run(Budget.of(0))
