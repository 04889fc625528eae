"""Write the rows of a sheet that differ from an earlier one only in their numbers and times.

XlsxWriter takes seconds over the load of a long horizon. So it writes only the first row of each
kind, and the XML of that row is the pattern for the others.
"""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from foundry.report.plan.tables import Cell

_ROW = re.compile(r'<row r="(\d+)".*?</row>')
_ROW_NUMBER = re.compile(r'(?<= r=")([A-Z]*)\d+')
_NUMBER = re.compile(r'(?<! t="s")><v>[^<]*')  # a cell with t="s" holds the index of its text
_DAY_0 = datetime(1899, 12, 30).toordinal()


class LikeRows:
    """The rows under a sheet's heading, which are numbered from 1."""

    def __init__(self, rows: Sequence[tuple[Cell, ...]]) -> None:
        self._rows, self._pattern_of = rows, list[int]()
        texts_of: dict[tuple[type, ...], list[int]] = {}
        firsts: dict[object, int] = {}
        for number, row in enumerate(rows, 1):
            if (types := tuple(map(type, row))) not in texts_of:
                texts_of[types] = _columns_of(row, str)
            kind = (types, *(row[column] for column in texts_of[types]))
            self._pattern_of.append(firsts.setdefault(kind, number))
        # XlsxWriter is to write these. The last row tells it the sheet's size.
        numbers = (*firsts.values(), len(rows)) if rows else ()
        self.patterns = {number: rows[number - 1] for number in numbers}

    def fill_in(self, sheet_xml: str) -> str:
        head, rows_xml, tail = re.split("</?sheetData>", sheet_xml)
        rows_xml = re.sub(r' spans="[^"]*"', "", rows_xml)  # a hint, about the patterns alone
        written = {int(row[1]) - 1: row[0] for row in _ROW.finditer(rows_xml)}
        parts, forms = [written[0]], dict[int, tuple[str, list[int], list[int]]]()
        for number, (row, first) in enumerate(zip(self._rows, self._pattern_of, strict=True), 1):
            if number in self.patterns:
                parts.append(written[number])
                continue
            if first not in forms:
                form = _NUMBER.sub("><v>%.16G", _ROW_NUMBER.sub(r"\1#", written[first]))
                forms[first] = form, _columns_of(row, datetime), _columns_of(row, str | None)[::-1]
            form, times, others = forms[first]
            values: list[Any] = list(row)
            for column in times:
                values[column] = _serial_day(values[column])
            for column in others:
                del values[column]
            parts.append(form.replace("#", str(number + 1)) % tuple(values))
        return f"{head}<sheetData>{''.join(parts)}</sheetData>{tail}"


def with_like_rows(workbook: bytes, sheets: Mapping[int, LikeRows]) -> bytes:
    """`workbook` has only the patterns of these sheets, which are numbered from 1."""
    by_name = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in sheets.items()}
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as given, zipfile.ZipFile(content, "w") as whole:
        for entry in given.infolist():
            data = given.read(entry)
            if rows := by_name.get(entry.filename):
                data = rows.fill_in(data.decode()).encode()
            whole.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def _columns_of(row: Sequence[Cell], kind: Any) -> list[int]:
    return [column for column, cell in enumerate(row) if isinstance(cell, kind)]


def _serial_day(time: datetime) -> float:
    """Excel's number for what the clock shows."""
    of_day_s = 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6
    return time.toordinal() - _DAY_0 + of_day_s / 86_400
