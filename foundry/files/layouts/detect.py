"""Which layout a file has. Its content decides, never its name."""

import re
from collections.abc import Callable

from foundry.files.layouts.day_columns import day_columns_heading, read_day_columns
from foundry.files.layouts.day_rows import day_rows_heading, read_day_rows
from foundry.files.layouts.interval_rows import read_interval_rows
from foundry.files.layouts.json_records import read_json
from foundry.files.layouts.mscons import read_mscons
from foundry.files.layouts.nem12 import read_nem12
from foundry.files.layouts.table import Table
from foundry.files.layouts.xml_feeds import read_xml
from foundry.files.tables.grid import Grid, Row, fill_grid, text_in
from foundry.files.tables.numbers import is_number
from foundry.files.tables.sources import Source
from foundry.files.tables.stamps import parse_span

# Formats that are not a grid of cells, by how they begin.
_FORMATS: dict[str, Callable[[Grid, str], list[Table]]] = {
    r"<[?!\w]": read_xml,
    r'\{\s*"|\[\s*[\[{]': read_json,
    r"UNA.{6}\s*UNB|UNB\+": read_mscons,
    r'"?100"?,"?NEM1[23]|200,\w{10},.*\n300,': read_nem12,
}


def read_tables(grid: Grid, source: Source) -> list[Table]:
    """`grid` starts empty, and collects the notes."""
    text = text_in(grid, source)
    for opening, read in _FORMATS.items():
        if text and re.match(rf"\s*(?:{opening})", text[:2000]):
            return read(grid, text)
    fill_grid(grid, source, text, _count_readable_cells)
    if (top := day_rows_heading(grid)) is not None:
        return read_day_rows(grid, top)
    if (top := day_columns_heading(grid)) is not None:
        return read_day_columns(grid, top)
    return read_interval_rows(grid)


def _count_readable_cells(rows: list[Row]) -> int:
    return sum(is_number(c) or bool(parse_span(c)) for row in rows if len(row) > 1 for c in row)
