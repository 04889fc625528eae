"""What an assessment assumed, and where its bill may differ from the real one."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from foundry.billing.contract import Contract, Load
from foundry.files.curves.plausibility import peak_doubts
from foundry.files.curves.reading import Reading
from foundry.model.charges import season_shares
from foundry.model.errors import Alert, PageField, Wording, flag
from foundry.model.offsets import local_text
from foundry.model.tariff import Samples
from foundry.model.tariff_alerts import tariff_alerts


def curve_notes(curve: Reading, contract: Contract, load: Load) -> Iterator[str]:
    edges_s, interval_s = contract.edges_s, contract.tariff.interval_min * 60
    yield from map(Alert, peak_doubts(curve))
    yield from _unmeasured_notes(curve, contract, load)
    measured = ~np.isnan(curve.values)
    starts_s, ends_s = curve.edges_s[:-1][measured], curve.edges_s[1:][measured]
    if ((starts_s - edges_s[0]) // interval_s != (ends_s - 1 - edges_s[0]) // interval_s).any():
        yield (
            f"The file's steps do not fit within the tariff's {interval_s // 60}-minute intervals. "
            "Power was taken as even within each step, so the true peaks and charges may be higher."
        )
    if (curve.edges_s[0], curve.edges_s[-1]) != (edges_s[0], edges_s[-1]):
        yield "The curve starts or ends inside an interval, whose rest counts as no load."
    if exporting := np.count_nonzero(load.kw < 0):
        yield f"{exporting:,} intervals are negative, and are credited at the energy price."
    subscribed_kw = contract.tariff.subscribed_kw
    if subscribed_kw and not 0.1 < load.kw.max() / subscribed_kw < 3:
        yield (
            f"The peak of {load.kw.max():,.1f} kW is far from the {subscribed_kw:,.0f} kW "
            "subscribed. Check the column, its unit and any transformer ratio."
        )


def _unmeasured_notes(curve: Reading, contract: Contract, load: Load) -> Iterator[str]:
    marks = {at_s: quality for at_s, quality in curve.unmeasured if quality != "missing"}
    if "forecast" in marks.values() or len(marks) > len(curve.values) / 2:
        kinds = " or ".join(sorted(set(marks.values())))
        yield Alert(
            f"The bill rests on {len(marks):,} values that are marked as {kinds}. "
            "Ask for the final readings."
        )
    elif marks and contract.charges:
        peak_s = contract.edges_s[load.kw.argmax()]
        row = np.searchsorted(curve.edges_s, peak_s, side="right") - 1
        if quality := marks.get(int(curve.edges_s[max(row, 0)])):
            when = local_text(peak_s, contract.zone)
            yield Alert(f"The peak at {when} is marked as {quality}. Ask for the true reading.")


def tariff_notes(contract: Contract, load: Load) -> Iterator[str]:
    tariff, end_s = contract.tariff, int(contract.edges_s[-1])
    prices, charges = tariff.energy_price, tariff.overrun
    start_s = int(contract.edges_s[0])
    yield from tariff_alerts(tariff, contract.zone, start_s, end_s)
    first, last = (datetime.fromtimestamp(t, contract.zone).date() for t in (start_s, end_s - 1))
    if tariff.valid_from and first < tariff.valid_from <= last:
        yield f"The tariff's prices start on {tariff.valid_from}, and are used before that too."
    if tariff.valid_until and last > tariff.valid_until >= first:
        yield (
            f"The tariff is older than the data: its prices are those until {tariff.valid_until}. "
            + Wording("`foundry tariff` lists the presets", "Choose a later preset")
            + "; or put in your own prices."
        )
    if prices == 0:
        price = Wording("--set tariff.energy_price=PRICE", PageField("energy_price"))
        priced = (
            "has only the network's price"
            if any(c.add_per_kwh for c in charges)
            else "is not priced"
        )
        yield f"Energy {priced}. Give " + price + ", per kWh."
    if isinstance(prices, Samples) and prices.edges_s[-1] < end_s:
        end = local_text(prices.edges_s[-1], contract.zone)
        note = f"{prices.source} ends at {end}; its last price is kept from then on."
        remedy = " Export the prices of the meter's period."
        yield Alert(note + remedy) if end_s - prices.edges_s[-1] > (end_s - start_s) / 20 else note
    if tariff.billing_day > 1 and any(
        0 < share < 1
        for c in charges
        for share in season_shares(c, contract.months, tariff.billing_day)
    ):
        yield "Where a season ends within a month, each season's peak is paid for its days."
    if not tariff.subscribed_kw and any(
        c.subscribed_kw is None and c.rule != "peak" for c in charges
    ):
        yield (
            "Nothing is subscribed, so every kW is an overrun. Give " + flag("subscribed_kw") + "."
        )
    if any(charge.so_far_kw for charge in contract.charges):
        yield "The first period is billed only for its increase over what the tariff has so far."
    for ratchet in (charge.ratchet for charge in charges if charge.ratchet):
        if ratchet.of_months or ratchet.shares:
            yield "The ratchet takes the year before the curve to be like the curve's first."
        else:
            yield "The ratchet knows no peak from before the curve starts."
    partial = (contract.shares < 1).any()
    whole_years = not partial and (contract.months[0] % 12, contract.months[-1] % 12) == (0, 11)
    if any(
        c.rule != "linear" and (partial or (c.period == "year" and not whole_years))
        for c in charges
    ):
        yield "A billing period that the curve covers in part is charged in full."
    if (partial and (tariff.energy_tiers or tariff.minimums())) or (
        tariff.minimum_per_year and not whole_years
    ):
        yield "For part of a period, energy tiers and minimum bills are scaled to that part."
    yield from _reactive_notes(contract, load)
    if low := tariff.low_use:
        for year, hours in contract.hours_of_use(load).items():
            proviso = "" if whole_years else " if it is all like this"
            side = "below" if hours < low.below_hours else "at or above"
            yield (
                f"{year} has {hours:,.0f} hours of use{proviso}, "
                f"{side} the switch at {low.below_hours:,.0f}"
                + ("." if low.applies is None else "; but low_use.applies chose the prices.")
            )


def _reactive_notes(contract: Contract, load: Load) -> Iterator[str]:
    factor = contract.tariff.power_factor
    for name, charge in zip(contract.names, contract.tariff.overrun, strict=True):
        if charge.measure == "kW" or load.kvar is not None:
            continue
        if factor is not None:
            how = f"is billed at a power factor of {factor:g}"
        else:
            how = (
                "is left out" if charge.measure == "kvar" else "is billed on kW, which may be less"
            )
        yield f"The meter file has no kvar, so '{name}' {how}."
