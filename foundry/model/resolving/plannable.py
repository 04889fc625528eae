"""Which terms of a tariff a plan takes, which it may leave out, and which stop it."""

from collections.abc import Iterator

import numpy as np

from foundry.model.charges import lay_charges
from foundry.model.day import Day
from foundry.model.errors import Fault, KeyPath
from foundry.model.tariff import Charge, Tariff

_ASSESS = "`foundry assess` bills it as it is."


def tariff_faults(tariff: Tariff, day: Day) -> Iterator[Fault]:
    """What could change the best plan, and is beyond the planner."""

    def fault(what: str, remedy: str, *key: str | int) -> Fault:
        path: KeyPath = ("tariff", *key)
        return Fault(f"planning cannot take {what}", f"{remedy} {_ASSESS}", key=path)

    if tariff.so_far is not None:
        remedy = "Name a meter file there, and load the scenario with load_scenario."
        yield Fault("has not been read", remedy, key=("tariff", "so_far"))
    if tariff.energy_tiers:
        remedy = "Put the price of the month's last kWh in energy_price, and set energy_tiers: []."
        yield fault("energy prices in tiers", remedy, "energy_tiers")
    if tariff.low_use and tariff.low_use.applies is None:
        remedy = "Say which side this year will end on, with low_use.applies: true or false."
        yield fault("a switch by the year's hours of use", remedy, "low_use")
    if day.late_cost_per_min is not None:
        for key in tariff.minimums():
            remedy = "Set it to 0 if your bills are above it."
            yield fault("a minimum bill beside a price on lateness", remedy, key)
    for number, charge in enumerate(tariff.overrun):
        if charge.rule == "ten-largest":
            remedy = "Plan with rule: linear, which never bills less, or with rule: peak."
            yield fault("the ten-largest rule", remedy, "overrun", number)
        elif charge.measure != "kW" and tariff.power_factor is None:
            remedy = "Give tariff.power_factor, such as 0.95; with 1, there is no reactive power."
            yield fault(f"a charge in {charge.measure} by itself", remedy, "overrun", number)
        elif charge.ratchet and charge.ratchet.shares:
            remedy = "Give it one share, with of_months if need be."
            yield fault("a ratchet whose share differs by month", remedy, "overrun", number)
        elif charge.up_to_kw is not None and not _is_full(tariff, number, day):
            remedy = (
                "If the period's peak has passed up_to_kw, give peak_so_far_kw or tariff.so_far."
            )
            yield fault("a tier that the peak may not fill", remedy, "overrun", number)


def tariff_notes(tariff: Tariff, day: Day) -> Iterator[str]:
    """What a plan's bill leaves out, since no schedule changes it."""
    if tariff.fixed_per_month or tariff.fixed_per_day:
        yield "The fixed charges are not in a plan's bill: no schedule changes them."
    if tariff.minimums():
        yield "The minimum bill is not in a plan's bill: the cheapest plan is the same with it."
    for number, charge in enumerate(tariff.overrun):
        name = tariff.charge_name(number)
        if charge.up_to_kw is not None:
            yield f"'{name}' is not in a plan's bill: the peak fills that tier whatever is planned."
        elif charge.measure != "kW":
            how = "planned" if tariff.measured_per_kw(charge) else "left out: it is nothing"
            yield f"'{name}', in {charge.measure}, is {how} at the tariff's power_factor."


def _is_full(tariff: Tariff, number: int, day: Day) -> bool:
    """Whether the run-up or the base load reaches the tier's top in each period of the horizon."""
    charge: Charge = tariff.overrun[number]
    count = day.billed_intervals()
    edges_s = day.origin_s + day.interval_s * np.arange(count + 1)
    laid = lay_charges(tariff, edges_s, day.zone)[number]
    measured = day.base_kw[:count] * tariff.measured_per_kw(charge)
    return all(
        measured[laid.covers & (laid.period == period)].max(
            initial=laid.subscribed_kw + laid.so_far_kw * (period == laid.period[0])
        )
        >= (charge.up_to_kw or 0)
        for period in np.unique(laid.period[laid.covers])
    )
