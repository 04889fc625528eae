"""Energetic reasoning for fixed-power jobs under one capacity (the CuSP).

Properties 1 and 2 of Artigues, Lopez and Haït (2013), over the relevant intervals of Baptiste,
Le Pape and Nuijten. Times are floats; in discrete time they hold whole numbers, exactly.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.jit import inlined, inner, lean

ROUNDING = 1e-12  # relative; rounding noise must never refute an instance that just fits


class Jobs(NamedTuple):
    """Each job runs uninterrupted at `power` for `duration`, between `release` and `due`."""

    release: Floats
    due: Floats
    duration: Floats
    power: Floats


class Findings(NamedTuple):
    """What one pass deduced, with the interval that proves each deduction."""

    release: Floats
    due: Floats
    release_interval: Floats  # (jobs, 2); set where the release moved
    due_interval: Floats
    overload: Floats  # (2,); set when the pass returns False
    checked: Ints  # (1,); how many intervals were really tested
    starts: Floats  # room for the intervals' starts, the set O1
    ends: Floats  # and for their ends, O2


def new_findings(job_count: int) -> Findings:
    """Room for a pass over this many jobs, or fewer."""
    return Findings(
        release=np.zeros(job_count),
        due=np.zeros(job_count),
        release_interval=np.zeros((job_count, 2)),
        due_interval=np.zeros((job_count, 2)),
        overload=np.zeros(2),
        checked=np.zeros(1, np.int64),
        starts=np.zeros(3 * job_count),
        ends=np.zeros(3 * job_count),
    )


@lean
def mandatory_energy(jobs: Jobs, job: int, start: float, end: float) -> float:
    """The least energy the job takes in [start, end], wherever it runs in its window."""
    duration = jobs.duration[job]
    shifted = min(jobs.release[job] + duration - start, end - jobs.due[job] + duration)
    return float(jobs.power[job] * max(0.0, min(duration, end - start, shifted)))


@inlined
def available_energy(capacity: float, start: float, end: float) -> float:
    return capacity * (end - start + ROUNDING * (abs(start) + abs(end)))


@inner
def begin_pass(jobs: Jobs, found: Findings) -> float:
    """Reset `found`. Returns the slack above which an interval can move no job."""
    found.checked[0] = 0
    movable = 0.0
    for job in range(len(jobs.release)):
        found.release[job], found.due[job] = jobs.release[job], jobs.due[job]
        play = jobs.due[job] - jobs.release[job] - jobs.duration[job]
        movable = max(movable, jobs.power[job] * min(play, jobs.duration[job]))
    return movable


@inlined
def adjust_job(
    jobs: Jobs,
    job: int,
    interval: tuple[float, float],
    room: float,
    discrete: bool,
    found: Findings,
) -> None:
    """Property 2: keep the job from taking more of the interval than the others leave (`room`)."""
    start, end = interval
    release, due = jobs.release[job], jobs.due[job]
    duration, power = jobs.duration[job], jobs.power[job]
    if power * (min(end, release + duration) - max(start, release)) > room:
        earliest = np.ceil(end - room / power) if discrete else end - room / power
        if earliest > found.release[job]:
            found.release[job] = earliest
            found.release_interval[job, 0], found.release_interval[job, 1] = start, end
    if power * (min(end, due) - max(start, due - duration)) > room:
        latest = np.floor(start + room / power) if discrete else start + room / power
        if latest < found.due[job]:
            found.due[job] = latest
            found.due_interval[job, 0], found.due_interval[job, 1] = start, end


@inlined
def check_interval(
    jobs: Jobs,
    capacity: float,
    interval: tuple[float, float],
    movable: float,
    discrete: bool,
    found: Findings,
) -> bool:
    """Properties 1 and 2 on one interval. False if it is overloaded."""
    start, end = interval
    found.checked[0] += 1
    slack = available_energy(capacity, start, end)
    for job in range(len(jobs.release)):
        slack -= mandatory_energy(jobs, job, start, end)
    if slack < 0:
        found.overload[0], found.overload[1] = start, end
        return False
    if slack < movable:
        for job in range(len(jobs.release)):
            room = slack + mandatory_energy(jobs, job, start, end)
            adjust_job(jobs, job, interval, room, discrete, found)
    return True


@inner
def insert_point(points: Floats, count: int, time: float) -> int:
    """Add a time to the sorted set `points[:count]`, and return the set's size."""
    place = count
    while place and points[place - 1] > time:
        place -= 1
    if place and points[place - 1] == time:
        return count
    for later in range(count, place, -1):
        points[later] = points[later - 1]
    points[place] = time
    return count + 1


@inner
def list_event_points(jobs: Jobs, found: Findings) -> tuple[int, int]:
    """Fill `found.starts` with O1 and `found.ends` with O2, and return their sizes."""
    starts = ends = 0
    for job in range(len(jobs.release)):
        release, due, duration = jobs.release[job], jobs.due[job], jobs.duration[job]
        for time in (release, release + duration, due - duration):
            starts = insert_point(found.starts, starts, time)
        for time in (release + duration, due - duration, due):
            ends = insert_point(found.ends, ends, time)
    return starts, ends


@lean
def propagate(jobs: Jobs, capacity: float, discrete: bool, found: Findings) -> bool:
    """One pass over every relevant interval, in O(n³). False if one is overloaded."""
    movable = begin_pass(jobs, found)
    start_count, end_count = list_event_points(jobs, found)
    job_count = len(jobs.release)
    # Beyond O1 and O2, an interval's other side is its mirror image in some job's window.
    for first in range(start_count + job_count):
        for last in range(end_count + (job_count if first < start_count else 0)):
            if first >= start_count:
                job, end = first - start_count, found.ends[last]
                start = jobs.release[job] + jobs.due[job] - end
            elif last >= end_count:
                job, start = last - end_count, found.starts[first]
                end = jobs.release[job] + jobs.due[job] - start
            else:
                start, end = found.starts[first], found.ends[last]
            if start < end and not check_interval(
                jobs, capacity, (start, end), movable, discrete, found
            ):
                return False
    return True


@lean
def find_edges(jobs: Jobs, capacity: float, discrete: bool, found: Findings, order: Ints) -> bool:
    """Edge-finding: the same rules, counting only the jobs whose window an interval contains.

    `order` lists the jobs by rising release. False if an interval is overloaded.
    """
    begin_pass(jobs, found)
    end_count, largest = 0, 0.0
    for job in order:
        largest = max(largest, jobs.power[job] * jobs.duration[job])
        end_count = insert_point(found.ends, end_count, jobs.due[job])
    for end in found.ends[:end_count]:
        inside = 0.0
        for place in range(len(order) - 1, -1, -1):
            start = jobs.release[order[place]]
            if jobs.due[order[place]] <= end:
                inside += jobs.power[order[place]] * jobs.duration[order[place]]
            if inside == 0 or (place and jobs.release[order[place - 1]] == start):
                continue
            found.checked[0] += 1
            slack = available_energy(capacity, start, end) - inside
            if slack < 0:
                found.overload[0], found.overload[1] = start, end
                return False
            if slack < largest:
                for job in range(len(order)):
                    if jobs.release[job] < start or jobs.due[job] > end:
                        adjust_job(jobs, job, (start, end), slack, discrete, found)
    return True
