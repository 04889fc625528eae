"""Solve one instance within a time limit, and verify the answer."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from foundry.jit import announcing
from foundry.model.errors import ImpossibleError
from foundry.research.rcpsp.instance import Instance
from foundry.research.rcpsp.learning.search import search_by_learning
from foundry.research.rcpsp.mcs.search import search_by_critical_sets
from foundry.research.rcpsp.progress import Progress
from foundry.research.rcpsp.settings import Method, Settings

FIRST_NODES = 4000  # the first local search gets the share of so many nodes
GRACE_S = 0.5  # for a kernel to notice that it must stop

_SEARCHES = {Method.LEARNING: search_by_learning, Method.MCS: search_by_critical_sets}


@dataclass(frozen=True)
class Result:
    starts: list[int]
    makespan: int
    lower_bound: int
    nodes: int
    seconds: float
    ended_by: str  # "proof", "time-limit", "memory-limit" or "interrupt"

    @property
    def status(self) -> str:
        return "optimal" if self.lower_bound == self.makespan else "feasible"


def solve(
    instance: Instance, settings: Settings, on_compile: Callable[[], None] = lambda: None
) -> Result:
    """The shortest schedule found, and a proven lower bound. Ctrl-C ends the search early.

    Compiling, which happens on first use only, is announced and is outside the time limit.
    """
    _refuse_oversized_jobs(instance)
    _compile(settings.method, on_compile)
    began = time.perf_counter()
    progress = Progress(instance, settings)
    interrupted = _search_until(progress, began + settings.time_limit_s)
    starts, lower_bound = progress.starts, progress.lower_bound
    makespan = instance.makespan(starts)
    if (broken := instance.violations(starts)) or lower_bound > makespan:
        raise RuntimeError(f"the search went wrong: {broken or 'its bound is above a schedule'}")
    ended_by = "memory-limit" if progress.out_of_room else "time-limit"
    ended_by = "interrupt" if interrupted else "proof" if lower_bound == makespan else ended_by
    seconds = time.perf_counter() - began
    return Result(starts, makespan, lower_bound, progress.nodes, seconds, ended_by)


def _refuse_oversized_jobs(instance: Instance) -> None:
    for resource, capacity in enumerate(instance.capacities):
        for job, demand in enumerate(instance.demands[resource]):
            if demand > capacity and instance.durations[job]:
                raise ImpossibleError(
                    f"{instance.name}: no schedule exists, because job {job + 1} needs {demand} "
                    f"of resource {resource + 1}, whose capacity is {capacity}."
                )


def _search(progress: Progress) -> None:
    progress.offer(progress.starts)
    progress.improve(FIRST_NODES)
    if progress.open:
        _SEARCHES[progress.settings.method](progress)


def _search_until(progress: Progress, deadline: float) -> bool:
    """Kernels are deaf to clocks and signals, so they run in a thread. Was Ctrl-C pressed?"""
    failures: list[Exception] = []
    done = threading.Event()

    def work() -> None:
        try:
            _search(progress)
        except Exception as error:
            failures.append(error)
        done.set()

    interrupted = False
    try:
        threading.Thread(target=work, name="foundry-rcpsp", daemon=True).start()
        while not done.is_set() and (left := deadline - time.perf_counter()) > 0:
            done.wait(min(left, 0.2))  # Windows delivers Ctrl-C only between waits
    except KeyboardInterrupt:
        interrupted = True
    progress.stop[0] = 1
    done.wait(GRACE_S)
    if failures:
        raise failures[0]
    return interrupted


_compiled: set[Method] = set()


def _compile(method: Method, announce: Callable[[], None]) -> None:
    """Load or compile a method's kernels, by solving three jobs that cannot overlap."""
    if method not in _compiled:
        sample = Instance("sample", [1, 1, 1], [3], [[2, 2, 2]], [[], [], []])
        with announcing(announce):
            _search(Progress(sample, Settings(method)))
        _compiled.add(method)
