"""The base class and the field types that all the formats share."""

from datetime import datetime, time
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
)

from foundry.model import clock

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)


class Frozen(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def as_list(value: Any) -> Any:
    """Let one item stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _moment(value: Any, info: ValidationInfo) -> str:
    text = value.isoformat() if isinstance(value, datetime | time) else str(value).strip()
    if clock.time_of_day_s(text) is None:
        # With the zone at hand, a skipped or repeated time is reported beside the other faults.
        clock.epoch_s(text, (info.context or {}).get("zone") or clock.zone_named("UTC"))
    return text


def _clock_time(text: str) -> str:
    if clock.time_of_day_s(text) is None:
        raise ValueError(f"'{text}' is not a clock time. Write it like 06:00.")
    return text


def _date_time(text: str) -> str:
    if clock.time_of_day_s(text) is not None:
        raise ValueError(f"'{text}' has no date. Write it like 2026-03-03 06:00.")
    return text


def _position(value: Any, names: tuple[str, ...]) -> int | None:
    word = str(value).strip().casefold()
    return next((i for i, name in enumerate(names) if word in (name, name[:3])), None)


def _weekday(value: Any) -> str:
    if (index := _position(value, _DAY_NAMES)) is None:
        raise ValueError(f"'{value}' is not a day of the week. Choose from: {', '.join(WEEKDAYS)}.")
    return WEEKDAYS[index]


def _month(value: Any) -> Any:
    return value if (index := _position(value, _MONTH_NAMES)) is None else index + 1


def _name(text: str) -> str:
    if any(ord(letter) < 32 for letter in text):
        raise ValueError("holds a line break or a control character. Keep it to one plain line.")
    return text


# Editors read YAML themselves, and may take an id or a time for a number.
_ANY_SCALAR = WithJsonSchema({"type": ["string", "number"]})

Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_name), _ANY_SCALAR]
Names = Annotated[tuple[Name, ...], BeforeValidator(as_list)]
Moment = Annotated[str, BeforeValidator(_moment), _ANY_SCALAR]  # a date-time or a clock time
ClockTime = Annotated[Moment, AfterValidator(_clock_time)]
DateTime = Annotated[Moment, AfterValidator(_date_time)]
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Minutes = Annotated[float, Field(ge=0, le=100_000)]
Weekday = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"], BeforeValidator(_weekday)
]
Month = Annotated[int, Field(ge=1, le=12), BeforeValidator(_month)]
Weekdays = Annotated[tuple[Weekday, ...], Field(min_length=1), BeforeValidator(as_list)]
Months = Annotated[tuple[Month, ...], Field(min_length=1), BeforeValidator(as_list)]


def _format(value: Any) -> int:
    if str(value) != "1":
        raise ValueError(f"this release reads format 1, not '{value}'. Upgrade foundry-scheduler.")
    return 1


Format = Annotated[Literal[1], BeforeValidator(_format)]


def _instant(value: Any) -> Any:
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            value = None
    if not isinstance(value, datetime) or not 1970 < value.year < 2210:  # late work runs past 2199
        raise ValueError("is not a date-time. Write it like 2026-03-03T07:30:00+01:00.")
    return value


Instant = Annotated[datetime, BeforeValidator(_instant)]  # without an offset: the horizon's zone
