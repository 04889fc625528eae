"""A CSV file, a workbook's sheet or a DataFrame as rows of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from foundry.files.tables.cells import PADDING, Cell, with_errors_as_text, workbook_cell
from foundry.files.tables.sources import ZIP_FAULTS, Source
from foundry.files.text import decode
from foundry.model.errors import Fault, InputError, of_file, option, suggest
from foundry.model.sources import TableFile

SAMPLE_ROWS = 300
_MAX_CELLS = 50_000_000
_SEPARATORS = ";\t,|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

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
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, first and last line
    faults: list[Fault] | None = None  # a list, for a reader that can go on past a fault

    def error(self, cause: str, remedy: str = "", line: int | None = None) -> InputError:
        return InputError(Fault(cause, remedy, str(self.path), int(line) if line else None))

    def report(self, cause: str, remedy: str = "", line: int | None = None) -> None:
        """A fault that need not hide the others. It is raised at once unless they are collected."""
        if self.faults is None:
            raise self.error(cause, remedy, line)
        self.faults += self.error(cause, remedy, line).faults

    def add(self, line: int, row: Row) -> None:
        while row and row[-1] == "":
            row.pop()
        if row:
            self.rows.append(row)
            self.lines.append(line)

    def check_width(self, index: int, width: int) -> bool:
        """Whether a row fits. An unquoted separator inside a cell shifts the cells after it."""
        if too_wide := bool(self.separator) and len(self.rows[index]) > width:
            self.report(
                f"the row has {len(self.rows[index])} cells under {width} headings",
                f"Give every column a heading, and quote any cell that holds {self.separator!r}.",
                self.lines[index],
            )
        return not too_wide


def text_in(grid: Grid, source: Source) -> str | None:
    """None for a workbook or a DataFrame."""
    if not isinstance(source.content, bytes) or source.content.startswith(_WORKBOOK_MARKS):
        return None
    text, note = decode(source.content, grid.path, grid.spec.encoding)
    grid.notes += [note] if note else []
    return text


def fill_grid(grid: Grid, source: Source, text: str | None, score: Score) -> None:
    """`text` is that of `text_in`; `score` picks the separator or the sheet."""
    if text is not None:
        _read_delimited(grid, text, score)
    elif isinstance(source.content, bytes):
        _read_workbook(grid, source.content, score)
    else:
        from foundry.files.tables.frames import rows_of_frame  # pandas is slow to import

        for line, row in enumerate(rows_of_frame(source.content)):
            grid.add(line, row)
    if not grid.rows:
        raise grid.error(of_file("is empty"), "Check that it is the right file.")


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else ""


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def words_of(cell: Cell) -> list[str]:
    """A heading's words, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text_of(cell).casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _read_delimited(grid: Grid, text: str, score: Score) -> None:
    if hint := re.match(r'"?sep=([^"\n])"?[;,\t]*(?=\n)', text, re.IGNORECASE):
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
        raise grid.error(of_file(f"is not valid CSV: {error}"), "Check the quotes.", line) from None


def _sample(text: str, separator: str) -> list[Row]:
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [[cell.strip(PADDING) for cell in row] for row in islice(rows, SAMPLE_ROWS)]


def _read_workbook(grid: Grid, data: bytes, score: Score) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    def rows_of(name: str, most: int | None = None) -> list[Row]:
        last_row, last_column = sheets[name].end or (0, 0)
        if last_row * last_column > _MAX_CELLS:
            raise ValueError(f"the sheet '{name}' has over {_MAX_CELLS:,} cells")
        cells = sheets[name].to_python(skip_empty_area=False, nrows=most)
        return [[workbook_cell(cell) for cell in row] for row in cells]

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(with_errors_as_text(data)))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted := grid.spec.sheet:
            names = [name for name in book.sheet_names if name.casefold() == wanted.casefold()]
            if not names:
                raise grid.error(
                    of_file(f"has no sheet '{wanted}'"), suggest(wanted, book.sheet_names)
                )
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        scores = {name: score(rows_of(name, SAMPLE_ROWS)) for name in names}
        best = max(scores.values(), default=0)
        likely = [name for name in names if scores[name] > best / 2] or names[:1]
        if len(likely) > 1:
            cause = f"several sheets could hold the table: {', '.join(likely)}"
            raise grid.error(cause, "Choose with " + option("sheet", "NAME") + ".")
        for line, row in enumerate(rows_of(likely[0]) if likely else [], 1):
            grid.add(line, row)
        for (top, column), (bottom, _) in (likely and sheets[likely[0]].merged_cell_ranges) or ():
            grid.merged.append((column, top + 1, bottom + 1))
    except InputError:
        raise
    except BaseException as error:
        # Calamine may panic on a damaged sheet, and that is no Exception.
        known = isinstance(error, (CalamineError, OverflowError, *ZIP_FAULTS))
        if not known and type(error).__name__ != "PanicException":
            raise
        remedy = "Save it again as XLSX or CSV, without a password."
        raise grid.error(of_file(f"cannot be opened as a workbook ({error})"), remedy) from None
    if len(names) > 1:
        grid.notes.append(f"Read the sheet '{likely[0]}', of {len(names)}.")
