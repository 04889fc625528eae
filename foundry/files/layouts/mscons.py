"""EDIFACT MSCONS load curves, as German and Austrian grid operators send them."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime

from foundry.files.layouts.table import Entry, Table, table_of
from foundry.files.tables.grid import Grid
from foundry.model.errors import of_file

_UNITS = {"KWH": "kWh", "KWT": "kW", "MWH": "MWh", "MAW": "MW", "K3": "kvarh", "KVR": "kvar"}
_UNUSABLE = "20"  # a quantity's qualifier
_TRUE_VALUES = ("220", "46", "79", "187")


def read_mscons(grid: Grid, text: str) -> list[Table]:
    place = obis = ""
    quantities: list[dict[str, str]] = []
    current: dict[str, str] = {}
    closed = False
    for tag, elements in _segments(grid, text):
        first, second = [*elements, [""], [""]][:2]
        closed = tag in ("UNT", "UNZ")
        if tag in ("LOC", "LIN", "UNH"):
            place, obis, current = second[0] if tag == "LOC" else place, "", {}
        elif tag == "PIA":
            obis = ":".join(second[: 1 if ":" in second[0] else 2])
        elif tag == "QTY":
            kind, value, unit = [*first, "", ""][:3]
            name = f"{obis} of {place} ({_UNITS.get(unit) or _unit_of(obis)})"
            current = {"name": name, "kind": kind, "value": value}
            quantities.append(current)
        elif tag == "DTM" and len(first) > 1:
            current[first[0]] = first[1]
    if not closed:
        raise grid.error(
            of_file("is cut off: its last message does not end"), "Get the file again."
        )
    if replaced := sum(each["kind"] not in _TRUE_VALUES for each in quantities):
        grid.notes.append(f"{replaced:,} of the file's values are substitutes or provisional.")
    return [table_of([_entry(grid, number, each) for number, each in enumerate(quantities, 1)])]


def _segments(grid: Grid, text: str) -> Iterator[tuple[str, list[list[str]]]]:
    from pydifact.parser import Parser

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of each directory that it has no schema for
            segments = list(Parser().parse(text.strip()))
    except Exception as error:  # the library lets through whatever a damaged segment raises
        raise grid.error(
            of_file(f"is not valid EDIFACT ({error})"), "Get the file again."
        ) from None
    for segment in segments:
        parts = (each if isinstance(each, list) else [each] for each in segment.elements)
        yield segment.tag, [[str(part or "") for part in each] or [""] for each in parts]


def _unit_of(obis: str) -> str:
    """An OBIS code's quantity, 1 or 2, is active power; its type, 4 to 6, a mean and no sum."""
    if not (match := re.search(r"(\d{1,2})\.(\d{1,2})\.\d", obis)):
        return "no unit"
    return ("kW" if int(match[1]) <= 2 else "kvar") + "h" * (int(match[2]) not in (4, 5, 6))


def _instant_s(text: str) -> int:
    if not re.fullmatch(r"\d{12}(\d\d)?[+-]\d\d", text):
        raise ValueError(text)
    return int(datetime.fromisoformat(f"{text[:8]}T{text[8:]}").timestamp())


def _entry(grid: Grid, number: int, quantity: dict[str, str]) -> Entry:
    try:
        start_s, end_s = (_instant_s(quantity[key]) for key in ("163", "164"))
        value = float(quantity["value"].replace(",", "."))
    except (KeyError, ValueError):
        cause = f"quantity {number} lacks a number, or a start and an end with their UTC offset"
        raise grid.error(cause, "Ask for the load curve (Lastgang) as MSCONS.") from None
    return Entry(quantity["name"], start_s, end_s, "" if quantity["kind"] == _UNUSABLE else value)
