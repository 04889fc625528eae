"""Shifts, breaks and downtime as windows in seconds."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from zoneinfo import ZoneInfo

from foundry.model import clock
from foundry.model.day import Window
from foundry.model.scenario import Span
from foundry.model.series import falls_on


@dataclass(frozen=True)
class Calendar:
    """Turns the scenario's times into seconds from `origin_s`. Raises ValueError for the user."""

    zone: ZoneInfo
    origin_s: int
    start_s: int

    def first(self, text: str, not_before_s: int) -> int:
        """A date-time, or a clock time's first occurrence from `not_before_s`."""
        earliest_s = self.origin_s + not_before_s
        return clock.next_occurrence_s(text, self.zone, earliest_s) - self.origin_s

    def occurrences(self, span: Span, until_s: int) -> list[Window]:
        """A dated span, or each daily one that touches the time from the start to `until_s`."""
        from_s, to_s = clock.time_of_day_s(span.start), clock.time_of_day_s(span.end)
        if from_s is None or to_s is None:
            if span.days:
                raise ValueError("a span with a date cannot have days. Remove one of them.")
            start_s = self.first(span.start, self.start_s)
            end_s = self.first(span.end, start_s + 1)
            if end_s <= start_s:
                raise ValueError("'to' is not after 'from'. Correct one of them.")
            return [(start_s, end_s)]
        overnight = timedelta(days=to_s <= from_s)
        days = clock.days_between(self.origin_s - clock.DAY_S, self.origin_s + until_s, self.zone)
        windows = [
            (
                clock.daily_s(day, from_s, self.zone) - self.origin_s,
                clock.daily_s(day + overnight, to_s, self.zone) - self.origin_s,
            )
            for day in days
            if falls_on(day, span.days, None)
        ]
        return [(a, b) for a, b in windows if b > max(a, self.start_s) and a < until_s]


def repeats(span: Span) -> bool:
    return None not in (clock.time_of_day_s(span.start), clock.time_of_day_s(span.end))


def merged(windows: Iterable[Window], until_s: int) -> tuple[Window, ...]:
    """The union of the windows between second 0 and `until_s`, sorted and disjoint."""
    union: list[Window] = []
    for start_s, end_s in sorted((max(a, 0), min(b, until_s)) for a, b in windows):
        if start_s >= end_s:
            continue
        if union and start_s <= union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], end_s))
        else:
            union.append((start_s, end_s))
    return tuple(union)


def outside(windows: Iterable[Window], until_s: int) -> tuple[Window, ...]:
    """The time that the windows leave uncovered.

    The first gap opens before second 0, so that not even an instant's task fits at its start.
    """
    bounds = [-1, *(t for window in merged(windows, until_s) for t in window), until_s]
    gaps = zip(bounds[::2], bounds[1::2], strict=True)
    return tuple((a, b) for a, b in gaps if b > max(a, 0))


def at_most(windows: Iterable[Window], count: int) -> tuple[Window, ...]:
    """Windows that cover each instant as often as these do, but no more than `count` times."""
    steps = sorted(step for a, b in windows if a < b for step in ((a, 1), (b, -1)))
    opened: list[int] = []
    layers = []
    for at_s, change in steps:
        if change > 0:
            opened.append(at_s)
        elif len(opened) > count:
            opened.pop()
        else:
            layers.append((opened.pop(), at_s))
    return tuple(sorted(layers))
