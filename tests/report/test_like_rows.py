"""Rows that are filled in from a pattern are those that XlsxWriter would have written."""

import io
import random
import re
import zipfile
from datetime import datetime, timedelta

import xlsxwriter

from foundry.report.plan.like_rows import LikeRows, with_like_rows
from foundry.report.plan.workbook import _Writer


def workbook(rows_by_number):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer, sheet = _Writer(book), book.add_worksheet()
        for number, cells in {0: ("a", "b", "c", "d"), **rows_by_number}.items():
            writer.row(sheet, number, cells)
    return content.getvalue()


def sheet_xml(content):
    xml = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()
    return re.sub(r' spans="[^"]*"', "", xml)


def test_the_sheet_is_the_same():
    draw = random.Random(0)
    rows = [
        (
            draw.choice(["F1", "50% #2", "<r>x</r>", "", None]),
            datetime(2026, 3, 29) + timedelta(seconds=draw.randrange(10**7) / 4),
            draw.choice([None, 7, 0.0, -1e-9, draw.uniform(0, 1e4), "12"]),
            draw.uniform(-1, 1),
        )
        for _ in range(400)
    ]
    like_rows = LikeRows(rows)
    assert len(like_rows.patterns) <= 21
    filled = with_like_rows(workbook(like_rows.patterns), {1: like_rows})
    assert sheet_xml(filled) == sheet_xml(workbook(dict(enumerate(rows, 1))))
