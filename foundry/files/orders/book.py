"""Read an order book: a table with a row for each job, or for each casting order."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from foundry.files.orders.castings import complete_orders
from foundry.files.orders.choosing import choose_rows
from foundry.files.orders.columns import Layout, lay_out
from foundry.files.orders.doubts import doubt_columns, doubt_heats
from foundry.files.orders.headings import KEYS, Kind
from foundry.files.orders.table import EMPTY, Column, Table, one_line, read_table
from foundry.files.orders.table import order_grid as order_grid
from foundry.files.orders.times import read_times
from foundry.files.orders.values import read_amounts, read_names
from foundry.files.orders.words import squeezed
from foundry.files.tables.cells import UNCALCULATED
from foundry.files.tables.grid import text_of
from foundry.files.tables.numbers import rough_numbers
from foundry.model.errors import InputError, Wording, suggest
from foundry.model.fields import as_list
from foundry.model.sources import JobsFile


@dataclass(frozen=True)
class Plant:
    """What the scenario says that bears on reading a book."""

    horizon: dict[str, datetime] = field(default_factory=dict)  # start and end, on its clock
    names: Mapping[str, Collection[str]] = field(default_factory=dict)  # by the key that uses them
    capacity_t: float | None = None  # of the largest furnace
    lines_to_fill: tuple[str, ...] = ()  # those that have no draw of their own

    @classmethod
    def of(cls, keys: dict[str, Any], horizon: dict[str, datetime]) -> Self:
        """From a scenario's keys, which have not been checked."""
        furnaces, lines = (
            [entry for entry in as_list(keys.get(key)) if isinstance(entry, dict)]
            for key in ("furnaces", "lines")
        )
        names = {
            "alloy": list(map(str, keys["alloys"])) if isinstance(keys.get("alloys"), dict) else [],
            "furnaces": [str(furnace.get("id")) for furnace in furnaces],
            "line": [str(line.get("id")) for line in lines],
        }
        sizes_t = rough_numbers([str(furnace.get("capacity_t")) for furnace in furnaces])
        capacity_t = max((size for size in sizes_t if size > 0), default=None)
        to_fill = tuple(str(line.get("id")) for line in lines if "draw_t_per_h" not in line)
        return cls(horizon, names, capacity_t, to_fill)


@dataclass(frozen=True)
class OrderBook:
    entries: list[dict[str, Any]]  # keyed as in a scenario, without the empty cells
    rows: list[int]
    notes: list[str]
    details: list[dict[str, str]]  # each entry's cells in the book's own columns
    name: str


class BookError(InputError):
    """With what could be read all the same, so that the faults in that are found in the same go."""

    book: OrderBook


def read_book(
    given: Any, spec: JobsFile, kind: Kind = "jobs", plant: Plant | None = None
) -> OrderBook:
    """Times stay as text, for the scenario. Raises InputError."""
    table, plant = read_table(given, spec), plant or Plant()
    layout = lay_out(table, kind)
    if "line" in layout.keys and not plant.names.get("line", True):
        layout.position = layout.position or layout.keys["line"][0]  # books number their rows so
        del layout.keys["line"]
        table.note("The column for line is not used: the scenario has no lines.")
    choose_rows(table, layout, plant.horizon)
    ids = _ids(table, layout, kind)
    if not layout.keys:  # it is no order book, and nothing else is worth saying
        raise InputError(*table.faults)
    _note_columns(table, layout)
    values = {"id": ids} | _values(table, layout, kind, plant, ids)
    entries = [
        {key: own[row] for key, own in values.items() if own[row] is not None}
        for row in range(len(table.lines))
    ]
    doubt_columns(table, layout, kind)
    if kind == "jobs":
        doubt_heats(table, layout, entries, plant.capacity_t)
    else:
        complete_orders(table, layout, entries)
        if "moulds_per_h" in values and "line" not in values and len(plant.lines_to_fill) == 1:
            table.note(f"The orders with moulds per hour are put on {plant.lines_to_fill[0]}.")
            for order in entries:
                order |= {"line": plant.lines_to_fill[0]} if "moulds_per_h" in order else {}
        entries = _still_to_cast(table, entries)
    details = [
        {
            column.heading: one_line(text_of(cell))
            for column in layout.others
            if (cell := column.cells[row]) not in (*EMPTY, UNCALCULATED)
        }
        for row in range(len(entries))
    ]
    notes = list(dict.fromkeys(table.grid.notes))
    book = OrderBook(entries, table.lines, notes, details, str(table.grid.path))
    if table.faults:
        error = BookError(*sorted(dict.fromkeys(table.faults), key=lambda fault: fault.line or 0))
        error.book = book
        raise error
    return book


def _ids(table: Table, layout: Layout, kind: Kind) -> list[Any]:
    """An order that has several rows is told apart by its positions."""
    if not (columns := layout.keys.get("id")):
        as_a_key = Wording(", or name their column: columns: {HEADING: id}")
        remedy = f"Head the {kind}' names with id" + as_a_key + "."
        table.fault("no row of headings with an id column was found", remedy)
        return [None] * len(table.lines)
    repeats = len(set(columns[0].filled)) < len(columns[0].filled)
    if repeats and not columns[1:] and layout.position:
        columns.append(layout.position)
        layout.others = [column for column in layout.others if column is not layout.position]
    parts = [read_names(table, KEYS["jobs"]["id"], column, ()) for column in columns]
    ids = [row[0] and "-".join(filter(None, row)) for row in zip(*parts, strict=True)]
    for cell, line in zip(columns[0].cells, table.lines, strict=True):
        if cell in EMPTY:
            table.fault("the row has no id", "Give it one, or remove it.", line)
    return ids


def _note_columns(table: Table, layout: Layout) -> None:
    stated = {squeezed(heading) for heading in table.spec.columns or ()}
    if read := [
        " and ".join(f"'{column.heading}'" for column in columns) + f" as {key}"
        for key, columns in layout.keys.items()
        if any(column.name not in (squeezed(key), *stated) for column in columns)
    ]:
        table.note(f"Read {', '.join(read)}.")
    if unused := [f"'{column.heading}'" for column in layout.unread]:
        table.note(f"Carried to the outputs, but not used to plan: {', '.join(unused)}.")


def _values(
    table: Table, layout: Layout, kind: Kind, plant: Plant, ids: list[Any]
) -> dict[str, list[Any]]:
    """By key. A default is read as a cell would be, so it may have a unit."""
    keys, defaults = KEYS[kind], {}
    for name, texts in (table.spec.defaults or {}).items():
        if name in keys and name not in ("id", "position"):
            defaults[name] = [Column(f"defaults: {name}", [",".join(texts)])]
        else:
            table.fault(f"defaults: '{name}' cannot have one", suggest(name, list(keys)[2:]))
    known = {**plant.names, "after": set(filter(None, ids))}

    def read(source: Table, columns: dict[str, list[Column]]) -> dict[str, list[Any]]:
        timed = {name: own for name, own in columns.items() if keys[name].holds == "time"}
        values: dict[str, list[Any]] = read_times(source, timed, plant.horizon.get("start"))
        for name, (column, *_) in columns.items():
            if keys[name].holds in ("name", "names"):
                values[name] = read_names(source, keys[name], column, known.get(name, ()))
            elif name not in timed:
                values[name] = read_amounts(source, layout, keys[name], column)
        return values

    values = read(table, {name: own for name, own in layout.keys.items() if name != "id"})
    for name, (default,) in read(table.of_the_scenario(), defaults).items():
        own = values.get(name, [None] * len(ids))
        values[name] = [default if value is None else value for value in own]
    return values


def _still_to_cast(table: Table, orders: list[dict[str, Any]]) -> list[dict[str, Any]]:
    kept = [order.get("pieces") != 0 for order in orders]
    if done := [str(order.get("id")) for order in orders if order.get("pieces") == 0]:
        more = f" and {len(done) - 5:,} more" * (len(done) > 5)
        table.note(f"Left out, with nothing to cast: {', '.join(done[:5])}{more}.")
        table.keep(kept)
    return [order for order in orders if order.get("pieces") != 0]
