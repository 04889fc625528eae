"""A holder's level over a schedule, and when its line stood still."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from foundry.checking.audit import Holder, Run
from foundry.model.day import Day

_ROUNDING_T = 1e-6
_Pair = tuple[float, float]


class _Event(NamedTuple):
    at_s: float
    turn: float  # among those of one instant
    arriving_t: float = 0.0
    level_t: float | None = None  # as measured
    run: Run | None = None
    emptied_s: int | None = None  # for a change of alloy that is due then


def holder_of(day: Day, index: int, runs: Sequence[Run]) -> Holder:
    line = day.lines[index]
    place = {job: number for number, job in enumerate(line.jobs)}
    events = [_Event(float(at_s), -2) for at_s in line.called_s]
    events += [_Event(at_s, -1, arriving_t) for at_s, arriving_t in line.arriving]
    events += [_Event(at_s, len(place), level_t=level_t) for at_s, level_t in line.readings]
    events += [
        _Event(run.unload[1] - ahead_s, place[run.job], tonnes, run=run)
        for run in runs
        if run.job in place and not run.stopped
        for ahead_s, tonnes in day.jobs[run.job].taps
    ]
    for (stop_s, _), before in zip(line.alloy_changes, line.changed_at, strict=True):
        # A line that is behind first pours what is still to come of the old alloy.
        old_s = (e.at_s for e in events if e.arriving_t and e.turn < before)
        events.append(_Event(max([stop_s, *old_s]), before - 0.5, emptied_s=stop_s))
    events.sort(key=lambda event: (event.at_s, event.turn))
    calls_t = np.interp([event.at_s for event in events], line.called_s, line.called_t).tolist()
    points, filled, received_t = [], [], line.start_t
    ends_t, pigged_t = [], 0.0
    for event, called_t in zip(events, calls_t, strict=True):
        points.append((event.at_s, received_t - called_t))
        received_t += event.arriving_t
        if event.level_t is not None:
            received_t = event.level_t + called_t
        if event.emptied_s is not None:
            ends_t.append(received_t)
            received_t = line.called_by_t(event.emptied_s)
            pigged_t += max(ends_t[-1] - received_t, 0)
        if event.arriving_t or event.level_t is not None or event.emptied_s is not None:
            points.append((event.at_s, received_t - called_t))
        if event.run:
            filled.append((event.run, received_t - called_t))
    times_s, levels_t = np.array(points).T
    stood_still = _short_of_metal(points, line.min_t)
    return Holder(
        index, times_s, levels_t, stood_still, tuple(filled), (*ends_t, received_t), pigged_t
    )


def _short_of_metal(points: list[_Pair], min_t: float) -> tuple[_Pair, ...]:
    """From when to when, given the level at these times."""
    spans: list[_Pair] = []
    for (from_s, from_t), (to_s, to_t) in pairwise(points):
        if from_s < to_s and to_t < min(from_t, min_t) - _ROUNDING_T:
            dry_s = from_s + (to_s - from_s) * max(from_t - min_t, 0) / (from_t - to_t)
            goes_on = spans and dry_s <= spans[-1][1]
            spans.append((spans.pop()[0] if goes_on else dry_s, to_s))
    return tuple(spans)
