"""When each event may happen."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD, event_of
from foundry.planning.problem.constraints import NEVER_S, NONE, Lag, Origin, Window
from foundry.planning.problem.problem import Outage, Problem
from foundry.planning.problem.solution import Solution

KEPT = Origin("kept")  # from a solution, not from a rule


@dataclass(frozen=True, eq=False)
class Windows:
    earliest_s: Floats
    latest_s: Floats

    @property
    def shut(self) -> bool:
        """No schedule keeps them all."""
        return bool((self.earliest_s > self.latest_s + 1e-6).any())

    def of(self, job: int, step: int) -> tuple[float, float]:
        event = event_of(job, step)
        return float(self.earliest_s[event]), float(self.latest_s[event])


def windows_of(
    problem: Problem, late_s: float | Floats = np.inf, within: Windows | None = None
) -> Windows:
    """What the windows, lags and outages allow, if no job is more than `late_s` late."""
    low_s, high_s = np.zeros(problem.events), np.full(problem.events, float(NEVER_S))
    if within:
        low_s, high_s = np.maximum(low_s, within.earliest_s), np.minimum(high_s, within.latest_s)
    table = np.array([window[:3] for window in problem.windows], np.int64).reshape(-1, 3)
    np.maximum.at(low_s, table[:, 0], table[:, 1])
    np.minimum.at(high_s, table[:, 0], table[:, 2])
    unloads_s = high_s[problem.events_of(UNLOAD)]
    ends_s = np.minimum(problem.due_s + late_s, problem.meter.last_s)
    np.minimum(unloads_s, ends_s - problem.tail_s, out=unloads_s)
    first, second, least_s = np.array(lags_of(problem), np.int64).reshape(-1, 3).T
    windows = Windows(low_s, high_s)
    for _ in range(2 * problem.events):
        later_s, sooner_s = low_s[first] + least_s, high_s[second] - least_s
        if windows.shut:
            break
        if ((later_s > low_s[second]) | (sooner_s < high_s[first])).any():
            np.maximum.at(low_s, second, later_s)
            np.minimum.at(high_s, first, sooner_s)
        elif not sum(_leave(outage, windows) for outage in problem.outages):
            break
    for standby in (standby for standby in problem.standbys if standby.event != NONE):
        # A later start-up would be of no use to any job.
        able = [standby.furnace in modes for modes in problem.modes]
        first_s = high_s[problem.events_of(LOAD)][able].max(initial=0)
        if not standby.sure:
            useful_s = max(first_s - standby.length_s, low_s[standby.event])
            high_s[standby.event] = min(high_s[standby.event], useful_s)
    return windows


def _leave(outage: Outage, windows: Windows) -> bool:
    """Narrow the windows that begin or end in the outage. Returns whether there were any."""
    events, lengths_s = outage.events, outage.lengths_s
    low_s, high_s = windows.earliest_s[events], windows.latest_s[events]
    # The first span to end after the earliest start, and the last to begin before the latest end.
    first = np.searchsorted(outage.to_s, low_s, "right").clip(max=len(outage.to_s) - 1)
    last = (np.searchsorted(outage.from_s, high_s + lengths_s) - 1).clip(0)
    early, late = (
        (outage.from_s[span] < at_s + lengths_s) & (at_s < outage.to_s[span])
        for span, at_s in ((first, low_s), (last, high_s))
    )
    np.maximum.at(windows.earliest_s, events[early], outage.to_s[first][early])
    np.minimum.at(windows.latest_s, events[late], (outage.from_s[last] - lengths_s)[late])
    return bool(early.any() or late.any())


def lags_of(problem: Problem) -> list[tuple[int, int, int]]:
    """The rules' lags, and those of the melts whatever their modes."""
    lags = [lag[:3] for lag in problem.lags]
    for index, job in enumerate(problem.jobs):
        melt, melted = event_of(index, MELT), event_of(index, MELTED)
        lags.append((melt, melted, min(mode.shortest_s for mode in job.modes)))
        lags.append((melted, melt, -max(mode.longest_s for mode in job.modes)))
    return lags


def around(solution: Solution, reach_s: float | Floats) -> Windows:
    return Windows(np.floor(solution.times_s - reach_s), np.ceil(solution.times_s + reach_s))


def with_choices_of(problem: Problem, solution: Solution, kept: Flags) -> Problem:
    """The problem in which the `kept` activities have only the solution's modes and resources."""
    jobs = [
        job._replace(modes=(problem.modes[index][solution.furnace[index]],)) if kept[index] else job
        for index, job in enumerate(problem.jobs)
    ]
    furnaces = [*solution.furnace.tolist(), *[NONE] * (problem.activities - len(jobs))]
    tasks, activities = list(problem.tasks), problem.task_table[3].tolist()
    for index, (activity, resource) in enumerate(
        zip(activities, solution.resource.tolist(), strict=True)
    ):
        if kept[activity]:
            choices = {} if resource == NONE else {furnaces[activity]: (resource,)}
            tasks[index] = tasks[index]._replace(choices=choices)
    return replace(problem, jobs=tuple(jobs), tasks=tuple(tasks))


def with_orders_of(problem: Problem, solution: Solution) -> Problem:
    """The problem that keeps all the solution's choices. Its orders become lags and windows."""
    lags, windows = list(problem.lags), list(problem.windows)
    middles_s = np.add(*problem.task_spans_s(solution)) / 2
    taken, leads_s = problem.taken(solution), problem.leads_s(solution)
    for resource in sorted(set(taken.tolist()) - {NONE}):
        own = np.flatnonzero(taken == resource)
        own = own[np.argsort(middles_s[own], kind="stable")]
        tasks, gaps = [problem.tasks[index] for index in own], problem.gaps_of.get(resource)
        own_leads_s = leads_s[own].tolist()
        for (task, following), lead_s in zip(pairwise(tasks), own_leads_s[1:], strict=True):
            gap_s = int(gaps.table_s[task.kind, following.kind]) if gaps else 0
            if not (task.in_gap and task.end == following.begin and not following.in_gap):
                lags.append(Lag(task.end, following.begin, task.tail_s + gap_s + lead_s, KEPT))
        if gaps:
            first, last = tasks[0], tasks[-1]
            windows.append(Window(first.begin, gaps.earliest_s(first.kind), NEVER_S, KEPT))
            windows.append(Window(last.end, 0, gaps.latest_s(last.kind) - last.tail_s, KEPT))
        closed = problem.closed[resource]
        passed = np.searchsorted([sum(span) / 2 for span in closed], middles_s[own]).tolist()
        for task, lead_s, count in zip(tasks, own_leads_s, passed, strict=True):
            if count:
                windows.append(Window(task.begin, closed[count - 1][1] + lead_s, NEVER_S, KEPT))
            if count < len(closed):
                windows.append(Window(task.end, 0, closed[count][0] - task.tail_s, KEPT))
    for standby in (s for s in problem.standbys if s.event != NONE and s.starts(solution)):
        for job in np.flatnonzero(solution.furnace == standby.furnace).tolist():
            lags.append(Lag(standby.event, event_of(job, LOAD), standby.length_s, KEPT))
    kept = with_choices_of(problem, solution, np.ones(problem.activities, bool))
    return replace(kept, lags=tuple(lags), windows=tuple(windows))
