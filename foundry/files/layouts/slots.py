"""Columns that number a day's periods or divide its hours. Their values tell, in any language."""

import re
from dataclasses import replace
from itertools import pairwise

from foundry.files.layouts.table import Column, Table, Times
from foundry.files.tables import headings as words
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, Row, cell_at, text_of
from foundry.files.tables.headings import says
from foundry.files.tables.stamps import Stamp, parse_span
from foundry.files.tables.units import find_unit, reactive_unit
from foundry.model.clock import DAY_S
from foundry.model.sources import SeriesFile

_SLOT = re.compile(
    r"(?:[^\W\d_]{1,3} ?|:)?(\d{1,3})(?:[.,]0*| ?[^\W\d_]{1,2})?"
)  # 7, H07, 7時 or 2B
_FEWEST_SLOTS = 23
_MINUTES = [list(range(first, first + 60, step)) for step in (5, 10, 15, 30) for first in (0, step)]
_QUARTERS = ([0, 1, 2, 3], [1, 2, 3, 4])


def slot_number(cell: Cell) -> int | None:
    match = _SLOT.fullmatch(text_of(cell))
    return int(match[1]) if match else None


def slot_columns(rows: list[Row], headings: list[str], dated: int) -> tuple[int | None, int | None]:
    """The column that numbers each day's periods, and one that numbers the parts of each."""
    numbers = {}
    rows = [row for row in rows if cell_at(row, dated) == "" or parse_span(cell_at(row, dated))]
    for column, heading in enumerate(headings):
        found = [slot_number(cell_at(row, column)) for row in rows]
        # Totals and a footer have no number there.
        if (
            found
            and found[0] is not None
            and found.count(None) < len(rows) / 3
            and not find_unit(heading)
        ):
            numbers[column] = [number for number in found if number is not None]
    days = len({cell_at(row, dated) for row in rows})
    counting = [c for c, found in numbers.items() if _counts_a_day(found, days)]
    named = [c for c in numbers if says(headings[c], words.PERIOD) and numbers[c][0] <= 300]
    named = named or [c for c in numbers if says(headings[c], words.QUARTER)]
    period = max(
        counting or named[:1], key=lambda c: (len(set(numbers[c])), c in named), default=None
    )
    if period is None:
        return None, None
    parts = (c for c in numbers if c != period and len(set(numbers[c])) > 1)
    return period, next(
        (c for c in parts if _divides(headings[c], numbers[c], numbers[period])), None
    )


def _counts_a_day(numbers: list[int], days: int) -> bool:
    """Up or down by one, from 0 or 1. A count of the rows does not start over each day."""
    distinct = set(numbers)
    steps = [abs(b - a) for a, b in pairwise(numbers) if a != b]
    restarts = sum(step > 2 for step in steps)
    lengths = (24, 48, 96, 144, 288)
    whole = any(abs(len(distinct) - length) <= max(length // 24, 1) for length in lengths)
    starts_over = (days <= 2 or restarts) and len(numbers) > 10 * days
    counts = min(distinct) <= 1 and max(distinct) <= len(distinct)
    return bool(whole and counts and starts_over) and steps.count(1) >= 0.9 * len(steps)


def _divides(heading: str, numbers: list[int], periods: list[int]) -> bool:
    distinct = sorted(set(numbers))
    if says(heading, words.QUARTER) and distinct[-1] <= 12:
        return True
    if says(heading, words.ID | words.SERIES) or distinct not in (*_MINUTES, *_QUARTERS):
        return False
    pairs = list(zip(periods, numbers, strict=False))
    return len(set(pairs)) > len(set(periods)) and pairs[0][0] == pairs[len(distinct) - 1][0]


def with_quarters_as_rows(grid: Grid, table: Table) -> Table:
    """A row for each hour may have a column for each quarter of it, or for each other part."""
    parts, times = _parts_of_an_hour(table.columns), table.times
    if not parts or not _is_hourly(times):
        return table
    count, step_s = len(parts), 3600 // len(parts)
    rows = [row for row in range(len(times.lines)) for _ in parts]
    spread = Times(times.heading, [times.lines[row] for row in rows])
    if times.periods:
        base = min(*times.periods, 1)
        spread.stamps = [times.stamps[row] for row in rows]
        spread.periods = [
            (p - base) * count + n + base for p in times.periods for n in range(count)
        ]
    else:
        early_s = 3600 * _marks_ends(grid, times)
        for stamp in times.stamps:
            for start_s in range(0, 3600, step_s):
                start_s += (stamp.of_day_s or 0) - early_s
                spread.stamps.append(stamp._replace(of_day_s=start_s))
                spread.ends.append(Stamp(None, (start_s + step_s) % DAY_S, stamp.offset_s))
    cells = [part.cells[row] for row in range(len(times.lines)) for part in parts]
    unit = find_unit(parts[0].heading)
    names = f"'{parts[0].heading}' to '{parts[-1].heading}'"
    grid.notes.append(f"Read the columns {names} as the {count} parts of each row's hour.")
    labels = [
        replace(column, cells=[column.cells[row] for row in rows])
        for column in table.columns
        if not column.numeric or says(column.heading, words.ID | words.SERIES)
    ]
    return Table(spread, [*labels, Column(unit.name if unit else "", cells, True)], table.titles)


def _parts_of_an_hour(columns: list[Column]) -> list[Column]:
    """Under headings that differ only in minutes, as :15 or 0-15 do; or under Q1 to Q4."""
    alike: dict[str, list[tuple[list[int], Column]]] = {}
    for column in (c for c in columns if c.numeric and not reactive_unit(c.heading)):
        if numbers := [int(each) for each in re.findall(r"\d{1,4}", column.heading)]:
            alike.setdefault(re.sub(r"\d+", " ", column.heading), []).append((numbers, column))
    for name, found in alike.items():
        for at in (0, -1):
            marks = [numbers[at] for numbers, _ in found]
            if marks[0] < marks[-2:][0]:  # after 15, 30 and 45, a 0 is the full hour
                marks[-1] = marks[-1] or 60
            columns_in_turn = [found[marks.index(mark)][1] for mark in sorted(marks)]
            marks.sort()
            quarters = marks in _QUARTERS and says(name, words.QUARTER | {"q", "qh", "qtr"})
            # Q1 to Q4 beside a load are the quadrants of its reactive power.
            beside = any(find_unit(c.heading) for c in columns) and not find_unit(name)
            if (marks in _MINUTES and len(marks) > 1) or (quarters and not beside):
                return columns_in_turn
    return []


def _is_hourly(times: Times) -> bool:
    if times.periods:
        return _FEWEST_SLOTS <= max(times.periods) <= 25
    hours = {stamp.of_day_s or 0 for stamp in times.stamps}
    return len(hours) > 1 and not any(of_day_s % 3600 for of_day_s in hours)


def _marks_ends(grid: Grid, times: Times) -> bool:
    if times.ends:
        return False
    if isinstance(grid.spec, SeriesFile) and grid.spec.stamps:
        return grid.spec.stamps == "end"
    first_s, last_s = (stamp.of_day_s or 0 for stamp in (times.stamps[0], times.stamps[-1]))
    return says(times.heading, words.END) or (first_s == 3600 and last_s % DAY_S == 0)
