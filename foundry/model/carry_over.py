"""The parts of schedule.json that hand a day's state on: to `check`, a replan or the next day."""

from foundry.model.fields import Amount, Frozen, Instant, Name, Number


class Level(Frozen):
    at: Instant
    level_t: Number


class Reading(Level):
    """A holder's level as it was measured."""

    line: Name


class Arrival(Frozen):
    """Metal from a job of the day before."""

    line: Name
    at: Instant
    tonnes: Amount


class BaseLoad(Frozen):
    """It holds until the next one."""

    at: Instant
    kw: Number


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
