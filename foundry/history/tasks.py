"""How long loading and unloading take, and how much that varies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from foundry.arrays import Floats
from foundry.history.heats import Heat
from foundry.history.statistics import FEWEST, is_usual, standard_errors
from foundry.model.heat_log import LOAD_END, LOAD_START, MELT_START, UNLOAD_END, UNLOAD_START


@dataclass(frozen=True, eq=False)
class TaskFit:
    """A task takes `fixed_min` + `min_per_t` × its tonnes."""

    mean_min: float
    error_min: float
    fixed_min: float
    min_per_t: float
    variance: float  # of the logarithm
    count: int
    with_wait: bool  # the log does not say when the task ended, only when the power came on


def fit_task(heats: Sequence[Heat], task: str) -> TaskFit | None:
    """`task` is load or unload. None if the log does not time it."""
    spans = [(LOAD_START, LOAD_END), (LOAD_START, MELT_START)]
    for first, last in spans if task == "load" else [(UNLOAD_START, UNLOAD_END)]:
        timed = [(heat, heat.row.times_s[first], heat.row.times_s[last]) for heat in heats]
        rows = [((b - a) / 60, heat.tonnes or 0) for heat, a, b in timed if a and b and b > a]
        if len(rows) >= max(FEWEST, len(heats) / 2):
            minutes, tonnes = np.array(rows).T
            return _fitted(minutes, tonnes, last == MELT_START)
    return None


def _fitted(minutes: Floats, tonnes: Floats, with_wait: bool) -> TaskFit:
    usual = is_usual(np.log(minutes), least_spread=0.1)
    minutes, tonnes = minutes[usual], tonnes[usual]
    tonnes = np.where(tonnes > 0, tonnes, np.median(tonnes))
    typical_min = float(np.exp(np.log(minutes).mean()))
    found = least_squares(
        lambda x: np.log(minutes / (x[0] + x[1] * tonnes)), (typical_min, 0.01), bounds=(0, np.inf)
    )
    errors, spread = standard_errors(found.jac, found.fun)
    fixed_min, min_per_t = found.x * np.exp(spread**2 / 2)
    if min_per_t < 3 * errors[1] or min_per_t * np.ptp(tonnes) < 0.05 * typical_min:
        fixed_min, min_per_t, spread = minutes.mean(), 0.0, float(np.log(minutes).std(ddof=1))
    # Two times that are rounded to the minute add a variance of 1/6 min² to their difference.
    rounding = np.mean(1 / minutes**2) / 6 * (minutes % 1 == 0).all()
    return TaskFit(
        mean_min=float(minutes.mean()),
        error_min=float(minutes.std(ddof=1) / np.sqrt(len(minutes))),
        fixed_min=float(fixed_min),
        min_per_t=float(min_per_t),
        variance=float(max(spread**2 - rounding, 0)),
        count=len(minutes),
        with_wait=with_wait,
    )
