"""Days laid out sideways, under headings that are clock times or the periods' numbers."""

import re
from typing import NamedTuple

from foundry.files.layouts.table import Column, Table, Times
from foundry.files.tables.grid import Grid, Row, cell_at, text_of
from foundry.files.tables.headings import TOTAL, says
from foundry.files.tables.numbers import is_number
from foundry.files.tables.stamps import Stamp, parse_span, parse_stamp, serial_date

_FEWEST_PERIODS = 23
_CLOCK = re.compile(r"(\D*?)(\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?(?: ?- ?\d\d?:\d\d)?)(\D*)")
_NUMBERED = re.compile(r"(\D*)(\d{1,3})(?:Q([1-4]))?(\D*)")


class _Slot(NamedTuple):
    column: int
    span: tuple[Stamp, Stamp | None] | None
    number: int | None


def day_rows_heading(grid: Grid) -> int | None:
    """The position of the row that names a day's periods, if there is one."""
    for top, row in enumerate(grid.rows[:30]):
        if blocks := _blocks(row):
            first = min(slot.column for _, slots in blocks for slot in slots)
            # Not so a row of values that happen to count up, or 23 numbered meters.
            stamps = (
                parse_stamp(c) for later in grid.rows[top + 1 : top + 9] for c in later[:first]
            )
            clocks = {stamp.of_day_s for stamp in stamps if stamp and stamp.of_day_s}
            return None if _date_in(row[:first]) or len(clocks) > 1 else top
    return None


def read_day_rows(grid: Grid, top: int) -> list[Table]:
    """A row for each day, or one day with a row for each series. A table for each block."""
    header, blocks = grid.rows[top], _blocks(grid.rows[top])
    taken = {slot.column for _, slots in blocks for slot in slots}
    first, others = min(taken), [c for c in range(len(header)) if c not in taken]
    titles = [text_of(cell) for row in (*grid.rows[:top], header[:first]) for cell in row]
    below = [i for i in range(top + 1, len(grid.rows)) if grid.rows[i] != header]
    dated = [c for c in others if c < first] or others
    days = {i: day for i in below if (day := _date_in([cell_at(grid.rows[i], c) for c in dated]))}
    days = _without_summary(grid, days)
    valued = [i for i in below if is_number(cell_at(grid.rows[i], first))]
    if one_day := not days:
        if not (day := _date_in(list(titles))):
            raise grid.error("names no day for its periods", "Put the date in a cell above them.")
        days = dict.fromkeys(valued, day)
    for index in (i for i in valued if i not in days):
        if not says(" ".join(map(text_of, grid.rows[index][:first])), TOTAL) and index < max(days):
            grid.report("the row has no date", "Write it like the others.", grid.lines[index])
    days = {index: day for index, day in days.items() if grid.check_width(index, len(header))}
    labels = [0] if one_day else others
    tables = []
    for name, slots in blocks:
        times, values, rows = Times(), Column(name, [], True), []
        for index, day in days.items():
            for column, span, number in slots:
                if span is None and column >= len(grid.rows[index]):
                    continue  # a day with fewer periods than the longest
                rows.append(index)
                values.cells.append(cell_at(grid.rows[index], column))
                times.stamps.append(span[0]._replace(day=day) if span else Stamp(day, None, None))
                times.periods += [] if number is None else [number]
                times.ends += [span[1]] if span and span[1] else []
        times.lines = [grid.lines[index] for index in rows]
        if len(times.ends) != len(rows):
            times.ends.clear()
        beside = [
            Column(text_of(header[c]), [cell_at(grid.rows[i], c) for i in rows], False, one_day)
            for c in labels
        ]
        tables.append(Table(times, [*beside, values], titles))
    return tables


def _without_summary(grid: Grid, days: dict[int, str]) -> dict[int, str]:
    """A last row such as 'Highest day', which repeats a date beside a single number."""
    while len(days) > 1 and sum(map(is_number, grid.rows[last := max(days)])) <= 2:
        others = {cell for index in days if index != last for cell in grid.rows[index]}
        labelled = any(text_of(c)[:1].isalpha() and c not in others for c in grid.rows[last])
        if not labelled or list(days.values()).count(days[last]) == 1:
            break
        grid.notes.append(f"Left out line {grid.lines[last]}: a summary.")
        del days[last]
    return days


def _blocks(row: Row) -> list[tuple[str, list[_Slot]]]:
    """Each run of headings that makes a day, such as kWh_1 to kWh_48, with its name."""
    if len(row) < _FEWEST_PERIODS:
        return []
    runs: dict[tuple[str, bool], list[list[_Slot]]] = {}
    for column, cell in enumerate(row):
        text = text_of(cell)[:60]
        clock = _CLOCK.fullmatch(text)
        if (span := parse_span(clock[2] if clock else text)) and not span[0].day:
            name, slot = clock[1] + clock[3] if clock else "", _Slot(column, span, None)
        elif match := _NUMBERED.fullmatch(text):
            number = (int(match[2]) - 1) * 4 + int(match[3]) if match[3] else int(match[2])
            name, slot = match[1] + match[4], _Slot(column, None, number)
        else:
            continue
        found = runs.setdefault((name.strip(" _-[]()"), bool(slot.span)), [[]])
        if len(found[-1]) >= _FEWEST_PERIODS and found[-1][0][1:] == slot[1:]:
            found.append([])
        found[-1].append(slot)
    return [
        (name if len(name) > 2 or "w" in name.lower() else "", slots)
        for (name, _), found in runs.items()
        for slots in found
        if len(slots) >= _FEWEST_PERIODS and (slots[0].span or _counts_up(slots))
    ]


def _counts_up(slots: list[_Slot]) -> bool:
    numbers = sorted(slot.number or 0 for slot in slots)
    return any(numbers == list(range(first, len(slots) + first)) for first in (0, 1))


def _date_in(cells: Row) -> str | None:
    """The first cell that is a date and nothing more; a date of issue comes with a label."""
    digits = [serial_date(cell) for cell in cells if re.fullmatch(r"20\d{6}", text_of(cell))]
    stamps = (parse_stamp(cell or "") for cell in (*cells, *digits))
    return next((stamp.day for stamp in stamps if stamp and stamp.day and not stamp.of_day_s), None)
