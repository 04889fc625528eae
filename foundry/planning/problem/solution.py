"""A schedule as the planner works on it."""

from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.model.events import LOAD


@dataclass(frozen=True, eq=False)
class Solution:
    furnace: Ints  # by job
    times_s: Floats  # by event; fractional only inside step 2
    resource: Ints  # by task; NONE where its job's furnace has no such task
    steps: Floats  # the melts, in rows of job, from, to, kW; each job's in order of time

    def at(self, step: int) -> Floats:
        """By job, the time of one of its four events."""
        return self.times_s[step : 4 * len(self.furnace) : 4]

    def in_turn(self) -> Ints:
        """The jobs by the start of their loading."""
        return np.argsort(self.at(LOAD), kind="stable")

    def with_power_of(self, other: "Solution", jobs: Flags) -> "Solution":
        own, others = (solution.steps[:, 0].astype(np.int64) for solution in (self, other))
        steps = np.concatenate([self.steps[~jobs[own]], other.steps[jobs[others]]])
        return replace(self, steps=steps)

    def melts(self) -> list[Floats]:
        """By job, its rows of from, to, kW."""
        steps = self.steps[np.argsort(self.steps[:, 0], kind="stable")]
        starts = np.searchsorted(steps[:, 0], np.arange(len(self.furnace) + 1))
        return [steps[starts[job] : starts[job + 1], 1:] for job in range(len(self.furnace))]
