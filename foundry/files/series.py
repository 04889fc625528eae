"""Read a meter curve or a price export."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import ValidationError

from foundry.files.tables.clocks import read_instants
from foundry.files.tables.columns import choose_unit
from foundry.files.tables.grid import Row, option, read_grid
from foundry.files.tables.long_layout import read_long
from foundry.files.tables.numbers import is_number, read_numbers
from foundry.files.tables.stamps import parse_span
from foundry.files.tables.timeline import lay_out
from foundry.files.tables.units import Unit, find_unit
from foundry.files.tables.wide_layout import read_wide
from foundry.model.clock import DAY_S, zone_named
from foundry.model.errors import Fault, InputError
from foundry.model.offsets import local_text
from foundry.model.series import Floats, Ints
from foundry.model.sources import SeriesFile
from foundry.model.tariff import Samples

Quantity = Literal["price", "power"]
_LARGEST_VALUE = 1e12
_DEAREST_PER_KWH = 5.0  # a typical price above this, with no unit, is surely not per kWh
_FILLS = {"zero": "zero", "hold": "the value before", "interpolate": "the mean of its neighbours"}


@dataclass(frozen=True, eq=False)
class Reading:
    """A file's series over consecutive intervals, in the file's own unit."""

    path: Path
    column: str
    unit: Unit | None
    zone: ZoneInfo
    edges_s: Ints
    values: Floats  # NaN in a gap
    lines: Ints
    notes: tuple[str, ...]

    def gaps(self) -> list[tuple[int, int]]:
        return [
            (int(self.edges_s[gap]), int(self.edges_s[gap + 1]))
            for gap in np.flatnonzero(np.isnan(self.values))
        ]

    def summary(self) -> dict[str, Any]:
        """What `foundry inspect --json` prints. Gaps count in none of the figures."""
        known = ~np.isnan(self.values)
        values, lengths_s = self.values[known], np.diff(self.edges_s)[known]

        def iso(instant_s: int) -> str:
            return datetime.fromtimestamp(instant_s, self.zone).isoformat()

        return {
            "column": self.column,
            "intervals": len(values),
            "steps_min": (np.unique(lengths_s) / 60).tolist(),
            "start": iso(int(self.edges_s[0])),
            "end": iso(int(self.edges_s[-1])),
            "timezone": self.zone.key,
            "unit": self.unit.name if self.unit else None,
            "min": float(values.min()),
            "max": float(values.max()),
            "mean": float(np.average(values, weights=lengths_s)),
            "negative": int((values < 0).sum()),
            "gaps": [{"start": iso(start_s), "end": iso(end_s)} for start_s, end_s in self.gaps()],
            "notes": list(self.notes),
        }

    def error(self, cause: str, remedy: str, line: int | None = None) -> InputError:
        return InputError(Fault(cause, remedy, str(self.path), line))


def series_file(path: str | PathLike[str], options: Mapping[str, object]) -> SeriesFile:
    """Reading options as a command or a caller gives them; None leaves one at its default."""
    given = {key: value for key, value in options.items() if value is not None}
    try:
        return SeriesFile.model_validate({"file": str(path), **given})
    except ValidationError as error:
        faults = (Fault(found["msg"], key=found["loc"][:1]) for found in error.errors())
        raise InputError(*faults) from None


def read_series(
    path: Path, spec: SeriesFile, zone: str, quantity: Quantity
) -> tuple[Samples, list[str]]:
    """A scenario's series, per kWh or in kW, and what was assumed about it."""
    reading = read_table(path, spec, zone, quantity)
    typical = np.nanmedian(np.abs(reading.values))
    if reading.unit is None and (quantity == "power" or typical < _DEAREST_PER_KWH):
        name = "kW" if quantity == "power" else "per kWh"
        note = f"Assumed that the values are {name}: the file names no unit. If not, add unit:."
        reading = replace(reading, unit=find_unit(name), notes=(*reading.notes, note))
    values, notes = standard_values(reading, spec, quantity)
    return Samples(
        edges_s=reading.edges_s.tolist(), values=values.tolist(), source=path.name
    ), notes


def read_draw(path: Path, spec: SeriesFile, zone: str) -> tuple[Samples, list[str]]:
    """A line's draw, which is always in tonnes an hour."""
    if (spec.unit or "t/h").replace(" ", "") != "t/h":
        raise InputError(Fault(f"a draw is in t/h, not {spec.unit}", "Convert it.", str(path)))
    reading = read_table(path, spec.model_copy(update={"unit": None}), zone)
    if reading.unit:
        cause = f"'{reading.column}' is in {reading.unit.name}, where t/h are needed"
        raise reading.error(cause, "Check the file and its column.")
    # Like a power, a draw is a mean over its interval.
    values, notes = standard_values(replace(reading, unit=Unit("t/h", "power", 1)), spec, "power")
    edges_s = reading.edges_s.tolist()
    return Samples(edges_s=edges_s, values=values.tolist(), source=path.name), notes


def read_table(
    path: Path, spec: SeriesFile, zone: str | None, quantity: Quantity | None = None
) -> Reading:
    """`zone` is the plant's; without it, one is taken from the file and noted."""
    try:
        plant = zone_named(zone) if zone else None
    except ValueError as error:
        raise InputError(Fault(str(error), file="--timezone")) from None
    grid = read_grid(path, spec, _count_readable_cells)
    records = read_wide(grid, spec, quantity) or read_long(grid, spec, quantity)
    unit = choose_unit(grid, spec, records.column, records.around)
    values = np.array(read_numbers(grid, records.cells, records.lines, records.column))
    if np.isnan(values).all():
        raise grid.error(f"'{records.column}' holds no value beside a time", "Check the file.")
    if (huge := np.abs(values) > _LARGEST_VALUE).any():
        line = records.lines[huge.argmax()]
        raise grid.error(f"{values[huge][0]:g} is too large", "Correct it.", line)
    instants = read_instants(grid, spec, records, ~np.isnan(values), plant)
    laid = lay_out(grid, spec, instants, values, np.array(records.lines))
    notes = tuple(grid.notes)
    return Reading(
        path, records.column, unit, instants.zone, laid.edges_s, laid.values, laid.lines, notes
    )


def standard_values(
    reading: Reading, spec: SeriesFile, quantity: Quantity
) -> tuple[Floats, list[str]]:
    """Prices per kWh or mean kW, with gaps treated as `spec` says; and all the notes."""
    unit, example = reading.unit, "EUR/MWh" if quantity == "price" else "kW"
    if unit is None:
        remedy = f"Give it with {option('unit', example)}{', or kWh' * (quantity == 'power')}."
        raise reading.error(f"the unit of '{reading.column}' is not known", remedy)
    if unit.quantity != quantity:
        cause = f"'{reading.column}' is in {unit.name}, where a {quantity} is needed"
        raise reading.error(cause, "Check the file, its column and its unit.")
    values, notes = reading.values * unit.factor, list(reading.notes)
    if unit.kind == "energy":
        _refuse_running_total(reading)
        values = values * 3600 / np.diff(reading.edges_s)
    if gaps := reading.gaps():
        start, end = (local_text(instant_s, reading.zone) for instant_s in gaps[0])
        hours = sum(end_s - start_s for start_s, end_s in gaps) / 3600
        where = f"from {start} to {end}"
        if len(gaps) > 1:
            where += f", the first of {len(gaps):,} gaps ({hours:,.2f} h in all)"
        if spec.gaps == "refuse":
            remedy = f"Add the rows, or fill with {option('gaps', 'interpolate')}, hold or zero."
            line = int(reading.lines[np.isnan(values)][0])
            raise reading.error(
                f"after this row there is a gap with no value {where}", remedy, line
            )
        values = _filled(values, spec.gaps)
        notes.append(f"Filled with {_FILLS[spec.gaps]} the gap {where}.")
    return values + spec.add, notes


def _count_readable_cells(rows: list[Row]) -> int:
    return sum(is_number(c) or bool(parse_span(c)) for row in rows if len(row) > 1 for c in row)


def _refuse_running_total(reading: Reading) -> None:
    known = reading.values[~np.isnan(reading.values)]
    rises = np.diff(known)
    if len(rises) < 8 or (rises < 0).any() or (rises > 0).mean() < 0.5:
        return
    if reading.edges_s[-1] - reading.edges_s[0] > DAY_S or known[0] > 200 * rises.mean():
        cause = f"'{reading.column}' never falls, so it looks like the meter's running total"
        raise reading.error(cause, "Export the energy or the mean power of each interval.")


def _filled(values: Floats, how: str) -> Floats:
    """A gap is one interval, between two that have values."""
    gaps, filled = np.flatnonzero(np.isnan(values)), values.copy()
    if how == "interpolate":
        filled[gaps] = (values[gaps - 1] + values[gaps + 1]) / 2
    else:
        filled[gaps] = values[gaps - 1] if how == "hold" else 0.0
    return filled
