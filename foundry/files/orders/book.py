"""Read an order book: a table with a row for each job."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from difflib import get_close_matches
from typing import Any

from foundry.files.orders.headings import FACTORS, KEYS, SYNONYMS
from foundry.files.orders.times import read_times
from foundry.files.tables.cells import UNCALCULATED, Cell
from foundry.files.tables.grid import (
    Grid,
    Row,
    cell_at,
    fill_grid,
    text_in,
    text_of,
    words_of,
)
from foundry.files.tables.numbers import NO_VALUE, read_numbers
from foundry.files.tables.sources import sources_of
from foundry.files.tables.stamps import parse_stamp
from foundry.model.errors import Fault, InputError, Wording, of_file, option, suggest
from foundry.model.sources import JobsFile

_TIMES, _LISTS, _NAMES = (
    ("release", "due", "tap_from"),
    ("furnaces", "after"),
    ("id", "alloy", "line"),
)
_EMPTY = ("", "-", "–", "—")
_UNITS = {
    "",
    "kwh",
    "mwh",
    "kw",
    "t",
    "kg",
    "lb",
    "lbs",
    "min",
}  # a row of them may lie below the headings
_LIGHTEST_T = 0.01  # below it, 2,400 kg was read as 2.4
_TOTALS = {"total", "totals", "sum", "summe", "gesamt"}


@dataclass(frozen=True)
class OrderBook:
    jobs: list[dict[str, Any]]  # keyed as in a scenario, without the empty cells
    rows: list[int]
    notes: list[str]
    details: list[dict[str, str]]  # each job's cells in the book's own columns
    name: str


def read_orders(given: Any, spec: JobsFile, start: datetime | None = None) -> OrderBook:
    """`start` is the horizon's, on the plant's clock. Times stay as text, for the scenario."""
    own, (grid, top) = _own_keys(spec), order_grid(given, spec)
    _take_units_row(grid, top)
    columns, others = _columns(grid, top, own)
    body = _job_rows(grid, top, columns["id"][0])
    lines = [grid.lines[index] for index in body]
    cells = {
        key: [_joined([cell_at(grid.rows[index], column) for column in found]) for index in body]
        for key, found in columns.items()
    }
    values: dict[str, list[Any]] = read_times(
        grid, spec, {key: cells[key] for key in _TIMES if key in cells}, lines, start
    )
    faults: list[Fault] = []
    for key in [key for key in cells if key not in _TIMES]:
        try:
            values[key] = _values(grid, key, cells[key], lines)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    for key in FACTORS.keys() & columns.keys():
        factors = _factors(grid, top, body, key, columns[key][0])
        pairs = zip(values[key], factors, strict=True)
        values[key] = [value and round(value * factor, 9) for value, factor in pairs]
    for tonnes, line in zip(values.get("tonnes", ()), lines, strict=False):
        if tonnes and tonnes < _LIGHTEST_T and not spec.decimal:
            remedy = (
                "Check the unit, or name the decimal mark with " + option("decimal", "point") + "."
            )
            raise grid.error(f"the heat weighs only {tonnes * 1000:g} kg", remedy, line)
    details = [
        {
            heading: _one_line(text_of(cell))
            for heading, column in others.items()
            if (cell := cell_at(grid.rows[index], column)) not in (*_EMPTY, UNCALCULATED)
        }
        for index in body
    ]
    jobs = [
        {key: values[key][row] for key in columns if values[key][row] is not None}
        for row in range(len(body))
    ]
    return OrderBook(jobs, lines, list(dict.fromkeys(grid.notes)), details, str(grid.path))


def order_grid(given: Any, spec: JobsFile) -> tuple[Grid, int]:
    """The book's cells, and which of its rows has the headings."""
    own = _own_keys(spec)

    def count_keys(row: Row) -> int:
        return sum(name in KEYS or name in own for name in map(_squeezed, row))

    source, *more = sources_of(given)
    grid = Grid(source.path, spec)
    if more:
        raise grid.error("an order book is one file", "Put the orders in one table.")
    text = text_in(grid, source)
    fill_grid(grid, source, text, lambda rows: max(map(count_keys, rows[:50]), default=0))
    top = max(range(min(50, len(grid.rows))), key=lambda index: count_keys(grid.rows[index]))
    _fill_merged(grid, top)
    return grid, top


def _own_keys(spec: JobsFile) -> dict[str, str]:
    return {_squeezed(heading): key for heading, key in (spec.columns or {}).items()}


def _one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f]", " ", text).split())[:200]


def _squeezed(heading: Cell) -> str:
    return "".join(words_of(heading))


def _take_units_row(grid: Grid, top: int) -> None:
    """A row of units below the headings becomes part of them, where it changes their meaning."""
    below = grid.rows[top + 1 : top + 2]
    if below and all(_squeezed(cell) in _UNITS for cell in below[0]):
        for column, heading in enumerate(grid.rows[top]):
            unit = _squeezed(cell_at(below[0], column))
            names_a_key = KEYS.get(_squeezed(heading)) not in (None, "weight")
            completes = not names_a_key and _squeezed(heading) + unit in KEYS
            is_other = unit in ("kg", "lb", "lbs", "mwh") and not _squeezed(heading).endswith(unit)
            if completes or is_other:
                grid.rows[top][column] = f"{text_of(heading)} {unit}".strip()


def _fill_merged(grid: Grid, top: int) -> None:
    """A cell that is merged down several jobs holds for each of them."""
    rows = dict(zip(grid.lines[top + 1 :], grid.rows[top + 1 :], strict=True))
    for column, first, last in grid.merged:
        for line in (line for line in rows if first < line <= last and first in rows):
            rows[line] += [""] * (column + 1 - len(rows[line]))
            rows[line][column] = cell_at(rows[first], column)
            heading = text_of(cell_at(grid.rows[top], column))
            grid.notes.append(f"A merged cell under '{heading}' holds for each of its rows.")


def _factors(grid: Grid, top: int, body: list[int], key: str, column: int) -> list[float]:
    """For each job, by the unit in the heading or in a column of units just after it."""
    units, heading = FACTORS[key], text_of(grid.rows[top][column])
    name = _squeezed(heading)
    written = [word for word in words_of(heading) if word in units]
    written += [unit for unit in units if name in KEYS and name.endswith(unit) and unit != "t"]
    beside = [_squeezed(cell_at(grid.rows[index], column + 1)) for index in body]
    found = [unit if unit in units else next(iter([*written, *units])) for unit in beside]
    if other := [unit for unit in dict.fromkeys(found) if units[unit] != 1]:
        grid.notes.append(f"Converted '{heading}' from {' and '.join(other)}.")
    return [units[unit] for unit in found]


def _columns(
    grid: Grid, top: int, own: dict[str, str]
) -> tuple[dict[str, list[int]], dict[str, int]]:
    """Each key's column, or two for a date and its time; and the book's own columns."""
    header, line = [text_of(cell) for cell in grid.rows[top]], grid.lines[top]
    if bad := next((key for key in own.values() if key not in (*SYNONYMS, "ignore")), None):
        raise grid.error(f"columns: '{bad}' is not a job key", suggest(bad, [*SYNONYMS, "ignore"]))
    names = [_squeezed(heading) for heading in header]
    spelt_out = {own.get(name) for name in names} | {
        key for key in SYNONYMS if _squeezed(key) in names
    }
    columns: dict[str, list[int]] = {}
    others: dict[str, int] = {}
    synonyms = []
    for column, (heading, name) in enumerate(zip(header, names, strict=True)):
        key = own.get(name) or KEYS.get(name)
        if key is None:
            _refuse_near_miss(grid, heading, line)
        is_synonym = key is not None and name not in own and name != _squeezed(key)
        if key is None or (is_synonym and key in spelt_out and key not in _TIMES):
            others |= {_one_line(heading): column} if _one_line(heading) else {}
        elif key != "ignore":
            columns.setdefault(key, []).append(column)
            synonyms += [f"'{heading}' as {key}"] if is_synonym else []
    for key, found in columns.items():
        if len(found) > 1 + (key in _TIMES):
            cause = f"the columns '{header[found[0]]}' and '{header[found[-1]]}' both give {key}"
            raise grid.error(cause, "Remove or rename one of them.", line)
    if "id" not in columns:
        as_a_key = Wording(", or name their column: columns: {HEADING: id}")
        remedy = "Head the jobs' names with id" + as_a_key + "."
        raise grid.error("no row of headings with an id column was found", remedy, line)
    grid.notes += [f"Read {', '.join(synonyms)}."] if synonyms else []
    if unused := [f"'{heading}'" for heading in others]:
        grid.notes.append(f"Carried to the outputs, but not used to plan: {', '.join(unused)}.")
    lacking = [key for key in ("due", "release", "load_min", "unload_min") if key not in columns]
    if unused and lacking:
        remedy = Wording(f"say so: columns: {{HEADING: {lacking[0]}}}.", "rename its heading.")
        grid.notes.append(f"No column gives {', '.join(lacking)}. If one of those does, " + remedy)
    if "weight" in columns and not columns.keys() & {"energy_kwh", "tonnes"}:
        heading = header[columns["weight"][0]]
        cause = f"no column gives energy_kwh or tonnes; '{heading}' weighs a job's lateness"
        remedy = Wording(f"add columns: {{{heading}: tonnes}}.", "head it tonnes.")
        raise grid.error(cause, "If it is the mass, " + remedy, line)
    return columns, others


def _refuse_near_miss(grid: Grid, heading: str, line: int) -> None:
    """A misspelt key, or one in another unit, would drop a rule without a word."""
    keys = {_squeezed(key): key for key in SYNONYMS if key != "line"}  # too near to other words
    close = get_close_matches(_squeezed(heading), keys, n=1, cutoff=0.8)
    close += [name for name in keys if len(name) > 2 and sorted(name) == sorted(_squeezed(heading))]
    stem = "".join(words_of(heading)[:-1])
    if words_of(heading)[-1:] in (["h"], ["s"], ["hours"], ["kg"], ["mw"], ["mwh"], ["time"]):
        close += [name for name in keys if stem and name.startswith(stem)]
    if close:
        key = keys[close[0]]
        remedy = f"If it is {key}, rename it; if not, " + Wording(
            f"add columns: {{{heading}: ignore}}.", "give it a heading that is unlike any key."
        )
        raise grid.error(
            f"the column '{heading}' looks like {key}, but is not a job key", remedy, line
        )


def _job_rows(grid: Grid, top: int, id_column: int) -> list[int]:
    header = grid.rows[top]
    body = [index for index in range(top + 1, len(grid.rows)) if grid.rows[index] != header]
    for index in list(body):
        row = grid.rows[index]
        label = text_of(next(cell for cell in row if cell != ""))
        is_total = _squeezed(label) in _TOTALS and index == body[-1]
        is_remark = len(row) == 1 and (label.startswith("# ") or len(words_of(label)) not in (1, 2))
        is_remark |= index == top + 1 and all(_squeezed(cell) in _UNITS for cell in row)
        if is_total or is_remark:
            grid.notes.append(f"Left out line {grid.lines[index]} ('{label[:40]}'): not a job.")
            body.remove(index)
            continue
        grid.check_width(index, len(header))
        if cell_at(row, id_column) == "":
            raise grid.error("the row has no id", "Name the job, or remove it.", grid.lines[index])
    if not body:
        raise grid.error(of_file("has no job below its headings"), "Add a row.", grid.lines[top])
    return body


def _joined(cells: list[Cell]) -> Cell:
    if len(cells) == 1:
        return cells[0]
    date, time = sorted(map(text_of, cells), key=lambda t: not (s := parse_stamp(t)) or not s.day)
    return f"{date.removesuffix(' 00:00:00')} {time}".strip()


def _values(grid: Grid, key: str, cells: list[Cell], lines: list[int]) -> list[Any]:
    if UNCALCULATED in cells:
        read_numbers(grid, [UNCALCULATED], [lines[cells.index(UNCALCULATED)]], key)  # says so
    if key in _NAMES:
        return [text_of(cell) or None for cell in cells]
    if key in _LISTS:
        lists = (re.split(r"[,;|\n]", text_of(cell).strip("[]")) for cell in cells)
        return [
            [name for part in parts if (name := part.strip(" '\"")) not in _EMPTY] or None
            for parts in lists
        ]
    for cell, line in zip(cells, lines, strict=True):
        if cell not in _EMPTY and text_of(cell).lower() in NO_VALUE:  # such as a failed look-up
            cause = f"'{cell}' under '{key}' is not a number"
            raise grid.error(cause, "Correct it, or leave the cell empty.", line)
    return [None if math.isnan(value) else value for value in read_numbers(grid, cells, lines, key)]
