"""Bill a measured load curve, and size its subscription."""

import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from foundry.arrays import Ints
from foundry.billing.contract import Contract, Load
from foundry.billing.sizing import size
from foundry.billing.statement import bill_months
from foundry.files.atomic import write_files
from foundry.files.curves.reading import Reading
from foundry.files.presets import left_out_of, presets
from foundry.files.series import read_with_reactive, series_file, standard_values
from foundry.files.tables.sources import Given
from foundry.files.tariffs import read_tariff, tariff_path, with_settings, zones_of
from foundry.model.errors import (
    Alert,
    Fault,
    InputError,
    ReadingAlert,
    ReadingNote,
    Wording,
    flag,
    text_of_error,
)
from foundry.model.offsets import local_text, offsets_s
from foundry.model.series import metered_means
from foundry.model.sources import SeriesFile
from foundry.model.tariff import Samples, Tariff
from foundry.report.assess.facts import AssessFacts, Rows
from foundry.report.assess.notes import curve_notes, tariff_notes
from foundry.report.assess.outputs import assess_figures, assess_files, assess_text
from foundry.report.draw.svg import Figure

if TYPE_CHECKING:
    import pandas as pd

MAX_INTERVALS = 5_000_000


@dataclass(frozen=True, repr=False)
class Assessment:
    """A load curve's bill. Printing it gives its summary and its notes."""

    facts: AssessFacts

    @property
    def summary(self) -> dict[str, Any]:
        """The figures that `foundry assess --json` prints."""
        return self.facts.summary

    def months_frame(self) -> "pd.DataFrame":
        return _frame(self.facts.month_rows())

    def charges_frame(self) -> "pd.DataFrame":
        return _frame(self.facts.charge_rows())

    def worst_frame(self) -> "pd.DataFrame":
        return _frame(self.facts.worst_rows())

    def controller_frame(self) -> "pd.DataFrame":
        return _frame(self.facts.controller_rows())

    def subscription_frame(self) -> "pd.DataFrame":
        """Cost against subscription; empty if the tariff puts no price on one."""
        return _frame(self.facts.curve_rows())

    def load_frame(self) -> "pd.DataFrame":
        import pandas as pd

        facts = self.facts
        starts = pd.to_datetime(facts.contract.edges_s[:-1], unit="s", utc=True).tz_convert(
            facts.zone
        )
        return pd.DataFrame(
            {"start": starts, "mean_kw": facts.load.kw, "overrun_kw": facts.excess_kw}
        )

    def figures(self) -> dict[str, Figure]:
        """`duration`, `heat_map` and, if a subscription was sized, `subscription`."""
        return assess_figures(self.facts)

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        return write_files(Path(folder), assess_files(self.facts))

    def __repr__(self) -> str:
        notes = (f"Note: {note}" for note in self.facts.plain_notes)
        return "\n".join([assess_text(self.facts), *notes])


def assess(
    meter: "Given | Sequence[Given]",
    tariff: Tariff | str | PathLike[str],
    *,
    timezone: str | None = None,
    set: Mapping[str, object] | None = None,
    without: Collection[str] = (),
    controller_kw: float | Sequence[float] | None = None,
    **reading: object,
) -> Assessment:
    """Bill a meter file, a pandas Series or DataFrame, or a list of them. Raises InputError.

    `tariff` may be a preset's name, a tariff or scenario file, or a URDB rate. `set` overrides its
    values by dotted key, and `without` names URDB fields to leave out. `controller_kw` are the caps
    to try a demand controller at. `reading` takes the keys of a series file, such as `column`,
    `unit`, `stamps` and `gaps`.
    """
    spec, caps_kw = series_file(reading), _caps_kw(controller_kw)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadingNote)
        curve, reactive, tariff, name = _read(meter, spec, tariff, timezone, set or {}, without)
    measured_kw, notes = standard_values(curve, spec, "power")
    for warning in caught:
        text = text_of_error(warning.message)
        notes.append(Alert(text) if issubclass(warning.category, ReadingAlert) else text)
    edges_s = _metering_edges_s(curve, tariff.interval_min * 60)
    load = Load(metered_means(curve.edges_s, measured_kw, edges_s))
    load = _with_kvar(load, reactive, spec, curve, edges_s, notes)
    try:
        contract = Contract(tariff, edges_s, curve.zone, int(curve.edges_s[0]))
    except ValueError as error:
        cause = f"{error} The meter's curve starts at {local_text(curve.edges_s[0], curve.zone)}."
        raise InputError(Fault(cause, file=name, key=("tariff", "energy_price"))) from None
    notes += [*curve_notes(curve, contract, load), *tariff_notes(contract, load)]
    sizing = size(contract, load)
    if sizing and sizing.years < 0.99:
        notes.append("The subscription and its yearly saving are extrapolated from under a year.")
    months, said = bill_months(contract, load), tuple(dict.fromkeys(notes))
    alerts = tuple(dict.fromkeys(str(note) for note in notes if isinstance(note, Alert)))
    return Assessment(
        AssessFacts(curve.path.name, name, contract, load, months, sizing, caps_kw, said, alerts)
    )


def _read(
    meter: object,
    spec: SeriesFile,
    given: Tariff | str | PathLike[str],
    timezone: str | None,
    settings: Mapping[str, object],
    without: Collection[str],
) -> tuple[Reading, list[Reading], Tariff, str]:
    """The curve, its reactive power, the tariff and its name. All faults are raised together."""
    faults: list[Fault] = []

    @contextmanager
    def collecting() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.extend(error.faults)

    source: Tariff | Path | None = None
    curve = tariff = own = usual = None
    with collecting():
        if isinstance(given, Tariff):
            if without:
                raise InputError(Fault("without applies to a URDB file", "Give its path."))
            source, own = given, given.timezone
        else:
            own, usual = zones_of(path := tariff_path(given))
            source = path
    zone = timezone or str(settings.get("tariff.timezone") or "") or own
    with collecting():
        curve = read_with_reactive(meter, spec, zone, "power", False, usual)[0]
        standard_values(curve, spec, "power")
    with collecting():
        key = curve.zone.key if curve else own or usual or "UTC"
        if isinstance(source, Tariff):
            tariff = with_settings(source, key, settings)
        elif source:
            tariff = read_tariff(source, key, settings, without)
    reactive: list[Reading] = []
    if tariff and any(charge.measure != "kW" for charge in tariff.overrun):
        with collecting():
            reactive = read_with_reactive(meter, spec, zone, "power", True, usual)[1]
    if curve and tariff and not curve.zone_known:
        faults += _zone_faults(curve, tariff)
    if faults or not curve or not tariff:
        raise InputError(*dict.fromkeys(faults))
    if not isinstance(source, Path):
        return curve, reactive, tariff, "the given tariff"
    if source not in presets().values():
        return curve, reactive, tariff, source.name
    note = f"Check the preset against your contract. {left_out_of(source)}"
    warnings.warn(note, ReadingNote, stacklevel=1)
    return curve, reactive, tariff, f"the preset {source.stem}"


def _zone_faults(curve: Reading, tariff: Tariff) -> tuple[Fault, ...]:
    """Times that are taken as written need no zone, unless the prices have one."""
    if curve.zoned and tariff.goes_by_the_clock():
        cause = "its times are in UTC, and the tariff's hours and periods go by the plant's clock"
    elif not curve.zoned and isinstance(prices := tariff.energy_price, Samples) and prices.zoned:
        cause = f"its times name no zone, so they cannot be matched with those of {prices.source}"
    else:
        return ()
    remedy = "Name the plant's zone, even if it is UTC, with " + flag("timezone", "ZONE")
    return curve.error(cause, remedy + Wording(", or with timezone: in the tariff") + ".").faults


def _caps_kw(given: float | Sequence[float] | None) -> tuple[float, ...]:
    try:
        caps_kw = np.array([] if given is None else given, float).ravel()
    except (TypeError, ValueError):
        caps_kw = np.array([np.nan])
    if not ((caps_kw > 0) & (caps_kw <= 1e9)).all():
        raise InputError(Fault("a cap is a number of kW above 0", "Correct it.", "--controller"))
    return tuple(caps_kw.tolist())


def _metering_edges_s(curve: Reading, interval_s: int) -> Ints:
    """Intervals aligned to the clock, which cover the curve."""
    start_s, end_s = curve.edges_s[[0, -1]].tolist()
    start_s -= (start_s + int(offsets_s(curve.edges_s[:1], curve.zone)[0])) % interval_s
    if (end_s - start_s) / interval_s > MAX_INTERVALS:
        raise curve.error(
            f"spans over {MAX_INTERVALS:,} intervals", "Check its dates, or split it."
        )
    return np.arange(start_s, end_s + interval_s, interval_s)


def _with_kvar(
    load: Load,
    others: list[Reading],
    spec: SeriesFile,
    curve: Reading,
    edges_s: Ints,
    notes: list[str],
) -> Load:
    """In each interval, the larger of the reactive power drawn and that fed back."""
    found = []
    for other in others:
        values, own_notes = standard_values(other, spec, "power")
        means = np.abs(metered_means(other.edges_s, values, edges_s))
        if other.unit and "VA" in other.unit.name:
            means = np.sqrt(np.maximum(means**2 - load.kw**2, 0))
        found.append(means)
        notes += [*own_notes, f"Took the reactive power from '{other.column}'."]
        if other.edges_s[0] > curve.edges_s[0] or other.edges_s[-1] < curve.edges_s[-1]:
            notes.append(f"'{other.column}' is shorter than the load, and counts as 0 beyond it.")
    return Load(load.kw, np.max(found, axis=0)) if found else load


def _frame(rows: Rows) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)
