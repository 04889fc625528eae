"""The schedule format: schedule.json."""

from typing import Annotated, Literal

from pydantic import Field

from foundry.model.actuals import Statement
from foundry.model.carry_over import Arrival, Closing, Outage, Reading, StandbyDraw, State, Stop
from foundry.model.fields import Amount, Format, Frozen, Instant, Name, Number, Positive
from foundry.model.scenario import Job

# So that the next changeover is known even after the job is deleted from the scenario.
RecordedAlloy = Annotated[Name | None, Field(exclude_if=lambda name: name is None)]
# A schedule without these is written as earlier releases can read it.
_IF_ANY = Field(exclude_if=lambda value: not value)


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


class Setting(Stretch):
    """Of the demand controller. The last one holds for work that runs later still."""

    kw: Number


class StartUpTaken(Frozen):
    """A cold start, or the sintering of a new lining."""

    furnace: Name
    steps: Annotated[tuple[MeltStep, ...], Field(min_length=1)]


class Pour(Frozen):
    order: Name
    moulds: Annotated[int, Field(ge=1, le=10**9)]


class PlannedJob(Frozen):
    id: Name
    alloy: RecordedAlloy = None
    furnace: Name
    load: Task
    melt: tuple[MeltStep, ...]
    unload: Task
    changeover: Annotated[Task | None, _IF_ANY] = None
    """The one before its loading, if that takes an operator."""
    tonnes: Annotated[Positive | None, _IF_ANY] = None
    pours: Annotated[tuple[Pour, ...] | None, Field(exclude_if=lambda value: value is None)] = None
    """These two are there if the heat was made for casting orders."""


class StoppedHeat(Frozen):
    """A heat that was cut short before a replan. What it drew stays on the bill."""

    id: Name
    alloy: RecordedAlloy = None
    furnace: Name
    load: Task
    melt: tuple[MeltStep, ...]
    stopped: Instant
    kept_kwh: Annotated[float, Field(ge=0)] = 0.0


class HeatReport(Frozen):
    """What replans were told of a heat, and how it was planned, so that both can be corrected."""

    job: Name
    attempt: Annotated[int, Field(ge=0)] = 0
    """How many heats of this job were stopped before it."""
    furnace: Name | None = None
    started: Instant | None = None
    tapped: Instant | None = None
    delivered_kwh: Amount | None = None
    planned: PlannedJob | None = None
    """Before a report, of this heat or of another, moved it."""


class AddedLoad(Stretch):
    """Of one metering interval."""

    kw: Number


class PeakReading(Frozen):
    """The highest interval mean on the site's meter, from the horizon's start to `read`."""

    peak_kw: Amount
    at: Instant | None = None
    read: Instant


class Carried(Frozen):
    """What the day before left to a day that was planned after it."""

    start: Instant
    """Of the horizon that it was carried into."""
    jobs: tuple[PlannedJob, ...] = ()
    """Those that still take a furnace, an operator, equipment or power."""
    breaks: tuple[BreakTaken, ...] = ()
    alloys: dict[Name, Name | None] = Field(default_factory=dict)
    """By furnace, once those jobs are unloaded."""
    levels_t: dict[Name, float] = Field(default_factory=dict)
    """By line, in place of start_t."""
    arrivals: tuple[Arrival, ...] = ()
    so_far_kw: dict[str, Amount] = Field(default_factory=dict)
    """By charge."""
    downtime: Annotated[tuple[Outage, ...], _IF_ANY] = ()
    orders: Annotated[tuple[Job, ...], _IF_ANY] = ()
    """The jobs of those heats, as far as the day before recorded them."""
    stops: Annotated[tuple[Stop, ...], _IF_ANY] = ()
    """The heats that downtime has cut short, or has kept from being loaded."""
    taken_over: Annotated[tuple[Job, ...], _IF_ANY] = ()
    """What this day melts in their place."""
    standby: Annotated[tuple[StandbyDraw, ...], _IF_ANY] = ()
    states: Annotated[dict[Name, State], _IF_ANY] = Field(default_factory=dict)
    """By furnace, in place of its `state`."""
    holder_alloys: Annotated[dict[Name, Name], _IF_ANY] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()


class Summary(Frozen):
    """The figures of a schedule. A plan fills them all; a file may leave any out."""

    warnings: Annotated[tuple[str, ...], _IF_ANY] = ()
    """Doubts about the input, which may make every figure wrong."""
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
    standstill_min: float | None = None
    """Of all lines together, for want of metal."""
    changeovers: int | None = None
    changeover_cost: float | None = None
    """Their price; not part of the bill."""
    heats: int | None = None
    """Made for casting orders."""
    pigged_t: float | None = None
    late_orders: int | None = None
    lower_bound_as_grouped: float | None = None
    """It holds only for the heats as they are grouped, where `lower_bound` holds for any."""
    currency: str | None = None
    robust: bool | None = None
    """True if it was planned with room for slips."""
    played_days: int | None = None
    """With slips, for the next seven figures."""
    mean_total_cost: float | None = None
    mean_overrun_cost: float | None = None
    overrun_probability: float | None = None
    mean_total_tardiness_min: float | None = None
    on_time_probability: float | None = None
    mean_standstill_min: float | None = None
    mean_period_cost: float | None = None
    """Of `like_days` days."""
    compared_with: Literal["usual-practice", "own-plan"] | None = None
    """Earliest due date first under a demand controller, or the schedule given as --against."""
    compared_cost: float | None = None
    compared_saving: float | None = None
    """That bill minus this plan's, both without slips and over the same hours."""
    compared_max_tardiness_min: float | None = None
    compared_total_tardiness_min: float | None = None
    compared_mean_total_cost: float | None = None
    """With the same slips as `mean_total_cost`."""
    compared_mean_saving: float | None = None
    """With those slips, under one controller. None if the comparison is later than the plan."""


class Schedule(Frozen):
    format: Format = 1
    scenario: str = ""
    replanned_at: Instant | None = None
    """What lies before this is a record of what happened, not a plan."""
    jobs: tuple[PlannedJob, ...]
    stopped: tuple[StoppedHeat, ...] = ()
    actuals: tuple[Statement, ...] = ()
    """The statements that are already worked in; a later replan does not apply them again."""
    breaks: tuple[BreakTaken, ...] = ()
    start_ups: tuple[StartUpTaken, ...] = ()
    controller: Annotated[tuple[Setting, ...], _IF_ANY] = ()
    readings: Annotated[tuple[Reading, ...], _IF_ANY] = ()
    """The holder levels that replans were given."""
    reports: Annotated[tuple[HeatReport, ...], _IF_ANY] = ()
    peak: Annotated[PeakReading | None, _IF_ANY] = None
    corrections: Annotated[tuple[AddedLoad, ...], _IF_ANY] = ()
    """What that reading adds to the load as worked out. It counts as base load."""
    unconfirmed: Annotated[tuple[AddedLoad, ...], _IF_ANY] = ()
    """The part of a peak that is only worked out from reports. No plan takes it as paid for."""
    carried: Annotated[Carried | None, _IF_ANY] = None
    closing: Annotated[Closing | None, _IF_ANY] = None
    summary: Summary | None = None
