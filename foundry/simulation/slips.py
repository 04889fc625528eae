"""The random factors of some played days. They belong to jobs, so any schedule can be played."""

from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.model.day import Day


@dataclass(frozen=True, eq=False)
class Slips:
    jobs: Floats  # by day and job: on the loading time, the energy and the unloading time
    base_load: Floats  # by day and interval; past the last one the base load is as stated

    @property
    def days(self) -> int:
        return len(self.jobs)


def draw_slips(
    day: Day, days: int, seed: int, until_s: float = 0, *, retiming: bool = False
) -> Slips:
    """The base load slips to the horizon's end or `until_s`.

    Days drawn for `retiming` a plan are never those that a plan is judged on, whatever the seeds.
    """
    spread = day.uncertainty
    for_jobs, for_base = np.random.default_rng([seed, int(retiming)]).spawn(2)
    sigmas = np.array([spread.task_percent, spread.energy_percent, spread.task_percent]) / 100
    jobs = _factors(for_jobs.standard_normal((days, len(day.jobs), 3)), sigmas)
    # Interval by interval, so that a longer schedule meets the same base load as a shorter one.
    normals = for_base.standard_normal((day.billed_intervals(until_s), days)).T
    return Slips(jobs, _factors(normals, spread.base_load_percent / 100))


def no_slips(day: Day) -> Slips:
    """One day that goes as planned."""
    return Slips(np.ones((1, len(day.jobs), 3)), np.ones((1, 0)))


def _factors(normals: Floats, sigma: Floats | float) -> Floats:
    """Lognormal, with a mean of 1."""
    return np.asarray(np.exp(sigma * normals - sigma**2 / 2))
