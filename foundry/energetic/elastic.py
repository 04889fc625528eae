"""The fully elastic rules of Baptiste, Le Pape and Nuijten, which energetic reasoning refines.

They let a job take any power from nothing to the whole capacity, so an interval is charged only
for the jobs whose windows lie inside it.
"""

import numpy as np

from foundry.energetic.ensp import Intervals, Job, Jobs, first_after, job_at, windows_suffice
from foundry.jit import inlined, lean


@inlined
def _adjusted(job: Job, t1: float, t2: float, overflow_time: float) -> tuple[float, float]:
    """Edge-finding: the window of a job that must run `overflow_time` outside [t1, t2].

    That bounds its end or its start. Its longest run, at p_min, carries this to the other bound.
    """
    longest = job.energy / job.p_min
    if job.discrete:
        longest, overflow_time = np.ceil(longest), np.ceil(overflow_time)
    if job.release >= t1:
        return t2 + overflow_time - longest, job.deadline
    return job.release, t1 - overflow_time + longest


@lean
def tighten_elastic(
    jobs: Jobs, intervals: Intervals, peak_capacity: float, tolerance: float
) -> tuple[bool, float]:
    """One pass of the overload test and edge-finding, in place, with the results of `tighten`."""
    if not windows_suffice(jobs, tolerance):
        return False, 0.0
    ends, moved = intervals.ends, 0.0
    for i in range(len(intervals.starts)):
        t1 = intervals.starts[i]
        for k in range(first_after(ends, t1), intervals.reach[i]):
            t2, largest = ends[k], 0.0
            spare = intervals.supplied_at_end[k] - intervals.supplied_at_start[i] + tolerance
            for j in range(len(jobs.energy)):
                if jobs.release[j] >= t1 and jobs.deadline[j] <= t2:
                    spare -= jobs.energy[j]
                else:
                    largest = max(largest, jobs.energy[j])
            if spare < 0:
                return False, moved
            if spare >= largest:
                continue
            for j in range(len(jobs.energy)):
                job = job_at(jobs, j)
                sticks_out_once = (job.release >= t1) != (job.deadline <= t2)
                if sticks_out_once and job.energy > spare and job.p_min > 0:
                    overflow_time = (job.energy - spare) / peak_capacity
                    release, deadline = _adjusted(job, t1, t2, overflow_time)
                    jobs.release[j] = max(release, job.release)
                    jobs.deadline[j] = min(deadline, job.deadline)
                    moved = max(moved, release - job.release, job.deadline - deadline)
    return windows_suffice(jobs, tolerance), moved
