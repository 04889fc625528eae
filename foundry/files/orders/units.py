"""The units of an order book's columns and cells."""

import re
from typing import NamedTuple

from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import text_of, words_of


class Unit(NamedTuple):
    name: str
    measures: str  # one of the meanings in `words`
    size: float  # in kg, kWh, kW, minutes, percent or pieces


_SPELLINGS = {
    Unit("t", "mass", 1e3): "t to mt ton tons tonne tonnes tonnen toneladas tonnellate tonnage",
    Unit("kg", "mass", 1): "kg kgs kilo kilos kilogram kilograms kilogramm",
    Unit("g", "mass", 1e-3): "g gram grams gramm",
    Unit("lb", "mass", 0.45359237): "lb lbs pound pounds",
    Unit("short tons", "mass", 907.18474): "shortton shorttons",
    Unit("kWh", "energy", 1): "kwh",
    Unit("MWh", "energy", 1e3): "mwh",
    Unit("kW", "power", 1): "kw",
    Unit("MW", "power", 1e3): "mw",
    Unit("min", "duration", 1): "min mins minute minutes minuten minutos minuti minut mn",
    Unit("h", "duration", 60): "h hr hrs hour hours std stunden heures horas ore godz",
    Unit("s", "duration", 1 / 60): "s sec secs second seconds sek sekunden",
    Unit("%", "percent", 1): "percent pct prozent",
    Unit("fractions", "percent", 100): "fraction fractions",
    Unit("pieces", "pieces", 1): "pieces pcs pc ea each st stk stck stuck pce pz pza pzas ud uds "
    "un szt ks adet",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_][^\d]{0,11}|%|')")
_HOURS_AND_MINUTES = re.compile(
    r"(\d{1,3})(?::|\s*(?:h|hrs?|std)\.?\s*)([0-5]?\d)(?::([0-5]\d))?\s*(?:min|m|h)?\.?", re.I
)


def unit_named(cell: Cell) -> Unit | None:
    """The unit that is all of a text such as `kg`, `[t]` or `Stk.`."""
    return UNITS.get("".join(words_of(text_of(cell).replace("%", "percent").replace("'", "min"))))


def split_unit(cell: Cell) -> tuple[Cell, Unit | None]:
    """`15 min` as 15 and its unit, and `1:30` or `1 h 30` as 90 minutes."""
    if not isinstance(cell, str):
        return cell, None
    if match := _HOURS_AND_MINUTES.fullmatch(cell):
        hours, minutes, seconds = map(int, match.groups("0"))
        return 60 * hours + minutes + seconds / 60, UNITS["min"]
    if (match := _WITH_UNIT.fullmatch(cell)) and (
        unit := UNITS["min"] if match[2] == "m" else unit_named(match[2])
    ):
        return match[1], unit
    return cell, None


def unit_names(measures: str) -> list[str]:
    return [unit.name for unit in _SPELLINGS if unit.measures == measures]
