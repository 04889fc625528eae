"""A holder's level over a schedule, and when its line stood still."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from foundry.checking.audit import Holder, Run
from foundry.model.day import Day

_ROUNDING_T = 1e-6


def holder_of(day: Day, index: int, runs: Sequence[Run]) -> Holder:
    line = day.lines[index]
    tonnes = {job: day.jobs[job].tonnes or 0.0 for job in line.jobs}
    events = [(float(at_s), 0.0) for at_s in line.called_s]
    events += [(r.unload[1], tonnes[r.job]) for r in runs if r.job in tonnes and not r.stopped]
    points, received_t = [], line.start_t
    for at_s, arriving_t in sorted(events):
        called_t = line.called_by_t(at_s)
        points.append((at_s, received_t - called_t))
        if arriving_t:
            received_t += arriving_t
            points.append((at_s, received_t - called_t))
    times_s, level_t = np.array(points).T
    return Holder(index, times_s, level_t, _joined(_short_of_metal(points, line.min_t)))


def _short_of_metal(
    points: list[tuple[float, float]], min_t: float
) -> Iterator[tuple[float, float]]:
    for (from_s, from_t), (to_s, to_t) in pairwise(points):
        if from_s < to_s and to_t < min(from_t, min_t) - _ROUNDING_T:
            yield from_s + (to_s - from_s) * max(from_t - min_t, 0) / (from_t - to_t), to_s


def _joined(spans: Iterator[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    joined: list[tuple[float, float]] = []
    for from_s, to_s in spans:
        goes_on = joined and from_s <= joined[-1][1]
        joined.append((joined.pop()[0] if goes_on else from_s, to_s))
    return tuple(joined)
