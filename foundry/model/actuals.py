"""The scenario's `actuals`: what really happened, as users report it."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from foundry.model.fields import Amount, Frozen, Moment, Name


class Actual(Frozen):
    """What really happened to a job, where that differs from the schedule in force."""

    job: Name
    started: Moment | None = None
    """When loading really began. A time still to come means that it has not begun."""
    tapped: Moment | None = None
    """When its unloading ended. A time still to come means that it is not out before then."""
    furnace: Name | None = None
    """The furnace it really went into."""
    delivered_kwh: Amount | None = None
    """Melting energy really delivered: so far, or in all if it is tapped."""
    stopped: Moment | None = None
    """When the heat was cut short. If the job is still wanted it is melted again."""
    kept_kwh: Amount = 0.0
    """Energy of a stopped heat that need not be delivered again."""
    withdrawn: Annotated[bool, Field(exclude_if=lambda value: not value)] = False
    """What earlier replans were told of its last heat was wrong. Only this entry holds."""


class ActualLevel(Frozen):
    """A holder's level as it was measured."""

    line: Name
    level_t: Amount
    at: Moment | None = None
    """Default: the time of the replan."""


class ActualPeak(Frozen):
    """The highest interval mean that the site's meter has shown since the horizon's start."""

    peak_kw: Amount
    at: Moment | None = None
    """A time in that interval. Default: where the load as worked out is highest."""


def _kind(value: Any) -> str:
    keys = value.keys() if isinstance(value, dict) else getattr(value, "__dict__", {}).keys()
    return "<peak>" if "peak_kw" in keys else "<line>" if keys & {"line", "level_t"} else "<job>"


Statement = Annotated[
    Annotated[Actual, Tag("<job>")]
    | Annotated[ActualLevel, Tag("<line>")]
    | Annotated[ActualPeak, Tag("<peak>")],
    Discriminator(_kind),
]
