"""A column for each day under its date, and a row for each time of day."""

from foundry.files.layouts.table import Column, Table, Times
from foundry.files.tables.grid import Grid, cell_at, text_of
from foundry.files.tables.stamps import parse_span, parse_stamp

_FEWEST_PERIODS = 23


def day_columns_heading(grid: Grid) -> int | None:
    """The position of the row of dates, if clock times follow below it."""
    for top, row in enumerate(grid.rows[:30]):
        below = [parse_span(later[0]) for later in grid.rows[top + 1 : top + 1 + _FEWEST_PERIODS]]
        clocks = sum(bool(span and not span[0].day) for span in below)
        if clocks == _FEWEST_PERIODS and len(set(_days(grid, top).values())) > 1:
            return None if parse_span(row[0]) else top
    return None


def read_day_columns(grid: Grid, top: int) -> list[Table]:
    times, values = Times(text_of(grid.rows[top][0])), Column("", [], True)
    below = range(top + 1, len(grid.rows))
    spans = {index: span for index in below if (span := parse_span(grid.rows[index][0]))}
    spans = {i: span for i, span in spans.items() if grid.check_width(i, len(grid.rows[top]))}
    for column, day in _days(grid, top).items():
        for index, (start, end) in spans.items():
            times.lines.append(grid.lines[index])
            times.stamps.append(start._replace(day=day))
            times.ends += [end] if end else []
            values.cells.append(cell_at(grid.rows[index], column))
    if len(times.ends) != len(times.stamps):
        times.ends.clear()
    if left_out := [grid.lines[index] for index in below if index not in spans]:
        grid.notes.append(
            f"Left out {len(left_out):,} rows with no time, first line {left_out[0]}."
        )
    return [Table(times, [values], [text_of(c) for row in grid.rows[: top + 1] for c in row])]


def _days(grid: Grid, top: int) -> dict[int, str]:
    stamps = enumerate(map(parse_stamp, grid.rows[top]))
    return {n: stamp.day for n, stamp in stamps if stamp and stamp.day and not stamp.of_day_s}
