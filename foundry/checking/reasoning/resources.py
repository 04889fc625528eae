"""A day relaxed into tasks that share one thing: power, furnaces, operators or equipment.

Times are seconds. Power is counted in kW·s, and the use of anything else in seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.checking.reasoning.timing import Timing
from foundry.checking.rules.findings import SLACK_KWH, SLACK_S
from foundry.energetic.ensp import Intervals, Jobs, Supply, propagate, restricted, thinned
from foundry.model.day import Day

Kind = Literal[
    "window", "limit", "subscription", "supply", "max_melting", "furnace", "operator", "equipment"
]

BREAK = -1  # the owner of a task that belongs to no job
_MOST_EDGES = 1000  # of the metering grid: ten days of quarter-hours
_MOST_EVENTS = 1600


@dataclass(frozen=True, eq=False)
class Resource:
    kind: Kind
    name: str
    tasks: Jobs
    owner: Ints  # by task: its job, or BREAK
    edges: Floats
    capacity: Floats  # between the edges; below 0 where the base load alone exceeds a cap

    @property
    def metered(self) -> bool:
        """Only means between the edges are capped, so other intervals prove nothing."""
        return self.kind in ("limit", "subscription")

    @property
    def in_kw(self) -> bool:
        return self.metered or self.kind == "supply"

    @property
    def tolerance(self) -> float:
        return SLACK_KWH * 3600 if self.in_kw else SLACK_S

    @property
    def supply(self) -> Supply:
        # No more than every task at full power can be used, which keeps the sums finite.
        return Supply(self.edges, np.clip(self.capacity, 0, self.tasks.p_max.sum()))

    def intervals(self, alpha: float = 0) -> Intervals:
        supply = self.supply
        return restricted(supply.between(*self.points()), self.tasks, supply, alpha)

    def points(self) -> tuple[Floats, Floats]:
        """The starts and the ends of the intervals worth examining."""
        tasks, last = self.tasks, self.edges[-1]
        run = tasks.energy / tasks.p_max
        starts = np.concatenate((tasks.release, tasks.deadline - run)).clip(0, last)
        ends = np.concatenate((tasks.deadline, tasks.release + run)).clip(0, last)
        if not self.metered:
            changes = self.edges[self.edges <= ends.max(initial=0)]
            starts, ends = np.append(starts, changes), np.append(ends, changes)
            return thinned(starts, _MOST_EVENTS), thinned(ends, _MOST_EVENTS)
        step = self.edges[1]
        grid = self.edges[: int(np.ceil(ends.max(initial=0) / step)) + 1]
        if len(grid) > _MOST_EDGES:
            near = np.append(np.floor(starts / step), np.ceil(ends / step)) * step
            grid = np.union1d(thinned(near, _MOST_EDGES), thinned(grid, _MOST_EDGES // 4))
        return grid, grid

    def narrowed(self, alpha: float = 0) -> tuple[bool, Jobs]:
        """Whether the tasks may fit, and their windows tightened to the second."""
        return propagate(self.tasks, self.intervals(alpha), self.tolerance, resolution=1.0)

    def only(self, chosen: Ints) -> "Resource":
        return replace(self, tasks=self.tasks.take(chosen), owner=self.owner[chosen])

    def postponed(self, jobs: Sequence[int], by_s: float) -> "Resource":
        deadline = self.tasks.deadline + by_s * np.isin(self.owner, jobs)
        return replace(self, tasks=self.tasks._replace(deadline=deadline))

    def raised(self, by: float) -> "Resource":
        return replace(self, capacity=self.capacity + by)


def power(
    day: Day, timing: Timing, cap_kw: Floats, kind: Kind = "limit", name: str = ""
) -> Resource:
    """The melts under a cap on the site. Holding is left out: it can only add."""
    headroom_kw = np.full(len(day.base_kw), np.inf)
    count = min(len(cap_kw), len(headroom_kw))
    headroom_kw[:count] = cap_kw[:count] - day.base_kw[:count]
    edges = np.arange(len(headroom_kw) + 1.0) * day.interval_s
    return Resource(kind, name, melts_of(timing), np.arange(len(day.jobs)), edges, headroom_kw)


def melts_of(timing: Timing) -> Jobs:
    """A melt that draws more than its least energy holds one of these, at its start and its end."""
    energy_kws, deadline = timing.energy_kwh * 3600, timing.due - timing.unload
    return Jobs(energy_kws, timing.min_kw, timing.max_kw, timing.earliest_melt, deadline)
