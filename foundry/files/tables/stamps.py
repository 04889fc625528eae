"""Dates and times in any of the usual spellings."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import NamedTuple

from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, text_of, words_of
from foundry.model.clock import DAY_S
from foundry.model.errors import option

EPOCH = date(1970, 1, 1)
_EXCEL_DAYS_TO_1970 = 25_569
_MONTHS = (  # how the names begin in English, German, French, Spanish, Italian and Portuguese
    "jan|ene|gen", "feb|fev", "mar|mrz", "apr|avr|abr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1},
    **{"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "EDT": -4, "EST": -5, "CDT": -5, "CST": -6},
    **{"MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}
_WORD = r"[^\W\d_]{3,10}\.?"
_DATE = re.compile(
    r"(?:[^\W\d_]{2,10}\.?,? )??"  # a weekday
    r"(\d{1,4}([./-]) ?\d\d?\2 ?(?:\d{4}|\d\d?)"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[ /-]?{_WORD}[ /,-]*(?:\d{{4}}|\d\d)"
    rf"|\d{{4}}[ /-]{_WORD}[ /-]\d\d?|{_WORD} \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
    r"|\d{4}[年년] ?\d\d?[月월] ?\d\d?[日일]"
    r"|(?:19|20)\d\d[01]\d[0-3]\d(?=[T ]\d))"
    r"(?:$|[T_]|\.?,? +)"
)
_TIME = re.compile(
    r"(?:(\d\d?)(?:[:h.](\d\d)(?:[:.](\d\d)([.,]\d+)?)?|h|(?= ?[ap]\.?m))|(\d\d)(\d\d)(\d\d)?)"
    r"(?: ?([ap])\.?m\.?| ?uhr| ?h)?"
    rf" ?\(?({'|'.join(_ZONE_HOURS)})?(?:([+-])(\d\d?):?(\d\d)?)?\)?",
    re.IGNORECASE,
)
_RANGE = re.compile(r" +(?:-|–|to|bis) +|–")
_CLOCK_RANGE = re.compile(  # 00:00-00:15, 00 - 01 or Kl. 00-01, with or without a date before it
    r"(?:(.{6,20}?),? +)??(?:kl\.? *)?(\d\d?)(:\d\d)?h? ?[-–] ?(\d\d?)(:\d\d)?(?: ?h| ?uhr)?",
    re.IGNORECASE,
)


class Stamp(NamedTuple):
    day: str | None  # as written, since only the whole column tells day from month
    of_day_s: int | None
    offset_s: int | None


def parse_stamp(cell: Cell) -> Stamp | None:
    """A date, a clock time, or both; None for anything else."""
    if not isinstance(cell, str) or not 3 <= len(cell) <= 60:
        return None
    text = cell if cell.isascii() else " ".join(cell.split())
    if match := _DATE.match(text):
        if not _date_parts(match[1]):
            return None
        if match.end() == len(text):
            return Stamp(match[1], None, None)
        clock = _clock(text[match.end() :])
        return clock and Stamp(match[1], *clock)
    # On its own, 14.30 or 1430 is a number.
    clock = _clock(text) if ":" in text or text[-1] in "mM" or "h" in text else None
    return clock and Stamp(None, *clock)


def parse_span(cell: Cell) -> tuple[Stamp, Stamp | None] | None:
    """A stamp, or the two stamps of 'start - end'."""
    if not isinstance(cell, str):
        return None
    stamp = parse_stamp(cell)
    if (stamp and stamp.day) or len(cell) > 130:
        return stamp and (stamp, None)
    if match := _CLOCK_RANGE.fullmatch(cell):
        day, from_hour, from_minute, to_hour, to_minute = match.groups("")
        if not (from_minute and to_minute) and (int(to_hour) - int(from_hour)) % 24 > 2:
            return None
        start_text = f"{day} {from_hour}{from_minute or ':00'}".strip()
        halves = [start_text, f"{to_hour}{to_minute or ':00'}"]
    elif stamp:
        return stamp, None
    elif len(halves := _RANGE.split(cell)) != 2:
        return None
    start, end = map(parse_stamp, halves)
    return (start, end) if start and end else None


def stamp_at(instant_s: int, offset_s: int) -> Stamp:
    """An instant as a clock with this offset shows it. One beyond the calendar gets a bad date."""
    day, of_day_s = divmod(instant_s + offset_s, DAY_S)
    return Stamp(str(date_of(min(max(day, 0), 100_000))), of_day_s, offset_s)


def serial_date(cell: Cell) -> str | None:
    """A date written as one number (all digits, Unix time or a spreadsheet's days) as ISO text."""
    text = text_of(cell)
    if match := re.fullmatch(r"(20\d\d)([01]\d)([0-3]\d)(\d{4}|\d{6})?", text):
        return f"{match[1]}-{match[2]}-{match[3]} {match[4] or ''}".strip()
    if re.fullmatch(r"1\d{9}(000)?", text):
        return datetime.fromtimestamp(int(text[:10]), UTC).isoformat()
    if re.fullmatch(r"[3-5]\d{4}([.,]\d+)?", text):
        minutes = round((float(text.replace(",", ".")) - _EXCEL_DAYS_TO_1970) * DAY_S / 60)
        return f"{datetime.fromtimestamp(minutes * 60, UTC):%Y-%m-%d %H:%M}"
    return None


def read_days(
    grid: Grid,
    texts: Sequence[str],
    lines: Sequence[int],
    fits_clock: Callable[[dict[str, int]], bool] | None = None,
) -> dict[str, int]:
    """Each date as days since 1970. `fits_clock` is given for a series, whose days follow on.

    If the grid collects faults, the texts that are no dates are left out.
    """
    distinct = list(dict.fromkeys(texts))
    readings = {
        order: {text: _day(text, order) for text in distinct} for order in _orders(grid, distinct)
    }
    order = min(readings, key=lambda order: list(readings[order].values()).count(None))
    if wrong := [text for text, day in readings[order].items() if day is None]:
        first_lines = dict(zip(texts[::-1], lines[::-1], strict=True))
        for text in wrong:
            cause = f"'{text}' is not a date from 1971 to 2199, read in the order {order}"
            grid.report(cause, "Correct it, and write all dates alike.", first_lines[text])
        distinct = [text for text in distinct if readings[order][text] is not None]
    valid = {
        order: {text: days[text] or 0 for text in distinct}
        for order, days in readings.items()
        if all(days[text] is not None for text in distinct)
    }
    doubtful = next((t for t in distinct if len({days[t] for days in valid.values()}) > 1), None)
    if doubtful is None:
        return valid[order]
    unbroken = [o for o, days in valid.items() if _unbroken(set(days.values()))]
    if fits_clock and len(unbroken) == 1:
        order, reason = unbroken[0], "only then do the days follow one another"
    elif fits_clock and len(fitting := [o for o in valid if fits_clock(valid[o])]) == 1:
        order, reason = fitting[0], "only then does the repeated hour fall on a clock change"
    elif "." in doubtful and "dmy" in valid:
        order, reason = "dmy", "dates with dots put the day first"
    else:
        meanings = " or ".join(_spelt(days[doubtful]) for days in valid.values())
        remedy = (
            "Say whether day or month comes first with " + option("date_order", "dmy") + ", or mdy."
        )
        cause = f"the date '{doubtful}' may be {meanings}"
        grid.report(cause, remedy, lines[texts.index(doubtful)])
        return min(valid.values(), key=lambda days: max(days.values()) - min(days.values()))
    grid.notes.append(f"Read '{doubtful}' as {_spelt(valid[order][doubtful])}: {reason}.")
    return valid[order]


def date_of(day: int) -> date:
    return date.fromordinal(EPOCH.toordinal() + day)


def _orders(grid: Grid, texts: list[str]) -> list[str]:
    if grid.spec.date_order:
        return [grid.spec.date_order]
    year_may_lead = any(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in texts)
    return ["dmy", "mdy", "ymd"] if year_may_lead else ["dmy", "mdy"]


def _unbroken(days: set[int]) -> bool:
    return max(days) - min(days) < len(days)


def _spelt(day: int) -> str:
    return f"{date_of(day):%d %B %Y}".lstrip("0")


@lru_cache(maxsize=4096)
def _date_parts(text: str) -> tuple[tuple[int, ...], str | None] | None:
    """Three numbers, and their order if the spelling fixes it."""
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1:
        return (int(text[:4]), int(text[4:6]), int(text[6:])), "ymd"
    if len(numbers) == 3:
        return tuple(map(int, numbers)), "ymd" if len(numbers[0]) == 4 else None
    name = max(words_of(re.sub(r"\d+", " ", text)), key=len)
    month = next((n for n, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), None)
    if month is None:
        return None
    return (int(numbers[0]), month, int(numbers[1])), "ymd" if len(numbers[0]) == 4 else "dmy"


def _day(text: str, order: str) -> int | None:
    numbers, fixed = _date_parts(text) or ((0, 0, 0), None)
    year, month, day = (numbers[(fixed or order).index(letter)] for letter in "ymd")
    year += 2000 if year < 100 else 0
    try:
        return (date(year, month, day) - EPOCH).days if 1970 < year < 2200 else None
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def _clock(text: str) -> tuple[int, int | None] | None:
    """Seconds from midnight, and the offset from UTC if one is written."""
    if not (match := _TIME.fullmatch(text)):
        return None
    fraction, half, zone, sign, offset_hours, offset_minutes = match.group(4, 8, 9, 10, 11, 12)
    parts = match.group(1, 2, 3) if match[1] else match.group(5, 6, 7)
    hours, minutes, seconds = (int(part or 0) for part in parts)
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half.lower() == "p")
    of_day_s = hours * 3600 + minutes * 60 + seconds + bool(fraction and fraction[1] >= "5")
    if minutes > 59 or seconds > 59 or of_day_s > DAY_S or int(offset_hours or 0) > 14:
        return None
    if sign:
        return of_day_s, int(f"{sign}1") * (int(offset_hours) * 60 + int(offset_minutes or 0)) * 60
    return of_day_s, _ZONE_HOURS[zone.upper()] * 3600 if zone else None
