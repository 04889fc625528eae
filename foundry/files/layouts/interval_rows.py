"""The usual layout: a row for each interval, below any titles and a row of headings."""

import re
from bisect import bisect
from dataclasses import dataclass, field
from itertools import groupby, takewhile

from foundry.files.layouts.slots import slot_number, with_quarters_as_rows
from foundry.files.layouts.summaries import is_labelled, is_summary, sums_up
from foundry.files.layouts.table import Column, Table, Times
from foundry.files.layouts.time_columns import (
    Span,
    TimeColumns,
    span_of,
    spell_numbered_times,
    spell_serial_dates,
    stamp_columns,
    time_columns,
)
from foundry.files.tables.cells import UNCALCULATED, Cell
from foundry.files.tables.grid import SAMPLE_ROWS, Grid, Row, cell_at, text_of, words_of
from foundry.files.tables.headings import TOTAL, says
from foundry.files.tables.numbers import is_number
from foundry.files.tables.stamps import Stamp, parse_span
from foundry.files.tables.units import find_unit, reactive_unit
from foundry.model.errors import InputError


@dataclass
class _Block:
    """The rows under one set of headings. A file may start over under others."""

    indexes: list[int] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    titles: list[Cell] = field(default_factory=list)  # for each row, the last one above it


def read_interval_rows(grid: Grid) -> list[Table]:
    spell_serial_dates(grid)
    spell_numbered_times(grid)
    dated, clocks = stamp_columns(grid.rows[:SAMPLE_ROWS])
    if not dated:
        remedy = "A series needs a column of dates and times, such as 2026-03-03 14:30."
        raise grid.error("no column of dates was found", remedy)
    first = _first_row(grid.rows[:SAMPLE_ROWS], [dated[0], *clocks[:1]])
    headings, titles = _headings(grid, first)
    body = grid.rows[first : first + 10 * SAMPLE_ROWS]  # a whole day, even of many series
    headings += [""] * (max(*dated, *clocks, 0) + 1 - len(headings))
    when = time_columns(body, headings, dated, clocks)
    stamping = {*dated, *clocks, when.period, when.quarter, when.zone}
    others = [column for column in range(len(headings)) if column not in stamping]
    # A row whose time is unreadable must not pass for the headings, nor those above it for titles.
    for column in (c for c in others if is_number(cell_at(body[0], c))):
        numbered = is_number(headings[column]) and headings[when.dated][:1].isdigit()
        if numbered or any(
            parse_span(cell_at(row, when.dated)) and is_number(cell_at(row, column))
            for row in grid.rows[:first]
        ):
            _report_unreadable(grid, [first - 1], when)
            raise InputError()
    return [
        with_quarters_as_rows(grid, _table(grid, block, list(names), when, others, titles))
        for names, block in _blocks(grid, first, headings, when).items()
    ]


def _first_row(rows: list[Row], columns: list[int]) -> int:
    """Where the first run of stamped rows begins. A title may hold a date too."""
    stamped = [any(parse_span(cell_at(row, c)) for c in columns) for row in rows]
    runs = [list(run) for hit, run in groupby(range(len(rows)), stamped.__getitem__) if hit]
    runs = [run for run in runs if any(is_number(c) for i in run for c in rows[i])] or runs
    enough = min(3, max(map(len, runs), default=0))
    return next((run[0] for run in runs if len(run) >= enough), 0)


def _headings(grid: Grid, first: int) -> tuple[list[str], list[str]]:
    """A heading for each column, and the rows of titles above them."""
    above = [[text_of(cell) for cell in row] for row in grid.rows[:first]]
    while len(above) > 1 and len(above[-1]) == 1:  # a remark between the headings and the values
        above.insert(0, above.pop())
        if all(len(row) == 1 for row in above):
            break
    headings = above.pop() if above else []
    units = [
        c[0] in "[(" or (len(c) < 9 and bool(find_unit(c) or reactive_unit(c)))
        for c in headings
        if c
    ]
    # A row of units, or a second row of headings, has nothing over the times.
    if (all(units) or headings[:1] == [""]) and above and len(above[-1]) >= len(headings):
        headings = [
            f"{name} {cell_at(list(headings), i)}".strip() for i, name in enumerate(above.pop())
        ]
    if not headings or not grid.separator:
        width = max(map(len, grid.rows[first : first + SAMPLE_ROWS]))
        headings += [""] * (width - len(headings))
    if len(headings) == 1:  # only a title
        above, headings = [*above, headings], [""] * len(grid.rows[first])
    return [" ".join(name.split()) for name in headings], [c for row in above for c in row]


def _blocks(
    grid: Grid, first: int, headings: list[str], when: TimeColumns
) -> dict[tuple[str, ...], _Block]:
    block, day, top = _Block(), None, grid.rows[:first]
    blocks = {tuple(headings): block}
    title = _text(top[-2]) if first > 1 else ""
    stray: list[int] = []  # rows without a time: a footer, unless values follow
    totals: list[int] = []
    model = grid.rows[first]
    for index in range(first, len(grid.rows)):
        row = grid.rows[index]
        if span := span_of(row, when, day):
            if stray and _opens_a_summary(grid, stray[0], when, block):
                stray += range(index, len(grid.rows))
                break
            _report_unreadable(grid, stray, when)
            stray = []
            if len(row) > len(headings) and not _fits(grid, index, len(headings), model):
                continue
            day = span[0].day
            block.indexes.append(index)
            block.spans.append(span)
            block.titles.append(title)
        elif top and _is_heading(row, top[-1]):
            _report_unreadable(grid, _damaged(grid, stray, when, model), when)
            title, stray = _text(grid.rows[index - 1]) if stray else title, []
            names = headings if row == top[-1] else [" ".join(text_of(c).split()) for c in row]
            block = blocks.setdefault(tuple(names), _Block())
        elif not stray and block.indexes and _is_total(grid, index, block, totals, model):
            totals.append(index)
        elif row not in top and not text_of(row[0]).startswith("#"):
            stray.append(index)
    _report_unreadable(grid, _damaged(grid, stray, when, model), when)
    for rows, what in ((totals, "totals"), (stray, "a footer or a summary")):
        if rows:
            shown = text_of(next(cell for cell in grid.rows[rows[0]] if cell != ""))[:40]
            grid.notes.append(
                f"Left out the rows from line {grid.lines[rows[0]]} ('{shown}'): {what}."
            )
    return {names: block for names, block in blocks.items() if block.indexes}


def _table(
    grid: Grid,
    block: _Block,
    headings: list[str],
    when: TimeColumns,
    others: list[int],
    titles: list[str],
) -> Table:
    headings += [""] * (max(c or 0 for c in (*when, *others)) + 1 - len(headings))
    rows = [grid.rows[index] for index in block.indexes]
    spans = _with_hyphens_as_ends(block.spans)
    ends = [end for _, end in spans if end]
    times = Times(
        " ".join(headings[column] for column in when[:3] if column is not None),
        [grid.lines[index] for index in block.indexes],
        [start for start, _ in spans],
        ends if len(ends) == len(spans) else [],
    )
    if when.period is not None:
        times.periods = [slot_number(row[when.period]) or 0 for row in rows]
    if when.quarter is not None:
        quarters = [slot_number(row[when.quarter]) or 0 for row in rows]
        order = {number: n for n, number in enumerate(sorted(set(quarters)))}
        pairs, base = zip(times.periods, quarters, strict=True), min(*times.periods, 1)
        times.periods = [(hour - base) * len(order) + order[n] + base for hour, n in pairs]
        grid.notes.append(f"Read '{headings[when.quarter]}' as the {len(order)} parts of a period.")
    columns = []
    for column in others:
        cells = [row[column] if column < len(row) else "" for row in rows]
        spread = cells[:SAMPLE_ROWS] + cells[:: len(cells) // SAMPLE_ROWS + 1]
        numeric = UNCALCULATED in spread or any(map(is_number, set(spread)))
        if not numeric and len(set(spread)) > 2 and (unit := _unit_after(spread[0])):
            headings[column] += f" ({unit})"
            cells, numeric = [text_of(cell).removesuffix(unit).strip() for cell in cells], True
        columns.append(Column(headings[column] or f"column {column + 1}", cells, numeric))
    if len(set(block.titles)) > 1:
        columns.append(Column("title", block.titles, False))
    return Table(times, columns, titles)


def _unit_after(cell: Cell) -> str:
    """Of a value written with it, as in '12.5 kW'."""
    match = re.fullmatch(r"[-+\d.,' ]+(\D{1,10})", text_of(cell))
    return match[1] if match and find_unit(match[1]) else ""


def _with_hyphens_as_ends(spans: list[Span]) -> list[Span]:
    """'04:00-05:00' after a date is an offset from UTC, unless that changes from row to row."""
    if len({start.offset_s for start, _ in spans if (start.offset_s or 0) < 0}) < 3:
        return spans
    return [
        (start._replace(offset_s=None), end or Stamp(None, -(start.offset_s or 0), None))
        for start, end in spans
    ]


def _is_heading(row: Row, headings: Row) -> bool:
    if row == headings:
        return True
    ours, theirs = set(words_of(_text(row))), set(words_of(_text(headings)))
    alike = len(row) == len(headings) > 1 and len(ours & theirs) >= len(theirs) / 2
    return alike and not any(map(is_number, row))


def _fits(grid: Grid, index: int, width: int, model: Row) -> bool:
    """Text past the last heading is a remark, unless a stray separator pushed it there."""
    row = grid.rows[index]
    shifted = is_number(row[width - 1]) != is_number(cell_at(model, width - 1))
    return not (shifted or any(map(is_number, row[width:]))) or grid.check_width(index, width)


def _is_total(grid: Grid, index: int, block: _Block, totals: list[int], model: Row) -> bool:
    """By its word; or by its number, beside a word that is not known."""
    row = grid.rows[index]
    if says(_text(row), TOTAL):
        return True
    if not is_labelled(row, model):
        return False
    # Several totals in a row are of the same rows.
    since = next((total for total in reversed(totals) if total < block.indexes[-1]), 0)
    return sums_up(row, [grid.rows[i] for i in block.indexes[bisect(block.indexes, since) :]])


def _opens_a_summary(grid: Grid, index: int, when: TimeColumns, block: _Block) -> bool:
    if not block.indexes or not is_labelled(grid.rows[index], grid.rows[block.indexes[0]]):
        return False
    return is_summary(grid.rows[index:], when, block.spans)


def _damaged(grid: Grid, stray: list[int], when: TimeColumns, model: Row) -> list[int]:
    """Of the rows that close a table, those that were meant to have a time. A label ends them."""
    unlabelled = takewhile(lambda index: not is_labelled(grid.rows[index], model), stray)
    return [i for i in unlabelled if text_of(cell_at(grid.rows[i], when.dated))[:1].isdigit()]


def _text(row: Row) -> str:
    return " ".join(map(text_of, row))


def _report_unreadable(grid: Grid, indexes: list[int], when: TimeColumns) -> None:
    for index in indexes:
        shown = _text([cell_at(grid.rows[index], c) for c in when[:4] if c is not None])
        remedy = "Write it like the others, or remove the row."
        grid.report(f"'{shown[:60]}' is not a date and time", remedy, grid.lines[index])
