"""An order book's cells: its row of headings, and the rows below that are jobs or orders."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from foundry.files.orders.headings import KEYS, rank_of
from foundry.files.orders.units import Unit, split_unit, unit_named
from foundry.files.orders.words import meanings_of, squeezed
from foundry.files.tables.cells import UNCALCULATED, Cell
from foundry.files.tables.grid import Grid, Row, cell_at, fill_grid, text_in, text_of, words_of
from foundry.files.tables.headings import TOTAL
from foundry.files.tables.numbers import is_number, rough_numbers
from foundry.files.tables.sources import sources_of
from foundry.model.errors import Fault, InputError, of_file
from foundry.model.sources import JobsFile

EMPTY = ("", "-", "–", "—")
_HEAD_ROWS = 50
_SUM_WORDS = TOTAL | {"grand", "zwischensumme", "gesamtsumme", "sous", "razem", "celkem", "toplam"}


@dataclass(eq=False)
class Column:
    heading: str
    cells: list[Cell]
    unit: Unit | None = None  # from the row below the headings, or from the scenario

    @cached_property
    def name(self) -> str:
        return squeezed(self.heading)

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell not in EMPTY]


@dataclass
class Table:
    """Faults are gathered, so that one reading reports them all."""

    grid: Grid
    spec: JobsFile
    heading_line: int
    columns: list[Column] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def fault(self, cause: str, remedy: str = "", line: int | None = None) -> None:
        """Without a line, it is a fault of the headings."""
        self.faults += self.grid.error(cause, remedy, line or self.heading_line).faults

    def note(self, text: str) -> None:
        self.grid.notes.append(text)

    def of_the_scenario(self) -> "Table":
        """For reading one value that the scenario gives, in its own spelling of numbers."""
        spec = self.spec.model_copy(update={"decimal": "point", "date_order": None})
        return replace(self, grid=replace(self.grid, spec=spec), lines=[self.heading_line])

    def keep(self, kept: list[bool]) -> None:
        self.lines = [line for line, keep in zip(self.lines, kept, strict=True) if keep]
        for column in self.columns:
            column.cells = [cell for cell, keep in zip(column.cells, kept, strict=True) if keep]


def read_table(given: Any, spec: JobsFile) -> Table:
    grid, top = order_grid(given, spec)
    header = grid.rows[top]
    table = Table(grid, spec, grid.lines[top])
    body = [index for index in range(top + 1, len(grid.rows)) if grid.rows[index] != header]
    units: Row = []
    if body and all(cell in EMPTY or unit_named(cell) for cell in grid.rows[body[0]]):
        units = grid.rows[body.pop(0)]
    body = _without_totals(grid, body, len(header))
    for index in list(body):
        try:
            grid.check_width(index, len(header))
        except InputError as error:
            table.faults += error.faults
            body.remove(index)
    if not body and not table.faults:
        raise grid.error(of_file("has no job below its headings"), "Add a row.", grid.lines[top])
    table.lines = [grid.lines[index] for index in body]
    table.columns = [
        Column(
            one_line(text_of(heading)),
            [cell_at(grid.rows[index], place) for index in body],
            unit_named(cell_at(units, place)),
        )
        for place, heading in enumerate([*header, ""])  # a column of units may have no heading
    ]
    return table


def order_grid(given: Any, spec: JobsFile) -> tuple[Grid, int]:
    """The book's cells, and which of its rows has the headings."""
    known = {squeezed(name) for name in (*(spec.columns or ()), *KEYS["jobs"], *KEYS["orders"])}
    keys = [*KEYS["jobs"].values(), *KEYS["orders"].values()]

    def is_heading(cell: Cell) -> bool:
        if squeezed(cell) in known:
            return True
        meanings = meanings_of(text_of(cell))
        return "?" not in meanings and any(rank_of(key, meanings) is not None for key in keys)

    def count_keys(row: Row) -> int:
        """A row of units, or of orders with theirs, is no row of headings."""
        return sum(map(is_heading, row[:200])) * any(c and not unit_named(c) for c in row[:200])

    source, *more = sources_of(given)
    grid = Grid(source.path, spec)
    if more:
        raise grid.error("an order book is one file", "Put the orders in one table.")
    text = text_in(grid, source)
    fill_grid(grid, source, text, lambda rows: max(map(count_keys, rows[:_HEAD_ROWS]), default=0))
    head = grid.rows[:_HEAD_ROWS]
    top = max(range(len(head)), key=lambda index: count_keys(head[index]))
    _fill_merged(grid, top)
    return grid, top


def one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f]", " ", text).split())[:200]


def _fill_merged(grid: Grid, top: int) -> None:
    """A cell that is merged down several jobs holds for each of them."""
    rows = dict(zip(grid.lines[top + 1 :], grid.rows[top + 1 :], strict=True))
    for column, first, last in grid.merged:
        for line in (line for line in rows if first < line <= last and first in rows):
            rows[line] += [""] * (column + 1 - len(rows[line]))
            rows[line][column] = cell_at(rows[first], column)
            heading = text_of(cell_at(grid.rows[top], column))
            grid.notes.append(f"A merged cell under '{heading}' holds for each of its rows.")


def _without_totals(grid: Grid, body: list[int], width: int) -> list[int]:
    """Nor remarks. A customer or an order may be called Total, so the figures have a say."""
    kept: list[int] = []
    section = 0  # where in `kept` the rows since the last subtotal begin
    for index in body:
        row = grid.rows[index]
        label, *rest = (cell for cell in row if cell != "")
        words = words_of(label)
        is_labelled = not _SUM_WORDS.isdisjoint(words[:1] + words[-1:])
        only_figures = (is_labelled or row[0] == "") and all(
            cell == UNCALCULATED or is_number(split_unit(cell)[0]) for cell in rest
        )
        if len(row) == 1 and (text_of(label).startswith("# ") or len(words) not in (1, 2)):
            is_left_out = width > 1 or text_of(label).startswith("# ")
        elif is_labelled or (row[0] == "" and only_figures and is_number(label)):
            above = [[grid.rows[i] for i in kept[start:]] for start in (section, 0)]
            adds_up = any(_adds_up(row, rows) for rows in above if rows[1:] or only_figures)
            is_left_out = adds_up or (only_figures and _SUM_WORDS.issuperset(words))
            section = len(kept) if is_left_out else section
        else:
            is_left_out = False
        if is_left_out:
            said = text_of(label)[:40]
            grid.notes.append(f"Left out line {grid.lines[index]} ('{said}'): not a job.")
        else:
            kept.append(index)
    return kept


def _adds_up(row: Row, above: list[Row]) -> bool:
    for place in range(len(row)):
        total, *parts = rough_numbers([split_unit(cell_at(r, place))[0] for r in (row, *above)])
        if total and math.isclose(total, sum(p for p in parts if not math.isnan(p)), rel_tol=1e-3):
            return True
    return False
