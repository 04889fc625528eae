"""The usual layout: a row for each interval, below any titles and a row of headings."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from foundry.files.tables.columns import choose_column
from foundry.files.tables.grid import SAMPLE_ROWS, Cell, Grid, Row, cell_at, text_of, words_of
from foundry.files.tables.numbers import is_number
from foundry.files.tables.records import Records
from foundry.files.tables.stamps import Stamp, parse_span, parse_stamp, serial_date
from foundry.files.tables.units import find_unit
from foundry.model.sources import SeriesFile

START_WORDS = {"start", "starting", "begin", "beginning", "from", "ab", "von", "beginn", "debut"}
START_WORDS |= {"inicio", "desde", "inizio"}
END_WORDS = {"end", "ending", "to", "until", "bis", "ende", "fin", "hasta", "fine"}
_PERIOD_WORDS = {"hour", "period", "stunde", "heure", "hora", "periodo", "periode", "ora", "he"}
_TIME_WORDS = {"date", "time", "timestamp", "datetime", "datum", "zeit", "zeitstempel", "fecha"}
_TIME_WORDS |= {"horodate", "epoch", "unix", "start", "end"}


class _Times(NamedTuple):
    """The columns that say when; any but the first may be absent."""

    dated: int
    clock: int | None = None
    period: int | None = None
    end_dated: int | None = None
    end_clock: int | None = None


def read_long(grid: Grid, spec: SeriesFile, quantity: str | None) -> Records:
    _spell_serial_dates(grid)
    dated, clocks = _stamp_columns(grid.rows[:SAMPLE_ROWS])
    if not dated:
        remedy = "A series needs a column of dates and times, such as 2026-03-03 14:30."
        raise grid.error("no column of dates was found", remedy)
    first = _first_row(grid.rows[:SAMPLE_ROWS], [dated[0], *clocks[:1]])
    headings, titles = _headings(grid, first)
    body = grid.rows[first:]
    times = _time_columns(body[:SAMPLE_ROWS], headings, dated, clocks)
    spread = body[:SAMPLE_ROWS] + body[:: len(body) // SAMPLE_ROWS + 1]
    names = {
        index: name or f"column {index + 1}"
        for index, name in enumerate(headings)
        if index not in (*dated, *clocks, times.period)
        and any(is_number(cell_at(row, index)) for row in spread)
    }
    column = choose_column(grid, spec, names, quantity)
    # A row whose time is unreadable must not pass for the headings, nor those above it for titles.
    if is_number(headings[column]) or any(
        parse_span(cell_at(row, times.dated)) and is_number(cell_at(row, column))
        for row in grid.rows[:first]
    ):
        raise _unreadable(grid, first - 1, times.dated)
    when = " ".join(headings[index] for index in times[:3] if index is not None)
    records = Records(names[column], when, [*titles, *(c for c in body[0] if isinstance(c, str))])
    _collect(grid, first, times, column, len(headings), records)
    return records


def _spell_serial_dates(grid: Grid) -> None:
    """Under a heading that says so, rewrite Unix, spreadsheet and all-digit dates as ISO text."""
    for top, row in enumerate(grid.rows[: min(30, len(grid.rows) - 1)]):
        for column, heading in enumerate(row):
            below = cell_at(grid.rows[top + 1], column)
            if serial_date(below) and _TIME_WORDS.intersection(words_of(heading)):
                grid.notes.append(f"Read {text_of(below)} as the date {serial_date(below)}.")
                for later in grid.rows[top + 1 :]:
                    if column < len(later):
                        later[column] = serial_date(later[column]) or later[column]


def _stamp_columns(rows: list[Row]) -> tuple[list[int], list[int]]:
    """The columns of dates, with or without times, and those of clock times."""
    dates: dict[int, list[Cell]] = {}
    clocks: Counter[int] = Counter()
    for row in rows:
        for column, cell in enumerate(row):
            if (span := parse_span(cell)) and span[0].day:
                dates.setdefault(column, []).append(cell)
            elif span:
                clocks[column] += 1
    most = max(map(len, dates.values()), default=0)
    dated = sorted(column for column, cells in dates.items() if len(cells) > most / 2)
    # Some exports repeat the whole period's first and last date on every row.
    varying = [column for column in dated if len(set(dates[column])) > most / 2]
    return varying or dated, sorted(column for column, n in clocks.items() if n > most / 2)


def _first_row(rows: list[Row], columns: list[int]) -> int:
    """Where the first run of stamped rows begins. A title may hold a date too."""
    stamped = [any(parse_span(cell_at(row, c)) for c in columns) for row in rows]
    runs = [list(run) for hit, run in groupby(range(len(rows)), stamped.__getitem__) if hit]
    runs = [run for run in runs if any(is_number(c) for i in run for c in rows[i])] or runs
    enough = min(3, max(map(len, runs), default=0))
    return next((run[0] for run in runs if len(run) >= enough), 0)


def _headings(grid: Grid, first: int) -> tuple[list[str], list[str]]:
    """A heading for each column, and the cells of the titles above them."""
    above = [[text_of(cell) for cell in row] for row in grid.rows[:first]]
    while len(above) > 1 and len(above[-1]) == 1:  # a remark between the headings and the values
        above.insert(0, above.pop())
        if all(len(row) == 1 for row in above):
            break
    headings = above.pop() if above else []
    only_units = any(find_unit(cell) or cell.startswith(("[", "(")) for cell in headings) and all(
        not cell or cell[0] in "[(" or (find_unit(cell) and len(cell) < 9) for cell in headings
    )
    # A row of units, or a second row of headings, has nothing over the times.
    if (only_units or headings[:1] == [""]) and above and len(above[-1]) >= len(headings):
        headings = [
            f"{name} {cell_at(list(headings), i)}".strip() for i, name in enumerate(above.pop())
        ]
    if not headings or not grid.separator:
        width = max(map(len, grid.rows[first : first + SAMPLE_ROWS]))
        headings += [""] * (width - len(headings))
    return [" ".join(name.split()) for name in headings], [cell for row in above for cell in row]


def _time_columns(
    rows: list[Row], headings: list[str], dated: list[int], clocks: list[int]
) -> _Times:
    def says(column: int, words: set[str]) -> bool:
        return bool(words.intersection(words_of(cell_at(list(headings), column))))

    def start_and_end(columns: list[int]) -> tuple[int, int | None]:
        start = next((c for c in columns if says(c, START_WORDS)), columns[0])
        return start, next((c for c in columns if c != start and says(c, END_WORDS)), None)

    timed = [
        column
        for column in dated
        if any((span := parse_span(cell_at(row, column))) and span[0].of_day_s for row in rows)
    ]
    start, end = start_and_end(timed or dated)
    if timed:
        return _Times(
            start, end_dated=end, end_clock=next((c for c in clocks if says(c, END_WORDS)), None)
        )
    if clocks:
        clock, end_clock = start_and_end(clocks)
        return _Times(start, clock, None, None if end_clock is None else end, end_clock)
    for column in range(len(headings)):
        if says(column, _PERIOD_WORDS) and text_of(cell_at(rows[0], column)).isdecimal():
            return _Times(start, period=column)
    return _Times(start, end_dated=end)


def _collect(
    grid: Grid, first: int, times: _Times, column: int, width: int, records: Records
) -> None:
    stray: list[int] = []  # rows without a time: a footer, unless values follow
    for index in range(first, len(grid.rows)):
        row = grid.rows[index]
        span = _span(row, times, records.stamps[-1].day if records.stamps else None)
        if span is None:
            if row not in grid.rows[:first] and not text_of(row[0]).startswith("#"):
                stray.append(index)
            continue
        if stray:
            raise _unreadable(grid, stray[0], times.dated, times.clock, times.period)
        grid.check_width(index, width)
        records.lines.append(grid.lines[index])
        records.cells.append(cell_at(row, column))
        records.stamps.append(span[0])
        if span[1]:
            records.ends.append(span[1])
        if times.period is not None:
            records.periods.append(int(text_of(row[times.period])))
    for index in stray:
        if text_of(cell_at(grid.rows[index], times.dated))[:1].isdigit():
            raise _unreadable(grid, index, times.dated, times.clock, times.period)
    if stray:
        shown = text_of(next(cell for cell in grid.rows[stray[0]] if cell != ""))[:40]
        grid.notes.append(
            f"Left out the rows from line {grid.lines[stray[0]]} ('{shown}'): no time."
        )
    if len(records.ends) != len(records.stamps):
        records.ends.clear()


def _span(row: Row, times: _Times, day_above: str | None) -> tuple[Stamp, Stamp | None] | None:
    """A row's stamp and, if it has one, its end. A date may be written once for its whole day."""
    written = cell_at(row, times.dated)
    if written == "" and times.clock is not None:
        start, end = Stamp(day_above, None, None), None
    elif span := parse_span(written):
        start, end = span
    else:
        return None
    if times.clock is not None:
        if not (span := parse_span(cell_at(row, times.clock))):
            return None
        start, end = span[0]._replace(day=start.day), span[1]
    if times.period is not None and not text_of(cell_at(row, times.period)).isdecimal():
        return None
    if times.end_dated is not None:
        end = parse_stamp(cell_at(row, times.end_dated))
    if times.end_clock is not None and (clock := parse_stamp(cell_at(row, times.end_clock))):
        end = clock._replace(day=end.day if end else None)
    return (start, end) if start.day else None


def _unreadable(grid: Grid, index: int, *columns: int | None) -> Exception:
    shown = " ".join(text_of(cell_at(grid.rows[index], c)) for c in columns if c is not None)
    remedy = "Write it like the others, or remove the row."
    return grid.error(f"'{shown[:60]}' is not a date and time", remedy, grid.lines[index])
