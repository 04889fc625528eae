"""Load the compiled code, or on the first run compile it, before a search needs it."""

import threading
from collections.abc import Callable
from functools import cache

import numpy as np

from foundry.checking.fit import check_fit
from foundry.jit import announcing
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.planning.annealing.load.annealer import LoadAnnealer
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.annealing.tuning import Annealing
from foundry.planning.problem.solution import Solution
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


def warm_up(announce: Callable[[], None] = lambda: None, retiming: bool = False) -> float:
    """Returns the seconds that compiling took, which `announce` is called ahead of.

    Only robust plans and set-point steps need `retiming`, so other plans do not wait for it.
    """
    with _lock, announcing(announce) as announcer:
        solution = _call_every_kernel()
        if retiming:
            _call_retiming(solution)
    return announcer.seconds


@cache
def _call_every_kernel() -> Solution:
    day, random = resolve(Scenario.model_validate(_SAMPLE)), np.random.default_rng(0)
    problem, spent = problem_of(day), Budget.of(0)
    solution = OrderAnnealer(problem, random).start_from_rules(spent).solution()
    assert solution is not None
    LoadAnnealer(problem, solution, windows_of(problem, 0), None).propose(
        0, Annealing(), random, spent
    )
    check_fit(day)
    playing.warm_up()
    return solution


@cache
def _call_retiming(solution: Solution) -> None:
    from foundry.retiming.retimer import Objective, Retimer

    day = resolve(Scenario.model_validate(_SAMPLE))
    objective = Objective(day, problem_of(day), solution, with_slips=True)
    Retimer(objective, solution, np.random.default_rng(0)).run(Budget.of(0))
