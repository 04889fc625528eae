"""A pandas Series or DataFrame as the rows that a file of it would have."""

from datetime import time, timedelta
from numbers import Real
from typing import Any

import pandas as pd

from foundry.files.tables.cells import Cell, workbook_cell
from foundry.files.tables.sources import Frame


def rows_of_frame(data: Frame) -> list[list[Cell]]:
    """The headings come first. An index counts as a column, unless it only counts the rows."""
    if isinstance(data, pd.Series):
        data = data.to_frame("values" if data.name is None else data.name)
    columns = [(_heading(name), data.iloc[:, n]) for n, name in enumerate(data.columns)]
    for level in reversed(range(data.index.nlevels)):
        index = data.index.get_level_values(level)
        if isinstance(index, pd.PeriodIndex):
            columns.insert(0, ("start", pd.Series(index.to_timestamp())))
        elif isinstance(index, pd.IntervalIndex):
            columns[:0] = [("start", pd.Series(index.left)), ("end", pd.Series(index.right))]
        elif isinstance(index, pd.DatetimeIndex):
            columns.insert(0, (_heading(index.name or "time"), pd.Series(index)))
        elif index.name is not None or not pd.api.types.is_integer_dtype(index):
            columns.insert(0, (_heading(index.name or "id"), pd.Series(index)))
    rows = zip(*(_cells(column) for _, column in columns), strict=True)
    return [[heading for heading, _ in columns], *map(list, rows)]


def zone_of_frame(data: Frame) -> str | None:
    """The name of the zone that its times are in, if they have one. UTC is no plant's zone."""
    types = [data.index.dtype, *([] if isinstance(data, pd.Series) else data.dtypes)]
    zones = [each.tz for each in types if isinstance(each, pd.DatetimeTZDtype)]
    names = (getattr(zone, "key", None) or getattr(zone, "zone", None) for zone in zones)
    return next((name for name in names if name and "UTC" not in name), None)


def _heading(name: object) -> str:
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _cells(column: "pd.Series[Any]") -> list[Cell]:
    values, missing = column.tolist(), column.isna().tolist()
    if pd.api.types.is_datetime64_dtype(column) and all(
        absent or value.time() == time() for value, absent in zip(values, missing, strict=True)
    ):
        values = column.dt.date.tolist()
    return ["" if absent else _cell(value) for value, absent in zip(values, missing, strict=True)]


def _cell(value: object) -> Cell:
    if isinstance(value, pd.Timestamp):
        return value.isoformat(" ", "seconds")
    if isinstance(value, list | tuple | set):
        return ";".join(map(str, value))
    if isinstance(value, Real) and not isinstance(value, bool | timedelta):
        return float(value)
    return workbook_cell(value)
