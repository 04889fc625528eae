"""One file's series, read past every fault that need not hide the next."""

from dataclasses import replace

import numpy as np

from foundry.files.curves.channels import Channel, channels_of
from foundry.files.curves.clocks import read_instants
from foundry.files.curves.columns import choose_channel, choose_unit, money_of
from foundry.files.curves.quality import qualities_of
from foundry.files.curves.reactive import reactive_channels
from foundry.files.curves.reading import Reading, added
from foundry.files.curves.registers import differences, is_register
from foundry.files.curves.timeline import in_order, lay_out
from foundry.files.curves.zones import Plant
from foundry.files.layouts.detect import read_tables
from foundry.files.tables.grid import Grid
from foundry.files.tables.numbers import read_numbers
from foundry.files.tables.sources import Source
from foundry.files.tables.units import Unit
from foundry.model.errors import Fault, InputError
from foundry.model.sources import SeriesFile

_LARGEST_VALUE = 1e12


def read_file(
    source: Source, spec: SeriesFile, plant: Plant, quantity: str | None, reactive: bool
) -> tuple[list[Reading], list[Fault]]:
    """The series, then the reactive power of each direction; nothing if a fault stopped that."""
    faults: list[Fault] = []
    grid = Grid(source.path, spec, faults=faults)
    try:
        channels = channels_of(grid, read_tables(grid, source), spec.where)
        chosen = [choose_channel(grid, channels, name, quantity) for name in spec.column or (None,)]
        if len(set(chosen)) < len(chosen):
            raise grid.error("one column is named twice", "Name each of those to add up once.")
        if chosen[1:] and (quantity == "price" or any(c.direction == "export" for c in chosen)):
            grid.notes.append("The columns are added as they stand: none is taken off another.")
        beside = reactive_channels(grid, spec.reactive_column, channels, chosen) if reactive else []
        units = [choose_unit(grid, channel, spec.unit, quantity) for channel in chosen]
        readings = [_reading(grid, spec, *each, plant) for each in zip(chosen, units, strict=True)]
        own = spec.model_copy(update={"is_register": None})
        sides = [[_reading(grid, own, c, c.reactive, plant) for c in side] for side in beside]
        return [added(each) for each in (readings, *sides)], faults
    except InputError as error:
        return [], [*faults, *error.faults]


def _reading(
    grid: Grid, spec: SeriesFile, channel: Channel, unit: Unit | None, plant: Plant
) -> Reading:
    times, name, qualities = channel.times, channel.name, qualities_of(channel)
    values = np.array(read_numbers(grid, channel.cells, times.lines, name))
    for row in np.flatnonzero(np.abs(values) > _LARGEST_VALUE).tolist():
        grid.report(f"{values[row]:g} is too large", "Correct it.", times.lines[row])
        values[row] = np.nan
    values[[row for row, quality in enumerate(qualities) if quality == "missing"]] = np.nan
    empty = grid.error(f"'{name}' holds no value beside a time", "Check the file.")
    if np.isnan(values).all():
        raise InputError() if grid.faults else empty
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
    reading = Reading(
        grid.path,
        name,
        unit,
        instants.zone,
        laid.edges_s,
        laid.values,
        laid.lines,
        notes=tuple(dict.fromkeys(grid.notes)),
        register=laid.register,
        zoned=instants.zoned,
        zone_known=instants.zone_known,
        money=money_of(channel, unit),
    )
    if not any(qualities):
        return reading
    # A stamp at an interval's end is moved to that interval's start.
    rows = np.searchsorted(laid.edges_s, instants.stamps_s - 1, side="right") - 1
    starts_s = laid.edges_s[rows.clip(0)] if instants.at_end else instants.stamps_s
    marked = zip(starts_s.tolist(), (qualities[row] for row in instants.kept.tolist()), strict=True)
    return replace(reading, unmeasured=tuple(each for each in marked if each[1]))
