"""From clock times and date-times to UTC epoch seconds. Errors are ValueErrors for the user."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from foundry.model.errors import suggest

DAY_S = 86_400
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?")
_DATE_TIME = re.compile(
    r"(\d{4})-(\d\d?)-(\d\d?)"
    r"(?:[Tt ]\s*(\d\d?:\d\d(?::\d\d)?)(?:\.0*)?\s*(Z|[+-]\d\d(?::?\d\d)?)?)?"
)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggest(name, available_timezones())
        hint = hint if hint.startswith("Did") else "Use a name like Europe/Paris."
        raise ValueError(f"'{name}' is not a time zone. {hint}") from None


def time_of_day_s(text: str) -> int | None:
    """Seconds from midnight of a clock time, up to 24:00; None for any other text."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    total_s = hours * 3600 + minutes * 60 + seconds
    if minutes > 59 or seconds > 59 or total_s > DAY_S:
        raise ValueError(f"'{text}' is not a time of day. Use 00:00 to 24:00.")
    return total_s


def epoch_s(text: str, zone: ZoneInfo) -> int:
    """The instant of a date-time, which is in `zone` unless it carries an offset."""
    if not (match := _DATE_TIME.fullmatch(text)):
        raise ValueError(f"'{text}' is not a time. Write it like 14:30 or 2026-03-03 14:30.")
    year, month, day, clock_time, offset = match.groups()
    try:
        midnight = datetime(int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"'{text}' is not in the calendar. Write year-month-day.") from None
    if not 1970 < midnight.year < 2200:
        raise ValueError(f"'{text}' is outside the years 1971 to 2199. Check the year.")
    wall = midnight + timedelta(seconds=time_of_day_s(clock_time or "0:00") or 0)
    if offset:
        return int(datetime.fromisoformat(wall.isoformat() + offset).timestamp())
    return _only_instant(wall, zone)


def next_occurrence_s(text: str, zone: ZoneInfo, earliest_s: int) -> int:
    """The instant of a date-time, or the first occurrence of a clock time from `earliest_s`."""
    if (of_day_s := time_of_day_s(text)) is None:
        return epoch_s(text, zone)
    day = datetime.fromtimestamp(earliest_s, zone).date()
    while max(_folds_s(wall := _wall(day, of_day_s), zone)) < earliest_s:
        day += timedelta(days=1)
    return _only_instant(wall, zone)


def daily_s(day: date, of_day_s: int, zone: ZoneInfo) -> int:
    """When the clock first shows a time on a day, or jumps past it. For times that repeat daily."""
    if (midnight_s := _midnight_of_plain_day_s(day, zone)) is not None:
        return midnight_s + of_day_s
    first_s, second_s = _folds_s(_wall(day, of_day_s), zone)
    if first_s <= second_s:
        return first_s
    before = datetime.fromtimestamp(second_s, zone).utcoffset()
    return next(
        instant_s
        for instant_s in range(second_s - second_s % 60, first_s + 60, 60)
        if datetime.fromtimestamp(instant_s, zone).utcoffset() != before
    )


@lru_cache(maxsize=16)
def days_between(start_s: int, end_s: int, zone: ZoneInfo) -> tuple[date, ...]:
    first, last = (datetime.fromtimestamp(t, zone).date() for t in (start_s, end_s))
    return tuple(first + timedelta(days=n) for n in range((last - first).days + 1))


@lru_cache(maxsize=4096)
def _midnight_of_plain_day_s(day: date, zone: ZoneInfo) -> int | None:
    """None if the clocks change on that day, or at either end of it."""
    begins_s, ends_s = _folds_s(_wall(day, 0), zone), _folds_s(_wall(day, DAY_S), zone)
    plain = len({*begins_s, *(end_s - DAY_S for end_s in ends_s)}) == 1
    return begins_s[0] if plain else None


def _wall(day: date, of_day_s: int) -> datetime:
    return datetime(day.year, day.month, day.day) + timedelta(seconds=of_day_s)


def _folds_s(wall: datetime, zone: ZoneInfo) -> tuple[int, int]:
    first, second = (int(wall.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1))
    return first, second


def _only_instant(wall: datetime, zone: ZoneInfo) -> int:
    first_s, second_s = _folds_s(wall, zone)
    if first_s > second_s:
        raise ValueError(
            f"{wall:%Y-%m-%d %H:%M} does not exist in {zone.key}: the clocks go forward then. "
            "Choose a time before or after the change."
        )
    if first_s < second_s:
        one, two = (
            datetime.fromtimestamp(t, UTC).astimezone(zone).isoformat(" ", "minutes")
            for t in (first_s, second_s)
        )
        raise ValueError(
            f"{wall:%Y-%m-%d %H:%M} occurs twice in {zone.key}: the clocks go back then. "
            f"Write {one} or {two}."
        )
    return first_s
