"""Restricted energetic reasoning (Berthold, Heinz and Schulz, 2011).

Spread each job's energy evenly over its window, and test only the intervals throughout which
this histogram exceeds α times the capacity. What is deduced stays valid for any α, but a pass
that finds nothing says nothing of the intervals it skipped.

The histogram needs only windows and energies, so it serves variable-power jobs as well.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.energetic.cusp import Findings, Jobs, begin_pass, check_interval, list_event_points
from foundry.energetic.sorting import sort_by
from foundry.jit import inlined, inner, kernel, lean


class Histogram(NamedTuple):
    """Room for a histogram: job j has the events 2j (its release) and 2j + 1 (its due date)."""

    time: Floats  # by event
    step: Floats  # by event: the change in height
    order: Ints  # the events by rising time


def new_histogram(job_count: int) -> Histogram:
    return Histogram(np.zeros(2 * job_count), np.zeros(2 * job_count), np.arange(2 * job_count))


@inlined
def _spread(histogram: Histogram, job: int, release: float, due: float, energy: float) -> None:
    height = energy / (due - release) if due > release else 0.0
    for event, time, step in ((2 * job, release, height), (2 * job + 1, due, -height)):
        histogram.time[event], histogram.step[event], histogram.order[event] = time, step, event


@kernel
def relative_energy(release: Floats, due: Floats, energy: Floats) -> tuple[Floats, Floats]:
    """The histogram as (times, heights): heights[k] holds from times[k] to times[k + 1].

    Times may repeat; the last height is 0.
    """
    size = 2 * len(release)
    histogram = Histogram(np.empty(size), np.empty(size), np.empty(size, np.int64))
    for job in range(len(release)):
        _spread(histogram, job, release[job], due[job], energy[job])
    sort_by(histogram.order, histogram.time)
    times, heights, height = np.empty(size), np.empty(size), 0.0
    for place, event in enumerate(histogram.order):
        height += histogram.step[event]
        times[place], heights[place] = histogram.time[event], height if place < size - 1 else 0.0
    return times, heights


@kernel
def dense_spans(
    times: Floats, heights: Floats, capacity_from: Floats, capacity: Floats, alpha: float
) -> Floats:
    """The longest spans, one (start, end) a row, in which a histogram exceeds α × the capacity.

    capacity[k] holds from capacity_from[k] on, and capacity[0] before that too.
    """
    spans = np.empty((len(times) + len(capacity), 2))
    count = step = 0
    for place in range(len(times) - 1):
        start = times[place]
        while start < times[place + 1]:
            while step + 1 < len(capacity) and capacity_from[step + 1] <= start:
                step += 1
            end = times[place + 1]
            if step + 1 < len(capacity):
                end = min(end, capacity_from[step + 1])
            if heights[place] > alpha * capacity[step]:
                if count == 0 or spans[count - 1, 1] < start:
                    spans[count, 0] = start
                    count += 1
                spans[count - 1, 1] = end
            start = end
    return spans[:count]


@inner
def _next_span(histogram: Histogram, events: int, place: int, floor: float) -> tuple[int, int]:
    """The first span above `floor` from `place` on, as two places in the order of events."""
    first, height = events, 0.0
    for last in range(events):
        event = histogram.order[last]
        height += histogram.step[event]
        if last == events - 1:
            break
        if last >= place and histogram.time[histogram.order[last + 1]] > histogram.time[event]:
            if height > floor:
                first = min(first, last)
            elif first < events:
                return first, last
    return first, events - 1


@lean
def propagate_restricted(
    jobs: Jobs, capacity: float, alpha: float, discrete: bool, found: Findings, histogram: Histogram
) -> bool:
    """Algorithm 1, for both bounds. False if an interval is overloaded.

    `found.checked` counts only the intervals tested.
    """
    movable = begin_pass(jobs, found)
    events = 2 * len(jobs.release)
    for job in range(len(jobs.release)):
        energy = jobs.power[job] * jobs.duration[job]
        _spread(histogram, job, jobs.release[job], jobs.due[job], energy)
    sort_by(histogram.order[:events], histogram.time)
    start_count = end_count = last = 0
    while True:
        first, last = _next_span(histogram, events, last, alpha * capacity)
        if first >= last:
            return True
        if start_count == 0:
            start_count, end_count = list_event_points(jobs, found)
        opens = histogram.time[histogram.order[first]]
        closes = histogram.time[histogram.order[last]]
        for start in found.starts[:start_count]:
            for end in found.ends[:end_count]:
                if opens <= start < end <= closes and not check_interval(
                    jobs, capacity, (start, end), movable, discrete, found
                ):
                    return False
