"""Solve an EnSP instance. Every schedule is verified before it is returned."""

import time
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from foundry.energetic.ensp import Jobs, Supply, propagate, thinned
from foundry.research.ensp.branching import search
from foundry.research.ensp.instance import Activity, Instance, Profile
from foundry.research.ensp.periods import solve_periods
from foundry.research.ensp.verify import broken_rules

Method = Literal["auto", "energetic", "elastic"]

_MOST_POINTS = 300


@dataclass(frozen=True)
class Result:
    status: Literal["feasible", "infeasible", "unknown"]
    reason: str
    schedule: list[Profile] | None = None
    nodes: int | None = None  # of the branching scheme
    instance: str = ""
    seconds: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        found = {} if self.schedule is None else {"jobs": [p._asdict() for p in self.schedule]}
        return {
            "instance": self.instance,
            "status": self.status,
            "reason": self.reason,
            "nodes": self.nodes,
            "seconds": round(self.seconds, 4),
            **found,
        }

    def __str__(self) -> str:
        nodes = f", {self.nodes:,} node{'s' * (self.nodes > 1)}" if self.nodes else ""
        return f"{self.instance}: {self.status} ({self.reason}{nodes}, {self.seconds:.2f} s)"


def solve(instance: Instance, method: Method = "auto", time_limit_s: float = 60) -> Result:
    """`auto` is complete; the other two run the paper's branching scheme under that propagator.

    The time limit does not cover compiling the kernels, which the first call ever has to do.
    """
    _warm_up(method == "auto")
    began = time.monotonic()
    jobs = instance.arrays()
    busy = jobs.energy > 0
    jobs, powerless = jobs.take(busy), (np.maximum(jobs.p_min, 1) > jobs.p_max) & busy
    if powerless.any():
        result = Result("infeasible", f"job {powerless.argmax()} has no power it can run at")
    elif any(job.release > job.deadline for job in instance.jobs):
        result = Result("infeasible", "a job's deadline is before its release")
    elif not busy.any():
        result = Result("feasible", "no job needs energy", [])
    elif method == "auto":
        result = _complete(jobs, instance.capacity, began + time_limit_s)
    else:
        result = _branch(jobs, instance.capacity, method == "elastic", time_limit_s)
    if result.schedule is not None:
        found = iter(result.schedule)
        schedule = [next(found) if j.energy else Profile(j.release, []) for j in instance.jobs]
        if broken := broken_rules(instance, schedule):
            raise AssertionError(f"{instance.instance}: a solver erred: {'; '.join(broken)}")
        result = replace(result, schedule=schedule)
    return replace(result, instance=instance.instance, seconds=time.monotonic() - began)


def reason_at_root(jobs: Jobs, capacity: float, tolerance: float = 0.0) -> tuple[bool, Jobs]:
    """Properties 3 to 5 between all the windows' bounds and a grid of times across them."""
    span = np.array([jobs.release.min(), jobs.deadline.max()])
    grid = np.linspace(span[0], span[1], _MOST_POINTS)
    bounds = thinned(np.append(jobs.release, jobs.deadline), _MOST_POINTS)
    points = np.append(bounds, np.rint(grid) if jobs.discrete else grid)
    intervals = Supply(span, np.array([float(capacity)])).between(points, points)
    return propagate(jobs, intervals, tolerance)


@cache
def _warm_up(root_only: bool) -> None:
    job = Activity(energy=1, p_min=1, p_max=1, release=0, deadline=1)
    jobs = Instance(capacity=1, jobs=(job,)).arrays()
    if root_only:
        reason_at_root(jobs, 1.0)
    else:
        search(jobs, 1, elastic=False, time_limit_s=0)


def _complete(jobs: Jobs, capacity: int, stop_at: float) -> Result:
    may_fit, narrowed = reason_at_root(jobs, float(capacity))
    if not may_fit:
        return Result("infeasible", "refuted by energetic reasoning")
    answer = solve_periods(narrowed, capacity, stop_at - time.monotonic())
    if isinstance(answer, list):
        return Result("feasible", "found by CP-SAT", answer)
    return Result(answer, "refuted by CP-SAT" if answer == "infeasible" else "out of time")


def _branch(jobs: Jobs, capacity: int, elastic: bool, time_limit_s: float) -> Result:
    ending, nodes, schedule = search(jobs, capacity, elastic, time_limit_s)
    if ending == "found":
        return Result("feasible", "found by branching", schedule, nodes)
    if ending == "refuted":
        return Result("infeasible", "refuted at the root", None, nodes)
    if ending == "exhausted":
        reason = "no schedule changes power only at releases and completions"
        return Result("unknown", reason, None, nodes)
    return Result("unknown", "out of time", None, nodes)
