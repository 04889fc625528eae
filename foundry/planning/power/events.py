"""Event times as variables, and their seconds in each metering interval."""

import math
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.planning.power.program import Program, Term, is_number, total
from foundry.planning.problem.windows import Windows


@dataclass(frozen=True)
class Staircase:
    """An event's time as the seconds of each interval that lie before it.

    A stretch's seconds in an interval are then a difference of two steps, with no big-M. A step
    may begin only when the one before is full.
    """

    first: int
    steps: list[Term]
    interval_s: int

    def before_s(self, interval: int) -> Term:
        if interval < self.first:
            return self.interval_s
        return self.steps[interval - self.first] if interval - self.first < len(self.steps) else 0


class Events:
    """With `binaries` the solver chooses each event's interval; without, the caller does."""

    def __init__(
        self,
        program: Program,
        windows: Windows,
        seed_s: Floats,
        interval_s: int,
        binaries: bool,
        whole_seconds: bool = False,
    ) -> None:
        self.program, self.interval_s, self.binaries = program, interval_s, binaries
        self.earliest_s: list[float] = windows.earliest_s.tolist()
        self.latest_s: list[float] = windows.latest_s.tolist()
        self.seed_s: list[float] = seed_s.tolist()
        bounds = zip(self.earliest_s, self.latest_s, strict=True)
        self.time_s = [program.variable(low, high, whole_seconds) for low, high in bounds]
        self.staircases: dict[int, Staircase] = {}

    def add(self, earliest_s: float, latest_s: float, seed_s: float) -> int:
        """One more event, which is the model's own."""
        self.earliest_s.append(earliest_s)
        self.latest_s.append(latest_s)
        self.seed_s.append(seed_s)
        self.time_s.append(self.program.variable(earliest_s, latest_s))
        return len(self.time_s) - 1

    def fixed(self, at_s: float) -> int:
        return self.add(at_s, at_s, at_s)

    def later(self, event: int, by_s: int, share: Term = 1, seeded: bool = True) -> int:
        """One more event, so long after another; or at the same time if a binary `share` is 0."""
        if not by_s:
            return event
        low_s = self.earliest_s[event] + (by_s * share if is_number(share) else 0)
        new = self.add(low_s, self.latest_s[event] + by_s, self.seed_s[event] + by_s * seeded)
        self.program.equal(self.time_s[new], self.time_s[event] + by_s * share)
        return new

    def lag(self, first: int, second: int, least_s: float, unless: Term = 0) -> None:
        """`second` is at least `least_s` after `first`, but not if `unless` is 1 or more."""
        if (short_s := self.latest_s[first] + least_s - self.earliest_s[second]) > 0:
            later_s = self.time_s[second] + short_s * unless
            self.program.at_most(self.time_s[first] + least_s, later_s)

    def seconds(self, begin: int, end: int) -> dict[int, Term]:
        """By interval, how much of it lies between two events."""
        if self.earliest_s[begin] >= self.latest_s[end]:
            return {}
        start, stop = self._staircase(begin), self._staircase(end)
        intervals = range(start.first, stop.first + len(stop.steps))
        return {u: stop.before_s(u) - start.before_s(u) for u in intervals}

    def solved_s(self) -> Floats:
        times_s = np.array([*map(self.program.value, self.time_s)])
        return np.where(abs(times_s - times_s.round()) < 1e-5, times_s.round(), times_s)

    def _staircase(self, event: int) -> Staircase:
        if event not in self.staircases:
            self.staircases[event] = self._new_staircase(event)
        return self.staircases[event]

    def _new_staircase(self, event: int) -> Staircase:
        program, length_s = self.program, self.interval_s
        low_s, high_s = self.earliest_s[event], self.latest_s[event]
        last = max(math.ceil(high_s / length_s - 1e-9) - 1, 0)
        first = min(math.floor(low_s / length_s + 1e-9), last)
        if first == last or is_number(self.time_s[event]):
            return Staircase(first, [self.time_s[event] - first * length_s], length_s)
        steps = [program.variable(0, length_s) for _ in range(first, last + 1)]
        program.equal(self.time_s[event], first * length_s + total(steps))
        for index in range(1, len(steps) if self.binaries else 0):
            reached = program.binary(self.seed_s[event] >= (first + index) * length_s)
            program.at_most(steps[index], length_s * reached)
            program.at_most(length_s * reached, steps[index - 1])
        return Staircase(first, steps, length_s)
