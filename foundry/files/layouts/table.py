"""What every layout is read into: a time for each row, and columns beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar, get_args
from zoneinfo import ZoneInfo

from foundry.files.tables.cells import Cell
from foundry.files.tables.stamps import Stamp, stamp_at

Item = TypeVar("Item")
# What a file says of a value, from best to worst. Nothing means that it was measured.
Quality = Literal["", "estimated", "provisional", "doubtful", "forecast", "missing"]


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
    qualities: list[Quality] = field(default_factory=list)  # of each row, if the file says
    zone: ZoneInfo | None = None  # the plant's, if the file says


class Entry(NamedTuple):
    """A value of a format that says exactly when it is, and of what."""

    series: str  # with its unit
    start_s: int
    end_s: int
    value: Cell
    quality: Quality = ""
    offset_s: int = 0  # from UTC, of the clock that the file is on


def table_of(entries: Sequence[Entry]) -> Table:
    """Where a value is sent again with a better quality, that one counts."""
    if any(entry.quality for entry in entries):
        rank = get_args(Quality).index
        worst_first = sorted(entries, key=lambda entry: -rank(entry.quality))
        best = {entry[:3]: entry.quality for entry in worst_first}
        entries = [entry for entry in entries if entry.quality == best[entry[:3]]]
    times = Times(
        lines=[0] * len(entries),
        stamps=[stamp_at(entry.start_s, entry.offset_s) for entry in entries],
        ends=[stamp_at(entry.end_s, entry.offset_s) for entry in entries],
    )
    series = Column("series", [entry.series for entry in entries], False, names_series=True)
    values = Column("", [entry.value for entry in entries], True)
    return Table(times, [series, values], qualities=[entry.quality for entry in entries])


def picked(items: list[Item], rows: Sequence[int]) -> list[Item]:
    return items if not items or len(rows) == len(items) else [items[row] for row in rows]
