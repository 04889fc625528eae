"""The intervals in which a resource's tasks need more than there is."""

from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.checking.reasoning.resources import Resource
from foundry.energetic.ensp import Intervals, consumptions, required_energy
from foundry.energetic.explain import blame

_MOST_TRIALS = 150  # at leaving tasks out of a refutation


@dataclass(frozen=True, eq=False)
class Overload:
    resource: Resource
    start: float
    end: float
    shares: Floats  # each task's mandatory consumption
    available: float
    culprits: Ints  # the tasks that are enough for the refutation
    chained: bool = False  # it shows only once the culprits have narrowed each other's windows
    # The neighbouring overloads end and start here; what reaches into them is not its matter.
    scope: tuple[float, float] = (-np.inf, np.inf)


def excess_table(resource: Resource, intervals: Intervals) -> Floats:
    """Needed less available, by start and end; -inf for a pair that was not examined."""
    excess = required_energy(resource.tasks, intervals)
    excess -= intervals.available
    return excess


def find_overloads(resource: Resource, alpha: float, most: int) -> list[Overload]:
    """Disjoint overloaded intervals, the greatest shortage per second first."""
    if resource.narrowed(alpha)[0]:
        return []
    intervals = resource.intervals(alpha)
    excess = excess_table(resource, intervals)
    rows, columns = np.nonzero(excess > resource.tolerance)
    if not len(rows):
        return [_chained(resource)]
    starts, ends = intervals.starts[rows], intervals.ends[columns]
    # Of equally tight intervals the longest tells the whole shortage.
    tightness = excess[rows, columns] / (ends - starts) * (1 + 1e-13 * (ends - starts))
    spans: list[tuple[float, float]] = []
    while len(spans) < most and tightness.max() > 0:
        best = tightness.argmax()
        spans.append((float(starts[best]), float(ends[best])))
        tightness[(starts < ends[best]) & (ends > starts[best])] = 0
    overloads = []
    for start, end in spans:
        opens = max((other for _, other in spans if other <= start), default=-np.inf)
        closes = min((other for other, _ in spans if other >= end), default=np.inf)
        overloads.append(replace(overload_of(resource, start, end), scope=(opens, closes)))
    return overloads


def overload_of(resource: Resource, start: float, end: float) -> Overload:
    """The account of an interval that is overloaded, with the fewest tasks that overload it."""
    shares = consumptions(resource.tasks, start, end)[0]
    available = float(np.diff(resource.supply.up_to(np.array([start, end])))[0])
    culprits = blame(shares, available + resource.tolerance / 2)
    return Overload(resource, start, end, shares, available, np.sort(culprits))


def worst_span(resource: Resource, intervals: Intervals) -> tuple[float, float, float]:
    """The largest excess, with the start and the end of its interval."""
    excess = excess_table(resource, intervals)
    if not excess.size:
        return -np.inf, 0.0, 0.0
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    return float(excess[row, column]), float(intervals.starts[row]), float(intervals.ends[column])


def _chained(resource: Resource) -> Overload:
    """A refutation that took adjustments, cut down to few tasks by leaving out blocks of them."""
    kept = np.argsort(resource.tasks.release, kind="stable")
    size, trials = len(kept), 0
    while size > 1:
        size, position = (size + 1) // 2, 0
        while position < len(kept) and trials < _MOST_TRIALS:
            rest = np.delete(kept, slice(position, position + size))
            trials += 1
            if resource.only(rest).narrowed()[0]:
                position += size
            else:
                kept = rest
    core = resource.only(np.sort(kept))
    narrowed = replace(core, tasks=core.narrowed()[1])
    _, start, end = worst_span(narrowed, core.intervals())
    shown = overload_of(narrowed, start, end)
    return replace(shown, resource=core, culprits=np.arange(len(kept)), chained=True)
