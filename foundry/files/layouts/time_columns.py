"""In a table with a row for each interval: the columns that say when, and a row's time."""

import re
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from foundry.files.layouts.slots import slot_columns, slot_number
from foundry.files.tables import headings as words
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, Row, cell_at, text_of, words_of
from foundry.files.tables.headings import says
from foundry.files.tables.stamps import Stamp, parse_span, parse_stamp, serial_date

Span = tuple[Stamp, Stamp | None]
_PARTS = (  # whole headings
    *("year jahr annee ano anno", "month monat mois mes mese", "day tag jour dia giorno"),
    *("hour stunde heure hora ora", "minute minuto", "time hhmm uhrzeit zeit"),
)


class TimeColumns(NamedTuple):
    """Any but the first may be absent."""

    dated: int
    clock: int | None = None
    period: int | None = None
    quarter: int | None = None  # its number within the period
    end_dated: int | None = None
    end_clock: int | None = None
    zone: int | None = None


def spell_serial_dates(grid: Grid) -> None:
    """Rewrite Unix, spreadsheet and all-digit dates as ISO text.

    A heading must say so, unless the table has no other dates and every row has one of these.
    """
    undated = not any(len(row) > 1 and _has_date(row) for row in grid.rows[20:40] or grid.rows[1:])
    for top, row in enumerate(grid.rows[: min(30, len(grid.rows) - 1)]):
        for column, heading in enumerate(row):
            below = cell_at(grid.rows[top + 1], column)
            if not serial_date(below):
                continue
            if says(text_of(heading), words.TIME) or (undated and _all_dates(grid, top, column)):
                undated = False
                grid.notes.append(f"Read {text_of(below)} as the date {serial_date(below)}.")
                for later in grid.rows[top + 1 :]:
                    if column < len(later):
                        later[column] = serial_date(later[column]) or later[column]


def _has_date(row: Row) -> bool:
    return any((span := parse_span(cell)) and span[0].day for cell in row)


def _all_dates(grid: Grid, top: int, column: int) -> bool:
    """Whether its first numbers are all dates, with no leap between them."""
    spelt = [serial_date(cell_at(row, column)) for row in grid.rows[top + 1 : top + 21]]
    try:
        moments = [datetime.fromisoformat(text or "").replace(tzinfo=None) for text in spelt]
    except ValueError:
        return False
    return all(abs(after - before) <= timedelta(days=1) for before, after in pairwise(moments))


def _year_month_day(rows: list[Row]) -> tuple[int | None, ...]:
    """Three columns side by side whose numbers can be nothing else, under any headings."""
    for column in range(len(rows[0]) - 2 if len(rows) > 2 else 0):
        texts = (" ".join(map(text_of, row[column : column + 3])) for row in rows)
        if all(re.fullmatch(r"20\d\d (0?\d|1[012]) [0-3]?\d", text) for text in texts):
            return column, column + 1, column + 2
    return None, None, None


def spell_numbered_times(grid: Grid) -> None:
    """Rewrite columns of year, month and day as one date, and 1430 or hour and minute as a time."""
    for top, row in enumerate(grid.rows[:30]):
        names = [" ".join(words_of(cell)) for cell in row]
        year, month, day, hour, minute, clock = (
            next((n for n, name in enumerate(names) if name in part.split()), None)
            for part in _PARTS
        )
        body = grid.rows[top + 1 :]
        if None in (year, month, day):
            year, month, day = _year_month_day(body[:10])
        if year is not None and month is not None and day is not None:
            if not stamp_columns(body[:5])[0]:
                _join(body, (year, month, day), "-")
        elif not any(says(name, words.TIME) for name in names):
            continue
        if hour is not None and minute is not None:
            _join(body, (hour, minute), ":")
        sample = [text_of(cell_at(later, clock or 0)) for later in body[:100]]
        in_digits = all(re.fullmatch(r"\d{0,2}[0-5]?[05]", text) for text in sample)
        if clock is not None and in_digits and max(map(len, sample), default=0) > 2:
            for later in (each for each in body if clock < len(each)):
                digits = text_of(later[clock]).zfill(4)
                later[clock] = f"{digits[:-2]}:{digits[-2:]}"


def _join(rows: list[Row], columns: tuple[int, ...], mark: str) -> None:
    for row in rows:
        parts = [text_of(cell_at(row, column)) for column in columns]
        if all(part.isdecimal() for part in parts):
            for column in columns:
                row[column] = ""
            row[columns[0]] = mark.join(part.zfill(2) for part in parts)


def stamp_columns(rows: list[Row]) -> tuple[list[int], list[int]]:
    """The columns of dates, with or without times, and those of clock times."""
    dates: dict[int, list[Cell]] = {}
    clocks: dict[int, list[Cell]] = {}
    for row in rows:
        for column, cell in enumerate(row):
            if span := parse_span(cell):
                (dates if span[0].day else clocks).setdefault(column, []).append(cell)
    most = max(map(len, dates.values()), default=0)
    dated = sorted(column for column, cells in dates.items() if len(cells) > most / 2)
    timed = sorted(column for column, cells in clocks.items() if len(cells) > most / 2)
    # Some exports repeat the whole period's first and last date, or the step, on every row.
    kinds = {column: len(set(dates[column])) for column in dated}
    varying = [column for column in dated if kinds[column] > max(kinds.values()) / 8]
    return varying, [column for column in timed if len(set(clocks[column])) > 1] or timed


def time_columns(
    rows: list[Row], headings: list[str], dated: list[int], clocks: list[int]
) -> TimeColumns:
    def heading(column: int) -> str:
        return text_of(cell_at(list(headings), column))

    def in_utc(column: int) -> bool:
        return says(heading(column), frozenset(("utc", "gmt")))

    def start_and_end(columns: list[int]) -> tuple[int, int | None]:
        # Beside local time, UTC is the clock that leaves no doubt.
        columns = [c for c in columns if in_utc(c)] or columns
        starts = [c for c in columns if says(heading(c), words.START)]
        ends = [c for c in columns if says(heading(c), words.END) and c not in starts]
        start = next(iter(starts or [c for c in columns if c not in ends] or columns))
        return start, next((c for c in ends if c != start and _follows(rows, start, c)), None)

    zones = (c for c in range(len(headings)) if says(heading(c), words.ZONE))
    zone = next((c for c in zones if _offset_s(cell_at(rows[0], c)) is not None), None)
    dated = [c for c in dated if not says(heading(c), words.ISSUED)] or dated
    timed = [
        column
        for column in dated
        if any((span := parse_span(cell_at(row, column))) and span[0].of_day_s for row in rows)
    ]
    start, end = start_and_end(timed or dated)
    if timed:
        end_clock = next((c for c in clocks if says(heading(c), words.END)), None)
        return TimeColumns(start, end_dated=end, end_clock=end_clock, zone=zone)
    if clocks:
        clock, end_clock = start_and_end(clocks)
        end = None if end_clock is None else end
        return TimeColumns(start, clock, end_dated=end, end_clock=end_clock, zone=zone)
    period, quarter = slot_columns(rows, headings, start)
    if period is not None:
        return TimeColumns(start, period=period, quarter=quarter)
    return TimeColumns(start, end_dated=end)


def span_of(row: Row, when: TimeColumns, day_above: str | None) -> Span | None:
    """A row's stamp and, if it has one, its end. A date may be written once for its whole day."""
    written = cell_at(row, when.dated)
    if written == "" and (when.clock is not None or when.period is not None):
        start, end = Stamp(day_above, None, None), None
    elif span := parse_span(written):
        start, end = span
    else:
        return None
    if when.clock is not None:
        if not (span := parse_span(cell_at(row, when.clock))):
            return None
        start, end = span[0]._replace(day=start.day), span[1]
    for column in (when.period, when.quarter) if when.period is not None else ():
        if column is not None and slot_number(cell_at(row, column)) is None:
            return None
    if when.end_dated is not None:
        end = parse_stamp(cell_at(row, when.end_dated))
    if when.end_clock is not None and (clock := parse_stamp(cell_at(row, when.end_clock))):
        end = clock._replace(day=end.day if end else None)
    if when.zone is not None and start.offset_s is None:
        start = start._replace(offset_s=_offset_s(cell_at(row, when.zone)))
    return (start, end) if start.day else None


def _follows(rows: list[Row], start: int, end: int) -> bool:
    return any(cell_at(row, start) != cell_at(row, end) for row in rows)


def _offset_s(zone: Cell) -> int | None:
    """Of a name such as EDT, or of +01:00. A column that says CET mostly says so in summer too."""
    stamp = None if zone == "CET" else parse_stamp(f"00:00 {zone}")
    return stamp.offset_s if stamp and isinstance(zone, str) else None
