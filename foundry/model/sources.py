"""Keys that point at a table in another file."""

from typing import Literal

from foundry.model.fields import Frozen, Name, Number


class TableFile(Frozen):
    """A CSV or XLSX file. The other keys are needed only where the file leaves a doubt."""

    file: str
    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None


class SeriesFile(TableFile):
    """A series read from a CSV or XLSX file."""

    column: Name | None = None
    unit: str | None = None
    add: Number = 0.0
    """Added to every value, once it is per kWh or in kW."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its interval a row's time marks."""
    file_timezone: Name | None = None
    """The zone of the file's times, if it is not the plant's and the file does not say."""
    gaps: Literal["refuse", "zero", "hold", "interpolate"] = "refuse"
    duplicates: Literal["refuse", "first", "last"] = "refuse"
    """Which row counts when two give different values for one time."""


class JobsFile(TableFile):
    """An order book in a CSV or XLSX file, with a column for each job key."""

    columns: dict[Name, Name] | None = None
    """Headings of your own, each with its job key or `ignore`."""
