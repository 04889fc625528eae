"""Values that are allowed, but more likely a slip of the unit or the decimal mark."""

from collections.abc import Iterator

import numpy as np

from foundry.model.day import Day
from foundry.model.tariff import Tariff

_DEAR_PER_KWH = {"EUR": 5, "USD": 5, "GBP": 5, "CHF": 5}


def doubts(day: Day) -> Iterator[str]:
    rates, count = day.rates, day.billed_intervals()
    price = float(np.median(rates.price_per_kwh[:count]))
    if price > _DEAR_PER_KWH.get(rates.currency, np.inf):
        yield f"energy_price is {price:g} {rates.currency} per kWh. Is it per MWh?"
    subscribed_kw = float(rates.subscribed_kw[:count].max())
    if 0 < subscribed_kw < 0.02 * min(furnace.max_kw for furnace in day.furnaces):
        yield f"subscribed_kw is {subscribed_kw:g} kW. Is it in MW, or is the point for thousands?"
    if any(c.rule != "peak" and c.price_per_kw and not c.subscribed_kw for c in rates.charges):
        yield "No subscribed_kw is given, so every kW counts as an overrun."
    if past := [job.id for job in day.jobs if job.due_s <= job.release_s]:
        others = f" and {len(past) - 1} more" if past[1:] else ""
        yield f"Due before it may be loaded, and so sure to be late: {past[0]}{others}."


def run_up_doubts(tariff: Tariff) -> Iterator[str]:
    """A so_far_kw as large as the subscription is more likely the peak than its excess."""
    for number, charge in enumerate(tariff.overrun):
        subscribed_kw = tariff.subscribed_kw_of(charge)
        if charge.rule == "peak" and charge.so_far_kw >= 0.8 * subscribed_kw > 0:
            yield (
                f"so_far_kw of '{tariff.charge_name(number)}' is the excess, so the peak so far is "
                f"{subscribed_kw + charge.so_far_kw:,.0f} kW. For a peak, use peak_so_far_kw."
            )
