"""A stretch of a long horizon as a problem of its own, so that no engine sees a large one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.model.events import LOAD, UNLOAD
from foundry.planning.problem.constraints import NEVER_S, NONE, Closure, Gaps, Supply, Window
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.standby import Standby
from foundry.planning.problem.start_ups import with_start_ups_of
from foundry.planning.problem.windows import KEPT, with_choices_of


@dataclass(frozen=True, eq=False)
class Selection:
    """Some activities of a problem, and their numbers in it."""

    jobs: Ints
    events: Ints
    tasks: Ints

    @staticmethod
    def of(problem: Problem, activities: Flags) -> "Selection":
        flags = (activities[: len(problem.jobs)], activities[problem.event_activity])
        return Selection(*map(np.flatnonzero, (*flags, activities[problem.task_table[3]])))

    def problem(self, whole: Problem) -> Problem:
        """As if the other activities did not exist."""
        new = {event: number for number, event in enumerate(self.events.tolist())}
        tasks = (whole.tasks[index] for index in self.tasks.tolist())
        return replace(
            whole,
            jobs=tuple(whole.jobs[index] for index in self.jobs.tolist()),
            events=len(new),
            windows=tuple(w._replace(event=new[w.event]) for w in whole.windows if w.event in new),
            lags=tuple(
                lag._replace(first=new[lag.first], second=new[lag.second])
                for lag in whole.lags
                if lag.first in new and lag.second in new
            ),
            tasks=tuple(task._replace(begin=new[task.begin], end=new[task.end]) for task in tasks),
            standbys=tuple(
                replace(each, event=new[each.event])
                if each.event in new
                else each.without_start_up()
                for each in whole.standbys
            ),
            in_force=whole.in_force and self.solution(whole.in_force),
        )

    def solution(self, whole: Solution) -> Solution:
        steps = whole.steps[np.isin(whole.steps[:, 0], self.jobs)]
        steps[:, 0] = np.searchsorted(self.jobs, steps[:, 0])
        times_s, resource = whole.times_s[self.events], whole.resource[self.tasks]
        return Solution(whole.furnace[self.jobs], times_s, resource, steps)

    def grafted(self, whole: Solution, own: Solution) -> Solution:
        furnace, times_s = whole.furnace.copy(), whole.times_s.copy()
        resource, steps = whole.resource.copy(), own.steps.copy()
        furnace[self.jobs], times_s[self.events] = own.furnace, own.times_s
        resource[self.tasks], steps[:, 0] = own.resource, self.jobs[steps[:, 0].astype(np.int64)]
        others = whole.steps[~np.isin(whole.steps[:, 0], self.jobs)]
        return Solution(furnace, times_s, resource, np.vstack([others, steps]))


class Part:
    """What the solution has wholly between `from_s` and `to_s` may move there; the rest stays."""

    def __init__(self, whole: Problem, solution: Solution, from_s: int, to_s: int) -> None:
        self.whole, self.source, self.from_s, self.to_s = whole, solution, from_s, to_s
        starts_s, ends_s = _activity_spans_s(whole, solution)
        self.free = (starts_s >= from_s) & (ends_s <= to_s)
        self.selection = Selection.of(whole, self.free)
        self.solution = self.selection.solution(solution)
        self.problem = whole if self.free.all() else self.selection.problem(self._walled_in())

    def fits(self, solution: Solution) -> bool:
        """Whether this later solution of the whole is still the same in and near the stretch."""
        whole, source = self.whole, self.source
        if whole.standbys:  # a furnace's first and last job are felt far away
            return solution is source
        changed, near_s = ~unchanged(whole, solution, source), reach_s(whole)
        count = max(map(whole.billed_intervals, (solution, source)))
        shift_kw = np.subtract(
            *(whole.meter.means_kw(d.steps[:, 1:], count) for d in (solution, source))
        )
        first, last = (at_s // whole.meter.interval_s for at_s in (self.from_s, self.to_s))
        spans = (_activity_spans_s(whole, each) for each in (solution, source))
        return np.abs(shift_kw[first : last + 1]).max(initial=0) < 1e-4 and not any(
            (changed & (starts_s < self.to_s + near_s) & (ends_s > self.from_s - near_s)).any()
            for starts_s, ends_s in spans
        )

    def _walled_in(self) -> Problem:
        solution, still = self.source, ~self.free[: len(self.whole.jobs)]
        whole = with_start_ups_of(self.whole, solution, ~self.free[self.whole.event_activity])
        meter, drawn = whole.meter, whole.job_draws(solution)
        drawn = drawn[still[drawn[:, 0].astype(np.int64)]]
        base_kw, count = meter.base_kw.copy(), whole.billed_intervals(solution)
        base_kw[:count] += meter.means_kw(drawn[:, 1:], count)
        end_s = int(whole.ends_s(solution)[still].max(initial=meter.end_s))
        gaps = [self._gaps(gaps) for gaps in whole.gaps]
        # If all its free tasks left, the neighbours of a resource might be too close together.
        tight = [g.resource for g in gaps if g.earliest_s(g.kind_after) > g.until_s]
        on_tight = whole.task_table[3][np.isin(solution.resource, tight)]
        kept = np.isin(np.arange(whole.activities), on_tight)
        settled_late_s = int(whole.tardiness_s(solution)[still].max(initial=whole.settled_late_s))
        return replace(
            with_choices_of(whole, solution, kept) if tight else whole,
            windows=(*whole.windows, *self._windows()),
            closures=self._closures(whole),
            standbys=tuple(self._standby(standby, still) for standby in whole.standbys),
            gaps=tuple(gaps),
            supplies=tuple(self._supply(supply, drawn) for supply in whole.supplies),
            meter=replace(meter, base_kw=base_kw, end_s=end_s),
            settled_late_s=settled_late_s,
        )

    def _windows(self) -> list[Window]:
        whole, times_s = self.whole, self.source.times_s.tolist()
        windows = [Window(e, self.from_s, self.to_s, KEPT) for e in self.selection.events.tolist()]
        for job in self.selection.jobs.tolist():
            windows.append(Window(4 * job + UNLOAD, 0, self.to_s - whole.jobs[job].tail_s, KEPT))
        for task in (whole.tasks[index] for index in self.selection.tasks.tolist()):
            if task.end >= 4 * len(whole.jobs):  # a break must not reach into the next part
                latest_s = max(self.to_s - task.tail_s, int(times_s[task.end]))
                windows.append(Window(task.end, 0, latest_s, KEPT))
        for standby in (standby for standby in whole.standbys if standby.event != NONE):
            first_s, _ = whole.stay_s(self.source, standby.furnace, ~self.free[: len(whole.jobs)])
            windows.append(Window(standby.event, 0, int(first_s) - standby.length_s, KEPT))
        free = self.free[whole.event_activity].tolist()
        for first, second, least_s, _ in whole.lags:
            if free[second] and not free[first]:
                windows.append(Window(second, int(times_s[first]) + least_s, NEVER_S, KEPT))
            elif free[first] and not free[second]:
                windows.append(Window(first, 0, int(times_s[second]) - least_s, KEPT))
        return windows

    @cached_property
    def _tasks(self) -> tuple[Ints, Floats, Floats]:
        """By task, its resource if it stays, and its times."""
        whole, taken = self.whole, self.whole.taken(self.source)
        return np.where(self.free[whole.task_table[3]], NONE, taken), *whole.task_spans_s(
            self.source
        )

    def _still_tasks(self, resource: int) -> tuple[Ints, Floats, Floats]:
        taken, from_s, to_s = self._tasks
        tasks = np.flatnonzero(taken == resource)
        return tasks, from_s[tasks], to_s[tasks]

    def _standby(self, standby: Standby, still: Flags) -> Standby:
        first_s, last_s = self.whole.stay_s(self.source, standby.furnace, still)
        return replace(standby, first_s=int(first_s), last_s=int(last_s))

    def _closures(self, whole: Problem) -> tuple[Closure, ...]:
        closures, near_s = [], reach_s(whole)
        since_s, until_s = self.from_s - near_s * whole.in_gap.any(), self.to_s + near_s
        for resource, closed in enumerate(whole.closed):
            _, from_s, to_s = self._still_tasks(resource)
            busy = zip(from_s.astype(int).tolist(), to_s.astype(int).tolist(), strict=True)
            near = [(a, b) for a, b in (*closed, *busy) if b >= since_s and a <= until_s]
            closures.append(Closure(resource, tuple(near), KEPT))
        return tuple(closures)

    def _gaps(self, gaps: Gaps) -> Gaps:
        tasks, from_s, to_s = self._still_tasks(gaps.resource)
        if (before := from_s < self.from_s).any():
            last = np.where(before, to_s, -1).argmax()
            gaps = gaps._replace(kind_before=self._kind(tasks[last]), free_s=int(to_s[last]))
        if not before.all():
            first = np.where(before, np.inf, from_s).argmin()
            gaps = gaps._replace(kind_after=self._kind(tasks[first]), until_s=int(from_s[first]))
            job = self.whole.task_table[3][tasks[first]]
            if job in self.whole.task_table[3][self.whole.in_gap]:
                return _with_last_gap(gaps, int(self.whole.gaps_s(self.source)[job]))
        return gaps

    def _kind(self, task: int) -> int:
        return self.whole.tasks[task].kind

    def _supply(self, supply: Supply, drawn: Floats) -> Supply:
        fed = np.isin(self.source.furnace[drawn[:, 0].astype(np.int64)], supply.furnaces)
        spans: Sequence[Sequence[float]] = [*supply.drawn, *drawn[fed, 1:].tolist()]
        if self.whole.standby_of.keys() & supply.furnaces:  # that may reach far out of the part
            return replace(supply, drawn=tuple((a, b, kw) for a, b, kw in spans))
        near = tuple((a, b, kw) for a, b, kw in spans if b > self.from_s and a < self.to_s)
        return replace(supply, drawn=near)


def _with_last_gap(gaps: Gaps, gap_s: int) -> Gaps:
    """The gap after the part has its operator already, so its length must stay as it is."""
    column_s = np.where(gaps.table_s[:, gaps.kind_after] == gap_s, gap_s, gaps.until_s + 1)
    table_s = np.pad(np.column_stack([gaps.table_s, column_s]), ((0, 1), (0, 0)))
    return gaps._replace(table_s=table_s, kind_after=len(column_s))


def stretch_s(problem: Problem, solution: Solution, first: int, jobs: int) -> tuple[int, int]:
    """A time for about `jobs` of them, from about the `first` in the order of their starts.

    It begins and ends where few jobs are under way, such as at night.
    """
    starts_s, ends_s = np.sort(solution.at(LOAD)), np.sort(problem.ends_s(solution))
    interval_s, leeway = problem.meter.interval_s, jobs // 5

    def quietest_s(times_s: Floats) -> int:
        under_way = np.searchsorted(starts_s, times_s) - np.searchsorted(ends_s, times_s, "right")
        return int(times_s[under_way.argmin()])

    from_s, last = 0, first + jobs - 1
    if first > leeway:
        from_s = quietest_s(starts_s[first - leeway : first + 1][::-1] // interval_s * interval_s)
    if last + leeway + 1 >= len(starts_s):
        return from_s, NEVER_S
    return from_s, quietest_s(starts_s[last + 1 : last + leeway + 2] // interval_s * interval_s)


def reach_s(problem: Problem) -> int:
    """How far past its activity's end a task can make itself felt."""
    longest_gap_s = max((int(gaps.table_s.max()) for gaps in problem.gaps), default=0)
    return int(problem.task_table[2].max(initial=0)) + longest_gap_s


def _activity_spans_s(problem: Problem, solution: Solution) -> tuple[Floats, Floats]:
    breaks_s = solution.times_s[4 * len(problem.jobs) :]
    return np.append(solution.at(LOAD), breaks_s), np.append(problem.ends_s(solution), breaks_s)
