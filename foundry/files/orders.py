"""Read an order book: a table with a row for each job."""

import math
import re
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from foundry.files.tables.grid import Cell, Grid, Row, cell_at, read_grid, text_of, words_of
from foundry.files.tables.numbers import NO_VALUE, read_numbers
from foundry.files.tables.stamps import Stamp, date_of, parse_stamp, read_days, serial_date
from foundry.model.errors import Fault, InputError, suggest
from foundry.model.sources import JobsFile

_SYNONYMS = {  # without spaces, accents or punctuation
    "id": "job jobid heat heatid heatno order orderid orderno ordernumber workorder auftrag "
    "auftragsnummer coulee colada",
    "energy_kwh": "energy kwh energie energiekwh energia energiakwh",
    "alloy": "grade material legierung werkstoff alliage aleacion",
    "tonnes": "t tonne tonnage tonnen toneladas weightt masst",
    "load_min": "loading loadingmin loadminutes loadtimemin loadingtimemin",
    "unload_min": "unloading unloadingmin unloadminutes unloadtimemin unloadingtimemin",
    "release": "releasedate releasetime earliest earlieststart freigabe",
    "due": "duedate duetime deadline termin liefertermin echeance vencimiento",
    "furnaces": "furnace allowedfurnaces ofen oefen four fours horno hornos",
    "min_kw": "minpower minpowerkw",
    "max_kw": "maxpower maxpowerkw",
    "max_hold_min": "maxhold maxholdminutes maxholdingmin",
    "after": "predecessor predecessors vorganger",
    "weight": "",
    "tap_from": "tapafter earliesttap tapearliest",
    "line": "lines mouldingline moldingline castingline linie ligne linea",
}
_KEYS = {
    name: key for key, names in _SYNONYMS.items() for name in (key.replace("_", ""), *names.split())
}
_TIMES, _LISTS, _NAMES = (
    ("release", "due", "tap_from"),
    ("furnaces", "after"),
    ("id", "alloy", "line"),
)
_EMPTY = ("", "-", "–", "—")
_UNITS = {"", "kwh", "kw", "t", "min"}  # of the keys; a row of them may lie below the headings
_TOTALS = {"total", "totals", "sum", "summe", "gesamt"}


@dataclass(frozen=True)
class OrderBook:
    jobs: list[dict[str, Any]]  # keyed as in a scenario, without the empty cells
    rows: list[int]
    notes: list[str]


def read_orders(path: Path, spec: JobsFile, zone: str) -> OrderBook:
    """Times stay as text, for the scenario to read in its `zone`."""
    own = {_squeezed(heading): key for heading, key in (spec.columns or {}).items()}

    def count_keys(row: Row) -> int:
        return sum(name in _KEYS or name in own for name in map(_squeezed, row))

    grid = read_grid(path, spec, lambda rows: max(map(count_keys, rows[:50]), default=0))
    top = max(range(min(50, len(grid.rows))), key=lambda index: count_keys(grid.rows[index]))
    columns = _columns(grid, top, own)
    body = _job_rows(grid, top, columns["id"][0])
    lines = [grid.lines[index] for index in body]
    cells = {
        key: [_joined([cell_at(grid.rows[index], column) for column in found]) for index in body]
        for key, found in columns.items()
    }
    values = _times(grid, {key: cells[key] for key in _TIMES if key in cells}, lines)
    faults: list[Fault] = []
    for key in [key for key in cells if key not in _TIMES]:
        try:
            values[key] = _values(grid, key, cells[key], lines)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    jobs = [
        {key: values[key][row] for key in columns if values[key][row] is not None}
        for row in range(len(body))
    ]
    return OrderBook(jobs, lines, list(dict.fromkeys(grid.notes)))


def _squeezed(heading: Cell) -> str:
    return "".join(words_of(heading))


def _columns(grid: Grid, top: int, own: dict[str, str]) -> dict[str, list[int]]:
    """Each key's column; or two, for a date and its time."""
    header, line = [text_of(cell) for cell in grid.rows[top]], grid.lines[top]
    if bad := next((key for key in own.values() if key not in (*_SYNONYMS, "ignore")), None):
        raise grid.error(f"columns: '{bad}' is not a job key", suggest(bad, [*_SYNONYMS, "ignore"]))
    names = [_squeezed(heading) for heading in header]
    spelt_out = {own.get(name) for name in names} | {
        key for key in _SYNONYMS if _squeezed(key) in names
    }
    columns: dict[str, list[int]] = {}
    unused, synonyms = [], []
    for column, (heading, name) in enumerate(zip(header, names, strict=True)):
        key = own.get(name) or _KEYS.get(name)
        if key is None:
            _refuse_near_miss(grid, heading, line)
        is_synonym = key is not None and name not in own and name != _squeezed(key)
        if key is None or (is_synonym and key in spelt_out and key not in _TIMES):
            unused += [f"'{heading}'"] if heading else []
        elif key != "ignore":
            columns.setdefault(key, []).append(column)
            synonyms += [f"'{heading}' as {key}"] if is_synonym else []
    for key, found in columns.items():
        if len(found) > 1 + (key in _TIMES):
            cause = f"the columns '{header[found[0]]}' and '{header[found[-1]]}' both give {key}"
            raise grid.error(cause, "Remove or rename one of them.", line)
    if "id" not in columns:
        remedy = "Head the jobs' names with id, or name their column: columns: {HEADING: id}."
        raise grid.error("no row of headings with an id column was found", remedy, line)
    grid.notes += [f"Read {', '.join(synonyms)}."] if synonyms else []
    grid.notes += [f"Columns not used: {', '.join(unused)}."] if unused else []
    lacking = [key for key in ("due", "release", "load_min", "unload_min") if key not in columns]
    if unused and lacking:
        remedy = f"If one of those does, say so: columns: {{{unused[0]}: {lacking[0]}}}."
        grid.notes.append(f"No column gives {', '.join(lacking)}. {remedy}")
    if "weight" in columns and not columns.keys() & {"energy_kwh", "tonnes"}:
        heading = header[columns["weight"][0]]
        cause = f"no column gives energy_kwh or tonnes; '{heading}' weighs a job's lateness"
        raise grid.error(cause, f"If it is the mass, add columns: {{{heading}: tonnes}}.", line)
    return columns


def _refuse_near_miss(grid: Grid, heading: str, line: int) -> None:
    """A misspelt key, or one in another unit, would drop a rule without a word."""
    keys = {_squeezed(key): key for key in _SYNONYMS if key != "line"}  # too near to other words
    close = get_close_matches(_squeezed(heading), keys, n=1, cutoff=0.8)
    close += [name for name in keys if len(name) > 2 and sorted(name) == sorted(_squeezed(heading))]
    stem = "".join(words_of(heading)[:-1])
    if words_of(heading)[-1:] in (["h"], ["s"], ["hours"], ["kg"], ["mw"], ["mwh"], ["time"]):
        close += [name for name in keys if stem and name.startswith(stem)]
    if close:
        key = keys[close[0]]
        remedy = f"If it is {key}, rename it; if not, add columns: {{{heading}: ignore}}."
        raise grid.error(
            f"the column '{heading}' looks like {key}, but is not a job key", remedy, line
        )


def _job_rows(grid: Grid, top: int, id_column: int) -> list[int]:
    header = grid.rows[top]
    body = [index for index in range(top + 1, len(grid.rows)) if grid.rows[index] != header]
    for index in list(body):
        row = grid.rows[index]
        label = text_of(next(cell for cell in row if cell != ""))
        is_total = _squeezed(label) in _TOTALS and index == body[-1]
        is_remark = len(row) == 1 and (label.startswith("# ") or len(words_of(label)) not in (1, 2))
        is_remark |= index == top + 1 and all(_squeezed(cell) in _UNITS for cell in row)
        if is_total or is_remark:
            grid.notes.append(f"Left out line {grid.lines[index]} ('{label[:40]}'): not a job.")
            body.remove(index)
            continue
        grid.check_width(index, len(header))
        if cell_at(row, id_column) == "":
            raise grid.error("the row has no id", "Name the job, or remove it.", grid.lines[index])
    if not body:
        raise grid.error("has no job below its headings", "Add a row.", grid.lines[top])
    return body


def _joined(cells: list[Cell]) -> Cell:
    if len(cells) == 1:
        return cells[0]
    date, time = sorted(map(text_of, cells), key=lambda t: not (s := parse_stamp(t)) or not s.day)
    return f"{date.removesuffix(' 00:00:00')} {time}".strip()


def _values(grid: Grid, key: str, cells: list[Cell], lines: list[int]) -> list[Any]:
    if key in _NAMES:
        return [text_of(cell) or None for cell in cells]
    if key in _LISTS:
        lists = (re.split(r"[,;|\n]", text_of(cell).strip("[]")) for cell in cells)
        return [
            [name for part in parts if (name := part.strip(" '\"")) not in _EMPTY] or None
            for parts in lists
        ]
    for cell, line in zip(cells, lines, strict=True):
        if cell not in _EMPTY and text_of(cell).lower() in NO_VALUE:  # such as a failed look-up
            cause = f"'{cell}' under '{key}' is not a number"
            raise grid.error(cause, "Correct it, or leave the cell empty.", line)
    return [None if math.isnan(value) else value for value in read_numbers(grid, cells, lines, key)]


def _times(grid: Grid, cells: dict[str, list[Cell]], lines: list[int]) -> dict[str, list[Any]]:
    """All the dates of a book are in one order, so any column may settle it."""
    stamps: dict[tuple[str, int], Stamp] = {}
    for key, column in cells.items():
        for row, cell in enumerate(column):
            if cell in _EMPTY:
                continue
            if (stamp := parse_stamp(serial_date(cell) or cell)) is None:
                cause = f"'{text_of(cell)[:60]}' under '{key}' is not a time"
                raise grid.error(cause, "Write it like 14:30 or 2026-03-03 14:30.", lines[row])
            stamps[key, row] = stamp
            if stamp.of_day_s is None:
                grid.notes.append(f"Read a {key} date without a time as 00:00 on that day.")
    dated = [(stamp.day, lines[row]) for (_, row), stamp in stamps.items() if stamp.day]
    days = read_days(grid, [day for day, _ in dated], [line for _, line in dated])
    return {
        key: [
            _iso(stamps[key, row], days) if (key, row) in stamps else None
            for row in range(len(lines))
        ]
        for key in cells
    }


def _iso(stamp: Stamp, days: dict[str, int]) -> str:
    minutes, seconds = divmod(stamp.of_day_s or 0, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if stamp.offset_s is not None:
        hours, minutes = divmod(abs(stamp.offset_s) // 60, 60)
        text += f"{'-' if stamp.offset_s < 0 else '+'}{hours:02}:{minutes:02}"
    return f"{date_of(days[stamp.day])} {text}" if stamp.day else text
