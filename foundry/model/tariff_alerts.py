"""What makes a whole bill doubtful: prices of another currency, period or clock."""

from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from foundry.model import currencies
from foundry.model.clock import DAY_S, zone_named
from foundry.model.errors import Alert
from foundry.model.offsets import offsets_s
from foundry.model.tariff import Samples, Tariff


def tariff_alerts(tariff: Tariff, zone: ZoneInfo, start_s: int, end_s: int) -> Iterator[str]:
    """For a bill between two UTC instants. Trying coming prices is usual, so that is a note."""
    prices = tariff.energy_price
    if isinstance(prices, Samples) and currencies.differ(prices.currency, tariff.currency):
        yield Alert(
            f"The prices of {prices.source} are in {prices.currency}, and are billed as "
            f"{tariff.currency} unconverted. Correct tariff.currency, or convert them with "
            "exchange_rate beside the file's name."
        )
    first, last = (datetime.fromtimestamp(t, zone).date() for t in (start_s, end_s - 1))
    if tariff.valid_until and first > tariff.valid_until:
        yield Alert(
            f"The tariff's prices ended on {tariff.valid_until}, before {first}. Put in later "
            "ones; or if they still hold, set a later tariff.valid_until."
        )
    if tariff.valid_from and last < tariff.valid_from:
        yield (
            f"The tariff's prices start on {tariff.valid_from}, after {last}. "
            "For the real bill of that time, put in its own."
        )
    if tariff.timezone and tariff.goes_by_the_clock():
        days_s = np.arange(start_s, end_s, DAY_S)
        if (offsets_s(days_s, zone) != offsets_s(days_s, zone_named(tariff.timezone))).any():
            yield Alert(
                f"The tariff is for the clock of {tariff.timezone}, but its hours and periods "
                f"are billed on that of {zone.key}. Correct the plant's zone, or tariff.timezone."
            )
