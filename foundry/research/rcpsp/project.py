"""An instance as the arrays that the compiled searches read.

Both searches keep their bounds in one array, `lower`, with two *views* a variable: lower[2j] is
job j's earliest start, and lower[2j + 1] is minus its latest start. Every deduction then raises
some view, and `view ^ 1` is the opposite side.
"""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from foundry.arrays import Ints, Records
from foundry.research.rcpsp.instance import Instance

Record = Any

NO_LAG = -(2**40)

# How a bout of search ends.
PAUSED, FOUND, REFUTED, OUT_OF_ROOM = range(4)


def records(count: int, names: str, floats: str = "") -> Records:
    """Zeroed records with the named whole-number and float fields."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in names.split()]
    return np.zeros(count, np.dtype(fields, align=True))


def counters(names: str, floats: str = "") -> Record:
    """One record of named scalars, which kernels can change in place."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in names.split()]
    return np.zeros(1, fields)[0]


class Project(NamedTuple):
    duration: Ints
    capacity: Ints
    demand: Ints  # [resource, job]
    users: Ints  # [resource]: its jobs by falling demand, `user_count` of them
    user_count: Ints


def project_of(instance: Instance) -> Project:
    """Leaves out what cannot matter: demands of no duration, and resources never overloaded."""
    duration = np.array(instance.durations, np.int64)
    capacity = np.array(instance.capacities, np.int64)
    demand = np.array(instance.demands, np.int64).reshape(-1, len(duration)) * (duration > 0)
    scarce = demand.sum(axis=1) > capacity
    demand = demand[scarce]
    users = np.argsort(-demand, axis=1, kind="stable")
    return Project(duration, capacity[scarce], demand, users, (demand > 0).sum(axis=1))


def clashes(project: Project) -> NDArray[np.bool_]:
    """[a, b]: the two jobs together need more of some resource than there is."""
    clash = np.zeros((len(project.duration),) * 2, bool)
    for demand, capacity in zip(project.demand, project.capacity, strict=True):
        users = np.flatnonzero(demand)
        clash[np.ix_(users, users)] |= demand[users, None] + demand[users] > capacity
    np.fill_diagonal(clash, False)
    return clash


def start_lags(instance: Instance, symmetry: bool) -> list[tuple[int, int, int]]:
    """(a, b, lag): b starts at least `lag` after a starts."""
    lags = [(job, later, instance.durations[job]) for job, later in instance.precedences()]
    # Identical chains may swap jobs stage by stage, so some optimum runs them in order.
    for chains in _identical_chains(instance) if symmetry else ():
        for chain, twin in pairwise(chains):
            lags += [(job, copy, 0) for job, copy in zip(chain, twin, strict=True)]
    return lags


def _identical_chains(instance: Instance) -> list[list[list[int]]]:
    """Groups of chains that have the same durations and demands and no tie to any other job."""
    entering = [0] * len(instance.durations)
    for _, later in instance.precedences():
        entering[later] += 1
    groups = defaultdict(list)
    for first in (job for job, count in enumerate(entering) if count == 0):
        chain = [first]
        while len(after := instance.successors[chain[-1]]) == 1 and entering[after[0]] == 1:
            chain.append(after[0])
        if not after:
            rows = (instance.durations, *instance.demands)
            groups[tuple(row[job] for job in chain for row in rows)].append(chain)
    return list(groups.values())


def longest_lags(job_count: int, lags: list[tuple[int, int, int]]) -> Ints:
    """[a, b]: the least time from a's start to b's that the lags imply, or NO_LAG."""
    longest = np.full((job_count, job_count), NO_LAG)
    np.fill_diagonal(longest, 0)
    leaving = defaultdict(list)
    sorter = TopologicalSorter[int]()
    for job, later, lag in lags:
        leaving[job].append((later, lag))
        sorter.add(job, later)
    for job in sorter.static_order():
        for later, lag in leaving[job]:
            through = np.where(longest[later] > NO_LAG, longest[later] + lag, NO_LAG)
            np.maximum(longest[job], through, out=longest[job])
    return longest


def initial_bounds(project: Project, longest: Ints, deadline: int) -> Ints:
    """The jobs' views, by the lags and the deadline alone."""
    to_end = (longest + project.duration).max(axis=1)
    return np.column_stack([longest.max(axis=0), to_end - deadline]).ravel()


def simple_bound(project: Project, longest: Ints) -> int:
    """The longest chain of precedences, or the time a resource needs for all its work."""
    work = -(-(project.demand @ project.duration) // project.capacity)
    return int(max((longest + project.duration).max(), work.max(initial=0)))
