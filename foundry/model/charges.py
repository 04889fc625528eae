"""A tariff laid on a run of metering intervals."""

from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from foundry.model import clock
from foundry.model.fields import WEEKDAYS
from foundry.model.offsets import offsets_s
from foundry.model.series import Floats, Ints, interval_means
from foundry.model.tariff import Charge, Ratchet, Tariff

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class GridCharge:
    """One overrun charge, with the intervals it covers and each interval's billing period."""

    name: str
    rule: Literal["linear", "peak", "root-sum-square"]
    price_per_kw: float
    subscribed_kw: float
    so_far_kw: float  # of the first interval's period
    ratchet: Ratchet | None
    covers: Flags
    watches: Flags  # what a ratchet remembers: the same hours, in every month
    period: Ints  # months, or years, since 1970


@dataclass(frozen=True, eq=False)
class Rates:
    """Everything needed to bill a load curve, interval by interval."""

    currency: str
    interval_s: int
    price_per_kwh: Floats
    charges: tuple[GridCharge, ...]
    # The lowest subscription among the charges that cover an interval; the tariff's if none does.
    subscribed_kw: Floats


def lay_tariff(
    tariff: Tariff, edges_s: Ints, zone: ZoneInfo, needed_from_s: int | None = None
) -> Rates:
    """`edges_s` are the UTC bounds of consecutive metering intervals."""
    wall = wall_times(edges_s[:-1], zone)
    charges = tuple(_lay_charge(tariff, number, wall) for number in range(len(tariff.overrun)))
    lowest_kw = np.full(len(wall), np.inf)
    # A charge on every kW, such as a demand charge, has no subscription to show or to stay under.
    for charge in [c for c in charges if c.subscribed_kw > 0] or charges:
        lowest_kw[charge.covers] = np.minimum(lowest_kw[charge.covers], charge.subscribed_kw)
    return Rates(
        currency=tariff.currency,
        interval_s=tariff.interval_min * 60,
        price_per_kwh=interval_means(tariff.energy_price, edges_s, zone, needed_from_s),
        charges=charges,
        subscribed_kw=np.where(np.isinf(lowest_kw), tariff.subscribed_kw, lowest_kw),
    )


def wall_times(instants_s: Ints, zone: ZoneInfo) -> NDArray[np.datetime64]:
    """What the local clock shows at each UTC instant."""
    return (instants_s + offsets_s(instants_s, zone)).astype("datetime64[s]")


def _lay_charge(tariff: Tariff, number: int, wall: NDArray[np.datetime64]) -> GridCharge:
    charge = tariff.overrun[number]
    own_kw = charge.subscribed_kw
    unit = "datetime64[M]" if charge.period == "month" else "datetime64[Y]"
    return GridCharge(
        name=charge.name or (f"{charge.rule} {number + 1}" if tariff.overrun[1:] else "overrun"),
        rule=charge.rule,
        price_per_kw=charge.price_per_kw,
        subscribed_kw=tariff.subscribed_kw if own_kw is None else own_kw,
        so_far_kw=charge.so_far_kw,
        ratchet=charge.ratchet,
        covers=_in_class(charge, wall, any_month=False),
        watches=_in_class(charge, wall, any_month=True),
        period=wall.astype(unit).astype(np.int64),
    )


def _in_class(charge: Charge, wall: NDArray[np.datetime64], any_month: bool) -> Flags:
    if charge.when is None:
        return np.ones(len(wall), bool)
    day, of_day_s = np.divmod(wall.astype(np.int64), clock.DAY_S)
    month = wall.astype("datetime64[M]").astype(np.int64) % 12 + 1
    inside = np.zeros(len(wall), bool)
    for when in charge.when:
        start_s, end_s = (clock.time_of_day_s(t) or 0 for t in (when.start, when.end))
        begun, not_over = of_day_s >= start_s, of_day_s < end_s
        hit = begun & not_over if start_s < end_s else begun | not_over
        if when.days:  # 1970 began on a Thursday
            hit &= np.isin((day + 3) % 7, [WEEKDAYS.index(name) for name in when.days])
        if when.months and not any_month:
            hit &= np.isin(month, when.months)
        inside |= hit
    return inside
