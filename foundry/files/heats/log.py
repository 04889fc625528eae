"""Read heat logs, and give their furnaces and alloys the plant's names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from foundry.files.heats.table import LogTable, squeezed
from foundry.files.heats.trace import cut_heats
from foundry.files.series import read_table
from foundry.files.tables.grid import words_of
from foundry.files.tables.sources import Source, sources_of
from foundry.files.tables.stamps import EPOCH
from foundry.model.clock import epoch_s, zone_named
from foundry.model.errors import Fault, InputError
from foundry.model.heat_log import HeatLog, HeatLogFile, LoggedHeat, log_key
from foundry.model.scenario import Scenario
from foundry.model.sources import SeriesFile, TableFile

_SAMPLE_BYTES, _TEXT = 50_000, (".csv", ".txt", ".xml", ".json")
_STRAY_SHARE = 0.05  # of the rows: a furnace that so few name is a slip of the pen


def read_log(given: Any, spec: HeatLogFile, plant: Scenario, one_day: bool = False) -> HeatLog:
    """`given` is whatever `sources_of` takes. A log of `one_day`, the horizon's, needs no dates."""
    zone, sources = zone_named(plant.horizon.timezone), sources_of(given)
    start = datetime.fromtimestamp(epoch_s(plant.horizon.start, zone), zone)
    heats: list[LoggedHeat] = []
    columns: dict[str, str] = {}
    notes: list[str] = []
    for source in sources:
        table = LogTable(source, spec)
        if table.is_a_log:
            today = (start.date() - EPOCH).days if one_day else None
            own = table.heats(_zone(spec.file_timezone, zone), today)
            heats += _named(own, table, plant)
            columns |= {key: table.headings[column] for key, column in table.columns.items()}
            notes += table.grid.notes
        else:
            heats += _traced(source, table, plant, notes)
    name = sources[0].path.name + f" and {len(sources) - 1} more" * (len(sources) > 1)
    return HeatLog(name, zone, _once_each(heats), columns, tuple(dict.fromkeys(notes)))


def log_in(given: Any, spec: HeatLogFile, zone: str | None) -> HeatLog | None:
    """The file as it is read without a plant; None if it is no heat log."""
    try:
        sources = sources_of(given)
        if not LogTable(_first_rows(source := sources[0]), spec).is_a_log:
            return None
    except InputError:
        return None
    tables = [LogTable(each, spec) for each in sources]
    for table in (table for table in tables if table.lacks):
        raise _not_a_log(table)
    plant = _zone(zone, ZoneInfo("UTC"))
    heats = [h for t in tables for h in t.heats(_zone(spec.file_timezone, plant), None)]
    columns = {key: t.headings[column] for t in tables for key, column in t.columns.items()}
    notes = tuple(dict.fromkeys(note for table in tables for note in table.grid.notes))
    return HeatLog(source.path.name, plant, _once_each(heats), columns, notes)


def _first_rows(source: Source) -> Source:
    """So that a long meter file is not read twice."""
    data = source.content
    if isinstance(data, bytes) and len(data) > _SAMPLE_BYTES and source.path.suffix in _TEXT:
        return Source(source.path, data[:_SAMPLE_BYTES].rpartition(b"\n")[0])
    return source


def _zone(name: str | None, default: ZoneInfo) -> ZoneInfo:
    try:
        return zone_named(name) if name else default
    except ValueError as error:
        raise InputError(Fault(str(error))) from None


def _not_a_log(table: LogTable) -> InputError:
    found = ", ".join(f"'{table.headings[n]}' as {key}" for key, n in table.columns.items())
    cause = f"no column gives {' or '.join(table.lacks or ['the heats'])}"
    remedy = "Name it with " + log_key("columns", "{HEADING: melt_kwh}") + ", or another column of "
    remedy += "schedule.csv. A power trace needs each furnace's id as its heading."
    return table.grid.error(cause + f" (read: {found})" * bool(found), remedy, table.top_line)


def _traced(source: Source, table: LogTable, plant: Scenario, notes: list[str]) -> list[LoggedHeat]:
    spec, furnaces = table.spec, {furnace.id: furnace for furnace in plant.furnaces}
    if table.lacks and table.columns.keys() & {"tonnes", "alloy", "job"}:
        raise _not_a_log(table)
    rename = spec.rename or {}
    columns: dict[str, str | None] = {
        name: heading
        for heading in table.headings
        for name in furnaces
        if rename.get(heading) == name or f" {_spelt(name)} " in f" {_spelt(heading)} "
    }
    alone = spec.furnace or next(
        (n for n in furnaces if _spelt(n) == _spelt(source.path.stem)), None
    )
    if not columns and (alone := alone or (len(furnaces) == 1 and plant.furnaces[0].id) or None):
        columns = {alone: None}
    if not columns or not columns.keys() <= furnaces.keys():
        raise _not_a_log(table)
    keys = spec.model_dump(include={*TableFile.model_fields, "unit", "file_timezone"})
    given = source.path if isinstance(source.content, bytes) else source.content
    heats = []
    for name, heading in columns.items():
        series = SeriesFile(**keys, column=(heading,) if heading else None)
        reading = read_table(given, series, plant.horizon.timezone, "power")
        found, note = cut_heats(reading, furnaces[name], 60 * spec.clock_ahead_min)
        heats += found
        notes += [*reading.notes, note]
    if not heats:
        raise table.grid.error("the trace never reaches melting power", "Check its unit.")
    return heats


def _named(heats: list[LoggedHeat], table: LogTable, plant: Scenario) -> list[LoggedHeat]:
    grid, ids = table.grid, [furnace.id for furnace in plant.furnaces]
    rows = Counter(heat.furnace for heat in heats)
    furnaces = _matched(filter(None, rows), ids, by_number=True)
    if len(ids) == 1 and len(rows.keys() - {None}) <= 1:
        furnaces = dict.fromkeys(rows, ids[0])
    elif rows.keys() == {None}:
        remedy = "Add a column headed furnace, or give " + log_key("furnace", ids[0]) + "."
        raise grid.error(f"no column says which of the {len(ids)} furnaces made each heat", remedy)
    for name, count in rows.items():
        if name and name not in furnaces and count > max(_STRAY_SHARE * len(heats), 1):
            spare = next((each for each in ids if each not in furnaces.values()), ids[0])
            cause = (
                f"{count:,} heats are of '{name}', and the plant's furnaces are {', '.join(ids)}"
            )
            remedy = (
                "Add it to the plant, or give " + log_key("rename", f"{{{name}: {spare}}}") + "."
            )
            raise grid.error(cause, remedy, next(h.line for h in heats if h.furnace == name))
    alloys = _matched({heat.alloy for heat in heats if heat.alloy}, [*plant.alloys])
    if renamed := [f"'{a}' as {b}" for a, b in (furnaces | alloys).items() if a and a != b]:
        grid.notes.append(f"Read {', '.join(renamed)}.")

    def named(heat: LoggedHeat) -> LoggedHeat:
        alloy, furnace = alloys.get(heat.alloy, heat.alloy), furnaces.get(heat.furnace)
        unknown = f"there is no furnace '{heat.furnace}'" if heat.furnace else "it has no furnace"
        fault = heat.fault or ("" if furnace else unknown)
        return replace(heat, furnace=furnace, alloy=alloy, fault=fault)

    return list(map(named, heats))


def _matched(
    names: Iterable[str], known: Sequence[str], by_number: bool = False
) -> dict[str | None, str]:
    """Names that differ only in case and punctuation; or, as Ofen 2 and F2, share a number."""
    found: dict[str | None, str] = {}
    names = list(names)
    for name in names:
        alike = [each for each in known if squeezed(each) == squeezed(name)]
        if name in known or len(alike) == 1:
            found[name] = name if name in known else alike[0]
    taken = set(found.values())
    for name in (name for name in names if by_number and name not in found and _numbers(name)):
        alike = [each for each in known if _numbers(each) == _numbers(name)]
        rivals = {squeezed(each) for each in names if _numbers(each) == _numbers(name)}
        if len(alike) == len(rivals) == 1 and alike[0] not in taken:
            found[name] = alike[0]
    return found


def _spelt(name: str) -> str:
    return " ".join(words_of(name))


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]+", name)]


def _once_each(heats: list[LoggedHeat]) -> tuple[LoggedHeat, ...]:
    """Exports that overlap have the same heat twice."""
    first: dict[tuple[object, ...], LoggedHeat] = {}
    marked = []
    for heat in heats:
        same = first.setdefault((heat.furnace, heat.times_s), heat)
        again = same is not heat and heat.known_s and not heat.fault
        marked.append(replace(heat, fault=f"it repeats line {same.line}") if again else heat)
    return tuple(marked)
