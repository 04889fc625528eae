"""When each event may happen: by the day's rules alone, or keeping a draft's orders.

Events are nodes: four for each job, then one for each break. An arc (a, b, gap) says that b
comes at least `gap` seconds after a.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from foundry.model.day import Day, Mode, Window
from foundry.model.series import Floats
from foundry.planning.draft import LOAD, MELT, MELTED, NOBODY, UNLOAD, Draft

Arc = tuple[int, int, float]


def node_of(job: int, event: int) -> int:
    return 4 * job + event


def event_times_s(draft: Draft) -> Floats:
    return np.concatenate([draft.times_s.ravel(), draft.breaks_s])


@dataclass(frozen=True, eq=False)
class Windows:
    earliest_s: Floats
    latest_s: Floats

    def within(self, earliest_s: Floats, latest_s: Floats) -> "Windows":
        return Windows(np.maximum(self.earliest_s, earliest_s), np.minimum(self.latest_s, latest_s))

    def along(self, arcs: Sequence[Arc]) -> "Windows":
        """Tightened along the arcs. A window that closes shows that they cannot all hold."""
        low, high = self.earliest_s.tolist(), self.latest_s.tolist()
        for _ in range(50):
            before = (low.copy(), high.copy())
            for first, second, gap_s in arcs:
                low[second] = max(low[second], low[first] + gap_s)
            for first, second, gap_s in reversed(arcs):
                high[first] = min(high[first], high[second] - gap_s)
            if before == (low, high):
                break
        return Windows(np.array(low), np.array(high))

    def of(self, job: int, event: int) -> tuple[float, float]:
        node = node_of(job, event)
        return float(self.earliest_s[node]), float(self.latest_s[node])


def open_windows(day: Day, late_s: float | Floats) -> Windows:
    """What releases, pins and breaks allow, if no job is more than `late_s` late."""
    allowed_s = np.broadcast_to(late_s, len(day.jobs)).tolist()
    bounds: list[tuple[float, float]] = []
    for job, most_s in zip(day.jobs, allowed_s, strict=True):
        free = (job.release_s, min(job.due_s + most_s, day.last_s) - job.unload_s)
        pinned = free if job.pinned_s is None else (job.pinned_s, job.pinned_s)
        bounds += [pinned, pinned if job.melting else free, free, free]
    bounds += [(pause.earliest_s, pause.latest_end_s - pause.length_s) for pause in day.breaks]
    table = np.array(bounds, float).reshape(-1, 2)
    return Windows(table[:, 0].copy(), table[:, 1].copy())


def job_arcs(day: Day, modes: Mapping[int, Sequence[Mode]] | None = None) -> list[Arc]:
    """The arcs that hold in every schedule, where each job takes one of its `modes`."""
    arcs: list[Arc] = []
    for index, job in enumerate(day.jobs):
        load, melt, melted, unload = (node_of(index, event) for event in range(4))
        own = modes[index] if modes else job.modes
        arcs += [(node_of(other, UNLOAD), load, day.jobs[other].unload_s) for other in job.after]
        arcs += [
            (load, melt, job.load_s),
            (melt, melted, min(mode.shortest_s for mode in own)),
            (melted, melt, -max(mode.longest_s for mode in own)),
            (melted, unload, 0),
        ]
        if job.max_hold_s is not None:
            arcs.append((unload, melted, -job.max_hold_s))
    return arcs


class _Task(NamedTuple):
    """What takes a furnace or an operator from node `begin` until `tail_s` after node `end`."""

    begin: int
    end: int
    tail_s: int
    alloy: str | None = None


def kept_orders(day: Day, draft: Draft, late_s: float | Floats) -> tuple[Windows, list[Arc]]:
    """The windows and arcs that keep every furnace's and operator's order in the draft."""
    windows, times_s = open_windows(day, late_s), event_times_s(draft).tolist()
    arcs = job_arcs(day, {job: [draft.mode(day, job)] for job in range(len(day.jobs))})

    def middle_s(task: _Task) -> float:
        return float(times_s[task.begin] + times_s[task.end] + task.tail_s) / 2

    def keep(tasks: list[_Task], away: Sequence[Window]) -> None:
        tasks.sort(key=middle_s)
        for one, two in pairwise(tasks):
            arcs.append((one.end, two.begin, one.tail_s + day.changeover_s(one.alloy, two.alloy)))
        middles_s = [sum(window) / 2 for window in away]
        for task, passed in zip(
            tasks, np.searchsorted(middles_s, [*map(middle_s, tasks)]), strict=True
        ):
            if passed:
                _not_before(windows, task.begin, away[passed - 1][1])
            if passed < len(away):
                latest_s = min(windows.latest_s[task.end], away[passed][0] - task.tail_s)
                windows.latest_s[task.end] = latest_s

    heats: dict[int, list[_Task]] = defaultdict(list)
    for index, job in enumerate(day.jobs):
        stay = _Task(node_of(index, LOAD), node_of(index, UNLOAD), job.unload_s, job.alloy)
        heats[int(draft.furnace[index])].append(stay)
    for index, tasks in heats.items():
        furnace = day.furnaces[index]
        keep(tasks, furnace.down)
        ready_s = furnace.emptied_s + day.changeover_s(furnace.alloy, tasks[0].alloy)
        _not_before(windows, tasks[0].begin, ready_s)
    duties: dict[int, list[_Task]] = defaultdict(list)
    for operator, node, length_s in _duties(day, draft):
        duties[operator].append(_Task(node, node, length_s))
    for operator, tasks in duties.items():
        if operator != NOBODY:
            keep(tasks, day.operators[operator].off_shift)
    arcs.sort(key=lambda arc: times_s[arc[0]])
    return windows, arcs


def _duties(day: Day, draft: Draft) -> Iterator[tuple[int, int, int]]:
    for index, (job, (loader, unloader)) in enumerate(
        zip(day.jobs, draft.crew.tolist(), strict=True)
    ):
        yield loader, node_of(index, LOAD), job.load_s
        yield unloader, node_of(index, UNLOAD), job.unload_s
    for number, pause in enumerate(day.breaks):
        yield pause.operator, node_of(len(day.jobs), LOAD) + number, pause.length_s


def _not_before(windows: Windows, node: int, earliest_s: float) -> None:
    windows.earliest_s[node] = max(windows.earliest_s[node], earliest_s)


def melt_windows_s(windows: Windows, jobs: int) -> tuple[Floats, Floats]:
    """Each job's earliest melt start and latest melt end."""
    return windows.earliest_s[MELT : 4 * jobs : 4], windows.latest_s[MELTED : 4 * jobs : 4]
