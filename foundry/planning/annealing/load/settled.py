"""A problem with standby as load annealing takes it, and its proposals as the real one's."""

from dataclasses import replace

import numpy as np

from foundry.arrays import Ints
from foundry.planning.annealing.levels import above, raised
from foundry.planning.annealing.load.standby import START
from foundry.planning.problem.constraints import NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.start_ups import start_up_tasks, with_start_ups_of
from foundry.planning.problem.windows import Windows


class Settled:
    """Power is counted above `idle_kw`. On a supply, standby stays as the given solution has it."""

    def __init__(self, real: Problem, given: Solution, windows: Windows) -> None:
        self.real, self.problem, self.given, self.solution = real, real, given, given
        self.events = [standby.event for standby in real.standbys if standby.event != NONE]
        self.tasks = np.isin(real.task_table[0], self.events)
        if not real.standbys:
            return
        shared = np.zeros(real.events, bool)
        for each in (each for each in real.standbys if each.event != NONE):
            has_outlet = len(start_up_tasks(real, each)) > 1
            shared[each.event] = has_outlet or each.furnace in real.supply_of
        problem = with_start_ups_of(real, given, shared)
        rows = problem.standby_draws(given).tolist()
        supplies = tuple(
            replace(s, drawn=(*s.drawn, *((a, b, kw) for f, a, b, kw in rows if f in s.furnaces)))
            for s in problem.supplies
        )
        tasks = (
            task._replace(choices={}) if is_start_up else task
            for task, is_start_up in zip(real.tasks, self.tasks.tolist(), strict=True)
        )
        self.problem = replace(above(problem, real.idle_kw), supplies=supplies, tasks=tuple(tasks))
        times_s = given.times_s.copy()
        for each in (each for each in problem.standbys if each.event != NONE):
            first_s, _ = problem.stay_s(given, each.furnace)
            if not each.starts(given) or times_s[each.event] + each.length_s >= first_s:
                times_s[each.event] = windows.latest_s[each.event]  # so it stays right before it
        unbooked = np.where(self.tasks, NONE, given.resource)
        self.solution = raised(replace(given, times_s=times_s, resource=unbooked), real.idle_kw, -1)

    def standing(self) -> Ints:
        """By standby: the given solution's first loading, last end and start-up."""
        problem, given, rows = self.problem, self.given, []
        for each in problem.standbys:
            runs = each.event != NONE and each.starts(given)
            start_s = given.times_s[each.event] if runs else NONE
            rows.append((*problem.stay_s(given, each.furnace), start_s))
        return np.array(rows).round().astype(np.int64).reshape(-1, 3)

    def restored(self, solution: Solution, standing: Ints) -> Solution:
        if not self.real.standbys:
            return solution
        times_s = solution.times_s.copy()
        times_s[self.events] = self.given.times_s[self.events]
        for each, start_s in zip(self.problem.standbys, standing[:, START].tolist(), strict=True):
            if start_s != NONE:
                times_s[each.event] = start_s
        resource = np.where(self.tasks, self.given.resource, solution.resource)
        return raised(replace(solution, times_s=times_s, resource=resource), self.real.idle_kw)
