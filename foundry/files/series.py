"""Read a meter curve or a price export."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import ValidationError

from foundry.arrays import Floats
from foundry.files.curves.channels import Channel, channels_of
from foundry.files.curves.clocks import read_instants
from foundry.files.curves.columns import choose_channel, choose_unit, named
from foundry.files.curves.plausibility import doubts
from foundry.files.curves.reading import Reading, added, joined
from foundry.files.curves.registers import differences, is_register
from foundry.files.curves.timeline import in_order, lay_out
from foundry.files.curves.zones import NAME_THE_ZONE, at_a_clock_change, other_clock_remedy
from foundry.files.layouts.detect import read_tables
from foundry.files.tables.grid import Grid
from foundry.files.tables.headings import LEADING, says
from foundry.files.tables.numbers import read_numbers
from foundry.files.tables.sources import Source, sources_of
from foundry.files.tables.units import Unit, find_unit
from foundry.model.clock import zone_named
from foundry.model.errors import Fault, InputError, PageField, Wording, flag, option
from foundry.model.offsets import local_text
from foundry.model.sources import SeriesFile
from foundry.model.tariff import Samples

Quantity = Literal["price", "power"]
_LARGEST_VALUE = 1e12
_DEAREST_PER_KWH = 5.0  # a typical price above this, with no unit, is surely not per kWh
_FILLS = {"zero": "zero", "hold": "the value before", "interpolate": "the mean of its neighbours"}


def series_file(options: Mapping[str, object]) -> SeriesFile:
    """Reading options as a command or a caller gives them; None leaves one at its default."""
    given = {key: value for key, value in options.items() if value is not None}
    try:
        return SeriesFile.model_validate({"file": "", **given})
    except ValidationError as error:
        faults = (Fault(found["msg"], key=found["loc"][:1]) for found in error.errors())
        raise InputError(*faults) from None


def read_series(
    given: Any, spec: SeriesFile, zone: str, quantity: Quantity
) -> tuple[Samples, list[str]]:
    """A scenario's series, per kWh or in kW, and what was assumed about it."""
    reading = read_table(given, spec, zone, quantity)
    typical = np.nanmedian(np.abs(reading.values))
    assumable = quantity == "power" or typical < _DEAREST_PER_KWH
    if reading.unit is None and assumable and not reading.register:
        name = "kW" if quantity == "power" else "per kWh"
        note = f"Assumed that the values are {name}: the file names no unit. If not, "
        note += Wording("add unit:", "give ", PageField("unit")) + "."
        reading = replace(reading, unit=find_unit(name), notes=(*reading.notes, note))
    return _samples(reading, spec, quantity)


def read_draw(given: Any, spec: SeriesFile, zone: str) -> tuple[Samples, list[str]]:
    """A line's draw, which is always in tonnes an hour."""
    reading = read_table(given, spec.model_copy(update={"unit": None, "is_register": False}), zone)
    if (spec.unit or "t/h").replace(" ", "") != "t/h":
        raise reading.error(f"a draw is in t/h, not {spec.unit}", "Convert it.")
    if reading.unit:
        cause = f"'{reading.column}' is in {reading.unit.name}, where t/h are needed"
        raise reading.error(cause, "Check the file and its column.")
    # Like a power, a draw is a mean over its interval.
    return _samples(replace(reading, unit=Unit("t/h", "power", 1)), spec, "power")


def read_table(
    given: Any, spec: SeriesFile, zone: str | None, quantity: Quantity | None = None
) -> Reading:
    """`given` is whatever `sources_of` takes. Without the plant's `zone`, the file gives one."""
    return read_with_reactive(given, spec, zone, quantity, reactive=False)[0]


def read_with_reactive(
    given: Any, spec: SeriesFile, zone: str | None, quantity: Quantity | None, reactive: bool
) -> tuple[Reading, list[Reading]]:
    """The series and, if asked for, the reactive or apparent power that was metered beside it."""
    sources = sources_of(given)
    if zone is None and not isinstance(frame := sources[0].content, bytes):
        from foundry.files.tables.frames import zone_of_frame

        zone = zone_of_frame(frame)
    try:
        plant = zone_named(zone) if zone else None
    except ValueError as error:
        raise InputError(Fault(str(error), file=flag("timezone"))) from None
    if asked := find_unit(spec.unit or ""):
        quantity = asked.quantity
    files = [_read_file(source, spec, plant, quantity, reactive) for source in sources]
    if len(zones := {file[0].zone.key for file in files}) > 1:
        # Only the months with a clock change show the zone.
        plant = ZoneInfo(max(sorted(zones), key=lambda key: key[:3] not in ("UTC", "Etc")))
        files = [_read_file(source, spec, plant, quantity, reactive) for source in sources]
        note = f"Assumed the zone {plant.key} for all the files. " + NAME_THE_ZONE
        files[0][0] = replace(files[0][0], notes=(*files[0][0].notes, note))
    reading, *others = (joined(each, spec.duplicates) for each in zip(*files, strict=False))
    return replace(reading, notes=(*reading.notes, *doubts(reading))), others


def standard_values(
    reading: Reading, spec: SeriesFile, quantity: Quantity
) -> tuple[Floats, list[str]]:
    """Prices per kWh or mean kW, with gaps treated as `spec` says; and all the notes."""
    unit, example = reading.unit, "EUR/MWh" if quantity == "price" else "kW"
    if unit is None:
        remedy = (
            "Give it with " + option("unit", example) + ", or kWh" * (quantity == "power") + "."
        )
        if reading.register:
            remedy = "It is a running total: give " + option("unit", "kWh") + ", or the like."
        raise reading.error(f"the unit of '{reading.column}' is not known", remedy)
    if unit.quantity != quantity:
        cause = f"'{reading.column}' is in {unit.name}, where a {quantity} is needed"
        raise reading.error(cause, "Check the file, its column and its unit.")
    values, notes = reading.values * unit.factor, list(reading.notes)
    if unit.kind == "energy":
        values = values * 3600 / np.diff(reading.edges_s)
    if gaps := reading.gaps():
        start, end = (local_text(instant_s, reading.zone) for instant_s in gaps[0])
        hours = sum(end_s - start_s for start_s, end_s in gaps) / 3600
        where = f"from {start} to {end}"
        if len(gaps) > 1:
            where += f", the first of {len(gaps):,} gaps ({hours:,.2f} h in all)"
        if spec.gaps == "refuse":
            line = int(reading.lines[np.isnan(values)][0])
            cause = f"{'after this row ' * bool(line)}there is a gap with no value {where}"
            raise reading.error(cause, _gap_remedy(reading, hours), line)
        values = _filled(values, spec.gaps)
        notes.append(f"Filled with {_FILLS[spec.gaps]} the gap {where}.")
    return values + spec.add, notes


def _samples(reading: Reading, spec: SeriesFile, quantity: Quantity) -> tuple[Samples, list[str]]:
    values, notes = standard_values(reading, spec, quantity)
    edges_s = reading.edges_s.tolist()
    return Samples(edges_s=edges_s, values=values.tolist(), source=reading.path.name), notes


def _read_file(
    source: Source, spec: SeriesFile, plant: ZoneInfo | None, quantity: str | None, reactive: bool
) -> list[Reading]:
    grid = Grid(source.path, spec)
    channels = channels_of(grid, read_tables(grid, source), spec.where)
    chosen = [choose_channel(grid, channels, name, quantity) for name in spec.column or (None,)]
    if len(set(chosen)) < len(chosen):
        raise grid.error("one column is named twice", "Name each of those to add up once.")
    if chosen[1:] and (quantity == "price" or any(c.direction == "export" for c in chosen)):
        grid.notes.append("The columns are added as they stand: none is taken off another.")
    readings = [
        _reading(grid, spec, channel, choose_unit(grid, channel, spec.unit), plant)
        for channel in chosen
    ]
    beside = _reactive_channels(grid, spec, channels, chosen) if reactive else []
    own = spec.model_copy(update={"is_register": None})
    return [added(readings), *(_reading(grid, own, c, c.reactive, plant) for c in beside)]


def _reading(
    grid: Grid, spec: SeriesFile, channel: Channel, unit: Unit | None, plant: ZoneInfo | None
) -> Reading:
    times, name = channel.times, channel.name
    values = np.array(read_numbers(grid, channel.cells, times.lines, name))
    if (huge := np.abs(values) > _LARGEST_VALUE).any():
        line = times.lines[huge.argmax()]
        raise grid.error(f"{values[huge][0]:g} is too large", "Correct it.", line)
    empty = grid.error(f"'{name}' holds no value beside a time", "Check the file.")
    if np.isnan(values).all():
        raise empty
    instants = read_instants(grid, spec, channel, values, plant)
    points = in_order(grid, spec, channel, instants, values)
    if np.isnan(points.values).all():
        raise empty
    if spec.is_register and unit and unit.kind != "energy":
        raise grid.error(f"a running total cannot be in {unit.name}", "Check the column and unit.")
    if spec.is_register or (
        spec.is_register is None and is_register(grid, name, unit, points.values)
    ):
        laid = differences(grid, name, points)
    else:
        grid.notes += instants.stamp_notes
        laid = lay_out(grid, points)
    if np.isnan(laid.values[[0, -1]]).any():
        cause = "the running total jumps at its first or last reading"
        raise grid.error(cause, "Remove that row.", laid.lines[np.isnan(laid.values)][0])
    notes = tuple(dict.fromkeys(grid.notes))
    return Reading(
        grid.path,
        name,
        unit,
        points.zone,
        laid.edges_s,
        laid.values,
        laid.lines,
        notes,
        laid.register,
    )


def _reactive_channels(
    grid: Grid, spec: SeriesFile, channels: list[Channel], load: list[Channel]
) -> list[Channel]:
    """One of each direction at most; apparent power only if there is no reactive."""
    found = [channel for channel in channels if channel.reactive]
    if spec.reactive_column:
        found = [each for name in spec.reactive_column for each in named(grid, name, found)]
    found = [c for c in found if c.reactive and "var" in c.reactive.name] or found
    found = [channel for channel in found if channel.labels == load[0].labels] or found
    sides = {c.direction == "export" or says(c.name, LEADING) for c in found}
    if len(found) > len(sides) or (found and load[1:] and not spec.reactive_column):
        choices = ", ".join(f"'{channel.name}'" for channel in found[:20])
        remedy = "Choose with " + option("reactive_column", "NAME") + "."
        raise grid.error(f"it is not clear which is the load's reactive power: {choices}", remedy)
    return found


def _gap_remedy(reading: Reading, hours: float) -> str:
    gaps = reading.gaps()
    if all(
        end_s - start_s == 3600 and at_a_clock_change(start_s, reading.zone)
        for start_s, end_s in gaps
    ):
        fill = " If the export only leaves that hour out, give " + flag("gaps", "hold") + "."
        return other_clock_remedy(reading.zone) + fill
    if hours * 3600 > (reading.edges_s[-1] - reading.edges_s[0]) / 4:
        return (
            "Much of the time has no value. Check the dates, and whether the rest is in another "
            "column or file. If the site drew nothing then, give " + flag("gaps", "zero") + "."
        )
    return "Add the rows, or fill with " + option("gaps", "interpolate") + ", hold or zero."


def _filled(values: Floats, how: str) -> Floats:
    """From the nearest values on either side."""
    known, gaps = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    after = np.searchsorted(known, gaps)
    before_value, after_value, filled = (
        values[known[after - 1]],
        values[known[after]],
        values.copy(),
    )
    if how == "interpolate":
        filled[gaps] = (before_value + after_value) / 2
    else:
        filled[gaps] = before_value if how == "hold" else 0.0
    return filled
