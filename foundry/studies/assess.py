"""Bill a measured load curve, and size its subscription."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from foundry.billing.sizing import size
from foundry.billing.statement import Month, bill_months, so_far_kw
from foundry.files.atomic import write_files
from foundry.files.presets import presets
from foundry.files.series import Reading, read_table, series_file, standard_values
from foundry.files.tariffs import read_tariff, tariff_path, zone_of_scenario
from foundry.model.charges import Rates, lay_tariff
from foundry.model.errors import Fault, InputError, ReadingNote
from foundry.model.offsets import local_text, offsets_s
from foundry.model.series import Floats, Ints
from foundry.model.tariff import Samples, Tariff
from foundry.report.assess_facts import AssessFacts, Rows
from foundry.report.assess_outputs import assess_figures, assess_files, assess_text
from foundry.report.svg import Figure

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

    def subscription_frame(self) -> "pd.DataFrame":
        """Cost against subscription; empty if the tariff puts no price on one."""
        return _frame(self.facts.curve_rows())

    def load_frame(self) -> "pd.DataFrame":
        import pandas as pd

        facts = self.facts
        starts = pd.to_datetime(facts.edges_s[:-1], unit="s", utc=True).tz_convert(facts.zone)
        return pd.DataFrame(
            {"start": starts, "mean_kw": facts.mean_kw, "overrun_kw": facts.excess_kw}
        )

    def figures(self) -> dict[str, Figure]:
        """`duration`, `heat_map` and, if a subscription was sized, `subscription`."""
        return assess_figures(self.facts)

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        return write_files(Path(folder), assess_files(self.facts))

    def __repr__(self) -> str:
        return "\n".join([assess_text(self.facts), *(f"Note: {n}" for n in self.facts.notes)])


def assess(
    meter: str | PathLike[str],
    tariff: Tariff | str | PathLike[str],
    *,
    timezone: str | None = None,
    set: Mapping[str, object] | None = None,
    without: Collection[str] = (),
    **reading: object,
) -> Assessment:
    """Bill a meter file or a plan's load.csv. Raises InputError.

    `tariff` may be a preset's name, a tariff or scenario file, or a URDB rate. `set` overrides its
    values by dotted key, and `without` names URDB fields to leave out. `reading` takes the keys of
    a series file, such as `column`, `unit`, `stamps` and `gaps`.
    """
    spec = series_file(meter, reading)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadingNote)
        if isinstance(tariff, Tariff):
            if set or without:
                raise InputError(
                    Fault("set and without apply to a tariff's file", "Give its path.")
                )
            curve, name = read_table(Path(meter), spec, timezone, "power"), "the given tariff"
        else:
            path = tariff_path(tariff)
            curve = read_table(Path(meter), spec, timezone or zone_of_scenario(path), "power")
            tariff, name = read_tariff(path, curve.zone.key, set, without), path.name
            if path in presets().values():
                name = f"the preset {path.stem}"
                warnings.warn("Check the preset against your contract.", ReadingNote, stacklevel=1)
    measured_kw, notes = standard_values(curve, spec, "power")
    notes += dict.fromkeys(str(warning.message) for warning in caught)
    edges_s, mean_kw = _on_metering_grid(curve, measured_kw, tariff.interval_min * 60)
    rates = _rates(tariff, name, edges_s, curve)
    months = bill_months(rates, edges_s, curve.zone, mean_kw)
    sizing = size(tariff, rates, mean_kw, sum(month.share for month in months) / 12)
    notes += _curve_notes(curve, edges_s, mean_kw) + _tariff_notes(tariff, curve, months)
    if sizing and sizing.years < 0.99:
        notes.append("The subscription and its yearly saving are extrapolated from under a year.")
    run_up_kw = so_far_kw(rates, mean_kw)
    return Assessment(
        AssessFacts(
            Path(meter).name, name, tariff, curve.zone, edges_s, mean_kw, rates,
            tuple(months), sizing, run_up_kw, tuple(notes),
        )
    )  # fmt: skip


def _on_metering_grid(curve: Reading, measured_kw: Floats, interval_s: int) -> tuple[Ints, Floats]:
    """Means over intervals aligned to the clock, with nothing drawn outside the curve."""
    start_s, end_s = curve.edges_s[[0, -1]].tolist()
    start_s -= (start_s + int(offsets_s(curve.edges_s[:1], curve.zone)[0])) % interval_s
    if (end_s - start_s) / interval_s > MAX_INTERVALS:
        raise curve.error(
            f"spans over {MAX_INTERVALS:,} intervals", "Check its dates, or split it."
        )
    edges_s = np.arange(start_s, end_s + interval_s, interval_s)
    cuts_s = np.union1d(edges_s[1:-1], curve.edges_s)
    held_kw = measured_kw[np.searchsorted(curve.edges_s, cuts_s[:-1], side="right") - 1]
    interval = (cuts_s[:-1] - start_s) // interval_s
    mean_kw = np.bincount(interval, held_kw * (np.diff(cuts_s) / interval_s))
    return edges_s, mean_kw.round(9).astype(np.float64)  # lest rounding error count as an overrun


def _rates(tariff: Tariff, name: str, edges_s: Ints, curve: Reading) -> Rates:
    """With one more interval, whose billing period is the one in progress."""
    longer_s = np.append(edges_s, 2 * edges_s[-1] - edges_s[-2])
    try:
        rates = lay_tariff(tariff, longer_s, curve.zone, int(curve.edges_s[0]))
    except ValueError as error:
        cause = f"{error} The meter's curve starts at {local_text(curve.edges_s[0], curve.zone)}."
        raise InputError(Fault(cause, file=name, key=("tariff", "energy_price"))) from None
    names = [charge.name for charge in rates.charges]
    charges = [
        replace(charge, name=f"{charge.name} {number}") if names.count(charge.name) > 1 else charge
        for number, charge in enumerate(rates.charges, 1)
    ]
    return replace(rates, charges=tuple(charges))


def _curve_notes(curve: Reading, edges_s: Ints, mean_kw: Floats) -> list[str]:
    notes, interval_s = [], int(edges_s[1] - edges_s[0])
    measured = ~np.isnan(curve.values)
    starts_s, ends_s = curve.edges_s[:-1][measured], curve.edges_s[1:][measured]
    if ((starts_s - edges_s[0]) // interval_s != (ends_s - 1 - edges_s[0]) // interval_s).any():
        notes.append(
            f"The file's steps do not fit within the tariff's {interval_s // 60}-minute intervals. "
            "Power was taken as even within each step, so the true peaks and charges may be higher."
        )
    if (curve.edges_s[0], curve.edges_s[-1]) != (edges_s[0], edges_s[-1]):
        notes.append("The curve starts or ends inside an interval, whose rest counts as no load.")
    if exporting := np.count_nonzero(mean_kw < 0):
        notes.append(f"{exporting:,} intervals are negative, and are credited at the energy price.")
    return notes


def _tariff_notes(tariff: Tariff, curve: Reading, months: list[Month]) -> list[str]:
    notes, prices, charges = [], tariff.energy_price, tariff.overrun
    if prices == 0:
        notes.append("Energy is not priced. Give --set tariff.energy_price=PRICE, per kWh.")
    if isinstance(prices, Samples) and prices.edges_s[-1] < curve.edges_s[-1]:
        end = local_text(prices.edges_s[-1], curve.zone)
        notes.append(f"{prices.source} ends at {end}; its last price is kept from then on.")
    if not tariff.subscribed_kw and any(
        c.subscribed_kw is None and c.rule != "peak" for c in charges
    ):
        notes.append("Nothing is subscribed, so every kW is an overrun. Give --subscribed-kw.")
    if any(charge.so_far_kw for charge in charges):
        notes.append(
            "The first period is billed only for its increase over the tariff's so_far_kw."
        )
    if any(charge.ratchet for charge in charges):
        notes.append("The ratchet knows no peak from before the curve starts.")
    whole_years = months[0].month.endswith("-01") and months[-1].month.endswith("-12")
    partial = any(month.share < 1 for month in months)
    if any(
        c.rule != "linear" and (partial or (c.period == "year" and not whole_years))
        for c in charges
    ):
        notes.append("A billing period that the curve covers in part is charged in full.")
    return notes


def _frame(rows: Rows) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)
