"""Read a meter curve or a price export."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import ValidationError

from foundry.arrays import Floats
from foundry.files.curves.one_file import read_file
from foundry.files.curves.plausibility import doubts, peak_doubts
from foundry.files.curves.quality import quality_notes
from foundry.files.curves.reading import Reading, joined
from foundry.files.curves.zones import NAME_THE_ZONE, Plant, at_a_clock_change, other_clock_remedy
from foundry.files.tables.sources import sources_of
from foundry.files.tables.units import Unit, find_unit
from foundry.model.clock import zone_named
from foundry.model.errors import Fault, InputError, PageField, Wording, flag, option
from foundry.model.offsets import local_text
from foundry.model.sources import SeriesFile
from foundry.model.tariff import Samples

Quantity = Literal["price", "power"]
_MOST_ALIKE = 10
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
    readings, faults = _read(given, spec, zone, quantity)
    reading = readings[0]
    typical = np.nanmedian(np.abs(reading.values))
    assumable = quantity == "power" or typical < _DEAREST_PER_KWH
    if reading.unit is None and assumable and not reading.register:
        name = "kW" if quantity == "power" else "per kWh"
        note = f"Assumed that the values are {name}: the file names no unit. If not, "
        note += Wording("add unit:", "give ", PageField("unit")) + "."
        reading = replace(reading, unit=find_unit(name), notes=(*reading.notes, note))
    _refuse(faults, reading, spec, quantity)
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
    given: Any,
    spec: SeriesFile,
    zone: str | None,
    quantity: Quantity | None,
    reactive: bool,
    usual_zone: str | None = None,
) -> tuple[Reading, list[Reading]]:
    """The series and, if asked for, the reactive or apparent power of each direction beside it.

    `usual_zone` is a preset's. It is the plant's unless the file is on another local clock.
    """
    (reading, *others), faults = _read(given, spec, zone, quantity, reactive, usual_zone)
    _refuse(faults, reading, spec, quantity)
    return reading, others


def standard_values(
    reading: Reading, spec: SeriesFile, quantity: Quantity
) -> tuple[Floats, list[str]]:
    """Prices per kWh or mean kW, with gaps treated as `spec` says; and all the notes."""
    if faults := list(_faults_of_use(reading, spec, quantity, ())):
        raise InputError(*faults)
    assert reading.unit
    values, notes = reading.values * reading.unit.factor, list(reading.notes)
    if reading.unit.kind == "energy":
        values = values * 3600 / np.diff(reading.edges_s)
    if gaps := reading.gaps():
        values = _filled(values, spec.gaps)
        notes.append(f"Filled with {_FILLS[spec.gaps]} the gap {_where(gaps, reading.zone)}.")
    if spec.exchange_rate:
        values = values * spec.exchange_rate
        notes.append(f"Converted the prices at the exchange_rate of {spec.exchange_rate:g}.")
    return values + spec.add, notes


def _read(
    given: Any,
    spec: SeriesFile,
    zone: str | None,
    quantity: Quantity | None,
    reactive: bool = False,
    usual_zone: str | None = None,
) -> tuple[list[Reading], list[Fault]]:
    """With the faults that it could read past. It raises them all if there is any other."""
    sources = sources_of(given)
    if zone is None and not isinstance(frame := sources[0].content, bytes):
        from foundry.files.tables.frames import zone_of_frame

        zone = zone_of_frame(frame)
    try:
        plant = Plant(*(zone_named(name) if name else None for name in (zone, usual_zone)))
    except ValueError as error:
        raise InputError(Fault(str(error), file=flag("timezone"))) from None
    if asked := find_unit(spec.unit or ""):
        quantity = asked.quantity
    files = [read_file(source, spec, plant, quantity, reactive) for source in sources]
    firsts = [readings[0] for readings, _ in files if readings]
    notes: list[str] = []
    known = any(each.zone_known for each in firsts)
    if len(zones := {each.zone.key for each in firsts}) > 1:
        # Only the months with a clock change show the zone.
        key = max(sorted(zones), key=lambda key: (key[:3] not in ("UTC", "Etc"), key != usual_zone))
        files = [read_file(s, spec, Plant(ZoneInfo(key)), quantity, reactive) for s in sources]
        notes = [f"Assumed the zone {key} for all the files. " + NAME_THE_ZONE]
    faults = [fault for _, own in files for fault in own]
    try:
        if not all(readings for readings, _ in files):
            raise InputError()
        in_turn = zip(*(readings for readings, _ in files), strict=False)
        reading, *others = (joined(each, spec.duplicates) for each in in_turn)
    except InputError as error:
        raise _refusal([*faults, *error.faults]) from None
    notes = [
        *reading.notes,
        *notes,
        *quality_notes(reading),
        *peak_doubts(reading),
        *doubts(reading),
    ]
    return [replace(reading, notes=tuple(notes), zone_known=known), *others], faults


def _refuse(
    faults: list[Fault], reading: Reading, spec: SeriesFile, quantity: Quantity | None
) -> None:
    """If the file has faults, also name those that would stop its use once they are mended."""
    if faults:
        later = _faults_of_use(reading, spec, quantity, faults) if quantity else ()
        raise _refusal([*faults, *later])


def _refusal(faults: list[Fault]) -> InputError:
    """In the order of the file, and only the first few of each kind."""
    kinds: dict[tuple[str, str], list[Fault]] = {}
    for fault in dict.fromkeys(faults):
        kinds.setdefault((fault.file, fault.remedy), []).append(fault)
    shown = []
    for alike in kinds.values():
        if more := len(alike[_MOST_ALIKE:]):
            last = alike[_MOST_ALIKE - 1]
            alike[_MOST_ALIKE - 1] = replace(
                last, cause=last.cause + f"; {more:,} more like it follow"
            )
        shown += alike[:_MOST_ALIKE]
    return InputError(*sorted(shown, key=lambda fault: (fault.file, fault.line or 0)))


def _faults_of_use(
    reading: Reading, spec: SeriesFile, quantity: Quantity, known: Sequence[Fault]
) -> Iterator[Fault]:
    """A gap at a row with a `known` fault is no second fault."""
    unit, example = reading.unit, "EUR/MWh" if quantity == "price" else "kW"
    if unit is None:
        remedy = (
            "Give it with " + option("unit", example) + ", or kWh" * (quantity == "power") + "."
        )
        if reading.register:
            remedy = "It is a running total: give " + option("unit", "kWh") + ", or the like."
        yield from reading.error(f"the unit of '{reading.column}' is not known", remedy).faults
    elif unit.quantity != quantity:
        cause = f"'{reading.column}' is in {unit.name}, where a {quantity} is needed"
        yield from reading.error(cause, "Check the file, its column and its unit.").faults
    if spec.exchange_rate and quantity != "price":
        yield from reading.error("exchange_rate is for prices", "Remove it.").faults
    rows = np.flatnonzero(np.isnan(reading.values))
    if known and len(rows):
        faulty = np.sort([fault.line or 0 for fault in known])
        before, after = np.sort([reading.lines[rows], reading.lines[rows + 1]], axis=0)
        apart = np.searchsorted(faulty, before) == np.searchsorted(faulty, after, side="right")
        rows = rows[apart & (before > 0) & (before < after)]
    if spec.gaps == "refuse" and len(rows):
        gaps = [(int(reading.edges_s[row]), int(reading.edges_s[row + 1])) for row in rows]
        line = int(reading.lines[rows[0]])
        cause = f"{'after this row ' * bool(line)}there is a gap with no value "
        cause += _where(gaps, reading.zone)
        yield from reading.error(cause, _gap_remedy(reading, gaps), line).faults


def _where(gaps: list[tuple[int, int]], zone: ZoneInfo) -> str:
    where = f"from {local_text(gaps[0][0], zone)} to {local_text(gaps[0][1], zone)}"
    if not gaps[1:]:
        return where
    hours = sum(end_s - start_s for start_s, end_s in gaps) / 3600
    others = ", ".join(local_text(start_s, zone)[:16] for start_s, _ in gaps[1:_MOST_ALIKE])
    others += ", ..." * bool(gaps[_MOST_ALIKE:])
    return f"{where}, the first of {len(gaps):,} gaps ({hours:,.2f} h in all; also from {others})"


def _samples(reading: Reading, spec: SeriesFile, quantity: Quantity) -> tuple[Samples, list[str]]:
    values, notes = standard_values(reading, spec, quantity)
    samples = Samples(
        edges_s=reading.edges_s.tolist(),
        values=values.tolist(),
        source=reading.path.name,
        currency=reading.money if quantity == "price" and not spec.exchange_rate else "",
        zoned=reading.zoned,
    )
    return samples, notes


def _gap_remedy(reading: Reading, gaps: list[tuple[int, int]]) -> str:
    if all(
        end_s - start_s == 3600 and at_a_clock_change(start_s, reading.zone)
        for start_s, end_s in gaps
    ):
        fill = " If the export only leaves that hour out, give " + flag("gaps", "hold") + "."
        return other_clock_remedy(reading.zone) + fill
    if (
        sum(end_s - start_s for start_s, end_s in gaps)
        > (reading.edges_s[-1] - reading.edges_s[0]) / 4
    ):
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
