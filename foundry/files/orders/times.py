"""The times in an order book, as the text that a scenario takes."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache

from foundry.files.orders.table import EMPTY, Column, Table
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import text_of
from foundry.files.tables.stamps import Stamp, date_of, parse_stamp, read_days, serial_date
from foundry.model.clock import DAY_S, time_of_day_s
from foundry.model.errors import InputError, PageField, Wording

_LATE_HOUR = re.compile(r"(.* )?(\d{2,3})(:\d\d(?::\d\d)?)")


def read_times(
    table: Table, columns: dict[str, list[Column]], start: datetime | None
) -> dict[str, list[str | None]]:
    """All the dates of a book are in one order, so any column may settle it."""
    lines, stamps = table.lines, {}
    for key, own in columns.items():
        for row, cells in enumerate(zip(*(column.cells for column in own), strict=True)):
            if (cell := _joined(cells)) in EMPTY:
                continue
            if stamp := stamp_of(cell):
                stamps[key, row] = stamp
            else:
                cause = f"'{text_of(cell)[:60]}' under '{own[0].heading}' is not a time"
                table.fault(cause, "Write it like 14:30 or 2026-03-03 14:30.", lines[row])
    days = _days(table, [(stamp.day, lines[row]) for (_, row), stamp in stamps.items()])
    times: dict[str, list[str | None]] = {key: [None] * len(lines) for key in columns}
    for (key, row), stamp in stamps.items():
        if stamp.day and stamp.day not in days:
            continue
        day, of_day_s = date_of(days[stamp.day]) if stamp.day else None, stamp.of_day_s
        if of_day_s is None:
            of_day_s = _hour_of_date_s(table, key, day, start)
        if of_day_s > DAY_S and (day := day or (start and start.date())):
            day, of_day_s = day + timedelta(of_day_s // DAY_S), of_day_s % DAY_S
            table.note("Read a time past 24:00 as running on into the next day.")
        times[key][row] = _iso(day, of_day_s, stamp.offset_s)
    return times


@lru_cache(maxsize=4096)
def stamp_of(cell: Cell) -> Stamp | None:
    text, days = serial_date(cell) or text_of(cell), 0
    if not parse_stamp(text) and (late := _LATE_HOUR.fullmatch(text)):
        days, hours = divmod(int(late[2]), 24)
        text = f"{late[1] or ''}{hours:02}{late[3]}"
    if (stamp := parse_stamp(text)) is None:
        return None
    if stamp.day and text_of(cell).isdecimal() and float(cell) < 1e8:  # a date as a number
        return stamp._replace(of_day_s=None)
    return stamp._replace(of_day_s=(stamp.of_day_s or 0) + days * DAY_S) if days else stamp


def _joined(cells: tuple[Cell, ...]) -> Cell:
    """A date and its time."""
    filled = [cell for cell in cells if cell not in EMPTY]
    if len(filled) < 2:
        return filled[0] if filled else ""
    stamp = stamp_of(filled[0])
    return f"{(stamp and stamp.day) or text_of(filled[0])} {text_of(filled[1])}"


def _days(table: Table, dated: list[tuple[str | None, int]]) -> dict[str, int]:
    """Those that can be read. Each bad date is a fault, but a doubt about the order is one."""
    first_lines = {day: line for day, line in reversed(dated) if day}
    texts = sorted(first_lines, key=lambda text: first_lines[text])
    for _ in range(20):
        try:
            return read_days(table.grid, texts, [first_lines[text] for text in texts])
        except InputError as error:
            table.faults += error.faults
            bad = [text for text in texts if error.faults[0].cause.startswith(f"'{text}'")]
            if not bad:
                break
            texts.remove(bad[0])
    return {}


def _hour_of_date_s(table: Table, key: str, day: date | None, start: datetime | None) -> int:
    """What a date without a time means."""
    if key != "due":
        table.note(f"Read a {key} date without a time as 00:00 on that day.")
        return 0
    of_day_s = time_of_day_s(table.spec.due_time or "00:00") or 0
    if start and day == start.date() and of_day_s <= start.hour * 3600 + start.minute * 60:
        table.note(f"Read a due date of {day}, the horizon's first, as the end of that day.")
        return DAY_S
    if not table.spec.due_time:
        table.note(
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
