"""Good schedules, quickly: a local search over job orders, justified right and then left."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.energetic.sorting import sort_by
from foundry.jit import inlined, inner, lean
from foundry.research.rcpsp.instance import Instance
from foundry.research.rcpsp.project import Project

MOVED_JOBS = 3  # by each round
UPHILL_SHARE = 0.005  # of the rounds, whose schedule is kept even if it is longer
NEVER = 2**40
FORWARD, BACKWARD = 0, 1  # backward, time and the precedences are mirrored


class _Room(NamedTuple):
    topological: Ints
    first_before: Ints  # [direction, job]: where its predecessors begin in `before`
    before: Ints
    used: Ints  # [job]: the resources it needs, then -1
    # Free capacity is a linked list of steps, the first at time 0 and the second at NEVER.
    step_time: Ints
    next_step: Ints
    free: Ints  # [step, resource]
    end_step: Ints  # [job]: the step that begins as it ends
    key: Ints
    order: Ints
    trial: Ints
    current: Ints


class LocalSearch:
    def __init__(self, instance: Instance, project: Project, seed: int, stop: Ints) -> None:
        self._project, self._stop, self._random = project, stop, np.random.default_rng(seed)
        count, resources = len(project.duration), len(project.capacity)
        arcs = np.array(instance.precedences(), np.int64).reshape(-1, 2)
        by_head = [ends[np.argsort(ends[:, 1])] for ends in (arcs, arcs[:, ::-1])]
        used = np.full((count, resources + 1), -1)
        for job in range(count):
            needed = np.flatnonzero(project.demand[:, job])
            used[job, : len(needed)] = needed
        self._room = _Room(
            np.array(instance.topological_order()),
            np.array([np.searchsorted(ends[:, 1], np.arange(count + 1)) for ends in by_head]),
            np.array([ends[:, 0] for ends in by_head]),
            used,
            step_time=np.zeros(count + 2, np.int64),
            next_step=np.zeros(count + 2, np.int64),
            free=np.zeros((count + 2, resources), np.int64),
            end_step=np.zeros(count, np.int64),
            key=np.zeros(count, np.int64),
            order=np.arange(count),
            trial=np.zeros(count, np.int64),
            current=np.zeros(count, np.int64),
        )

    def improve(self, starts: list[int], rounds: int, floor: int) -> list[int]:
        """A schedule no longer than the given one. Stops early if it reaches `floor`."""
        best = np.array(starts, np.int64)
        draws = self._random.random((rounds + 1, 2 * MOVED_JOBS + 1))
        _improve(self._project, self._room, best, draws, floor, self._stop)
        return [int(start) for start in best]


@inlined
def _fits(project: Project, room: _Room, job: int, step: int) -> bool:
    for resource in room.used[job]:
        if resource < 0:
            break
        if room.free[step, resource] < project.demand[resource, job]:
            return False
    return True


@inlined
def _place(project: Project, room: _Room, job: int, first: int, spare: int) -> None:
    """Start the job at the first step from `first` on where it fits; `spare` is an unused step."""
    step = first
    while room.step_time[step] < room.step_time[first] + project.duration[job]:
        if not _fits(project, room, job, step):
            first = room.next_step[step]
        step = room.next_step[step]
    room.trial[job] = room.step_time[first]
    end = room.trial[job] + project.duration[job]
    step = first
    while room.step_time[step] < end:
        if room.step_time[room.next_step[step]] > end:
            room.step_time[spare], room.next_step[spare] = end, room.next_step[step]
            room.next_step[step] = spare
            for resource in range(len(project.capacity)):
                room.free[spare, resource] = room.free[step, resource]
        for resource in room.used[job]:
            if resource < 0:
                break
            room.free[step, resource] -= project.demand[resource, job]
        step = room.next_step[step]
    room.end_step[job] = step


@inner
def _schedule(project: Project, room: _Room, direction: int) -> int:
    """Serial generation: place the jobs in the order of `trial`, into `trial`. The makespan."""
    count = len(project.duration)
    for rank in range(count):
        job = room.topological[rank if direction == FORWARD else count - 1 - rank]
        for arc in range(room.first_before[direction, job], room.first_before[direction, job + 1]):
            room.trial[job] = max(room.trial[job], room.trial[room.before[direction, arc]])
        room.key[job] = room.trial[job] * count + rank
    sort_by(room.order, room.key)
    room.step_time[0], room.next_step[0], room.step_time[1] = 0, 1, NEVER
    for resource in range(len(project.capacity)):
        room.free[0, resource] = project.capacity[resource]
    makespan = 0
    for place, job in enumerate(room.order):
        first = 0
        for arc in range(room.first_before[direction, job], room.first_before[direction, job + 1]):
            ready = room.end_step[room.before[direction, arc]]
            if room.step_time[ready] > room.step_time[first]:
                first = ready
        _place(project, room, job, first, place + 2)
        makespan = max(makespan, room.trial[job] + project.duration[job])
    return makespan


@lean
def _improve(
    project: Project, room: _Room, best: Ints, draws: Floats, floor: int, stop: Ints
) -> None:
    count = len(project.duration)
    shortest = 0
    for job in range(count):
        room.current[job] = best[job]
        shortest = max(shortest, best[job] + project.duration[job])
    present = shortest
    for attempt, draw in enumerate(draws):
        for job in range(count):
            room.trial[job] = room.current[job]
        for move in range(MOVED_JOBS if attempt else 0):
            room.trial[int(draw[2 * move] * count)] += int((draw[2 * move + 1] - 0.5) * present)
        for sweep in range(3):
            for job in range(count if sweep else 0):
                room.trial[job] = -room.trial[job] - project.duration[job]
            makespan = _schedule(project, room, sweep % 2)
        if makespan <= present or draw[-1] < UPHILL_SHARE:
            present = makespan
            for job in range(count):
                room.current[job] = room.trial[job]
        if makespan < shortest:
            shortest = makespan
            for job in range(count):
                best[job] = room.trial[job]
        if shortest <= floor or stop[0]:
            return
