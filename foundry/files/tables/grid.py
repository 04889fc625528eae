"""A CSV file or a workbook's sheet as rows of cells."""

import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from foundry.files.tables.workbook_cells import PADDING, with_errors_as_text, workbook_cell
from foundry.files.text import decode, read_bytes
from foundry.model.errors import Fault, InputError, suggest
from foundry.model.sources import TableFile

MAX_TABLE_BYTES = 200_000_000
SAMPLE_ROWS = 300
_SEPARATORS = ";\t,|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Cell = str | float  # a float is a workbook's number, which has no decimal mark to doubt
Row = list[Cell]
Score = Callable[[list[Row]], int]  # how much some first rows look like the table that is wanted


@dataclass
class Grid:
    """The rows that are not empty, without their trailing empty cells."""

    path: Path
    spec: TableFile
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    separator: str = ""  # none in a workbook
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, remedy: str = "", line: int | None = None) -> InputError:
        return InputError(Fault(cause, remedy, str(self.path), None if line is None else int(line)))

    def add(self, line: int, row: Row) -> None:
        while row and row[-1] == "":
            row.pop()
        if row:
            self.rows.append(row)
            self.lines.append(line)

    def check_width(self, index: int, width: int) -> None:
        """An unquoted separator inside a cell would shift the cells after it."""
        if self.separator and len(self.rows[index]) > width:
            raise self.error(
                f"the row has {len(self.rows[index])} cells under {width} headings",
                f"Give every column a heading, and quote any cell that holds {self.separator!r}.",
                self.lines[index],
            )


def read_grid(path: Path, spec: TableFile, score: Score) -> Grid:
    """The content decides between text and workbook; `score` picks the separator or the sheet."""
    grid, data = Grid(path, spec), read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(_WORKBOOK_MARKS):
        _read_workbook(grid, data, score)
    else:
        _read_delimited(grid, data, score)
    if not grid.rows:
        raise grid.error("is empty", "Check that it is the right file.")
    return grid


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else ""


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def words_of(cell: Cell) -> list[str]:
    """A heading's words, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text_of(cell).casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def option(key: str, value: str) -> str:
    """How to give a reading option, for a remedy."""
    return f"--{key.replace('_', '-')} {value} (in a scenario, {key}: {value})"


def _read_delimited(grid: Grid, data: bytes, score: Score) -> None:
    text, note = decode(data, grid.path, grid.spec.encoding)
    grid.notes += [note] if note else []
    if hint := re.match(r'"?sep=(.)"?[;,\t]*(?=\n)', text, re.IGNORECASE):
        grid.separator, text = hint[1], text[hint.end() :]
    else:
        grid.separator = max(_SEPARATORS, key=lambda mark: score(_sample(text[:100_000], mark)))
    reader = csv.reader(io.StringIO(text), delimiter=grid.separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows below it into one cell.
            if reader.line_num > line and text.count('"') % 2:
                raise csv.Error("a quote is never closed")
            grid.add(line, [cell.strip(PADDING) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise grid.error(f"is not valid CSV: {error}", "Check the quotes.", line) from None


def _sample(text: str, separator: str) -> list[Row]:
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [[cell.strip(PADDING) for cell in row] for row in islice(rows, SAMPLE_ROWS)]


def _read_workbook(grid: Grid, data: bytes, score: Score) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    def rows_of(name: str, most: int | None = None) -> list[Row]:
        cells = sheets[name].to_python(skip_empty_area=False, nrows=most)
        return [[workbook_cell(cell) for cell in row] for row in cells]

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(with_errors_as_text(data)))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted := grid.spec.sheet:
            names = [name for name in book.sheet_names if name.casefold() == wanted.casefold()]
            if not names:
                raise grid.error(f"has no sheet '{wanted}'", suggest(wanted, book.sheet_names))
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        scores = {name: score(rows_of(name, SAMPLE_ROWS)) for name in names}
        best = max(scores.values(), default=0)
        likely = [name for name in names if scores[name] > best / 2] or names[:1]
        if len(likely) > 1:
            cause = f"several sheets could hold the table: {', '.join(likely)}"
            raise grid.error(cause, f"Choose with {option('sheet', 'NAME')}.")
        for line, row in enumerate(rows_of(likely[0]) if likely else [], 1):
            grid.add(line, row)
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        remedy = "Save it again as XLSX or CSV, without a password."
        raise grid.error(f"cannot be opened as a workbook ({error})", remedy) from None
    if len(names) > 1:
        grid.notes.append(f"Read the sheet '{likely[0]}', of {len(names)}.")
