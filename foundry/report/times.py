"""A plan's seconds as the plant's clock shows them, on nights of 23 and 25 hours too."""

from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from foundry.model.charges import wall_times
from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.report.draw.scales import Range, Tick

_HOUR_S = 3600
_TICK_STEPS_S = (
    *(minutes * 60 for minutes in (5, 10, 15, 20, 30, 60, 120, 180, 360)),
    *(days * DAY_S for days in (1, 2, 7, 14, 28)),
)


class _Reading(NamedTuple):
    date: str
    minute: str
    zone: str  # empty unless the clock shows this time twice


def local(day: Day, seconds: float) -> datetime:
    return datetime.fromtimestamp(day.origin_s + round(seconds), day.zone)


@lru_cache(maxsize=8192)  # a long plan's pages name each instant many times
def _read(epoch_s: float, zone: ZoneInfo) -> _Reading:
    moment = datetime.fromtimestamp(round(epoch_s), zone)
    twice = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return _Reading(
        date=date_text(moment),
        minute=f"{moment.hour:02}:{moment.minute:02}",
        zone=f" {moment:%Z}" if twice else "",
    )


def _date(day: Day, seconds: float) -> str:
    return _read(day.origin_s + seconds, day.zone).date


def date_text(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


def time_text(day: Day, seconds: float) -> str:
    """Such as 07:30. An hour that comes twice says which one it is."""
    reading = _read(day.origin_s + seconds, day.zone)
    return f"{reading.minute}{reading.zone}"


def when(day: Day, seconds: float) -> str:
    """A time, with its date unless the whole horizon and the time share one."""
    date, text = _date(day, seconds), time_text(day, seconds)
    return (
        text if date == _date(day, day.start_s) == _date(day, day.end_s - 1) else f"{date} {text}"
    )


def span_text(day: Day, from_s: float, to_s: float) -> str:
    same_date = _date(day, from_s) == _date(day, to_s)
    return f"{when(day, from_s)}–{time_text(day, to_s) if same_date else when(day, to_s)}"


def dated_span(day: Day, from_s: float, to_s: float) -> str:
    """Such as Tue 3 Mar 2026, 06:00 to Wed 4 Mar, 06:00."""
    first, last = local(day, from_s), local(day, to_s)
    until = "" if first.date() == last.date() else f"{date_text(last)}, "
    since = f"{date_text(first)} {first.year}, {time_text(day, from_s)}"
    return f"{since} to {until}{time_text(day, to_s)}"


def working_days(day: Day, end_s: float) -> list[Range]:
    """The plan cut each day at the clock time it starts. A stub joins the day before it."""
    first, cuts_s = local(day, day.start_s), [float(day.start_s)]
    while (cut_s := day.seconds(first + timedelta(days=len(cuts_s)))) < end_s - 8 * _HOUR_S:
        cuts_s.append(cut_s)
    return list(pairwise([*cuts_s, end_s]))


def time_ticks(day: Day, window: Range, stretch: float = 1.0) -> list[Tick]:
    """Round clock times, with the date where it changes. A wider axis has `stretch` above 1."""
    from_s, to_s = window
    steps_s = [step_s for step_s in _TICK_STEPS_S if step_s % day.interval_s == 0]
    shown_s = (to_s - from_s) / stretch
    step_s = next((s for s in steps_s if shown_s / s <= _most_ticks(s)), steps_s[-1])
    first = -int(-from_s // day.interval_s)
    edges_s = np.arange(first - 1, int(to_s // day.interval_s) + 1) * day.interval_s
    wall_s = wall_times(edges_s + day.origin_s, day.zone).astype(np.int64)
    if step_s >= DAY_S:
        midnights_s = edges_s[1:][np.diff(wall_s // DAY_S) > 0][:: step_s // DAY_S]
        return [(t, _date(day, t)) for t in midnights_s.tolist()]
    ticks: list[Tick] = []
    shown = ""
    for tick_s in edges_s[1:][wall_s[1:] % step_s == 0].tolist():
        if ticks and tick_s - ticks[-1][0] < 0.6 * step_s:  # the same hour again, too close
            continue
        label, date = time_text(day, tick_s), _date(day, tick_s)
        ticks.append((tick_s, label.replace(" ", "\n") if date == shown else f"{label}\n{date}"))
        shown = date
    return ticks


def _most_ticks(step_s: int) -> int:
    return 17 if step_s < DAY_S else 12  # a date is wider than a time
