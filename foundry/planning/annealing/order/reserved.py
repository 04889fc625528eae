"""A problem without standby, whose solutions keep the real one's rules.

List scheduling cannot know a furnace's first and last job. So each start-up is put as early as it
fits, and the most that a furnace draws while it stands by is kept free for it throughout.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from foundry.model.resolving.start_ups import first_open_s
from foundry.planning.annealing.levels import above, raised
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.overloads import overloads_s
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.standby import Standby
from foundry.planning.problem.start_ups import start_up_tasks, with_draws, with_start_up_at
from foundry.planning.problem.windows import Windows, windows_of, with_orders_of

_MOST_TRIES = 700  # a week of quarter hours


class Reserved:
    """The furnaces in `cold` are not started."""

    def __init__(self, real: Problem, cold: Collection[int] = ()) -> None:
        self.real = self.problem = real
        self.cold, self.complete = frozenset(cold), True  # it has every start-up that must run
        self.levels_kw: dict[int, float] = {}
        self._times_s: dict[int, int] = {}  # by event
        self._resources: dict[int, int] = {}  # by task
        self._settled_s = 0  # the start-ups so far have ended
        if not real.standbys:
            return
        self._windows = windows_of(real)
        for standby in sorted(real.standbys, key=lambda s: (s.event != NONE, not s.is_needed)):
            ready_s = (standby.ready_s or 0) if standby.event == NONE else self._start(standby)
            if ready_s is not None and (kw := self._level_kw(standby)):
                self.levels_kw[standby.furnace] = kw
                kept = [(ready_s, len(real.meter.base_kw) * real.meter.interval_s, kw)]
                self.problem = with_draws(self.problem, standby.furnace, kept)
        # What is only kept free must not end the day, as a base load above the cap does.
        meter = self.problem.meter
        base_kw = np.minimum(meter.base_kw, np.maximum(meter.cap_kw, real.meter.base_kw))
        lowered = above(self.problem, self.levels_kw)
        jobs = (
            job._replace(modes=tuple(replace(m, hold_kw=max(m.hold_kw, 0)) for m in job.modes))
            for job in lowered.jobs
        )
        meter = replace(meter, base_kw=base_kw)
        self.problem = replace(lowered, jobs=tuple(jobs), standbys=(), meter=meter)

    def restored(self, solution: Solution) -> Solution | None:
        real = self.real
        if not real.standbys or not self.complete:
            return solution if self.complete else None
        times_s, resource = solution.times_s.copy(), solution.resource.copy()
        times_s[[*self._times_s]] = [*self._times_s.values()]
        resource[[*self._resources]] = [*self._resources.values()]
        solution = raised(replace(solution, times_s=times_s, resource=resource), self.levels_kw)
        # Where no power is short, a start-up need come no sooner than its furnace is wanted.
        free = [s for s in real.standbys if s.event != NONE and not self._is_short(s)]
        if not (events := [s.event for s in free if s.furnace in solution.furnace]):
            return solution
        latest_s = times_s.copy()
        latest_s[events] = np.inf
        windows = windows_of(with_orders_of(real, solution), within=Windows(times_s, latest_s))
        return solution if windows.shut else replace(solution, times_s=windows.latest_s)

    def _is_short(self, standby: Standby) -> bool:
        return self.real.meter.capped or standby.furnace in self.real.supply_of

    def _level_kw(self, standby: Standby) -> float:
        waits = standby.event != NONE or standby.ready_s is not None
        return max(standby.idle_kw, standby.hold_kw * waits) * self._is_short(standby)

    def _start(self, standby: Standby) -> int | None:
        """Place the start-up, and return its end; None if the furnace stays cold."""
        tasks, event = start_up_tasks(self.real, standby), standby.event
        places = self._places(standby, tasks) if standby.furnace not in self.cold else ()
        at_s, resources = next((p for p in places if self._has_power(standby, p[0])), (None, []))
        self._times_s[event] = int(self._windows.earliest_s[event]) if at_s is None else at_s
        unplaced = [self.real.tasks[task].choices[NONE][0] for task in tasks]
        self._resources |= zip(tasks, resources or unplaced, strict=True)
        self.problem = with_start_up_at(self.problem, standby, at_s, resources)
        if at_s is None:
            self.complete &= not standby.is_needed
            return None
        self._settled_s = max(self._settled_s, at_s + standby.length_s)
        return at_s + standby.length_s

    def _places(self, standby: Standby, tasks: list[int]) -> Iterator[tuple[int, list[int]]]:
        """Ever later starts at which each of its tasks has a resource."""
        problem, windows, length_s = self.problem, self._windows, standby.length_s
        closed = [[*spans] for spans in problem.closed]
        for task in (task for task in problem.tasks if task.begin in problem.fixed_events):
            from_s = int(windows.earliest_s[task.begin])
            for resource in task.choices.get(NONE, ()) if task.begin != standby.event else ():
                closed[resource].append((from_s, from_s + task.tail_s))
        at_s, interval_s = int(windows.earliest_s[standby.event]), problem.meter.interval_s
        for _ in range(_MOST_TRIES):
            if at_s > windows.latest_s[standby.event]:
                return
            soonest = [
                min((first_open_s(closed[each], at_s, length_s), each) for each in options)
                for options in (problem.tasks[task].choices[NONE] for task in tasks)
            ]
            if (open_s := max(soonest)[0]) == at_s:
                yield at_s, [resource for _, resource in soonest]
            at_s = open_s if open_s > at_s else (at_s // interval_s + 1) * interval_s

    def _has_power(self, standby: Standby, at_s: int) -> bool:
        problem, meter, ready_s = self.problem, self.problem.meter, at_s + standby.length_s
        until_s = max(ready_s, self._settled_s)
        draws = [*standby.start_up_draws(at_s), (ready_s, until_s, self._level_kw(standby))]
        added_kw = meter.means_kw(np.array(draws, np.float64), len(meter.base_kw))
        if ((added_kw > 1e-9) & (meter.base_kw + added_kw > meter.cap_kw + 1e-6)).any():
            return False
        supply = problem.supply_of.get(standby.furnace)
        return supply is None or not len(overloads_s(problem.supplies[supply], draws))


def spare_furnaces(problem: Problem) -> list[int]:
    """Those that need not be started, the dearest start-up first."""
    spare = [s for s in problem.standbys if s.event != NONE and not s.is_needed]
    spare.sort(key=lambda standby: -sum(length_s * kw for length_s, kw in standby.steps))
    return [standby.furnace for standby in spare]
