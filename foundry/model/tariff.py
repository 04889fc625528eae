"""The tariff format, and the series that prices and loads are given as."""

import math
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from foundry.model.clock import time_of_day_s, zone_named
from foundry.model.fields import (
    Amount,
    ClockTime,
    Frozen,
    Moment,
    Months,
    Name,
    Number,
    Positive,
    Weekdays,
    as_list,
)
from foundry.model.holidays import Holidays
from foundry.model.sources import SeriesFile


class Step(Frozen):
    """A value that holds until the next step. A clock time repeats every day."""

    start: Moment = Field(alias="from")
    value: Number
    days: Weekdays | None = None
    months: Months | None = None

    @model_validator(mode="after")
    def _repeats_or_is_dated(self) -> Self:
        if (self.days or self.months) and time_of_day_s(self.start) is None:
            raise ValueError(f"the step from {self.start} has a date. Remove days and months.")
        return self


class Samples(Frozen):
    """A series as read from a file, so that a loaded scenario needs no disk."""

    edges_s: tuple[int, ...]
    """UTC epoch seconds, one more than the values."""
    values: tuple[float, ...]
    source: str
    currency: str = ""
    """Of prices, if the file names it and no exchange rate was applied."""
    zoned: bool = False
    """The file fixes its own instants, whatever the plant's zone."""


def _series_kind(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "<steps>"
    if isinstance(value, Samples) or (isinstance(value, dict) and "edges_s" in value):
        return "<samples>"
    return "<file>" if isinstance(value, dict | SeriesFile) else "<number>"


Series = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[tuple[Step, ...], Field(min_length=1), Tag("<steps>")]
    | Annotated[SeriesFile, Tag("<file>")]
    | Annotated[SkipJsonSchema[Samples], Tag("<samples>")],
    Discriminator(_series_kind),
]


class When(Frozen):
    """A time class. `months` and `days` are those of the interval itself, also past midnight."""

    months: Months | None = None
    days: Weekdays | None = None
    start: ClockTime = Field("00:00", alias="from")
    end: ClockTime = Field("24:00", alias="to")


Classes = Annotated[tuple[When, ...], Field(min_length=1), BeforeValidator(as_list)]
Share = Annotated[float, Field(ge=0, le=1)]


class Ratchet(Frozen):
    """A month's peak counts as at least `share` of the highest of the `months` before it."""

    share: Annotated[Share, Field(gt=0)] = 1.0
    months: Annotated[int, Field(ge=1, le=120)]
    of_months: Months | None = None
    """Only the peaks of these months are remembered."""
    shares: Annotated[tuple[Share, ...], Field(min_length=12, max_length=12)] | None = None
    """In place of `share`: one for the peak of each month, from January."""

    @model_validator(mode="after")
    def _has_a_share(self) -> Self:
        if self.shares is None and "share" not in self.model_fields_set:
            raise ValueError("a ratchet needs a share. Add it, such as share: 0.8.")
        return self

    def share_of(self, month: int) -> float:
        """What is remembered of the peak of a month, counted from January 1970."""
        if self.of_months and month % 12 + 1 not in self.of_months:
            return 0.0
        return self.shares[month % 12] if self.shares else self.share


class Charge(Frozen):
    """A price on the power drawn above a subscription."""

    rule: Literal["linear", "peak", "root-sum-square", "ten-largest"]
    price_per_kw: Amount
    name: Name | None = None
    subscribed_kw: Amount | None = None
    """Default: the tariff's."""
    when: Classes | None = None
    period: Literal["month", "year"] = "month"
    so_far_kw: Amount = 0.0
    """The billed kW already run up in the period in progress: the excess, not the peak."""
    peak_so_far_kw: Amount | None = None
    """For rule: peak, in place of so_far_kw: the period's peak, as the meter shows it."""
    measure: Literal["kW", "kVA", "kvar"] = "kW"
    """What the charge is on. Its keys that end in _kw are then in that unit."""
    daily: bool = False
    """The price is for each day of the month."""
    up_to_kw: Amount | None = None
    """For rule: peak, the top of a tier: what lies above it is not billed by this charge."""
    ratchet: Ratchet | None = None
    subscription_price_per_kw_year: Amount | None = None
    """Makes this charge's subscription one that is chosen and paid for on its own."""
    add_per_kwh: Amount = 0.0
    """The network's price for energy in this charge's hours, on top of energy_price."""

    # Checked key by key, so that one fault does not hide the next.
    @field_validator("so_far_kw", "peak_so_far_kw", "daily", "up_to_kw", "ratchet")
    @classmethod
    def _fits_the_rule(cls, value: Any, info: ValidationInfo) -> Any:
        key, rule = info.field_name, info.data.get("rule", "peak")
        monthly = info.data.get("period") != "year"
        if key == "ratchet" and value and not (rule == "peak" and monthly):
            raise ValueError("a ratchet needs rule: peak and period: month. Change or remove it.")
        if key in ("peak_so_far_kw", "up_to_kw") and value is not None and rule != "peak":
            remedy = "Give so_far_kw, or tariff.so_far." if "so_far" in key else "Remove it."
            raise ValueError(f"{key} needs rule: peak. {remedy}")
        if key == "peak_so_far_kw" and value is not None and info.data.get("so_far_kw"):
            raise ValueError("so_far_kw and peak_so_far_kw say the same thing. Keep one of them.")
        if key == "daily" and value and not monthly:
            raise ValueError("a daily price needs period: month. Change or remove it.")
        if key == "so_far_kw" and value and rule == "ten-largest":
            raise ValueError("so_far_kw cannot say which ten hours were the largest. Remove it.")
        return value


class EnergyTier(Frozen):
    """A change of price for a month's kWh above a threshold."""

    above_kwh: Amount
    per: Literal["month", "day", "kw", "kw-day"] = "month"
    """What the threshold is for: the month, each of its days, each kW of its peak, or both."""
    add_per_kwh: Number
    when: Classes | None = None


class LowUse(Frozen):
    """Other prices for a year whose kWh over its peak are few, as in Germany."""

    below_hours: Positive = 2500.0
    price_per_kw: Amount
    """In place of that of the yearly peak charge."""
    add_per_kwh: Amount = 0.0
    applies: bool | None = None
    """Whether these prices hold. Default: the meter's curve decides."""


def _interval(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.isdecimal() else value


def _unchanged(value: Any) -> Any:
    return value


class Tariff(Frozen):
    currency: Name = "EUR"
    timezone: Annotated[str, AfterValidator(lambda name: zone_named(name).key)] | None = None
    """The plant's zone, where neither a scenario's horizon nor an option gives it."""
    billing_day: Annotated[int, Field(ge=1, le=31)] = 1
    """Billing months start on this day, or on the last of a shorter month; years in January's."""
    interval_min: Annotated[Literal[5, 10, 15, 20, 30, 60], BeforeValidator(_interval)] = 15
    """The meter averages power over intervals of this length, aligned to the clock."""
    subscribed_kw: Amount = 0.0
    energy_price: Series = 0.0
    """Per kWh."""
    overrun: Annotated[
        tuple[Charge, ...],
        BeforeValidator(as_list, json_schema_input_type=Charge | list[Charge]),
    ] = ()
    subscription_price_per_kw_year: Amount | None = None
    rising_subscriptions: bool = False
    """The charges' own priced subscriptions may not fall from one charge to the next."""
    fixed_per_month: Amount = 0.0
    """A standing charge. Like the subscription's price, it is no part of a plan's bill."""
    fixed_per_day: Amount = 0.0
    minimum_per_day: Amount = 0.0
    minimum_per_month: Amount = 0.0
    """The least that a month's whole bill comes to."""
    minimum_per_year: Amount = 0.0
    energy_tiers: Annotated[tuple[EnergyTier, ...], BeforeValidator(as_list)] = ()
    low_use: LowUse | None = None
    holidays: Annotated[
        Holidays | None,
        BeforeValidator(_unchanged, json_schema_input_type=Holidays | str | list[date] | None),
    ] = None
    """Days that count as Sundays: a country such as ES or DE-BW, or a list of dates."""
    power_factor: Annotated[float, Field(ge=0.1, le=1)] | None = None
    """Turns kW into kVA and kvar where those are not measured."""
    valid_from: date | None = None
    valid_until: date | None = None
    """The first and the last day of these prices. A bill outside them says so."""
    so_far: Series | None = None
    """The meter's file for the period so far, which gives each charge of a plan its so_far_kw."""

    @field_validator("low_use")
    @classmethod
    def _needs_one_yearly_peak(cls, low_use: LowUse | None, info: ValidationInfo) -> LowUse | None:
        yearly = [(c.rule, c.period) for c in info.data.get("overrun", ())].count(("peak", "year"))
        if low_use and "overrun" in info.data and yearly != 1:
            raise ValueError("low_use needs just one charge with rule: peak and period: year.")
        return low_use

    def goes_by_the_clock(self) -> bool:
        """Whether it has hours or billing periods, so that the plant's zone changes the bill."""
        if any(charge.when or charge.rule != "linear" for charge in self.overrun):
            return True
        prices = self.energy_price
        timed = isinstance(prices, tuple) or (isinstance(prices, Samples) and not prices.zoned)
        return timed or bool(self.energy_tiers or self.minimums())

    def charge_name(self, number: int) -> str:
        charge = self.overrun[number]
        return charge.name or (f"{charge.rule} {number + 1}" if self.overrun[1:] else "overrun")

    def subscribed_kw_of(self, charge: Charge) -> float:
        return self.subscribed_kw if charge.subscribed_kw is None else charge.subscribed_kw

    def so_far_kw_of(self, charge: Charge) -> float:
        return max(charge.so_far_kw, (charge.peak_so_far_kw or 0) - self.subscribed_kw_of(charge))

    def price_of(self, charge: Charge, days: int, low_use: bool) -> float:
        """Per billed kW, in a month of so many days."""
        if low_use and self.low_use and (charge.rule, charge.period) == ("peak", "year"):
            return self.low_use.price_per_kw
        return charge.price_per_kw * (days if charge.daily else 1)

    def measured_per_kw(self, charge: Charge) -> float:
        """What the charge is on, for each kW at the tariff's power factor."""
        factor = self.power_factor or 1.0
        return {"kW": 1.0, "kVA": 1 / factor, "kvar": math.sqrt(factor**-2 - 1)}[charge.measure]

    def minimums(self) -> list[str]:
        """The keys that set a minimum bill."""
        keys = ("minimum_per_day", "minimum_per_month", "minimum_per_year")
        return [key for key in keys if getattr(self, key)]
