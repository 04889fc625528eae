"""Keys that point at a table in another file."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from foundry.model.fields import ClockTime, Frozen, Name, Number, Positive, as_list

_Texts = Annotated[
    tuple[Annotated[str, Field(max_length=4096)], ...],
    Field(min_length=1),
    BeforeValidator(as_list, json_schema_input_type=str | list[str]),
]


class TableFile(Frozen):
    """A CSV or XLSX file. The other keys are needed only where the file leaves a doubt."""

    file: _Texts
    """A path; for a series also a list of paths, or a pattern such as 2025-*.csv."""
    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None


class SeriesFile(TableFile):
    """A series read from a meter or price file."""

    column: _Texts | None = None
    """A heading or a label of rows, or its start. Several are added up."""
    where: dict[Name, Name] | None = None
    """Only the rows that have these values under these headings."""
    is_register: bool | None = Field(None, alias="register")
    """Whether the values are a meter's running total."""
    reactive_column: _Texts | None = None
    """The kvar or kvarh beside the load. Several are added up."""
    unit: str | None = None
    exchange_rate: Positive | None = None
    """For prices in another currency: what one unit of it is worth in the tariff's."""
    add: Number = 0.0
    """Added to every value, once it is in kW, or in the tariff's currency per kWh."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its interval a row's time marks."""
    file_timezone: Name | None = None
    """The zone of the file's times, if it is not the plant's and the file does not say."""
    gaps: Literal["refuse", "zero", "hold", "interpolate"] = "refuse"
    duplicates: Literal["refuse", "first", "last"] = "refuse"
    """Which row counts when two give different values for one time."""


class JobsFile(TableFile):
    """An order book in a CSV or XLSX file, with a row for each job or casting order."""

    columns: dict[Name, Name] | None = None
    """Headings of your own, each with its key, `details` or `ignore`. Several may give the id."""
    units: dict[Name, Name] | None = None
    """By heading or by key, the unit of a column that does not state it."""
    where: dict[Name, _Texts] | None = None
    """Only the rows that pass these tests, by heading: values, `not Done`, or `> 0`."""
    rename: dict[Name, Name] | None = None
    """The scenario's name for each alloy, line or furnace that the book calls otherwise."""
    defaults: dict[Name, _Texts] | None = None
    """By key, the value for the rows that give none."""
    due_time: ClockTime | None = None
    """The hour at which a job is due if its `due` is a date alone. Default: 00:00."""
