"""The series that a table holds: each column of numbers, for each kind of row."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foundry.arrays import Floats
from foundry.files.layouts.table import Column, Table, Times, picked
from foundry.files.tables import headings as words
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, text_of, words_of
from foundry.files.tables.headings import Direction, direction, says
from foundry.files.tables.numbers import is_number, rough_numbers
from foundry.files.tables.stamps import parse_span
from foundry.files.tables.units import Unit, find_unit, reactive_unit
from foundry.model.errors import of_file, suggest

_Groups = dict[tuple[str, ...], list[int]]  # the rows that have each set of labels


@dataclass(frozen=True, eq=False)
class Channel:
    table: Table
    column: Column
    labels: tuple[str, ...]
    rows: Sequence[int]

    @cached_property
    def name(self) -> str:
        return ", ".join(filter(None, (*self.labels, self.column.heading))) or "values"

    @cached_property
    def times(self) -> Times:
        return self.table.times.at(self.rows)

    @cached_property
    def cells(self) -> list[Cell]:
        return picked(self.column.cells, self.rows)

    @cached_property
    def values(self) -> Floats:
        """Good enough to compare channels by; NaN for whatever is no number."""
        return np.array(rough_numbers(self.cells))

    @cached_property
    def known(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    @cached_property
    def beside(self) -> list[str]:
        """The text in its first row with a value, from the next column on and round."""
        row = next((row for row in self.rows if is_number(self.column.cells[row])), self.rows[0])
        columns = self.table.columns
        at = next(n for n, column in enumerate(columns) if column is self.column)
        return [text_of(c.cells[row]) for c in columns[at + 1 :] + columns[:at] if not c.numeric]

    @cached_property
    def unit(self) -> Unit | None:
        """As its own name gives it."""
        return next(filter(None, map(find_unit, (self.column.heading, *self.labels))), None)

    @cached_property
    def reactive(self) -> Unit | None:
        """Its unit, if that is one of reactive or apparent power."""
        texts = [self.name, *(text for text in self.beside[:1] if len(text) < 8)]
        return None if self.unit else next(filter(None, map(reactive_unit, texts)), None)

    @property
    def direction(self) -> Direction:
        return direction(" ".join(self.labels)) or direction(self.column.heading)


def channels_of(grid: Grid, tables: list[Table], where: Mapping[str, str] | None) -> list[Channel]:
    channels = []
    for table, rows in _picked_rows(grid, tables, where or {}):
        groups, used = _groups(table, rows)
        numeric = [c for c in table.columns if c.numeric and not any(c is each for each in used)]
        channels += [
            Channel(table, column, labels, found)
            for labels, found in groups.items()
            for column in numeric
        ]
    return channels


def _picked_rows(
    grid: Grid, tables: list[Table], where: Mapping[str, str]
) -> list[tuple[Table, Sequence[int]]]:
    found: list[tuple[Table, Sequence[int]]] = [(t, range(len(t.times.lines))) for t in tables]
    for heading, wanted in where.items():
        kept: list[tuple[Table, Sequence[int]]] = []
        seen: set[str] = set()
        for table, rows in found:
            for column in (c for c in table.columns if words_of(c.heading) == words_of(heading)):
                texts = {cell: text_of(cell) for cell in set(column.cells)}
                seen.update(texts.values())
                hits = {cell for cell, text in texts.items() if words_of(text) == words_of(wanted)}
                kept.append((table, [row for row in rows if column.cells[row] in hits]))
        if not kept:
            names = [column.heading for table in tables for column in table.columns]
            raise grid.error(
                of_file(f"has no column '{heading}' to pick rows by"), suggest(heading, names)
            )
        found = [(table, rows) for table, rows in kept if rows]
        if not found:
            raise grid.error(
                f"no row has '{wanted}' under '{heading}'", suggest(wanted, sorted(seen))
            )
    return [(table, rows) for table, rows in found if rows]


def _groups(table: Table, rows: Sequence[int]) -> tuple[_Groups, list[Column]]:
    """Rows are split by direction and unit, and then by whatever explains that times repeat."""
    labelling = [column for column in table.columns if _may_label(column)]
    keys = picked(list(table.times.keys()), rows)
    used = [column for column in labelling if column.names_series or _tells_kinds(column)]

    def repeats(columns: list[Column]) -> int:
        return len(keys) - len(
            set(zip(keys, *(picked(c.cells, rows) for c in columns), strict=True))
        )

    while labelling and (left := repeats(used)):
        # A column that numbers the rows would explain any repeat.
        most = 3 * max(Counter(keys).values())
        fitting = [column for column in labelling if 1 < len(set(column.cells)) <= most]
        best = min(fitting, key=lambda column: repeats([*used, column]), default=None)
        if best is None or left - repeats([*used, best]) < len(keys) / 10:
            break
        used.append(best)
    if not used:
        return {(): list(rows)}, used
    groups: _Groups = {}
    for row in rows:
        groups.setdefault(tuple(text_of(column.cells[row]) for column in used), []).append(row)
    return _joined(groups, table.times.keys()), used


def _may_label(column: Column) -> bool:
    if column.names_series:
        return True
    if says(column.heading, words.FLAG | words.TOTAL):
        return False
    first = next((cell for cell in column.cells if cell != ""), "")
    if is_number(first):
        named = says(column.heading, words.ID | words.SERIES)
        return named or (text_of(first).isdecimal() and len(text_of(first)) > 7)
    return not parse_span(first) and not column.numeric


def _tells_kinds(column: Column) -> bool:
    texts = [text_of(cell) for cell in set(column.cells)]
    if len(texts) > 20:
        return False
    units = {unit for text in texts if (unit := find_unit(text) or reactive_unit(text))}
    return len(units) > 1 or {"import", "export"} <= set(map(direction, texts))


def _joined(groups: _Groups, keys: Sequence[object]) -> _Groups:
    """Day and night registers of one direction take turns, and are one series."""
    joined: _Groups = {}
    for labels, rows in groups.items():
        for other in joined:
            alike = _kind(labels)[0] and _kind(labels) == _kind(other)
            if alike and {keys[row] for row in rows}.isdisjoint(keys[row] for row in joined[other]):
                pairs = zip(other, labels, strict=True)
                both = tuple(a if a == b else f"{a} and {b}" for a, b in pairs)
                joined[both] = sorted(joined.pop(other) + rows)
                break
        else:
            joined[labels] = rows
    return joined


def _kind(labels: tuple[str, ...]) -> tuple[Direction, Unit | None]:
    text = " ".join(labels)
    return direction(text), find_unit(text) or reactive_unit(text)
