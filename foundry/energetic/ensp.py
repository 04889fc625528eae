"""Energetic reasoning for jobs whose power may vary: Artigues, Lopez and Haït, Properties 3 to 5.

A job runs without a break inside [release, deadline], at a power within [p_min, p_max], until it
has its energy. Any consistent units will do. The capacity enters only as the energy supplied up to
each end of the intervals examined, so it may vary over time or bound only the means on a grid.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from foundry.arrays import Floats, Ints
from foundry.energetic.restricted import dense_spans, relative_energy
from foundry.jit import inlined, inner, lean

MAX_PASSES = 50  # in continuous time two jobs can push each other by ever smaller steps
# For each job, the place of the first interval end after each of these times.
_RELEASE, _LATEST_START, _DEADLINE = range(3)


class Jobs(NamedTuple):
    energy: Floats
    p_min: Floats
    p_max: Floats
    release: Floats
    deadline: Floats
    discrete: bool = False  # time passes in whole periods

    def take(self, chosen: Ints | NDArray[np.bool_]) -> "Jobs":
        return Jobs._make([*(column[chosen] for column in self[:-1]), self.discrete])


class Intervals(NamedTuple):
    """The intervals to examine: from each start to every later end within its reach."""

    starts: Floats  # ascending, as are the ends
    ends: Floats
    supplied_at_start: Floats  # energy on offer from any one origin up to each start
    supplied_at_end: Floats
    reach: Ints  # start i is paired with ends[: reach[i]]

    @property
    def available(self) -> Floats:
        """The energy on offer, by start and end."""
        return self.supplied_at_end[None, :] - self.supplied_at_start[:, None]

    @property
    def total(self) -> int:
        """How many intervals are examined."""
        first = np.searchsorted(self.ends, self.starts, "right")
        return int(np.maximum(self.reach - first, 0).sum())


class Supply(NamedTuple):
    """A capacity that is `power[k]` from `edges[k]` to `edges[k + 1]`, and nothing outside."""

    edges: Floats
    power: Floats

    def up_to(self, times: Floats) -> Floats:
        supplied = np.concatenate(([0.0], np.cumsum(self.power * np.diff(self.edges))))
        return np.asarray(np.interp(times, self.edges, supplied))

    def between(self, starts: Floats, ends: Floats) -> Intervals:
        starts, ends = np.unique(starts).astype(float), np.unique(ends).astype(float)
        reach = np.full(len(starts), len(ends))
        return Intervals(starts, ends, self.up_to(starts), self.up_to(ends), reach)


class Room(NamedTuple):
    """Working space for the kernels, which allocate nothing."""

    places: Ints
    spare: Floats


def new_room(job_count: int, end_count: int) -> Room:
    return Room(np.empty((job_count, 3), np.int64), np.empty(end_count))


class Job(NamedTuple):
    energy: float
    p_min: float
    p_max: float
    release: float
    deadline: float
    discrete: bool


@inlined
def job_at(jobs: Jobs, j: int) -> Job:
    release, deadline = jobs.release[j], jobs.deadline[j]
    return Job(jobs.energy[j], jobs.p_min[j], jobs.p_max[j], release, deadline, jobs.discrete)


@inlined
def _consumptions(job: Job, t1: float, t2: float) -> tuple[float, float, float]:
    """The least a job takes in [t1, t2]: anywhere, started at its release, ended at its deadline.

    The paper charges a shifted job p_min over the whole interval, which is too much where the
    interval overhangs the window. Here it is charged only where the two overlap.
    """
    overlap = min(t2, job.deadline) - max(t1, job.release)
    if overlap <= 0:
        return 0.0, 0.0, 0.0
    before = job.p_max * max(0.0, t1 - job.release)
    after = job.p_max * max(0.0, job.deadline - t2)
    throughout = max(job.p_min * overlap, job.energy - before - after)
    left = max(0.0, min(job.energy - before, throughout))
    right = max(0.0, min(job.energy - after, throughout))
    if job.discrete:  # to be there at all is to be there for a whole period
        left = max(left, job.p_min) if left > 0 else 0.0
        right = max(right, job.p_min) if right > 0 else 0.0
    return min(left, right), left, right


@inner
def first_after(times: Floats, time: float) -> int:
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        if times[middle] > time:
            high = middle
        else:
            low = middle + 1
    return low


@inner
def _locate(jobs: Jobs, ends: Floats, places: Ints) -> None:
    for j in range(len(jobs.energy)):
        latest_start = jobs.deadline[j] - jobs.energy[j] / jobs.p_max[j]
        places[j, _RELEASE] = first_after(ends, jobs.release[j])
        places[j, _LATEST_START] = first_after(ends, latest_start)
        places[j, _DEADLINE] = first_after(ends, jobs.deadline[j])


@inlined
def _can_end_by(job: Job, time: float) -> bool:
    return job.energy <= job.p_max * (time - job.release)


@inner
def _add_up(jobs: Jobs, intervals: Intervals, i: int, places: Ints, required: Floats) -> None:
    """Total the mandatory consumption from start i to each of its ends.

    A job's share grows only between its latest start and its deadline, however wide its window,
    so it enters as a few steps of a running sum.
    """
    t1, ends, stop = intervals.starts[i], intervals.ends, intervals.reach[i]
    first = first_after(ends, t1)
    if first >= stop:
        return
    for k in range(first, stop):
        required[k] = 0.0
    for j in range(len(jobs.energy)):
        job, so_far = job_at(jobs, j), 0.0
        if _can_end_by(job, t1):
            continue
        for k in range(max(first, places[j, _LATEST_START]), min(stop, places[j, _DEADLINE] + 1)):
            share = _consumptions(job, t1, ends[k])[0]
            required[k] += share - so_far
            so_far = share
    for k in range(first + 1, stop):
        required[k] += required[k - 1]


@lean
def _fill_table(jobs: Jobs, intervals: Intervals, places: Ints, table: Floats) -> None:
    _locate(jobs, intervals.ends, places)
    for i in range(len(intervals.starts)):
        _add_up(jobs, intervals, i, places, table[i])


def required_energy(jobs: Jobs, intervals: Intervals) -> Floats:
    """Total mandatory consumption by start and end; -inf for a pair that was not examined."""
    table = np.full((len(intervals.starts), len(intervals.ends)), -np.inf)
    _fill_table(jobs, intervals, new_room(len(jobs.energy), 0).places, table)
    return table


@lean
def _fill_consumptions(jobs: Jobs, t1: float, t2: float, shares: Floats) -> None:
    for j in range(len(jobs.energy)):
        shares[0, j], shares[1, j], shares[2, j] = _consumptions(job_at(jobs, j), t1, t2)


def consumptions(jobs: Jobs, t1: float, t2: float) -> Floats:
    """Three rows, by job: mandatory, left-shifted and right-shifted consumption in [t1, t2]."""
    shares = np.empty((3, len(jobs.energy)))
    _fill_consumptions(jobs, float(t1), float(t2), shares)
    return shares


@inner
def windows_suffice(jobs: Jobs, tolerance: float) -> bool:
    """Property 3: every job can have its energy at full power."""
    for j in range(len(jobs.energy)):
        if jobs.energy[j] > jobs.p_max[j] * (jobs.deadline[j] - jobs.release[j]) + tolerance:
            return False
    return True


@inlined
def _adjusted(job: Job, t1: float, t2: float, spare: float) -> tuple[float, float]:
    """Property 5: the job's window, given the energy that no job needs in [t1, t2]."""
    least, left, right = _consumptions(job, t1, t2)
    slack = spare + least
    stay = slack / job.p_min  # the longest it can run in the interval without ending there
    if job.discrete:
        stay = np.floor(stay)
    release = max(job.release, t2 - stay) if left > slack else job.release
    deadline = min(job.deadline, t1 + stay) if right > slack else job.deadline
    return release, deadline


@inlined
def _narrow(jobs: Jobs, j: int, release: float, deadline: float) -> float:
    """Store a window, cut no shorter than the job's shortest run. Returns how far it moved."""
    job = job_at(jobs, j)
    run = job.energy / job.p_max
    run = min(np.ceil(run) if job.discrete else run, job.deadline - job.release)
    jobs.release[j] = min(release, job.deadline - run)
    jobs.deadline[j] = max(deadline, jobs.release[j] + run)
    return float(max(jobs.release[j] - job.release, job.deadline - jobs.deadline[j]))


@lean
def tighten(jobs: Jobs, intervals: Intervals, tolerance: float, room: Room) -> tuple[bool, float]:
    """One pass of Properties 3 to 5, in place: whether the jobs may fit, and the largest move.

    An overload of up to `tolerance` proves nothing. Unless Property 3 refutes the jobs at once,
    the windows that a refutation leaves behind show an overloaded interval.
    """
    if not windows_suffice(jobs, tolerance):
        return False, 0.0
    ends, moved, largest = intervals.ends, 0.0, 0.0
    places, spare = room.places, room.spare
    _locate(jobs, ends, places)
    for j in range(len(jobs.energy)):
        largest = max(largest, max(jobs.energy[j], jobs.p_min[j]))
    for i in range(len(intervals.starts)):
        t1 = intervals.starts[i]
        first = stop = first_after(ends, t1)  # no end from `stop` on is tight enough to move a job
        _add_up(jobs, intervals, i, places, spare)
        for k in range(first, intervals.reach[i]):
            available = intervals.supplied_at_end[k] - intervals.supplied_at_start[i]
            spare[k] = available + tolerance - spare[k]
            if spare[k] < 0:
                return False, moved
            stop = k + 1 if spare[k] < largest else stop
        for j in range(len(jobs.energy) if stop > first else 0):
            job = job_at(jobs, j)
            if job.deadline <= t1 or job.p_min <= 0:
                continue
            release, deadline = job.release, job.deadline
            low = places[j, _LATEST_START if _can_end_by(job, t1) else _RELEASE]
            # An interval that holds the whole window tells the job nothing.
            high = stop if job.release < t1 else min(stop, places[j, _DEADLINE])
            for k in range(max(first, low), high):
                if spare[k] < max(job.energy, job.p_min):
                    earliest, latest = _adjusted(job, t1, ends[k], spare[k])
                    release, deadline = max(release, earliest), min(deadline, latest)
            if release > job.release or deadline < job.deadline:
                moved = max(moved, _narrow(jobs, j, release, deadline))
                if job.energy > job.p_max * (deadline - release) + tolerance:
                    return False, moved
    return True, moved


def propagate(
    jobs: Jobs, intervals: Intervals, tolerance: float = 1e-9, resolution: float = 1e-9
) -> tuple[bool, Jobs]:
    """Properties 3 to 5 until no bound moves by more than `resolution`.

    Returns False when the jobs cannot fit (True proves nothing), and their tightened windows.
    """
    jobs = jobs._replace(release=jobs.release.copy(), deadline=jobs.deadline.copy())
    passes, room = 0, new_room(len(jobs.energy), len(intervals.ends))
    while jobs.discrete or passes < MAX_PASSES:
        may_fit, moved = tighten(jobs, intervals, tolerance, room)
        if not may_fit:
            return False, jobs
        if moved <= resolution:
            break
        passes += 1
    return True, jobs


def restricted(intervals: Intervals, jobs: Jobs, supply: Supply, alpha: float) -> Intervals:
    """Only the intervals in spans where the relative energy exceeds α times the capacity.

    A span is widened to the nearest starts and ends. α = 0 keeps every interval.
    """
    if alpha <= 0:
        return intervals
    times, heights = relative_energy(jobs.release, jobs.deadline, jobs.energy)
    reach = np.zeros_like(intervals.reach)
    for opens, closes in dense_spans(times, heights, supply.edges, supply.power, float(alpha)):
        first = max(int(np.searchsorted(intervals.starts, opens, "right")) - 1, 0)
        last = np.searchsorted(intervals.starts, closes)
        reach[first:last] = np.searchsorted(intervals.ends, closes) + 1
    return intervals._replace(reach=np.minimum(reach, intervals.reach))


def thinned(times: Floats, most: int) -> Floats:
    """At most `most` of the distinct times, evenly picked. Fewer intervals prove less, soundly."""
    times = np.unique(times)
    if len(times) <= most:
        return times
    return np.take(times, np.linspace(0, len(times) - 1, most).round().astype(np.int64))
