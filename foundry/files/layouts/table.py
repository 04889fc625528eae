"""What every layout is read into: a time for each row, and columns beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from foundry.files.tables.cells import Cell
from foundry.files.tables.stamps import Stamp, stamp_at

Item = TypeVar("Item")


@dataclass
class Times:
    """When each row is, as written, in the order of the file."""

    heading: str = ""
    lines: list[int] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    ends: list[Stamp] = field(default_factory=list)  # empty unless both ends are written
    periods: list[int] = field(default_factory=list)  # each one's number in its day

    def at(self, rows: Sequence[int]) -> "Times":
        parts = (picked(self.lines, rows), picked(self.stamps, rows), picked(self.ends, rows))
        return Times(self.heading, *parts, picked(self.periods, rows))

    def keys(self) -> Sequence[object]:
        """Equal for rows of the same time."""
        return list(zip(self.stamps, self.periods, strict=True)) if self.periods else self.stamps


@dataclass
class Column:
    heading: str
    cells: list[Cell]
    numeric: bool  # else it can only label the rows
    names_series: bool = False  # rows that differ in it are never one series


@dataclass
class Table:
    times: Times
    columns: list[Column]
    titles: list[str] = field(default_factory=list)  # text that may name the unit or the zone


class Entry(NamedTuple):
    """A value of a format that says exactly when it is, and of what."""

    series: str  # with its unit
    start_s: int
    end_s: int
    value: Cell
    line: int = 0


def table_of(entries: Sequence[Entry], offset_s: int = 0) -> Table:
    times = Times(
        lines=[entry.line for entry in entries],
        stamps=[stamp_at(entry.start_s, offset_s) for entry in entries],
        ends=[stamp_at(entry.end_s, offset_s) for entry in entries],
    )
    series = Column("series", [entry.series for entry in entries], False, names_series=True)
    return Table(times, [series, Column("", [entry.value for entry in entries], True)])


def picked(items: list[Item], rows: Sequence[int]) -> list[Item]:
    return items if not items or len(rows) == len(items) else [items[row] for row in rows]
