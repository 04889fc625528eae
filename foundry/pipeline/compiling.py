"""Get the compiled code ready. After an install it is compiled in processes on the side.

They fill numba's cache, and go on after the plan is made: the longest kernel takes longer to
compile than many a time limit, and would otherwise never be kept.
"""

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from filelock import BaseFileLock, FileLock, Timeout

from foundry import jit
from foundry.model.day import Day
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.processes import start_process
from foundry.simulation import playing
from foundry.simulation.kernel import play_days

if TYPE_CHECKING:
    from foundry.planning.problem.problem import Problem
    from foundry.planning.problem.solution import Solution

_SAMPLE = {
    "horizon": {"start": "2026-01-01 00:00", "end": "02:00", "timezone": "UTC"},
    "furnaces": [{"id": "F", "min_kw": 1, "max_kw": 1}],
    "tariff": {"subscribed_kw": 0.4},
    "jobs": [{"id": "J", "energy_kwh": 1}],
}
_LOOK_EVERY_S = 0.2


class Kernels:
    """Those that one process compiles. `call` uses each of them once."""

    def __init__(self, name: str, call: Callable[[], None]) -> None:
        self.name, self.call = name, call
        self._ready, self._look_at = False, 0.0
        self._process: subprocess.Popen[bytes] | None = None

    def is_ready(self) -> bool:
        """It loads them, once they are in the cache."""
        if not self._ready and time.monotonic() >= self._look_at:
            self._ready = jit.is_compiled(self.call)
            self._look_at = time.monotonic() + _LOOK_EVERY_S
        return self._ready

    def start(self) -> bool:
        """Returns whether they are ready, or on their way."""
        if self.is_ready() or self._is_under_way():
            return True
        if self.lock is None or os.environ.get("FOUNDRY_COMPILE_FIRST"):
            return False
        nowhere = subprocess.DEVNULL  # a caller who reads our output would wait for the process
        self._process = start_process(__name__, Path(self.lock.lock_file), nowhere, nowhere)
        return True

    def wait(self, announce: Callable[[], None] = lambda: None) -> float:
        """Returns the seconds that compiling took, which `announce` is called ahead of."""
        if self.is_ready():
            return 0.0
        began = time.monotonic()
        announce()
        while self._is_under_way() and not self.is_ready():
            time.sleep(_LOOK_EVERY_S / 2)
        self.call()  # what no other process has left in the cache is compiled here
        self._ready = True
        return time.monotonic() - began

    @property
    def lock(self) -> BaseFileLock | None:
        """Held by the process that compiles them. None if there is no cache to leave them in."""
        folder = jit.cache_folder(play_days)
        return FileLock(folder / f"{self.name}.lock") if folder else None

    def _is_under_way(self) -> bool:
        if self._process and self._process.poll() is None:
            return True
        try:
            if lock := self.lock:
                lock.acquire(timeout=0)
                lock.release()
        except OSError as error:  # a folder that takes no lock is no reason not to plan
            return isinstance(error, Timeout)
        return False


@cache
def _sample() -> tuple[Day, "Problem", "Solution"]:
    from foundry.planning.rules.day import problem_of

    problem = problem_of(day := resolve(Scenario.model_validate(_SAMPLE)))
    times_s, first = np.array([0.0, 0, 3600, 3600]), np.zeros(1, np.int64)
    return day, problem, problem.at_even_power(first, times_s, first)


def _call_search() -> None:
    """The quick ones come first, as even a first plan needs them."""
    playing.warm_up()
    from foundry.checking.fit import check_fit
    from foundry.planning.annealing.load.annealer import LoadAnnealer
    from foundry.planning.annealing.order.annealer import OrderAnnealer
    from foundry.planning.annealing.tuning import TUNING
    from foundry.planning.problem.windows import windows_of
    from foundry.planning.run.budget import Budget

    (day, problem, solution), random, spent = _sample(), np.random.default_rng(0), Budget.of(0)
    check_fit(day)
    OrderAnnealer(problem, random).compile()
    annealer = LoadAnnealer(problem, solution, windows_of(problem, 0), None)
    annealer.propose(0, TUNING.long_horizon, random, spent)


def _call_retimer() -> None:
    from foundry.planning.run.budget import Budget
    from foundry.retiming.retimer import Objective, Retimer

    day, problem, solution = _sample()
    objective = Objective(day, problem, solution, with_slips=True)
    Retimer(objective, solution, np.random.default_rng(0)).run(Budget.of(0))


SEARCH, RETIMER = Kernels("search", _call_search), Kernels("retimer", _call_retimer)


def warm_up(announce: Callable[[], None] = lambda: None, retiming: bool = False) -> float:
    """Wait for all the kernels. Only robust plans and set-point steps need `retiming`."""
    return SEARCH.wait(announce) + (RETIMER.wait(announce) if retiming else 0)


def _compile_aside(lock_file: Path) -> None:
    kernels = RETIMER if lock_file.stem == RETIMER.name else SEARCH
    with FileLock(lock_file, timeout=1):
        if kernels is SEARCH and (retimers := RETIMER.lock):
            time.sleep(0.5)  # its process was started with this one, and may not have its lock yet
            with retimers:  # a plan is waiting for that, so it has the processor first
                pass
        kernels.call()


if __name__ == "__main__":
    gc.disable()  # which saves a fifth of the time
    _compile_aside(Path(sys.argv[1]))
