"""The tariff format, and the series that prices and loads are given as."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator
from pydantic.json_schema import SkipJsonSchema

from foundry.model.fields import (
    Amount,
    ClockTime,
    Frozen,
    Moment,
    Months,
    Name,
    Number,
    Weekdays,
    as_list,
)
from foundry.model.sources import SeriesFile


class Step(Frozen):
    """A value that holds until the next step. A clock time repeats every day."""

    start: Moment = Field(alias="from")
    value: Number
    days: Weekdays | None = None
    months: Months | None = None


class Samples(Frozen):
    """A series as read from a file, so that a loaded scenario needs no disk."""

    edges_s: tuple[int, ...]
    """UTC epoch seconds, one more than the values."""
    values: tuple[float, ...]
    source: str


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


class Ratchet(Frozen):
    """A month's peak counts as at least `share` of the highest of the `months` before it."""

    share: Annotated[float, Field(gt=0, le=1)]
    months: Annotated[int, Field(ge=1, le=120)]


class Charge(Frozen):
    """A price on the power drawn above a subscription."""

    rule: Literal["linear", "peak", "root-sum-square"]
    price_per_kw: Amount
    name: Name | None = None
    subscribed_kw: Amount | None = None
    """Default: the tariff's."""
    when: Annotated[tuple[When, ...], Field(min_length=1), BeforeValidator(as_list)] | None = None
    period: Literal["month", "year"] = "month"
    so_far_kw: Amount = 0.0
    """The billed kW already run up in the period in progress."""
    ratchet: Ratchet | None = None
    subscription_price_per_kw_year: Amount | None = None
    """Makes this charge's subscription one that is chosen and paid for on its own."""

    @model_validator(mode="after")
    def _ratchet_needs_monthly_peak(self) -> Self:
        if self.ratchet and (self.rule, self.period) != ("peak", "month"):
            raise ValueError("a ratchet needs rule: peak and period: month. Change or remove it.")
        return self


def _interval(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.isdecimal() else value


class Tariff(Frozen):
    currency: Name = "EUR"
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
