"""A day relaxed into tasks that share one thing: power, some furnaces or some operators.

Times are seconds. Power is counted in kW·s, and furnace or operator time in seconds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

import numpy as np

from foundry.checking.reasoning.words import listed
from foundry.checking.rules import SLACK_KW, SLACK_KWH, SLACK_S
from foundry.energetic.compiled import Floats, Ints
from foundry.energetic.ensp import Intervals, Jobs, Supply, propagate, restricted, thinned
from foundry.model.day import Day, Window

Kind = Literal["window", "limit", "subscription", "furnace", "operator"]

BREAK = -1  # the owner of a task that belongs to no job
_MOST_EDGES = 1000  # of the metering grid: ten days of quarter-hours
_MOST_EVENTS = 1600
_MOST_GROUPS = 200


class Timing(NamedTuple):
    """By job: when it can be in a furnace, and the least time each step takes."""

    release: Floats
    due: Floats
    load: Floats
    melt: Floats
    unload: Floats

    @property
    def stay(self) -> Floats:
        return self.load + self.melt + self.unload

    @property
    def earliest_end(self) -> Floats:
        return self.release + self.stay


def timing_of(day: Day, late_s: float = 0, lenient: bool = False) -> Timing:
    """Releases and due dates, carried along `after`.

    A job that cannot end in time is given until its earliest end, so that it does not hide what
    else is wrong. `lenient` shortens the melts by all that the checker's slack lets pass.
    """
    jobs = day.jobs
    timing = Timing(
        np.array([j.release_s if j.pinned_s is None else j.pinned_s for j in jobs], float),
        np.array([job.due_s + late_s for job in jobs], float),
        np.array([job.load_s for job in jobs], float),
        np.array([min(mode.shortest_s for mode in job.modes) for job in jobs], float),
        np.array([job.unload_s for job in jobs], float),
    )
    if lenient:
        max_kw = np.array([min(mode.max_kw for mode in job.modes) for job in jobs])
        timing.melt[:] -= 1 + (SLACK_KWH * 3600 + SLACK_KW * timing.melt) / max_kw
    release, due, stay = timing.release, timing.due, timing.stay
    ends = timing.earliest_end
    carry_forward(day, ends, stay)
    release[:] = ends - stay
    for j in reversed(_in_order(day)):
        due[j] = max(due[j], release[j] + stay[j])
        for first in jobs[j].after:
            due[first] = min(due[first], due[j] - stay[j])
    return timing


def carry_forward(day: Day, ends: Floats, stay: Floats) -> None:
    """Raise `ends`, in place, until each job has its stay after the jobs it waits for."""
    for j in _in_order(day):
        for first in day.jobs[j].after:
            ends[j] = max(ends[j], ends[first] + stay[j])


def _in_order(day: Day) -> list[int]:
    return list(TopologicalSorter({j: job.after for j, job in enumerate(day.jobs)}).static_order())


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
    def tolerance(self) -> float:
        return SLACK_KWH * 3600 if self.metered else SLACK_S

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
            return (
                thinned(np.append(starts, changes), _MOST_EVENTS),
                thinned(np.append(ends, changes), _MOST_EVENTS),
            )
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
    melts = Jobs(
        np.array([job.energy_kwh * 3600 for job in day.jobs], float),
        np.array([min(mode.min_kw for mode in job.modes) for job in day.jobs], float),
        np.array([max(mode.max_kw for mode in job.modes) for job in day.jobs], float),
        timing.release + timing.load,
        timing.due - timing.unload,
    )
    headroom_kw = np.full(len(day.base_kw), np.inf)
    count = min(len(cap_kw), len(headroom_kw))
    headroom_kw[:count] = cap_kw[:count] - day.base_kw[:count]
    edges = np.arange(len(headroom_kw) + 1.0) * day.interval_s
    return Resource(kind, name, melts, np.arange(len(day.jobs)), edges, headroom_kw)


def furnace_groups(day: Day, timing: Timing) -> list[Resource]:
    """Groups of furnaces, smallest first, each with the jobs that can go nowhere else."""
    allowed = [frozenset(mode.furnace for mode in job.modes) for job in day.jobs]
    stays = _fixed(timing.stay, timing.release, timing.due)
    resources = []
    for group in _groups(allowed):
        jobs = np.flatnonzero([own <= group for own in allowed])
        furnaces = [day.furnaces[index] for index in sorted(group)]
        name = _named("furnace", [furnace.id for furnace in furnaces])
        present = _present(day, [furnace.down for furnace in furnaces])
        resources.append(Resource("furnace", name, stays.take(jobs), jobs, *present))
    return resources


def operator_groups(day: Day, timing: Timing) -> list[Resource]:
    """Groups of operators, smallest first, with their breaks and the work only they can do."""
    if not day.operators:
        return []
    crews = [
        frozenset(who for mode in job.modes for who in day.furnaces[mode.furnace].operators)
        for job in day.jobs
    ]
    allowed = crews + crews + [frozenset([pause.operator]) for pause in day.breaks]
    release, due, load, melt, unload = timing
    tasks = _fixed(
        np.concatenate((load, unload, [pause.length_s for pause in day.breaks])),
        np.concatenate((release, release + load + melt, [p.earliest_s for p in day.breaks])),
        np.concatenate((due - unload - melt, due, [p.latest_end_s for p in day.breaks])),
    )
    jobs = np.arange(len(day.jobs))
    owner = np.concatenate((jobs, jobs, np.full(len(day.breaks), BREAK)))
    pinned = np.flatnonzero([job.pinned_s is not None for job in day.jobs])
    tasks.deadline[pinned] = (release + load)[pinned]
    resources = []
    for group in _groups(allowed):
        chosen = np.flatnonzero(np.array([own <= group for own in allowed]) & (tasks.energy > 0))
        operators = [day.operators[index] for index in sorted(group)]
        name = _named("operator", [operator.id for operator in operators])
        present = _present(day, [operator.off_shift for operator in operators])
        resources.append(Resource("operator", name, tasks.take(chosen), owner[chosen], *present))
    return resources


def _named(noun: str, names: list[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {listed(names)}"


def _fixed(duration: Floats, release: Floats, deadline: Floats) -> Jobs:
    """Tasks that each take one furnace or one operator: an EnSP with a power of exactly 1."""
    ones = np.ones(len(duration))
    return Jobs(duration, ones, ones, release, deadline)


def _groups(allowed: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The sets that tasks are confined to, and the unions of those that overlap."""
    distinct = set(allowed) - {frozenset()}
    linked: list[frozenset[int]] = []
    for group in distinct:
        touching = [other for other in linked if other & group]
        linked = [other for other in linked if not other & group] + [group.union(*touching)]
    groups = sorted(distinct | set(linked), key=lambda group: (len(group), sorted(group)))
    return [group for place, group in enumerate(groups) if place < _MOST_GROUPS or group in linked]


def _present(day: Day, absences: list[tuple[Window, ...]]) -> tuple[Floats, Floats]:
    """How many are there over time, given each one's absences: (edges, counts)."""
    away = np.array([window for own in absences for window in own], float).reshape(-1, 2)
    edges = np.unique(np.append(away, (0, day.last_s)).clip(0, day.last_s))
    gone, back = (np.searchsorted(np.sort(side), edges[:-1], "right") for side in away.T)
    return edges, (len(absences) - gone + back).astype(float)
