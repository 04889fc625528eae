"""Compile the two searches side by side, once.

Each compiles in a process of its own, which fills numba's cache. The planner can work meanwhile,
and a run that ends first does not throw the compilation away.
"""

import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numba.core import event

from foundry.checking.fit import check_fit
from foundry.model.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.planning.budget import Budget
from foundry.planning.dispatch import Dispatcher
from foundry.planning.dispatch_kernel import anneal_order
from foundry.planning.draft import Draft, Problem
from foundry.planning.levelling import Cooling, Leveller
from foundry.planning.levelling_moves import anneal_slots
from foundry.planning.plant import plant_arrays
from foundry.planning.windows import open_windows

COMPILING = "First run: compiling the search. This takes about 10 s on an idle machine, once."
_SAMPLE = {
    "horizon": {"start": "2026-01-01 00:00", "end": "02:00", "timezone": "UTC"},
    "furnaces": [{"id": "F", "min_kw": 1, "max_kw": 1}],
    "tariff": {},
    "jobs": [{"id": "J", "energy_kwh": 1}],
}
_lock = threading.Lock()
_processes: list["subprocess.Popen[bytes]"] = []


def start_compiling() -> bool:
    """Load the searches from the cache; or start to compile them, and return True."""
    with _lock:
        if not _processes:
            _processes.extend(_spawn(name) for name in _CALLS if not _is_cached(name))
        return any(process.poll() is None for process in _processes)


def wait_for_compiling(budget: Budget) -> bool:
    """Whether it ended in time. If it failed, the first call compiles in this process."""
    for process in _processes:
        while process.poll() is None:
            if budget.spent:
                return False
            threading.Event().wait(0.05)
    return True


def _call_dispatch(problem: Problem) -> None:
    dispatcher = Dispatcher(problem, plant_arrays(problem), np.random.default_rng(0))
    dispatcher.start_from_rules(Budget.of(0))


def _call_levelling(problem: Problem) -> None:
    one, times_s = np.zeros(1, np.int64), np.array([[0.0, 0, 3600, 3600]])
    draft = Draft(one, times_s, np.full((1, 2), -1), np.zeros(0), ()).at_even_power(problem.day)
    leveller = Leveller(problem, plant_arrays(problem), open_windows(problem.day, 0), None)
    leveller.propose(draft, one, 0, Cooling(), np.random.default_rng(0), Budget.of(0))


_CALLS: dict[str, Callable[[Problem], None]] = {
    "dispatch": _call_dispatch,
    "levelling": _call_levelling,
}


def _call(name: str) -> None:
    _CALLS[name](Problem(resolve(Scenario.model_validate(_SAMPLE))))


class _NotCachedError(Exception):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"] in (anneal_order, anneal_slots):
            raise _NotCachedError

    def on_end(self, ended: event.Event) -> None:
        pass


def _is_cached(name: str) -> bool:
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            _call(name)
    except _NotCachedError:
        return False
    return True


def _spawn(name: str) -> "subprocess.Popen[bytes]":
    silent = subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-m", __name__, name],
        cwd=Path(__file__).parents[2],  # so that it finds this very copy of the package
        stdin=silent,
        stdout=silent,
        stderr=silent,
        start_new_session=True,
    )


if __name__ == "__main__":
    _call(sys.argv[1])
    if sys.argv[1] == "dispatch":  # the quicker of the two has time for the reasoning as well
        check_fit(resolve(Scenario.model_validate(_SAMPLE | {"site": {"limit_kw": 0.4}})))
