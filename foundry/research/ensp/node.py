"""One node of the branching scheme (section 4.2): its sets of activities and their propagation."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.energetic.cusp import insert_point
from foundry.energetic.elastic import tighten_elastic
from foundry.energetic.ensp import Intervals, Jobs, Room, new_room, tighten
from foundry.jit import inner

# A node is a table with a column for each job, and these rows.
STATE, REMAINING, POWER, RELEASE, DEADLINE = ROWS = range(5)
# The paper's "available" and "unavailable" are WAITING, after and before the release.
WAITING, POSTPONED, STARTED, PROCESSED, COMPLETED = range(5)
NOBODY = -1


class Problem(NamedTuple):
    jobs: Jobs
    capacity: float
    elastic: bool  # the fully elastic rules, in place of energetic reasoning


class Scratch(NamedTuple):
    """Room for the work that is left at a node."""

    rest: Jobs
    intervals: Intervals
    room: Room


def new_scratch(count: int) -> Scratch:
    rest, points = np.zeros((5, count)), np.zeros((4, count))
    return Scratch(
        Jobs(rest[0], rest[1], rest[2], rest[3], rest[4], discrete=True),
        Intervals(points[0], points[1], points[2], points[3], np.zeros(count, np.int64)),
        new_room(count, count),
    )


@inner
def least_power(problem: Problem, j: int) -> float:
    """A job is never run at 0, where it would have no completion time."""
    return float(max(problem.jobs.p_min[j], 1.0))


@inner
def select(problem: Problem, node: Floats, time: float) -> tuple[int, float]:
    """The job to decide next (earliest due, then most energy left) and the power it can have."""
    jobs, free = problem.jobs, problem.capacity
    for j in range(len(jobs.energy)):
        if node[STATE, j] == PROCESSED:
            free -= node[POWER, j]
        elif node[STATE, j] == STARTED:
            free -= least_power(problem, j)
    best, best_key, best_room = NOBODY, (np.inf, 0.0), 0.0
    for j in range(len(jobs.energy)):
        started = node[STATE, j] == STARTED
        room = free + least_power(problem, j) if started else free
        available = node[STATE, j] == WAITING and jobs.release[j] <= time
        key = (jobs.deadline[j], -node[REMAINING, j])
        if (started or available) and room >= least_power(problem, j) and key < best_key:
            best, best_key, best_room = j, key, room
    return best, best_room


@inner
def advance(problem: Problem, node: Floats, time: float) -> float:
    """Move on to the next release or completion. inf if there is none, or it is too late."""
    jobs, later = problem.jobs, np.inf
    for j in range(len(jobs.energy)):
        if node[STATE, j] == PROCESSED:
            later = min(later, time + np.ceil(node[REMAINING, j] / node[POWER, j]))
        elif jobs.release[j] > time:
            later = min(later, jobs.release[j])
    for j in range(len(jobs.energy)):
        if node[STATE, j] != COMPLETED and later > node[DEADLINE, j]:
            return np.inf
        if node[STATE, j] == PROCESSED:
            node[REMAINING, j] -= node[POWER, j] * (later - time)
            node[STATE, j] = STARTED if node[REMAINING, j] > 0 else COMPLETED
        elif node[STATE, j] == POSTPONED:
            node[STATE, j] = WAITING
    return float(later)


@inner
def _energy_left(node: Floats, j: int) -> float:
    """After the present period, for a job whose power in it is decided."""
    return float(node[REMAINING, j] - (node[POWER, j] if node[STATE, j] == PROCESSED else 0.0))


@inner
def _work_left(problem: Problem, node: Floats, time: float, rest: Jobs) -> tuple[Jobs, float]:
    """The jobs that still need energy, and the power already given out in the present period."""
    count, used = 0, 0.0
    for j in range(len(problem.jobs.energy)):
        state = node[STATE, j]
        used += node[POWER, j] if state == PROCESSED else 0.0
        if _energy_left(node, j) > 0:
            decided = state in (PROCESSED, POSTPONED)
            rest.energy[count] = _energy_left(node, j)
            rest.p_min[count], rest.p_max[count] = problem.jobs.p_min[j], problem.jobs.p_max[j]
            rest.release[count] = max(node[RELEASE, j], time + 1 if decided else time)
            rest.deadline[count] = node[DEADLINE, j]
            count += 1
    energy, p_min, p_max = rest.energy[:count], rest.p_min[:count], rest.p_max[:count]
    release, deadline = rest.release[:count], rest.deadline[:count]
    return Jobs(energy, p_min, p_max, release, deadline, rest.discrete), used


@inner
def _intervals(rest: Jobs, capacity: float, time: float, used: float, room: Intervals) -> Intervals:
    """From each release to each deadline: the paper's O1 × O2."""
    starts = ends = len(room.starts[:0])
    for j in range(len(rest.energy)):
        starts = insert_point(room.starts, starts, rest.release[j])
        ends = insert_point(room.ends, ends, rest.deadline[j])
    for i in range(starts):
        room.supplied_at_start[i] = capacity * room.starts[i] - used * (room.starts[i] > time)
        room.reach[i] = ends
    for k in range(ends):
        room.supplied_at_end[k] = capacity * room.ends[k] - used
    return Intervals(
        room.starts[:starts],
        room.ends[:ends],
        room.supplied_at_start[:starts],
        room.supplied_at_end[:ends],
        room.reach[:starts],
    )


@inner
def propagate_node(problem: Problem, node: Floats, time: float, scratch: Scratch) -> bool:
    """Tighten the node's windows to a fixpoint. False if no schedule lies below it."""
    rest, used = _work_left(problem, node, time, scratch.rest)
    moved = 1.0
    while moved > 0:
        intervals = _intervals(rest, problem.capacity, time, used, scratch.intervals)
        if problem.elastic:
            may_fit, moved = tighten_elastic(rest, intervals, problem.capacity, 0.0)
        else:
            may_fit, moved = tighten(rest, intervals, 0.0, scratch.room)
        if not may_fit:
            return False
    place = 0
    for j in range(len(problem.jobs.energy)):
        if _energy_left(node, j) > 0:
            state, release = node[STATE, j], rest.release[place]
            if (state == STARTED and release > time) or (state == PROCESSED and release > time + 1):
                return False  # it would have to be interrupted
            node[RELEASE, j], node[DEADLINE, j] = release, rest.deadline[place]
            place += 1
    return True
