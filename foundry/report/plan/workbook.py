"""schedule.xlsx: real dates, real numbers, and text that stays text."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from foundry.report.draw.palette import INK, WHITE
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import end_of
from foundry.report.plan.headlines import headlines
from foundry.report.plan.like_rows import LikeRows, with_like_rows
from foundry.report.plan.orders import orders_table, pours_table
from foundry.report.plan.tables import (
    Cell,
    Table,
    controller_table,
    dispatch_table,
    equipment_table,
    holders_table,
    supplies_table,
)
from foundry.report.plan.text import remarks

_DATE_WIDTH = 19
_WIDEST = 44
_LINE_PT, _WARNING_LETTERS = 15, 110  # a merged cell does not grow with its text


def workbook_bytes(facts: PlanFacts, jobs: Table, load: Table) -> bytes:
    content = io.BytesIO()
    # A cell has no time zone, so times are the plant's clock.
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        writer = _Writer(book)
        writer.summary(facts)
        writer.table("jobs", jobs)
        writer.table("load", _with_offsets(load))
        writer.table("dispatch", dispatch_table(facts))
        for name, table in (
            ("orders", orders_table(facts)),
            ("pours", pours_table(facts)),
            ("controller", controller_table(facts)),
            ("supplies", supplies_table(facts)),
            ("holders", holders_table(facts)),
            ("equipment", equipment_table(facts)),
        ):
            if table.rows:
                writer.table(name, table)
    return with_like_rows(content.getvalue(), writer.like_rows)


def _with_offsets(load: Table) -> Table:
    """The offset tells apart the two runs of the hour that comes twice."""
    rows = []
    for row in load.rows:
        offset = row[0].utcoffset() if isinstance(row[0], datetime) else None
        rows.append((*row, offset.total_seconds() / 3600 if offset else 0))
    return Table((*load.columns, "utc_offset_h"), rows)


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.like_rows: dict[int, LikeRows] = {}  # by the sheet's number
        self.header = book.add_format({"bold": True, "font_color": WHITE, "bg_color": INK})
        self.date = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"})
        self.amount = book.add_format({"num_format": "#,##0.00"})
        self.warning = book.add_format({"bg_color": "#fff6d6", "text_wrap": True, "valign": "top"})

    def summary(self, facts: PlanFacts) -> None:
        day, sheet = facts.day, self.book.add_worksheet("summary")
        sheet.set_column(0, 1, 22)
        sheet.set_column(2, 2, 100)
        self.row(sheet, 0, ("scenario", day.name, ""), self.header)
        for number, warning in enumerate(day.warnings, 1):
            sheet.merge_range(number, 1, number, 2, "", self.warning)
            sheet.set_row(number, _LINE_PT * (1 + len(warning) // _WARNING_LETTERS))
            self.row(sheet, number, ("Warning", warning), self.warning)
        rows: list[tuple[Cell, ...]] = [
            *((headline.label, headline.figure, headline.note) for headline in headlines(facts)),
            (),
            ("start", day.moment(day.start_s)),
            ("end", day.moment(end_of(facts))),
            ("timezone", day.zone.key),
            ("method", facts.method),
            *facts.summary.model_dump(exclude_none=True, exclude={"warnings"}).items(),
            (),
            *(("late", reason) for reason in facts.late_reasons),
            *(("overrun", reason) for reason in facts.overrun_reasons),
            *(("change", str(change)) for change in facts.changes or ()),
            *(("note", note) for note in remarks(facts)),
        ]
        for number, cells in enumerate(rows, 1 + len(day.warnings)):
            self.row(sheet, number, cells)

    def table(self, name: str, table: Table) -> None:
        sheet, like_rows = self.book.add_worksheet(name), LikeRows(table.rows)
        self.like_rows[len(self.book.worksheets())] = like_rows
        patterns = like_rows.patterns
        for index, column in enumerate(table.columns):
            width = max([len(column) + 3, *(_width(row[index]) for row in patterns.values())])
            amounts = "cost" in column or column.endswith(
                ("kw", "_min", "melt_kwh", "hold_kwh", "slow_kwh")
            )
            sheet.set_column(index, index, min(width, _WIDEST), self.amount if amounts else None)
        self.row(sheet, 0, table.columns, self.header)
        for number, cells in patterns.items():
            self.row(sheet, number, cells)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def row(self, sheet: Any, number: int, cells: Sequence[Cell], style: Any = None) -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, datetime):
                sheet.write_datetime(number, column, cell, self.date)
            elif isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take it for its own markup, and write it unescaped.
                sheet.write_rich_string(number, column, cell[0], cell[1], cell[2:])
            elif isinstance(cell, str):
                sheet.write_string(number, column, cell, style)
            elif cell is not None:
                sheet.write_number(number, column, cell)


def _width(cell: Cell) -> int:
    if isinstance(cell, datetime):
        return _DATE_WIDTH
    return len(cell) + 2 if isinstance(cell, str) else 11
