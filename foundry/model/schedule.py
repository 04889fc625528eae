"""The schedule format: schedule.json."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from foundry.model.fields import Format, Frozen, Name, Number
from foundry.model.scenario import Actual


def _instant(value: Any) -> Any:
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            value = None
    if not isinstance(value, datetime) or not 1970 < value.year < 2200:
        raise ValueError("is not a date-time. Write it like 2026-03-03T07:30:00+01:00.")
    return value


Instant = Annotated[datetime, BeforeValidator(_instant)]  # without an offset: the horizon's zone
# So that the next changeover is known even after the job is deleted from the scenario.
RecordedAlloy = Annotated[Name | None, Field(exclude_if=lambda name: name is None)]


class Stretch(Frozen):
    start: Instant
    end: Instant


class Task(Stretch):
    """Loading or unloading."""

    operator: Name | None = None


class MeltStep(Stretch):
    kw: Number


class BreakTaken(Stretch):
    operator: Name


class PlannedJob(Frozen):
    id: Name
    alloy: RecordedAlloy = None
    furnace: Name
    load: Task
    melt: tuple[MeltStep, ...]
    unload: Task


class StoppedHeat(Frozen):
    """A heat that was cut short before a replan. What it drew stays on the bill."""

    id: Name
    alloy: RecordedAlloy = None
    furnace: Name
    load: Task
    melt: tuple[MeltStep, ...]
    stopped: Instant
    kept_kwh: Annotated[float, Field(ge=0)] = 0.0


class Summary(Frozen):
    """The figures of a schedule. A plan fills them all; a file may leave any out."""

    total_cost: float | None = None
    energy_cost: float | None = None
    overrun_cost: float | None = None
    peak_kw: float | None = None
    hold_min: float | None = None
    max_tardiness_min: float | None = None
    total_tardiness_min: float | None = None
    lower_bound: float | None = None
    status: Literal["optimal", "feasible"] | None = None
    gap_percent: float | None = None
    baseline_cost: float | None = None
    """The bill of a plan at full power that ignores the bill."""
    saving: float | None = None
    """Against that baseline."""
    late_cost: float | None = None
    """The price on lateness times the weighted tardiness; not part of the bill."""
    energy_kwh: float | None = None
    overrun_kw: float | None = None
    """Each interval's mean above the subscription, summed."""
    late_jobs: int | None = None
    currency: str | None = None


class Schedule(Frozen):
    format: Format = 1
    scenario: str = ""
    replanned_at: Instant | None = None
    """What lies before this is a record of what happened, not a plan."""
    jobs: tuple[PlannedJob, ...]
    stopped: tuple[StoppedHeat, ...] = ()
    actuals: tuple[Actual, ...] = ()
    """The statements that are already worked in; a later replan does not apply them again."""
    breaks: tuple[BreakTaken, ...] = ()
    summary: Summary | None = None
