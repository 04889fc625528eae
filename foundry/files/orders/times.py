"""The times in an order book, as the text that a scenario takes."""

import re
from datetime import date, datetime, timedelta

from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, text_of
from foundry.files.tables.stamps import Stamp, date_of, parse_stamp, read_days, serial_date
from foundry.model.clock import DAY_S, time_of_day_s
from foundry.model.errors import PageField, Wording
from foundry.model.sources import JobsFile

_EMPTY = ("", "-", "–", "—")
_LATE_HOUR = re.compile(r"(.* )?(\d{2,3})(:\d\d(?::\d\d)?)")


def read_times(
    grid: Grid,
    spec: JobsFile,
    cells: dict[str, list[Cell]],
    lines: list[int],
    start: datetime | None,
) -> dict[str, list[str | None]]:
    """All the dates of a book are in one order, so any column may settle it."""
    stamps = {
        (key, row): _stamp(grid, key, cell, lines[row])
        for key, column in cells.items()
        for row, cell in enumerate(column)
        if cell not in _EMPTY
    }
    dated = [(stamp.day, lines[row]) for (_, row), stamp in stamps.items() if stamp.day]
    days = read_days(grid, [day for day, _ in dated], [line for _, line in dated])
    times: dict[str, list[str | None]] = {key: [None] * len(lines) for key in cells}
    for (key, row), stamp in stamps.items():
        day, of_day_s = date_of(days[stamp.day]) if stamp.day else None, stamp.of_day_s
        if of_day_s is None:
            of_day_s = _hour_of_date_s(grid, spec, key, day, start)
        if of_day_s > DAY_S and (day := day or (start and start.date())):
            day, of_day_s = day + timedelta(of_day_s // DAY_S), of_day_s % DAY_S
            grid.notes.append("Read a time past 24:00 as running on into the next day.")
        times[key][row] = _iso(day, of_day_s, stamp.offset_s)
    return times


def _stamp(grid: Grid, key: str, cell: Cell, line: int) -> Stamp:
    text, days = serial_date(cell) or text_of(cell), 0
    if not parse_stamp(text) and (late := _LATE_HOUR.fullmatch(text)):
        days, hours = divmod(int(late[2]), 24)
        text = f"{late[1] or ''}{hours:02}{late[3]}"
    if (stamp := parse_stamp(text)) is None:
        cause = f"'{text_of(cell)[:60]}' under '{key}' is not a time"
        raise grid.error(cause, "Write it like 14:30 or 2026-03-03 14:30.", line)
    if isinstance(cell, float) and cell.is_integer() and cell < 1e8:  # a date as a number
        return stamp._replace(of_day_s=None)
    return stamp._replace(of_day_s=(stamp.of_day_s or 0) + days * DAY_S) if days else stamp


def _hour_of_date_s(
    grid: Grid, spec: JobsFile, key: str, day: date | None, start: datetime | None
) -> int:
    """What a date without a time means."""
    if key != "due":
        grid.notes.append(f"Read a {key} date without a time as 00:00 on that day.")
        return 0
    of_day_s = time_of_day_s(spec.due_time or "00:00") or 0
    if start and day == start.date() and of_day_s <= start.hour * 3600 + start.minute * 60:
        grid.notes.append(f"Read a due date of {day}, the horizon's first, as the end of that day.")
        return DAY_S
    if not spec.due_time:
        grid.notes.append(
            "Read a due date without a time as 00:00, when that day begins. "
            "For another hour, "
            + Wording('add due_time: "16:00" beside file:.', "give ", PageField("due_time"), ".")
        )
    return of_day_s


def _iso(day: date | None, of_day_s: int, offset_s: int | None) -> str:
    minutes, seconds = divmod(of_day_s, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if offset_s is not None:
        hours, minutes = divmod(abs(offset_s) // 60, 60)
        text += f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"
    return f"{day} {text}" if day else text
