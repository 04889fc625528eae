"""All the constraints of one day, and what follows from them for a solution."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.model.day import Mode
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.problem.constraints import (
    NONE,
    Closure,
    Gaps,
    Job,
    Lag,
    Span,
    Supply,
    Task,
    Window,
)
from foundry.planning.problem.meter import Meter
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.standby import Standby


class Outage(NamedTuple):
    """When no resource is open for some tasks of a fixed length, whatever their furnace."""

    events: Ints
    lengths_s: Ints
    from_s: Ints
    to_s: Ints


@dataclass(frozen=True, eq=False)
class Problem:
    jobs: tuple[Job, ...]
    events: int
    windows: tuple[Window, ...]
    lags: tuple[Lag, ...]
    tasks: tuple[Task, ...]  # in the order of their activities
    resources: tuple[str, ...]  # their names; each does one task at a time
    closures: tuple[Closure, ...]
    gaps: tuple[Gaps, ...]
    supplies: tuple[Supply, ...]
    meter: Meter
    late_cost_per_s: float | None  # None puts lateness before the bill
    settled_late_s: int = 0  # the maximum tardiness of jobs that are not in this problem
    # When replanning. A job that it lacks has the furnace NONE, and an event the time -1.
    in_force: Solution | None = None
    move_cost: float = 0.0
    standbys: tuple[Standby, ...] = ()
    changeover_cost: float = 0.0  # of each gap that takes time

    @property
    def lateness_first(self) -> bool:
        return self.late_cost_per_s is None

    @property
    def activities(self) -> int:
        return self.events - 3 * len(self.jobs)

    def activity(self, event: int) -> int:
        """The job of an event. Each break is an activity too, numbered after the jobs."""
        return event // 4 if event < 4 * len(self.jobs) else event - 3 * len(self.jobs)

    def events_of(self, step: int) -> slice:
        """Picks one of each job's four events from an array by event."""
        return slice(step, 4 * len(self.jobs), 4)

    def ends_at(self, times_s: Floats) -> Floats:
        """By job, its end if the events have these times."""
        return times_s[self.events_of(UNLOAD)] + self.tail_s

    @cached_property
    def due_s(self) -> Floats:
        return np.array([job.due_s for job in self.jobs], np.float64)

    @cached_property
    def tail_s(self) -> Floats:
        return np.array([job.tail_s for job in self.jobs], np.float64)

    @cached_property
    def ladling_s(self) -> Floats:
        return np.array([job.ladling_s for job in self.jobs], np.float64)

    @cached_property
    def weight(self) -> Floats:
        return np.array([job.weight for job in self.jobs], np.float64)

    @cached_property
    def modes(self) -> list[dict[int, Mode]]:
        """By job and furnace."""
        return [{mode.furnace: mode for mode in job.modes} for job in self.jobs]

    @cached_property
    def max_kw(self) -> dict[int, float]:
        """By furnace: the most that it melts any job with."""
        modes = sorted((mode for job in self.jobs for mode in job.modes), key=lambda m: m.max_kw)
        return {mode.furnace: mode.max_kw for mode in modes}

    @cached_property
    def event_activity(self) -> Ints:
        return np.array([*map(self.activity, range(self.events))], np.int64)

    @cached_property
    def task_table(self) -> Ints:
        """Four rows: each task's begin, end, tail and activity."""
        rows = [(*task[:3], self.activity(task.begin)) for task in self.tasks]
        return np.array(rows, np.int64).reshape(-1, 4).T

    @cached_property
    def fixed_events(self) -> set[int]:
        return {window.event for window in self.windows if window.earliest_s == window.latest_s}

    @cached_property
    def lag_s(self) -> dict[tuple[int, int], int]:
        """The strictest lag between each two events that have one."""
        return {lag[:2]: lag.least_s for lag in sorted(self.lags, key=lambda lag: lag.least_s)}

    @cached_property
    def closed(self) -> list[list[Span]]:
        """By resource, in order. Spans that only touch stay apart, as an instant fits between."""
        spans: list[list[Span]] = [[] for _ in self.resources]
        for closure in self.closures:
            spans[closure.resource] += closure.spans
        return [_joined(own) for own in spans]

    @cached_property
    def outages(self) -> list[Outage]:
        groups: dict[frozenset[int], list[tuple[int, int]]] = defaultdict(list)
        for task in self.tasks if self.closures else ():
            if task.begin == task.end < 4 * len(self.jobs) and not task.in_gap:
                able = [task.choices.get(furnace) for furnace in self.modes[task.begin // 4]]
                if able and all(able):
                    resources = frozenset(each for own in able for each in own or ())
                    groups[resources].append((task.begin, task.tail_s))
        return [
            Outage(*np.array(tasks, np.int64).T, *np.array(spans, np.int64).T)
            for resources, tasks in groups.items()
            if (spans := reduce(_common, (self.closed[resource] for resource in resources)))
        ]

    @cached_property
    def gaps_of(self) -> dict[int, Gaps]:
        return {gaps.resource: gaps for gaps in self.gaps}

    @cached_property
    def supply_of(self) -> dict[int, int]:
        """By furnace."""
        return {f: index for index, supply in enumerate(self.supplies) for f in supply.furnaces}

    @cached_property
    def standby_of(self) -> dict[int, Standby]:
        """By furnace."""
        return {standby.furnace: standby for standby in self.standbys}

    @cached_property
    def idle_kw(self) -> dict[int, float]:
        """By furnace, where it is not 0."""
        return {standby.furnace: standby.idle_kw for standby in self.standbys if standby.idle_kw}

    @cached_property
    def in_gap(self) -> Flags:
        """By task."""
        return np.array([task.in_gap for task in self.tasks], bool)

    @cached_property
    def kinds(self) -> Ints:
        """By job, that of its task on the furnace."""
        kinds = np.zeros(self.activities, np.int64)
        np.maximum.at(kinds, self.task_table[3], [task.kind for task in self.tasks])
        return kinds[: len(self.jobs)]

    def gaps_s(self, solution: Solution) -> Ints:
        """The gap before each job; then on each furnace with gaps, that after its last job."""
        gaps_s, order = np.zeros(len(self.jobs) + len(self.gaps), np.int64), solution.in_turn()
        for number, gaps in enumerate(self.gaps, len(self.jobs)):
            own = order[solution.furnace[order] == gaps.resource]
            kinds = [gaps.kind_before, *self.kinds[own].tolist(), gaps.kind_after]
            gaps_s[[*own, number]] = [gaps.table_s[pair] for pair in pairwise(kinds)]
        return gaps_s

    def changeovers(self, solution: Solution) -> int:
        return int(np.count_nonzero(self.gaps_s(solution)))

    def leads_s(self, solution: Solution) -> Ints:
        """By task, how long before its first event it begins."""
        leads_s = np.zeros(len(self.tasks), np.int64)
        if self.in_gap.any():
            leads_s[self.in_gap] = self.gaps_s(solution)[self.task_table[3][self.in_gap]]
        return leads_s

    def taken(self, solution: Solution) -> Ints:
        """By task, its resource; but NONE if it is for a gap or a start-up that is not needed."""
        needless = self.in_gap & (self.leads_s(solution) == 0)
        for standby in self.standbys:
            if not standby.starts(solution):
                needless |= self.task_table[0] == standby.event
        return np.where(needless, NONE, solution.resource)

    def capped_at(self, level_kw: Floats) -> "Problem":
        """Where the base load alone is above that level, there is no room and no fault."""
        cap_kw = np.minimum(self.meter.cap_kw, np.maximum(level_kw, self.meter.base_kw))
        return replace(self, meter=replace(self.meter, cap_kw=cap_kw))

    def modes_in(self, solution: Solution) -> list[Mode]:
        return [own[f] for own, f in zip(self.modes, solution.furnace.tolist(), strict=True)]

    def ends_s(self, solution: Solution) -> Floats:
        return self.ends_at(solution.times_s)

    def tardiness_s(self, solution: Solution) -> Floats:
        return (self.ends_s(solution) - self.due_s).clip(0)

    def task_spans_s(self, solution: Solution) -> tuple[Floats, Floats]:
        begin, end, tail_s, _ = self.task_table
        return solution.times_s[begin] - self.leads_s(solution), solution.times_s[end] + tail_s

    def billed_intervals(self, solution: Solution) -> int:
        return self.meter.billed_intervals(self.ends_s(solution).max(initial=0))

    def holds(self, solution: Solution) -> Floats:
        """Holding, in rows like a solution's steps."""
        until_s = solution.at(UNLOAD) + self.ladling_s
        jobs = np.flatnonzero(until_s > solution.at(MELTED))
        kw = [self.modes[job][solution.furnace[job]].hold_kw for job in jobs.tolist()]
        return np.column_stack([jobs, solution.at(MELTED)[jobs], until_s[jobs], kw])

    def job_draws(self, solution: Solution) -> Floats:
        """Melting and holding, less the idling that they take the place of."""
        drawn = np.vstack([solution.steps, self.holds(solution)])
        for furnace, idle_kw in self.idle_kw.items():
            drawn[solution.furnace[drawn[:, 0].astype(np.int64)] == furnace, 3] -= idle_kw
        return drawn

    def stay_s(self, solution: Solution, furnace: int, jobs: Flags | bool = True) -> Span:
        """From the first loading of the furnace to its last end, going by these `jobs`."""
        own, standby = (solution.furnace == furnace) & jobs, self.standby_of[furnace]
        first_s = solution.at(LOAD)[own].min(initial=standby.first_s)
        return first_s, self.ends_s(solution)[own].max(initial=standby.last_s)

    def standby_draws(self, solution: Solution) -> Floats:
        """Rows of furnace, from, to, kW. The idling runs on under melts and holds."""
        rows = [
            (standby.furnace, *draw)
            for standby in self.standbys
            for draw in standby.draws(solution, *self.stay_s(solution, standby.furnace))
        ]
        return np.array(rows, np.float64).reshape(-1, 4)

    def furnace_draws(self, solution: Solution) -> Floats:
        """All that the furnaces draw, in such rows."""
        drawn = self.job_draws(solution)
        drawn[:, 0] = solution.furnace[drawn[:, 0].astype(np.int64)]
        return np.vstack([drawn, self.standby_draws(solution)]) if self.standbys else drawn

    def site_kw(self, solution: Solution) -> Floats:
        """The mean power of the whole site in each billed interval."""
        count = self.billed_intervals(solution)
        drawn = self.furnace_draws(solution)
        return self.meter.base_kw[:count] + self.meter.means_kw(drawn[:, 1:], count)

    def at_even_power(self, furnace: Ints, times_s: Floats, resource: Ints) -> Solution:
        solution, steps = Solution(furnace, times_s, resource, np.zeros((0, 4))), []
        melts = zip(solution.at(MELT).tolist(), solution.at(MELTED).tolist(), strict=True)
        for job, (from_s, to_s) in enumerate(melts):
            if to_s > from_s and furnace[job] != NONE:
                kw = self.modes[job][furnace[job]].even_kw(to_s - from_s)
                steps.append((job, from_s, to_s, kw))
        return Solution(furnace, times_s, resource, np.array(steps, np.float64).reshape(-1, 4))


def _common(first: list[Span], second: list[Span]) -> list[Span]:
    """Where spans only touch, an instant is left that no task can reach across."""
    common, skipped = [], 0
    for from_s, to_s in first:
        while skipped < len(second) and second[skipped][1] < from_s:
            skipped += 1
        for other_from_s, other_to_s in islice(second, skipped, None):
            if other_from_s > to_s:
                break
            common.append((max(from_s, other_from_s), min(to_s, other_to_s)))
    return common


def _joined(spans: Iterable[Span]) -> list[Span]:
    union: list[Span] = []
    for from_s, to_s in sorted(spans):
        if union and from_s < union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], to_s))
        else:
            union.append((from_s, to_s))
    return union
