"""A series as its mean over each metering interval."""

from collections.abc import Collection, Sequence
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.model import clock
from foundry.model.errors import NO_VALUE_AT_START
from foundry.model.fields import WEEKDAYS
from foundry.model.sources import SeriesFile
from foundry.model.tariff import Samples, Series, Step

Draw = tuple[int, int, float]  # from, to, kW


def interval_means(
    series: Series,
    edges_s: Ints,
    zone: ZoneInfo,
    needed_from_s: int | None = None,
    holidays: Collection[date] = (),
) -> Floats:
    """Time-weighted means between the UTC `edges_s`; the last value holds for ever.

    Raises ValueError if the series begins after `needed_from_s` (default: the first edge).
    """
    if isinstance(series, int | float):
        return np.full(len(edges_s) - 1, float(series))
    cuts_s, held = steady_pieces(series, edges_s, zone, needed_from_s, holidays)
    interval = np.searchsorted(edges_s, cuts_s[:-1], side="right") - 1
    share = np.diff(cuts_s) / np.diff(edges_s)[interval]
    return np.bincount(interval, held * share, len(edges_s) - 1).astype(np.float64)


def metered_means(own_edges_s: Ints, values: Floats, edges_s: Ints) -> Floats:
    """A measured curve's means between evenly spaced edges, with nothing drawn outside it."""
    cuts_s = np.union1d(edges_s, own_edges_s.clip(edges_s[0], edges_s[-1]))
    held = np.append(values, 0.0)[np.searchsorted(own_edges_s, cuts_s[:-1], side="right") - 1]
    step_s = edges_s[1] - edges_s[0]
    means = np.bincount((cuts_s[:-1] - edges_s[0]) // step_s, held * (np.diff(cuts_s) / step_s))
    return means.round(9).astype(np.float64)  # lest rounding error count as an overrun


def steady_pieces(
    series: Series,
    edges_s: Ints,
    zone: ZoneInfo,
    needed_from_s: int | None = None,
    holidays: Collection[date] = (),
) -> tuple[Ints, Floats]:
    """The edges, cut again wherever the series changes, and the value between each two."""
    if isinstance(series, SeriesFile):
        raise ValueError(
            f"{series.file[0]} has not been read. Load the scenario with load_scenario."
        )
    if isinstance(series, Samples):
        starts_s, values = np.array(series.edges_s[:-1]), np.array(series.values)
    elif isinstance(series, tuple):
        starts_s, values = _changes(series, int(edges_s[0]), int(edges_s[-1]), zone, holidays)
    else:
        starts_s, values = edges_s[:1], np.array([float(series)])
    needed_from_s = int(edges_s[0]) if needed_from_s is None else needed_from_s
    if not len(starts_s) or starts_s[0] > needed_from_s:
        raise ValueError(NO_VALUE_AT_START)
    inside = starts_s[(starts_s > edges_s[0]) & (starts_s < edges_s[-1])]
    cuts_s = np.union1d(edges_s, inside)
    return cuts_s, values[np.maximum(np.searchsorted(starts_s, cuts_s[:-1], side="right") - 1, 0)]


def mean_kw_of(draws: Sequence[Draw], edges_s: Floats | Ints) -> Floats:
    """What the draws add to the mean between each two edges."""
    kw_s = np.zeros(len(edges_s) - 1)
    for from_s, to_s, kw in draws:
        first = max(int(np.searchsorted(edges_s, from_s)) - 1, 0)
        spent_s = np.diff(edges_s[first : np.searchsorted(edges_s, to_s) + 1].clip(from_s, to_s))
        kw_s[first : first + len(spent_s)] += kw * spent_s
    return kw_s / np.diff(edges_s)


def falls_on(
    day: date, days: Sequence[str] | None, months: Sequence[int] | None, holiday: bool = False
) -> bool:
    weekday = "sun" if holiday else WEEKDAYS[day.weekday()]
    return (not days or weekday in days) and (not months or day.month in months)


def _changes(
    steps: tuple[Step, ...], start_s: int, end_s: int, zone: ZoneInfo, holidays: Collection[date]
) -> tuple[Ints, Floats]:
    """Each instant at which a step sets the value. At a tie the more specific step wins."""
    look_back_days = 370 if any(step.months for step in steps) else 8
    days = clock.days_between(start_s - look_back_days * clock.DAY_S, end_s, zone)
    changes: list[tuple[int, int, int, float]] = []
    for order, step in enumerate(steps):
        of_day_s = clock.time_of_day_s(step.start)
        if of_day_s is not None:
            rank = bool(step.days) + bool(step.months)
            changes += [
                (clock.daily_s(day, of_day_s, zone), rank, order, step.value)
                for day in days
                if falls_on(day, step.days, step.months, day in holidays)
            ]
        else:
            changes.append((clock.epoch_s(step.start, zone), 3, order, step.value))
    changes.sort()
    return np.array([c[0] for c in changes], np.int64), np.array([c[3] for c in changes])
