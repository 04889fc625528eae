"""A series as it is written in a table, whatever the layout."""

from dataclasses import dataclass, field

from foundry.files.tables.grid import Cell
from foundry.files.tables.stamps import Stamp


@dataclass
class Records:
    """One entry for each value, in the order of the file."""

    column: str
    time_heading: str
    around: list[str]  # titles and other text that may name the unit
    lines: list[int] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    ends: list[Stamp] = field(default_factory=list)  # empty unless both ends are written
    periods: list[int] = field(default_factory=list)  # each one's number in its day, from 1
