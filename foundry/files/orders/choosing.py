"""The rows that `where` chooses."""

import math
import operator
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from fnmatch import fnmatchcase
from typing import Any

from foundry.files.orders.columns import Layout
from foundry.files.orders.table import EMPTY, Column, Table
from foundry.files.orders.times import read_times
from foundry.files.orders.units import split_unit
from foundry.files.orders.words import squeezed
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import text_of
from foundry.files.tables.numbers import is_number, read_numbers, rough_numbers
from foundry.model.errors import InputError, suggest

_TEST = re.compile(r"\s*(not\s|!=|<>|<=|>=|<|>|=|)\s*(.*?)\s*", re.DOTALL)
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?")


def choose_rows(table: Table, layout: Layout, horizon: dict[str, datetime]) -> None:
    """A row must pass under every heading. `horizon` has its `start` and its `end`."""
    count, reasons = len(table.lines), []
    for heading, tests in (table.spec.where or {}).items():
        named = [column for column in table.columns if column.name == squeezed(heading)]
        if not (named := named or layout.keys.get(heading, [])):
            headings = filter(None, (column.heading for column in table.columns))
            table.fault(f"where: there is no column '{heading}'", suggest(heading, headings))
            continue
        column = named[0]
        with_time = next((pair for pair in layout.keys.values() if pair[0] is column), [column])
        layout.settled.append(column)
        passed = _passed(table, with_time, tests, horizon)
        left = Counter(text_of(c) for c, ok in zip(column.cells, passed, strict=True) if not ok)
        if left:
            values = ", ".join(text[:30] or "empty" for text, _ in left.most_common(5))
            reasons.append(f"'{column.heading}' is {values}{', ...' * (len(left) > 5)}")
        table.keep(passed)
    if reasons and not table.lines:
        table.fault(f"where leaves no row: {'; '.join(reasons)}", "Check its values.")
    elif reasons:
        table.note(
            f"Took {len(table.lines):,} of {count:,} rows. In the others, {'; or '.join(reasons)}."
        )


def _passed(
    table: Table, columns: list[Column], tests: tuple[str, ...], horizon: dict[str, datetime]
) -> list[bool]:
    """A row must have one of the plain values, and pass each of the other tests."""
    cells = columns[0].cells
    wanted: list[list[bool]] = []
    required = [[True] * len(cells)]
    for test in tests:
        match = _TEST.fullmatch(test)
        assert match
        sign, value = match[1].strip(), match[2]
        if sign in _COMPARISONS:
            required.append(_compared(table, columns, sign, value, horizon))
        elif sign in ("", "="):
            wanted.append([_equal(cell, value) for cell in cells])
        else:
            required.append([not _equal(cell, value) for cell in cells])
    if wanted:
        required.append([any(row) for row in zip(*wanted, strict=True)])
    return [all(row) for row in zip(*required, strict=True)]


def _equal(cell: Cell, value: str) -> bool:
    if cell in EMPTY:
        return value in (*EMPTY, "empty")
    if "*" in value:
        return fnmatchcase(text_of(cell).casefold(), value.casefold().replace("[", "[[]"))
    if is_number(cell) and is_number(value):
        return rough_numbers([cell]) == rough_numbers([value])
    return (squeezed(cell) or cell) == (squeezed(value) or value)


def _compared(
    table: Table, columns: list[Column], sign: str, value: str, horizon: dict[str, datetime]
) -> list[bool]:
    """A row without a date is for any day, so it passes. One without a number does not."""
    compare, column = _COMPARISONS[sign], columns[0]
    bound = f"{horizon[value]:%Y-%m-%d %H:%M}" if value in horizon else value
    if _DATE.fullmatch(bound):
        unnoted = replace(table, grid=replace(table.grid, notes=[]))  # it shares the faults
        times = read_times(unnoted, {"release": columns}, None)["release"]
        return [not (t and _DATE.match(t)) or compare(t[: len(bound)], bound) for t in times]
    if is_number(value):
        cells = [split_unit(cell)[0] for cell in column.cells]
        try:
            numbers = read_numbers(table.grid, cells, table.lines, column.heading)
            return [not math.isnan(n) and compare(n, rough_numbers([value])[0]) for n in numbers]
        except InputError as error:
            table.faults += error.faults
    elif value not in ("start", "end"):  # if the horizon is at fault, that is said
        remedy = "Compare with a number, a date such as 2026-03-03, or the horizon's start or end."
        table.fault(f"where: '{sign} {value}' is no test", remedy)
    return [True] * len(table.lines)
