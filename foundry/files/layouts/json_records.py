"""JSON from a market's or a meter's web service: a list of records, or lists of equal length."""

import json
from collections.abc import Iterator
from typing import Any

from foundry.files.layouts.interval_rows import read_interval_rows
from foundry.files.layouts.table import Table
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid
from foundry.model.errors import of_file

_MOST_COLUMNS = 200


def read_json(grid: Grid, text: str) -> list[Table]:
    """The records are numbered from 1, in place of lines."""
    try:
        document = json.loads(text, parse_int=float)
        parts = dict(_leaves(document))
        records = _records(parts)
    except (json.JSONDecodeError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise grid.error(
            of_file(f"is not valid JSON ({error})"), "Download it again.", line
        ) from None
    headings = list(dict.fromkeys(key for record in records for key in record))
    if not 1 < len(headings) <= _MOST_COLUMNS:
        raise grid.error(
            of_file("holds no list of times and values"), "Check that it is the right file."
        )
    for key, value in parts.items():
        if isinstance(value, str) and ("unit" in key.lower() or "zone" in key.lower()):
            grid.add(0, [f"{key}: {value}"])
    grid.add(0, list(headings))
    for number, record in enumerate(records, 1):
        grid.add(number, [_cell(record.get(key)) for key in headings])
    return read_interval_rows(grid)


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every value that is not an object, under the keys that lead to it."""
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
        value = value[0]
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{key} {name}".strip())
    else:
        yield key, value


def _records(parts: dict[str, Any]) -> list[dict[str, Any]]:
    lists = {key: value for key, value in parts.items() if isinstance(value, list)}
    longest = max(lists.values(), key=len, default=[])
    alike = {key: value for key, value in lists.items() if len(value) == len(longest)}
    if all(isinstance(item, dict) for item in longest):
        # Lists such as "today" and "tomorrow" have the same keys, and are one series.
        keys = longest[0].keys() if longest else None
        items = [i for each in lists.values() for i in each if isinstance(i, dict)]
        items = items if all(item.keys() == keys for item in items) else longest
        return [dict(_leaves(item)) for item in items]
    if all(isinstance(item, list) for item in longest):
        return [{f"value {n}" if n else "time": v for n, v in enumerate(row)} for row in longest]
    return [dict(zip(alike, row, strict=True)) for row in zip(*alike.values(), strict=True)]


def _cell(value: Any) -> Cell:
    return value if isinstance(value, float) else "" if value is None else str(value)
