"""Load the compiled code, or on the first run compile it, before a search needs it."""

import threading
import time
from collections.abc import Callable

import numpy as np
from numba.core import event

from foundry.checking.fit import check_fit
from foundry.model.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.planning.heuristics.dispatch import Dispatcher
from foundry.planning.heuristics.levelling import Leveller
from foundry.planning.heuristics.tuning import Cooling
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
_lock, _is_warm = threading.Lock(), threading.Event()


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce, self.began = announce, 0.0

    def on_start(self, started: event.Event) -> None:
        if not self.began:
            self.began = time.monotonic()
            self.announce()

    def on_end(self, ended: event.Event) -> None:
        pass


def warm_up(announce: Callable[[], None] = lambda: None) -> float:
    """Returns the seconds that compiling took, which `announce` is called ahead of."""
    announcer = _Announcer(announce)
    with _lock:
        if not _is_warm.is_set():
            with event.install_listener("numba:compile", announcer):
                _call_every_kernel()
            _is_warm.set()
    return announcer.began and time.monotonic() - announcer.began


def _call_every_kernel() -> None:
    day, random, spent = (
        resolve(Scenario.model_validate(_SAMPLE)),
        np.random.default_rng(0),
        Budget.of(0),
    )
    problem = problem_of(day)
    draft = Dispatcher(problem, random).start_from_rules(spent).draft()
    assert draft is not None
    Leveller(problem, draft, windows_of(problem, 0), None).propose(0, Cooling(), random, spent)
    check_fit(day)
    playing.warm_up()
