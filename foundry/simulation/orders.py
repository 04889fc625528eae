"""The orders that the crew keeps: which task waits for the end of which."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from foundry.checking.audit import Run
from foundry.checking.rules.stays import Pause
from foundry.model.day import Day, Started
from foundry.simulation.tables import LOADING, MELTING, UNLOADING

Span = tuple[float, float]
Wait = tuple[int, int, float]  # a task, the one that it waits for, and the lag after its end
_NOT_PLAYED = -1


def _spans(runs: Sequence[Run]) -> list[Span]:
    return [s for run in runs for s in (run.load, (run.melt_start_s, run.melt_end_s), run.unload)]


class Orders:
    """Of runs sorted by their loading. Each wait points back in the plan, so none is circular.

    Where delays are known, the tasks take their turns as `expected`, and those at a `known` time
    take none with an operator or a piece of equipment.
    """

    def __init__(
        self,
        day: Day,
        runs: Sequence[Run],
        pauses: Sequence[Pause],
        expected: Sequence[Run] | None = None,
        known: Collection[int] = (),
        start_ups: Sequence[Started] = (),
    ) -> None:
        self.start_ups = start_ups
        self.day, self.runs, self.pauses, self.known = day, runs, pauses, known
        self.spans = _spans(runs)
        self.expected = self.spans if expected is None else _spans(expected)
        self.in_turn = sorted(set(range(len(self.spans))).difference(known), key=self._turn)
        self.heat_of = {run.job: heat for heat, run in enumerate(runs) if not run.stopped}

    def waits(self) -> Iterator[Wait]:
        for rule in (self._furnaces, self._operators, self._after, self._equipment, self._melting):
            yield from (wait for wait in rule() if self._turn(wait[1]) < self._turn(wait[0]))

    def arrivals(self) -> Iterator[tuple[int, int]]:
        """Each unloading for a line, and the one that must reach the holder before it."""
        for line in self.day.lines:
            tasks = [3 * self.heat_of[job] + UNLOADING for job in line.jobs if job in self.heat_of]
            yield from ((b, a) for a, b in pairwise(tasks) if self._turn(a) < self._turn(b))

    def _turn(self, task: int) -> tuple[Span, bool, int]:
        """Of two tasks that take no time, an unloading goes first."""
        return self.expected[task], task % 3 != UNLOADING, task

    def _furnaces(self) -> Iterator[Wait]:
        last: dict[int, int] = {}
        for heat, run in enumerate(self.runs):
            if (before := last.get(run.furnace)) is not None:
                changeover_s = self.day.changeover_s(self.runs[before].alloy, run.alloy)
                yield 3 * heat + LOADING, 3 * before + UNLOADING, changeover_s
            yield 3 * heat + MELTING, 3 * heat + LOADING, 0
            last[run.furnace] = heat

    def _operators(self) -> Iterator[Wait]:
        """A break or a changeover keeps its turn and its length: it is a lag between two tasks."""
        duties: dict[str | None, list[tuple[Span, int]]] = defaultdict(list)
        for task in (task for task in self.in_turn if task % 3 != MELTING):
            run = self.runs[task // 3]
            duties[run.loader if task % 3 == LOADING else run.unloader].append(
                (self.expected[task], task)
            )
        for who, from_s, to_s in self.pauses:
            duties[who].append(((from_s, to_s), _NOT_PLAYED))
        changes: dict[tuple[str | None, Span], tuple[int, int | None]] = {}
        last: dict[int, int] = {}  # by furnace, its unloading before
        for heat, run in enumerate(self.runs):
            if run.changeover:
                who, span = run.changeover[0], run.changeover[1:]
                duties[who].append((span, _NOT_PLAYED))
                changes[who, span] = 3 * heat + LOADING, last.get(run.furnace)
            last[run.furnace] = 3 * heat + UNLOADING
        duties.pop(None, None)
        for operator, own in duties.items():
            lags_s: dict[int, float] = {}  # by each task that the operator's next duty follows
            for span, task in sorted(own, key=lambda duty: duty[0]):
                if task != _NOT_PLAYED:
                    yield from ((task, before, lag_s) for before, lag_s in lags_s.items())
                    lags_s = {task: 0.0}
                    continue
                loading, emptying = changes.get((operator, span), (None, None))
                if emptying is not None:
                    lags_s.setdefault(emptying, 0.0)
                lags_s = {before: lag_s + span[1] - span[0] for before, lag_s in lags_s.items()}
                if loading is not None:
                    yield from ((loading, before, lag_s) for before, lag_s in lags_s.items())

    def _after(self) -> Iterator[Wait]:
        for heat, run in enumerate(self.runs):
            for job in () if run.job is None else self.day.jobs[run.job].after:
                if job in self.heat_of:
                    yield 3 * heat + LOADING, 3 * self.heat_of[job] + UNLOADING, 0

    def _equipment(self) -> Iterator[Wait]:
        for kit in self.day.equipment:
            stages = [LOADING if name == "load" else UNLOADING for name in kit.tasks]
            tasks = self._tasks(kit.furnaces, stages)
            yield from self._pieces(tasks, kit.count, kit.return_s, kit.taken)

    def _melting(self) -> Iterator[Wait]:
        for supply in self.day.supplies:
            if supply.max_melting is not None:
                tasks = self._tasks(supply.furnaces, [MELTING])
                own = (s for s in self.start_ups if s.furnace in supply.furnaces)
                taken = [*supply.melts, *((started.start_s, started.end_s) for started in own)]
                yield from self._pieces(tasks, supply.max_melting, 0, taken)

    def _tasks(self, furnaces: Sequence[int], stages: Sequence[int]) -> list[int]:
        heats = [heat for heat, run in enumerate(self.runs) if run.furnace in furnaces]
        tasks = (3 * heat + stage for heat in heats for stage in stages)
        return sorted((task for task in tasks if task not in self.known), key=self._turn)

    def _pieces(
        self, tasks: Sequence[int], count: int, return_s: float, taken: Iterable[Span]
    ) -> Iterator[Wait]:
        """Each task gets the piece that the plan leaves free for longest."""
        uses = [(self.expected[t][0], self.expected[t][1] + return_s, t) for t in tasks]
        uses += [(from_s, to_s, _NOT_PLAYED) for from_s, to_s in taken]
        pieces = [(-math.inf, _NOT_PLAYED)] * count
        for _, back_s, task in sorted(uses, key=lambda use: use[:2]):
            _, before = heapq.heapreplace(pieces, (back_s, task))
            if _NOT_PLAYED not in (task, before):
                yield task, before, return_s
