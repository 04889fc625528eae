"""Days laid out sideways, under headings that are clock times or the periods' numbers."""

from foundry.files.tables.columns import choose_column
from foundry.files.tables.grid import Grid, Row, cell_at, text_of
from foundry.files.tables.numbers import is_number
from foundry.files.tables.records import Records
from foundry.files.tables.stamps import Stamp, parse_span, parse_stamp
from foundry.model.sources import SeriesFile

_FEWEST_PERIODS = 23


def read_wide(grid: Grid, spec: SeriesFile, quantity: str | None) -> Records | None:
    """A row for each day, or one day with a row for each series. None for any other layout."""
    top = next((i for i, row in enumerate(grid.rows[:30]) if _period_columns(row)), None)
    if top is None:
        return None
    header, columns = grid.rows[top], _period_columns(grid.rows[top])
    titles = [text_of(cell) for row in (*grid.rows[:top], header[: columns[0]]) for cell in row]
    below = range(top + 1, len(grid.rows))
    days = {i: day for i in below if (day := _date_in(grid.rows[i][: columns[0]]))}
    records = Records("values", "", titles)
    if not days:
        names = {
            i: text_of(grid.rows[i][0])
            for i in below
            if is_number(cell_at(grid.rows[i], columns[0]))
        }
        chosen = choose_column(grid, spec, names, quantity)
        if not (day := _date_in(list(titles))):
            raise grid.error("names no day for its periods", "Put the date in a cell above them.")
        records.column, days = names[chosen], {chosen: day}
    for index, day in days.items():
        grid.check_width(index, len(header))
        for number, column in enumerate(columns, 1):
            cell, span = cell_at(grid.rows[index], column), parse_span(header[column])
            if span is None and column >= len(grid.rows[index]):
                break  # a day with fewer periods than the longest
            records.lines.append(grid.lines[index])
            records.cells.append(cell)
            records.stamps.append(span[0]._replace(day=day) if span else Stamp(day, None, None))
            records.periods += [] if span else [number]
            records.ends += [span[1]] if span and span[1] else []
    return records


def _period_columns(row: Row) -> list[int]:
    if len(row) < _FEWEST_PERIODS:
        return []
    clocks = [i for i, cell in enumerate(row) if (span := parse_span(cell)) and not span[0].day]
    if len(clocks) >= _FEWEST_PERIODS:
        return clocks
    labels = {i: text_of(cell).upper().lstrip("H0") for i, cell in enumerate(row)}
    numbered = [i for i, label in labels.items() if label.isdecimal()]
    counting = [int(labels[i]) for i in numbered] == list(range(1, len(numbered) + 1))
    return numbered if counting and len(numbered) >= _FEWEST_PERIODS else []


def _date_in(cells: Row) -> str | None:
    """The first cell that is a date and nothing more; a date of issue comes with a label."""
    stamps = (parse_stamp(cell) for cell in cells)
    return next((stamp.day for stamp in stamps if stamp and stamp.day and not stamp.of_day_s), None)
