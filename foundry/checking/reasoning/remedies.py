"""What would lift an overload: more power, or later due dates. Each is tried before it is told."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from foundry.checking.reasoning.overloads import Overload, overload_of, worst_span
from foundry.checking.reasoning.resources import BREAK, Resource

LONGEST_DELAY_DAYS = 4  # reaches over a long weekend
_MOST_JOBS_MOVED = 3
_MOST_KW = 2**30


class Delay(NamedTuple):
    jobs: list[int]  # empty for every job
    minutes: int


def least(works: Callable[[int], bool], guess: int, most: int) -> int | None:
    """The least number from 1 to `most` that works, if larger numbers work no worse."""
    fails, high = 0, min(guess, most)
    while not works(high):
        if high == most:
            return None
        fails, high = high, min(4 * high, most)
    while high - fails > 1:
        middle = (fails + high) // 2
        fails, high = (fails, middle) if works(middle) else (middle, high)
    return high


def more_kw(overload: Overload) -> int | None:
    """The least rise of the cap, in whole kW, that lifts the overload."""
    resource, span = overload.resource, np.array([overload.start, overload.end])
    needed = overload.shares.sum() - resource.tolerance

    def suffices(kw: int) -> bool:
        if overload.chained:
            return resource.raised(kw).narrowed()[0]
        return bool(np.diff(resource.raised(kw).supply.up_to(span))[0] >= needed)

    return least(suffices, 64, _MOST_KW)


def delay(overload: Overload) -> Delay | None:
    """Few of the jobs, or failing that all jobs, and how much later they must be due."""
    resource = overload.resource

    def minutes_for(jobs: list[int]) -> int | None:
        def lifts(minutes: int) -> bool:
            return _lifted(overload, resource.postponed(jobs, 60 * minutes))

        return least(lifts, 32, LONGEST_DELAY_DAYS * 24 * 60)

    few = _few_jobs(overload)
    if few and (minutes := minutes_for(few)):
        return Delay(few, minutes)
    everyone = sorted(set(resource.owner.tolist()) - {BREAK})
    if len(everyone) > len(few) and (minutes := minutes_for(everyone)):
        return Delay([], minutes)
    return None


def _worst_nearby(overload: Overload, changed: Resource) -> tuple[float, float, float]:
    """Work pushed out of an interval may overload a longer one, so those are examined too."""
    starts, ends = changed.points()
    opens, closes = overload.scope
    starts = starts[(starts >= opens) & (starts < overload.end)]
    ends = ends[(ends > overload.start) & (ends <= closes)]
    starts, ends = np.append(starts, overload.start), np.append(ends, overload.end)
    return worst_span(changed, changed.supply.between(starts, ends))


def _lifted(overload: Overload, changed: Resource) -> bool:
    if overload.chained:
        return changed.narrowed()[0]
    return _worst_nearby(overload, changed)[0] <= changed.tolerance


def _few_jobs(overload: Overload) -> list[int]:
    """Jobs without which the overload is gone; none if that takes more than a few."""
    resource, worst = overload.resource, overload
    chosen: list[int] = []
    while len(chosen) < _MOST_JOBS_MOVED and (job := _easiest(worst)) is not None:
        chosen.append(job)
        rest = resource.only(np.flatnonzero(~np.isin(resource.owner, chosen)))
        if _lifted(overload, rest):
            return sorted(chosen)
        if overload.chained:
            break
        worst = overload_of(rest, *_worst_nearby(overload, rest)[1:])
    return []


def _easiest(overload: Overload) -> int | None:
    """The job that can take most of the excess out of the interval, with the least delay."""
    tasks, owner = overload.resource.tasks, overload.resource.owner
    relief = np.minimum(overload.shares, overload.shares.sum() - overload.available)
    deadline = overload.end + (tasks.energy - overload.shares + relief) / tasks.p_max
    order = np.lexsort((deadline - tasks.deadline, -relief))
    return next((int(owner[t]) for t in order if relief[t] > 0 and owner[t] != BREAK), None)
