"""The rest of the site by weekday and hour, and how much it varies."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from foundry.arrays import Flags, Floats, Ints
from foundry.history.meter import Meter
from foundry.history.statistics import is_usual, robust_spread
from foundry.model.charges import wall_times
from foundry.model.fields import WEEKDAYS

_HOURS, _ALIKE = 7 * 24, 0.04
_ENOUGH_QUIET = 100  # intervals without a melt, to measure the spread on those alone


@dataclass(frozen=True, eq=False)
class BaseFit:
    kw: Floats  # by weekday and hour; NaN where the meter has not been seen
    error_kw: float  # of a typical one
    spread: float | None  # of the logarithm
    count: int  # of the intervals behind the spread

    def steps(self) -> list[dict[str, Any]]:
        """As a scenario's series. Weekdays that are alike share their steps."""
        days: dict[tuple[float, ...], list[str]] = {}
        for name, own_kw in zip(WEEKDAYS, self.kw, strict=True):
            days.setdefault(_levelled(own_kw), []).append(name)
        return [
            {"from": f"{hour:02}:00", "value": kw} | ({"days": names[:]} if len(days) > 1 else {})
            for own_kw, names in days.items()
            for hour, kw in enumerate(own_kw)
            if not hour or kw != own_kw[hour - 1]
        ]


def _levelled(hourly_kw: Floats) -> tuple[float, ...]:
    """Hours in a row that are nearly alike get their mean, so that the file can be read."""
    runs: list[list[float]] = []
    for kw in hourly_kw.tolist():
        if runs and abs(kw - np.mean(runs[-1])) <= _ALIKE * abs(kw):
            runs[-1].append(kw)
        else:
            runs.append([kw])
    return tuple(round(np.mean(run)) for run in runs for _ in run)


def hours_of_week(meter: Meter) -> Ints:
    """Of each interval, from 0 on Monday at midnight."""
    hours = wall_times(meter.edges_s[:-1], meter.zone).astype("datetime64[h]").astype(np.int64)
    return (hours + 3 * 24) % _HOURS  # 1970 began on a Thursday


def fit_base(hour: Ints, base_kw: Floats, quiet: Flags) -> BaseFit:
    """From intervals with their hour of the week. In the `quiet` ones no furnace draws power."""
    own_kw = _medians(hour, base_kw, _HOURS).reshape(7, 24)
    noise_kw = robust_spread(base_kw - own_kw.ravel()[hour]) / np.sqrt(max(len(hour) / _HOURS, 1))
    like = np.arange(7)  # each weekday's first that is no different, but for chance
    for day in range(1, 7):
        for other in np.flatnonzero(like[:day] == np.arange(day)):
            apart_kw = np.abs(own_kw[day] - own_kw[other])
            if np.quantile(apart_kw, 0.95) <= max(8 * noise_kw, 0.02 * np.abs(own_kw[day]).mean()):
                like[day] = other
                break
    cell = like[hour // 24] * 24 + hour % 24
    median_kw = _medians(cell, base_kw, _HOURS)[cell]
    positive = (base_kw > 0) & (median_kw > 0)
    ratios = np.log(np.where(positive, base_kw, 1) / np.where(positive, median_kw, 1))
    usual = is_usual(ratios, least_spread=0.01)
    counts = np.bincount(cell[usual], minlength=_HOURS)
    sums_kw = np.bincount(cell[usual], base_kw[usual], _HOURS)
    mean_kw = np.where(counts > 0, sums_kw / counts.clip(1), _medians(cell, base_kw, _HOURS))
    # While a furnace melts, what the log does not say of its power would count as noise.
    measured = positive & usual & (quiet if quiet.sum() >= _ENOUGH_QUIET else True)
    spread = _spread(cell[measured], ratios[measured]) if positive.mean() > 0.9 else None
    error_kw = (base_kw - mean_kw[cell])[usual].std() / np.sqrt(np.median(counts[counts > 0]))
    return BaseFit(mean_kw.reshape(7, 24)[like], float(error_kw), spread, int(measured.sum()))


def _spread(cell: Ints, values: Floats) -> float | None:
    """The standard deviation within cells, if there are enough values for it."""
    cells, own, counts = np.unique(cell, return_inverse=True, return_counts=True)
    misfit, freedom = values - (np.bincount(own, values) / counts)[own], len(values) - len(cells)
    return float(np.sqrt(misfit @ misfit / freedom)) if freedom >= 50 else None


def _medians(labels: Ints, values: Floats, count: int) -> Floats:
    seen, medians = np.unique(labels), np.full(count, np.nan)
    medians[seen] = ndimage.median(values, labels + 1, seen + 1)
    return medians
