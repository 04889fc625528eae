"""The numbers and the names in an order book's columns."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from foundry.files.orders.columns import Layout, looks_like
from foundry.files.orders.headings import KEYS, Key
from foundry.files.orders.table import EMPTY, Column, Table
from foundry.files.orders.units import Unit, split_unit, unit_named, unit_names
from foundry.files.orders.words import meanings_of, squeezed
from foundry.files.tables.cells import UNCALCULATED, Cell
from foundry.files.tables.grid import text_of
from foundry.files.tables.numbers import is_number, read_numbers
from foundry.model.errors import InputError

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])(?!000)\d{3}")


def read_names(table: Table, key: Key, column: Column, known: Collection[str]) -> list[Any]:
    """As the scenario spells them, if they differ from a `known` one only in case or marks."""
    renamed = {squeezed(old): new for old, new in (table.spec.rename or {}).items()}
    alike: dict[str, list[str]] = {}
    for name in known:
        alike.setdefault(squeezed(name), []).append(name)

    def spelt(name: str) -> str:
        if key is not KEYS["jobs"]["id"]:
            name = renamed.get(squeezed(name), name)
        found = alike.get(squeezed(name), [])
        return found[0] if len(found) == 1 else name

    values: dict[Cell, Any] = {}
    for cell, line in zip(column.cells, table.lines, strict=True):
        if cell == UNCALCULATED:
            _refuse(table, column, cell, line)
        elif cell not in values and key.holds == "name":
            is_empty = cell == "" or (cell in EMPTY and cell not in known)
            values[cell] = None if is_empty else spelt(text_of(cell))
        elif cell not in values:
            parts = (part.strip(" '\"") for part in re.split(r"[,;|\n]", text_of(cell).strip("[]")))
            values[cell] = [spelt(part) for part in parts if part not in EMPTY] or None
    return [values.get(cell) for cell in column.cells]


def read_amounts(table: Table, layout: Layout, key: Key, column: Column) -> list[float | None]:
    """In the key's own unit. A cell's unit goes before that of its row, and that of its column."""
    own = unit_named(key.holds)
    usual = layout.unit(column, own.measures) if own else column.unit
    if usual and usual.measures != (own and own.measures):
        table.fault(f"'{column.heading}' cannot be in {usual.name}", _remedy(own))
        return [None] * len(table.lines)
    beside = layout.units_beside.get(column) if own else None
    numbers: list[Cell] = []
    units: list[Unit | None] = []
    for row, (cell, line) in enumerate(zip(column.cells, table.lines, strict=True)):
        number, unit = split_unit(cell)
        stated = beside.cells[row] if beside and not (unit or column.unit) else ""
        unit = unit or unit_named(stated)
        is_other = unit.measures != (own and own.measures) if unit else stated not in EMPTY
        if cell in EMPTY:
            number, unit = "", None
        elif not looks_like(key, cell):
            _refuse(table, column, cell, line)
            number, unit = "", None
        elif is_other:
            cause = f"'{text_of(cell)}' under '{column.heading}' cannot be in "
            table.fault(cause + (unit.name if unit else f"'{stated}'"), _remedy(own), line)
            number, unit = "", None
        numbers.append(number)
        units.append(unit or usual)
    values = _numbers(table, column, numbers, is_count=key.holds == "pieces")
    if key.holds == "%" and not column.unit and _are_fractions(values, column):
        units = [unit_named("fraction")] * len(values)
    if other := [unit.name for unit in dict.fromkeys(units) if unit and unit != own]:
        table.note(f"Converted '{column.heading}' from {' and '.join(other)}.")
    return [
        None if math.isnan(value) else round(value * (u.size / own.size if u and own else 1), 9)
        for value, u in zip(values, units, strict=True)
    ]


def _numbers(table: Table, column: Column, cells: list[Cell], is_count: bool) -> list[float]:
    grid = table.grid
    grouped = (_THOUSANDS.fullmatch(cell) for cell in cells if isinstance(cell, str))
    if is_count and not grid.spec.decimal and (match := next(filter(None, grouped), None)):
        decimal = "comma" if match[1] == "." else "point"  # there are no 1.6 pieces
        grid = replace(grid, spec=grid.spec.model_copy(update={"decimal": decimal}))
    try:
        return read_numbers(grid, cells, table.lines, column.heading)
    except InputError as error:
        table.faults += error.faults
        return [math.nan] * len(cells)


def _are_fractions(values: list[float], column: Column) -> bool:
    """A workbook keeps 4% as 0.04. Nobody allows for under half a percent on every order."""
    highest = max((value for value in values if not math.isnan(value)), default=0)
    says_percent = any("%" in text_of(cell) for cell in column.cells)
    return not says_percent and 0 < highest < (1 if "yield" in meanings_of(column.heading) else 0.5)


def _refuse(table: Table, column: Column, cell: Cell, line: int) -> None:
    cause = f"'{text_of(cell)[:40]}' under '{column.heading}' is not a number"
    remedy = "Correct it, or leave the cell empty."
    if cell == UNCALCULATED:
        cause = f"the formula under '{column.heading}' was never calculated"
        remedy = "Open the workbook in a spreadsheet program, recalculate it and save it."
    elif ":" in text_of(cell) and is_number(split_unit(cell)[0]):
        cause = f"'{cell}' under '{column.heading}' looks like a time of day"
        remedy = "Write a number, with its unit if you like, such as 15 min."
    table.fault(cause, remedy, line)


def _remedy(own: Unit | None) -> str:
    return f"Give it in {' or '.join(unit_names(own.measures))}." if own else "It has no unit."
