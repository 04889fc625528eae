"""The depth-first search of section 4.2 of Artigues, Lopez and Haït.

Power changes only at a release or a completion (Property 7). That is not a proven dominance, so a
tree without a schedule proves nothing, unless propagation closes its root.
"""

import time
from typing import Literal, NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.energetic.ensp import Jobs
from foundry.jit import inner, lean
from foundry.research.ensp import node as nodes
from foundry.research.ensp.instance import Profile
from foundry.research.ensp.node import NOBODY, Problem, Scratch

Ending = Literal["found", "refuted", "exhausted", "stopped"]

_PAUSED, _FOUND, _EXHAUSTED, _BRANCH, _DEAD_END = range(5)
_DEPTH, _NODES = range(2)
_POSTPONE = 0.0  # in place of a power
_SLICE_S = 0.02  # how long the kernel runs before Python looks at the clock and at Ctrl-C
_MOST_PATH_BYTES = 2**29


class Path(NamedTuple):
    """The nodes from the root down, by depth."""

    tables: Floats
    time: Floats
    job: Ints  # the job that is decided there
    power: Floats  # of the child being explored
    counters: Ints


class Search(NamedTuple):
    ending: Ending
    nodes: int
    schedule: list[Profile] | None = None


def search(jobs: Jobs, capacity: int, elastic: bool, time_limit_s: float) -> Search:
    """Every job must have some energy, and a power range within the capacity."""
    problem, scratch = Problem(jobs, float(capacity), elastic), nodes.new_scratch(len(jobs.energy))
    path = _root(jobs)
    stop_at, budget, outcome = time.monotonic() + time_limit_s, 1, _PAUSED
    while outcome == _PAUSED:
        began = time.monotonic()
        if path.counters[_DEPTH] + 1 == len(path.job):
            if 2 * path.tables.nbytes > _MOST_PATH_BYTES:
                break
            path = _doubled(path)
        outcome = _explore(problem, path, scratch, budget)
        if time.monotonic() > stop_at:
            break
        budget = min(2 * budget, 2**20) if time.monotonic() - began < _SLICE_S else budget // 2 + 1
    count = int(path.counters[_NODES])
    if outcome == _FOUND:
        return Search("found", count, _schedule(jobs, path))
    if outcome == _EXHAUSTED:
        return Search("refuted" if count == 1 else "exhausted", count)
    return Search("stopped", count)


def _root(jobs: Jobs) -> Path:
    depth = 64
    tables = np.zeros((depth, len(nodes.ROWS), len(jobs.energy)))
    tables[0, nodes.REMAINING] = jobs.energy
    tables[0, nodes.RELEASE], tables[0, nodes.DEADLINE] = jobs.release, jobs.deadline
    times = np.full(depth, jobs.release.min())
    return Path(tables, times, np.full(depth, NOBODY), np.zeros(depth), np.zeros(2, np.int64))


def _doubled(path: Path) -> Path:
    times, job, power = np.tile(path.time, 2), np.tile(path.job, 2), np.tile(path.power, 2)
    return Path(np.tile(path.tables, (2, 1, 1)), times, job, power, path.counters)


def _schedule(jobs: Jobs, path: Path) -> list[Profile]:
    """Each decision on the path holds until the next decision time, or the job's completion."""
    depth = path.counters[_DEPTH]
    times = np.unique(path.time[: depth + 1])
    schedule: dict[int, Profile] = {}
    decisions = zip(path.tables[:depth], path.time, path.job, path.power, strict=False)
    for node, at, job, power in decisions:
        if power != _POSTPONE:
            needed = np.ceil(node[nodes.REMAINING, job] / power)
            periods = int(min(times[np.searchsorted(times, at) + 1] - at, needed))
            schedule.setdefault(int(job), Profile(int(at), [])).power.extend([int(power)] * periods)
    return [schedule[job] for job in range(len(jobs.energy))]


@lean
def _explore(problem: Problem, path: Path, scratch: Scratch, budget: int) -> int:
    """Go on for `budget` nodes, or until the path is full."""
    depth, outcome = path.counters[_DEPTH], _PAUSED
    while budget > 0 and depth + 1 < len(path.job):
        budget -= 1
        path.counters[_NODES] += 1
        opened = _open(problem, path, depth)
        if opened == _FOUND:
            outcome = _FOUND
            break
        node = path.tables[depth]
        if opened == _DEAD_END or not nodes.propagate_node(
            problem, node, path.time[depth], scratch
        ):
            depth -= 1
        while depth >= 0 and not _next_child(problem, path, depth):
            depth -= 1
        if depth < 0:
            return _EXHAUSTED
        depth += 1
    path.counters[_DEPTH] = depth
    return outcome


@inner
def _open(problem: Problem, path: Path, depth: int) -> int:
    """Let time pass until there is a job to decide."""
    node = path.tables[depth]
    while True:
        job, room = nodes.select(problem, node, path.time[depth])
        if job != NOBODY:
            useful = max(node[nodes.REMAINING, job], nodes.least_power(problem, job))
            path.job[depth] = job
            path.power[depth] = min(room, problem.jobs.p_max[job], useful) + 1
            return _BRANCH
        unfinished = False
        for state in node[nodes.STATE]:
            unfinished |= state != nodes.COMPLETED
        if not unfinished:
            return _FOUND
        path.time[depth] = nodes.advance(problem, node, path.time[depth])
        if path.time[depth] == np.inf:
            return _DEAD_END


@inner
def _next_child(problem: Problem, path: Path, depth: int) -> bool:
    """Write the next child below `depth`: powers from the highest down, then postponement."""
    node, child, job = path.tables[depth], path.tables[depth + 1], path.job[depth]
    power = path.power[depth] - 1
    if power < _POSTPONE:
        return False
    if power < nodes.least_power(problem, job) or node[nodes.RELEASE, job] > path.time[depth]:
        if node[nodes.STATE, job] == nodes.STARTED:
            return False
        power = _POSTPONE
    for row in range(node.shape[0]):
        for j in range(node.shape[1]):
            child[row, j] = node[row, j]
    child[nodes.STATE, job] = nodes.POSTPONED if power == _POSTPONE else nodes.PROCESSED
    child[nodes.POWER, job] = path.power[depth] = power
    path.time[depth + 1] = path.time[depth]
    return True
