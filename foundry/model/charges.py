"""A tariff laid on a run of metering intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from foundry.arrays import Flags, Floats, Ints
from foundry.model import clock
from foundry.model.fields import WEEKDAYS, Months, Weekdays
from foundry.model.offsets import offsets_s
from foundry.model.series import interval_means
from foundry.model.tariff import Charge, Ratchet, Tariff, When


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
    period: Ints  # billing months, or years, since 1970


@dataclass(frozen=True, eq=False)
class Rates:
    """Everything needed to bill a load curve, interval by interval."""

    currency: str
    interval_s: int
    price_per_kwh: Floats
    charges: tuple[GridCharge, ...]
    # The lowest subscription among the charges that cover an interval; the tariff's if none does.
    subscribed_kw: Floats


@dataclass(frozen=True, eq=False)
class Local:
    """Where intervals begin in the plant's calendar."""

    wall_s: Ints
    weekday: Ints  # from 0 on Monday; a holiday is a Sunday
    month: Ints  # since 1970
    billing_month: Ints  # counted as the month in which it starts

    @staticmethod
    def of(tariff: Tariff, instants_s: Ints, zone: ZoneInfo) -> "Local":
        wall = wall_times(instants_s, zone)
        wall_s = wall.astype(np.int64)
        weekday = (wall_s // clock.DAY_S + 3) % 7  # 1970 began on a Thursday
        if days := _holidays(tariff, instants_s):
            weekday[
                np.isin(wall.astype("datetime64[D]"), np.array(list(days), "datetime64[D]"))
            ] = 6
        month = billing_month = wall.astype("datetime64[M]").astype(np.int64)
        if tariff.billing_day > 1:
            billing_month = month - (wall_s // clock.DAY_S < first_days(month, tariff.billing_day))
        return Local(wall_s, weekday, month, billing_month)

    def at(self, rows: Ints) -> "Local":
        parts = (self.wall_s, self.weekday, self.month, self.billing_month)
        return Local(*(part[rows] for part in parts))

    @cached_property
    def _times_of_day(self) -> tuple[Ints, Ints]:
        """The distinct ones in seconds, and which of them each interval has."""
        return np.unique(self.wall_s % clock.DAY_S, return_inverse=True)

    def within(
        self, classes: Sequence[When] | None, as_month: int | None = None, any_month: bool = False
    ) -> Flags:
        """Which intervals are in the time classes; or would be, in another month of the year."""
        inside = np.full(len(self.wall_s), classes is None)
        times_s, time_of = self._times_of_day
        hours: dict[tuple[Weekdays | None, Months | None], Flags] = {}
        for when in classes or ():
            start_s, end_s = (clock.time_of_day_s(t) or 0 for t in (when.start, when.end))
            begun, not_over = times_s >= start_s, times_s < end_s
            hit = begun & not_over if start_s < end_s else begun | not_over
            hours[when.days, when.months] = hit | hours.get((when.days, when.months), False)
        for (days, months), own_hours in hours.items():
            hit = own_hours[time_of]
            if days:
                hit &= np.isin(WEEKDAYS, days)[self.weekday]
            if months and not any_month:
                hit &= np.isin(range(1, 13), months)[as_month - 1 if as_month else self.month % 12]
            inside |= hit
        return inside


def lay_tariff(
    tariff: Tariff, edges_s: Ints, zone: ZoneInfo, needed_from_s: int | None = None
) -> Rates:
    """The tariff as a plan takes it. `edges_s` are the UTC bounds of consecutive intervals.

    It has no charge that `plannable` refuses or notes as left out.
    """
    local = Local.of(tariff, edges_s[:-1], zone)
    charges = tuple(_in_plain_kw(tariff, lay_charges(tariff, edges_s, zone, local), local))
    low = tariff.low_use
    added = low.add_per_kwh if low and low.applies else 0.0
    lowest_kw = np.full(len(edges_s) - 1, np.inf)
    # A charge on every kW, such as a demand charge, has no subscription to show or to stay under.
    for charge in [c for c in charges if c.subscribed_kw > 0] or charges:
        lowest_kw[charge.covers] = np.minimum(lowest_kw[charge.covers], charge.subscribed_kw)
    return Rates(
        currency=tariff.currency,
        interval_s=tariff.interval_min * 60,
        price_per_kwh=energy_prices(tariff, edges_s, zone, local, needed_from_s) + added,
        charges=charges,
        subscribed_kw=np.where(np.isinf(lowest_kw), tariff.subscribed_kw, lowest_kw),
    )


def wall_times(instants_s: Ints, zone: ZoneInfo) -> NDArray[np.datetime64]:
    """What the local clock shows at each UTC instant."""
    return (instants_s + offsets_s(instants_s, zone)).astype("datetime64[s]")


def energy_prices(
    tariff: Tariff, edges_s: Ints, zone: ZoneInfo, local: Local, needed_from_s: int | None = None
) -> Floats:
    holidays = _holidays(tariff, edges_s)
    prices = interval_means(tariff.energy_price, edges_s, zone, needed_from_s, holidays)
    for charge in tariff.overrun:
        if charge.add_per_kwh:
            prices = prices + charge.add_per_kwh * local.within(charge.when)
    return prices


def lay_charges(
    tariff: Tariff, edges_s: Ints, zone: ZoneInfo, local: Local | None = None
) -> list[GridCharge]:
    """Where and above what each of the tariff's charges applies, in its own measure."""
    local, laid = local or Local.of(tariff, edges_s[:-1], zone), []
    for number, charge in enumerate(tariff.overrun):
        watches = local.within(charge.when, any_month=True)
        if charge.ratchet and charge.ratchet.of_months:
            watches &= np.isin(local.billing_month % 12 + 1, charge.ratchet.of_months)
        laid.append(
            GridCharge(
                name=tariff.charge_name(number),
                rule="linear" if charge.rule == "ten-largest" else charge.rule,
                price_per_kw=charge.price_per_kw,
                subscribed_kw=tariff.subscribed_kw_of(charge),
                so_far_kw=tariff.so_far_kw_of(charge),
                ratchet=charge.ratchet,
                covers=local.within(charge.when),
                watches=watches,
                period=local.billing_month // (1 if charge.period == "month" else 12),
            )
        )
    return laid


def first_days(months: Ints, billing_day: int = 1) -> Ints:
    """The day on which each billing month starts. Both are counted since 1970."""
    first, following = (
        m.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for m in (months, months + 1)
    )
    days: Ints = np.minimum(first + billing_day, following) - 1
    return days


def days_in(months: Ints, billing_day: int = 1) -> Ints:
    return first_days(months + 1, billing_day) - first_days(months, billing_day)


def season_shares(charge: Charge, months: Ints, billing_day: int) -> Floats:
    """How much of its price a charge costs in each billing month.

    Where the season changes within one, each season's peak is paid for its share of the days.
    """
    season = {month for when in charge.when or () for month in when.months or range(1, 13)}
    if billing_day == 1 or not season or (charge.rule, charge.period) != ("peak", "month"):
        return np.ones(len(months))
    days = days_in(months, billing_day)
    early_days = first_days(months + 1) - first_days(months, billing_day)
    early, late = (np.isin(m % 12 + 1, list(season)) for m in (months, months + 1))
    return np.asarray((early * early_days + late * (days - early_days)) / days)


def _in_plain_kw(tariff: Tariff, charges: list[GridCharge], local: Local) -> Iterator[GridCharge]:
    """At one power factor, kVA and kvar are kW to scale.

    A charge whose price differs from month to month becomes one charge for each price.
    """
    low_use = bool(tariff.low_use and tariff.low_use.applies)
    months, month_of = np.unique(local.billing_month, return_inverse=True)
    for charge, laid in zip(tariff.overrun, charges, strict=True):
        scale = tariff.measured_per_kw(charge)
        if charge.rule == "ten-largest" or charge.up_to_kw is not None or not scale:
            continue
        laid = replace(
            laid, subscribed_kw=laid.subscribed_kw / scale, so_far_kw=laid.so_far_kw / scale
        )
        lengths = days_in(months, tariff.billing_day) * charge.daily
        shares = season_shares(charge, months, tariff.billing_day)
        shares[shares == 0] = 1  # it covers nothing there
        for days, share in sorted(set(zip(lengths.tolist(), shares.tolist(), strict=True))):
            name = laid.name + f" ({days} days)" * charge.daily
            yield replace(
                laid,
                name=name + f" ({share:.0%} of the month)" * (share < 1),
                price_per_kw=tariff.price_of(charge, days, low_use) * share * scale,
                covers=laid.covers & ((lengths == days) & (shares == share))[month_of],
            )


def _holidays(tariff: Tariff, instants_s: Ints) -> frozenset[date]:
    if tariff.holidays is None:
        return frozenset()
    first, last = 1970 + instants_s[[0, -1]] // round(365.25 * clock.DAY_S)
    return tariff.holidays.days(range(first - 1, last + 2))
