"""The parts of schedule.json that hand a day's state on: to `check`, a replan or the next day."""

from typing import Annotated, Literal

from pydantic import Field

from foundry.model.fields import Amount, Frozen, Instant, Name, Number
from foundry.model.scenario import FurnaceState, Job

CARRIED = " (day before)"
_IF_ANY = Field(exclude_if=lambda value: not value)


def carried_name(job: str) -> str:
    """What a day calls a heat of the day before, as it may have a job of the same name."""
    return job[: 200 - len(CARRIED)] + CARRIED


class Level(Frozen):
    at: Instant
    level_t: float


class Reading(Level):
    """A holder's level as it was measured."""

    line: Name


class Arrival(Frozen):
    """Metal from a job of the day before."""

    line: Name
    at: Instant
    tonnes: Amount


class Outage(Frozen):
    """Downtime with a date, which the next day's scenario may not know of."""

    furnace: Name
    start: Instant
    end: Instant


class Stop(Frozen):
    """A heat of the day before goes on only until then. If that is before its loading, never."""

    job: Name
    at: Instant
    kept_kwh: Amount = 0.0


class BaseLoad(Frozen):
    """It holds until the next one."""

    at: Instant
    kw: Number


class StandbyDraw(Frozen):
    """What a furnace draws apart from melting, and from holding until its unloading starts."""

    furnace: Name
    kind: Literal["start-up", "warm", "idle", "ladling"]
    start: Instant
    end: Instant
    kw: Number


class State(Frozen):
    state: FurnaceState
    since: Instant
    """It has stood since then, or longer."""
    used: bool = False
    """Whether a heat or a start-up has shown it to be warm."""
    sintered: bool = False
    """Whether that began with the sintering of a new lining."""


class Closing(Frozen):
    """What the next day needs of this day's scenario. The rest follows from the jobs."""

    start: Instant
    billed_until: Instant
    alloys: dict[Name, Name | None]
    """By furnace, at the start."""
    so_far_kw: dict[str, Amount]
    """By charge, at the start."""
    base_load: tuple[BaseLoad, ...]
    """With what the day before's jobs drew."""
    holders: dict[Name, tuple[Level, ...]]
    """By line. A level runs straight between its points, and has two at a jump."""
    downtime: tuple[Outage, ...] = ()
    orders: tuple[Job, ...] = ()
    """The jobs that run past the horizon's end, in case the next day has to melt one again."""
    standby: Annotated[tuple[StandbyDraw, ...], _IF_ANY] = ()
    states: Annotated[dict[Name, State], _IF_ANY] = Field(default_factory=dict)
    """By furnace, once this day's work is done."""
    holder_alloys: Annotated[dict[Name, tuple[tuple[Instant, Name], ...]], _IF_ANY] = Field(
        default_factory=dict
    )
    """By line, from when on its holder has which alloy."""
