"""Keys that point at a table in another file."""

from foundry.model.fields import Frozen, Name, Number


class SeriesFile(Frozen):
    """A series read from a CSV or XLSX file."""

    file: str
    column: Name | None = None
    unit: str | None = None
    add: Number = 0.0
    """Added to every value, once it is per kWh or in kW."""


class JobsFile(Frozen):
    """An order book in a CSV or XLSX file, with a column for each job key."""

    file: str
