"""When each job can be in a furnace, if it had the plant to itself. Times are seconds."""

import math
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.checking.rules.findings import SLACK_KW, SLACK_KWH
from foundry.model.day import Day, Job, Mode


class Timing(NamedTuple):
    """By job: when it can be in a furnace, and the least time and energy that it takes."""

    release: Floats
    due: Floats
    load: Floats
    melt: Floats
    unload: Floats
    earliest_melt: Floats  # its start
    earliest_end: Floats  # of unloading; it may have to wait for `tap_from` or for its line
    energy_kwh: Floats
    min_kw: Floats
    max_kw: Floats

    @property
    def stay(self) -> Floats:
        return self.load + self.melt + self.unload


def timing_of(day: Day, late_s: float = 0, lenient: bool = False) -> Timing:
    """Releases and due dates, carried along `after` and each line's order.

    A job that cannot end in time is given until its earliest end, so that it does not hide what
    else is wrong. `lenient` gives away all that the checker's slack lets pass.
    """
    jobs = day.jobs
    modes = [job.modes for job in jobs] if lenient else _supplied_modes(day)
    shortest = _shortest_passed_s if lenient else lambda mode: mode.shortest_s
    load = np.array([job.load_s for job in jobs], float)
    melt = np.array([min(map(shortest, own)) for own in modes], float)
    unload = np.array([job.unload_s for job in jobs], float)
    release = np.array([_earliest_load_s(day, job) for job in jobs], float)
    stay = load + melt + unload
    ends = np.maximum(release + stay, [(job.tap_from_s or 0) + job.unload_s for job in jobs])
    # On a line that draws slowly, the slack on a holder's level is worth any length of time.
    for line in () if lenient else day.lines:
        ends[list(line.jobs)] = np.maximum(ends[list(line.jobs)], [s or 0 for s in line.room_s])
    carry_forward(day, ends, stay)
    due = np.array([job.due_s + late_s for job in jobs], float)
    before_on_line = _before_on_line(day)
    for j in reversed(_in_order(day)):
        due[j] = max(due[j], ends[j])
        for first in jobs[j].after:
            release[j] = max(release[j], ends[first])
            due[first] = min(due[first], due[j] - stay[j])
        for first in before_on_line[j]:
            due[first] = min(due[first], due[j])
    return Timing(
        release=release,
        due=due,
        load=load,
        melt=melt,
        unload=unload,
        earliest_melt=np.maximum(release + load, ends - unload - [_longest_s(j) for j in jobs]),
        earliest_end=ends,
        energy_kwh=np.array([min(map(_least_kwh, own)) for own in modes], float),
        min_kw=np.array([min(mode.min_kw for mode in own) for own in modes], float),
        max_kw=np.array([max(mode.max_kw for mode in own) for own in modes], float),
    )


def carry_forward(day: Day, ends: Floats, stay: Floats) -> None:
    """Raise `ends`, in place, until each job has its place after the jobs it waits for."""
    before_on_line = _before_on_line(day)
    for j in _in_order(day):
        for first in day.jobs[j].after:
            ends[j] = max(ends[j], ends[first] + stay[j])
        for first in before_on_line[j]:
            ends[j] = max(ends[j], ends[first])


def _before_on_line(day: Day) -> list[tuple[int, ...]]:
    before = {then: (first,) for line in day.lines for first, then in pairwise(line.jobs)}
    return [before.get(job, ()) for job in range(len(day.jobs))]


def _in_order(day: Day) -> list[int]:
    earlier = {j: day.jobs[j].after + own for j, own in enumerate(_before_on_line(day))}
    return list(TopologicalSorter(earlier).static_order())


def _earliest_load_s(day: Day, job: Job) -> int:
    if job.pinned_s is not None:
        return job.pinned_s
    return max(job.release_s, min(day.furnaces[mode.furnace].emptied_s for mode in job.modes))


def _supplied_modes(day: Day) -> list[tuple[Mode, ...]]:
    """No melt draws more than its whole supply."""
    most_kw = {furnace: supply.max_kw for supply in day.supplies for furnace in supply.furnaces}

    def supplied(mode: Mode) -> Mode:
        kw = most_kw.get(mode.furnace, math.inf)
        return replace(mode, max_kw=kw) if kw < mode.max_kw else mode

    return [tuple(map(supplied, job.modes)) for job in day.jobs]


def _least_kwh(mode: Mode) -> float:
    """The fastest melt loses the least."""
    return mode.net_kwh * (mode.max_kw / (mode.max_kw - mode.loss_kw))


def _shortest_passed_s(mode: Mode) -> float:
    slack_kws = SLACK_KWH * 3600 + SLACK_KW * mode.shortest_s
    return mode.shortest_s - 1 - slack_kws / (mode.max_kw - mode.loss_kw)


def _longest_s(job: Job) -> float:
    """From the start of melting to the start of unloading, with all of the checker's slack."""
    longest_s = 0.0
    for mode in job.modes:
        gain_kw = mode.min_kw - mode.loss_kw - SLACK_KW
        if job.max_hold_s is None or gain_kw <= 0:
            return math.inf
        most_kws = (mode.net_kwh + SLACK_KWH) * 3600 + mode.max_kw
        longest_s = max(longest_s, most_kws / gain_kw + job.max_hold_s + 1)
    return longest_s
