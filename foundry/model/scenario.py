"""The scenario format, as users write it."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from foundry.model import clock
from foundry.model.actuals import Statement
from foundry.model.fields import (
    Amount,
    DateTime,
    Format,
    Frozen,
    Minutes,
    Moment,
    Name,
    Names,
    Positive,
    Weekdays,
    as_list,
)
from foundry.model.tariff import Series, Tariff

MAX_JOBS = 5_000
MAX_ORDERS = 20_000
MAX_FURNACES = 200
MAX_OPERATORS = 500
MAX_HORIZON_DAYS = 92

_ONE_OR_MANY = BeforeValidator(as_list)
SomeNames = Annotated[Names, Field(min_length=1)]
Count = Annotated[int, Field(ge=1, le=10_000)]
Percent = Annotated[float, Field(ge=0, le=100)]
FurnaceState = Literal["warm", "cold", "new-lining"]
Details = dict[Name, Annotated[str, Field(max_length=200)]]


def _at_most(most: int) -> BeforeValidator:
    def refuse_more(items: Any) -> Any:
        if isinstance(items, list | tuple) and len(items) > most:
            raise ValueError(f"{len(items)} entries are past the limit of {most}. Split the plan.")
        return items

    return BeforeValidator(refuse_more)


class Horizon(Frozen):
    start: DateTime
    end: Moment
    timezone: Annotated[str, AfterValidator(lambda name: clock.zone_named(name).key)]
    """An IANA name, such as Europe/Paris."""


class Span(Frozen):
    """A stretch of time. With a clock time as `from` it repeats every day, or on `days`."""

    start: Moment = Field(alias="from")
    end: Moment = Field(alias="to")
    days: Weekdays | None = None


class Break(Span):
    """A break of `minutes`, which the planner places inside the span."""

    minutes: Annotated[Minutes, Field(gt=0)]


class StartUpStep(Frozen):
    kw: Amount
    minutes: Annotated[Minutes, Field(gt=0)] = Field(alias="min")


StartUpSteps = Annotated[tuple[StartUpStep, ...], _ONE_OR_MANY, _at_most(100)]


class Furnace(Frozen):
    id: Name
    min_kw: Amount
    max_kw: Positive
    hold_kw: Amount = 0.0
    """Drawn while melted metal waits to be unloaded."""
    capacity_t: Positive | None = None
    alloy: Name | None = None
    """What it melted last."""
    unavailable: Annotated[tuple[Span, ...], _ONE_OR_MANY] = ()
    back: Moment | None = None
    """When it is back from downtime that was carried from the day before, if that is sooner."""
    energy_factor: Annotated[float, Field(ge=0.1, le=10)] = 1.0
    """At its own max_kw it needs this many times a job's energy_kwh."""
    loss_kw: Amount = 0.0
    """Heat lost while melting, so that a slower melt draws more."""
    attended: bool = False
    """From the start of melting to the start of unloading, one of its operators is on shift."""
    set_point_kw: Amount | None = None
    """It melts only at multiples of this; 0 for any power. Default: the site's."""
    set_point_min: Minutes | None = None
    """The least time between two changes of a melt's power. Default: the site's."""
    min_charge_t: Amount = 0.0
    """The least that it melts for casting orders. What they do not need of it is pigged."""
    idle_kw: Amount = 0.0
    """Drawn from its first loading to its last unloading, while it neither melts nor holds."""
    state: FurnaceState = "warm"
    """At the horizon's start."""
    cold_start: StartUpSteps = ()
    """What it needs, when cold, before its first loading."""
    sinter: StartUpSteps = ()
    """What a new lining needs."""
    cold_after_min: Minutes | None = None
    """On a day planned after another, it is cold if it has stood for longer than this."""


class Supply(Frozen):
    """A converter or transformer that furnaces share."""

    id: Name
    furnaces: SomeNames
    max_kw: Positive | None = None
    """The most that they draw together at any instant, holding included."""
    max_melting: Count | None = None
    """The most of them that melt at once."""


class Equipment(Frozen):
    """Cranes, ladles and the like, of which each task takes one."""

    id: Name
    count: Count = 1
    tasks: Annotated[tuple[Literal["load", "unload"], ...], Field(min_length=1), _ONE_OR_MANY] = (
        Field(alias="for")
    )
    furnaces: SomeNames | None = None
    """Default: all."""
    return_min: Minutes = 0.0
    """A piece is free again this long after its task ends."""


class Ladles(Frozen):
    """Tapping ladle by ladle. Each takes the job's `unload_min`."""

    tonnes: Positive
    every_min: Minutes


class Heats(Frozen):
    """The pattern of the jobs that are made for a line."""

    tonnes: Positive
    alloy: Name | None = None
    energy_kwh: Positive | None = None
    """Default: tonnes times the alloy's kwh_per_t."""
    load_min: Minutes = 0.0
    unload_min: Minutes = 0.0
    furnaces: SomeNames | None = None
    """Default: all."""
    max_hold_min: Minutes | None = None
    ladles: Ladles | None = None


class OrderHeats(Frozen):
    """The pattern of the jobs that are made for casting orders."""

    load_min: Minutes = 0.0
    load_min_per_t: Minutes = 0.0
    unload_min: Minutes = 0.0
    unload_min_per_t: Minutes = 0.0
    melt_loss_percent: Percent = 0.0
    """Melted on top of the moulds' weight."""
    furnaces: SomeNames | None = None
    """Default: all."""
    max_hold_min: Minutes | None = None
    ladles: Ladles | None = None


class Line(Frozen):
    """A moulding or casting line, which draws metal from a holder."""

    id: Name
    holder_t: Positive
    min_t: Amount = 0.0
    """The line stands still when the holder is down to this."""
    start_t: Amount
    """The holder's level at the horizon's start."""
    draw_t_per_h: Series | None = None
    """Left out if casting orders give the draw."""
    heats: Heats | None = None
    """If no job names this line, as many of these are made as it needs."""
    alloy: Name | None = None
    """What the holder has at the horizon's start."""
    runs: Annotated[tuple[Span, ...], Field(min_length=1), _ONE_OR_MANY] | None = None
    """When it pours its casting orders. Default: always."""
    pattern_change_min: Minutes = 0.0
    """Its stop between two orders of one alloy."""
    alloy_change_min: Minutes = 0.0
    """Its stop between two alloys, at whose start the holder is emptied."""


class Operator(Frozen):
    id: Name
    furnaces: SomeNames | None = None
    """Default: all."""
    shifts: Annotated[tuple[Span, ...], Field(min_length=1), _ONE_OR_MANY] | None = None
    """Default: always there."""
    breaks: Annotated[tuple[Break, ...], _ONE_OR_MANY] = ()


class Alloy(Frozen):
    kwh_per_t: Positive | None = None
    changeover_min: dict[Name, Minutes] = Field(default_factory=dict)
    """Furnace time needed to come from each other alloy."""
    changeover_attended: bool = False
    """A changeover into this alloy takes an operator of the furnace for its whole length."""


class Controller(Frozen):
    """The plant's demand controller, which cuts melts to keep each interval's mean under `kw`."""

    kw: Series | None = None
    """Its setting. Default: the plan chooses it."""
    shed_order: Names = ()
    """The furnaces that are cut first, in turn. The others are then cut by equal shares."""
    catch_up: bool = True
    """A melt that is behind its plan asks for its highest power."""


class Site(Frozen):
    base_load_kw: Series = 0.0
    """The rest of the site, on the same meter."""
    limit_kw: Series | None = None
    """No interval's mean may exceed it."""
    margin_kw: Amount = 0.0
    """Plan as if the site drew this much more."""
    set_point_kw: Amount = 0.0
    """Furnaces melt only at multiples of this, unless they have their own."""
    set_point_min: Minutes = 0.0
    """The least time between two changes of a melt's power, unless a furnace has its own."""
    controller: Controller | None = None
    """With one, the day is planned for slips."""

    @property
    def controller_kw(self) -> Series | None:
        return self.controller.kw if self.controller else None


class Pin(Frozen):
    """What the planner may not change about a job."""

    furnace: Name | None = None
    start: Moment | None = None
    """When loading starts."""


class Job(Frozen):
    id: Name
    energy_kwh: Positive | None = None
    """Default: tonnes times the alloy's kwh_per_t."""
    alloy: Name | None = None
    tonnes: Positive | None = None
    load_min: Minutes = 0.0
    unload_min: Minutes = 0.0
    release: Moment | None = None
    """Loading starts no earlier. Default: the horizon's start."""
    due: Moment | None = None
    """Unloading should end by then. Default: the horizon's end."""
    furnaces: SomeNames | None = None
    """Default: all."""
    min_kw: Amount | None = None
    max_kw: Positive | None = None
    max_hold_min: Minutes | None = None
    after: Names = ()
    """Loaded only once these jobs are unloaded."""
    weight: Amount = 1.0
    """Multiplies its tardiness when lateness has a price."""
    pin: Pin | None = None
    tap_from: Moment | None = None
    """Unloading starts no earlier."""
    line: Name | None = None
    """The line whose holder gets its tonnes. A line's jobs are unloaded in the order listed."""
    ladles: Annotated[Ladles | None, Field(exclude_if=lambda value: value is None)] = None
    """Default: one tap."""
    details: Details = Field(default_factory=dict)
    """Text of your own, such as part and customer, which is shown in the outputs."""


class Order(Frozen):
    """Castings. The plan makes the heats that pour them."""

    id: Name
    alloy: Name
    pieces: Annotated[int, Field(ge=1, le=10**8)]
    """Good ones."""
    per_mould: Annotated[int, Field(ge=1, le=10**6)] = 1
    mould_kg: Positive
    """Poured into one mould, gating included."""
    scrap_percent: Annotated[float, Field(ge=0, lt=100)] = 0.0
    release: Moment | None = None
    """Its heats are loaded no earlier. Default: the horizon's start."""
    due: Moment | None = None
    """Default: the horizon's end."""
    line: Name | None = None
    """The line that pours it, in the order listed. Default: it is poured on the floor."""
    moulds_per_h: Positive | None = None
    """On its line."""
    details: Details = Field(default_factory=dict)
    """Text of your own, such as part and customer, which is shown in the outputs."""


class Objective(Frozen):
    late_cost_per_min: Amount | None = None
    """Trade lateness against the bill at this price, instead of putting lateness first."""
    move_cost: Amount | None = None
    """When replanning, what moving one job must save. Default: 2% of a mean job's bill, or 10% if
    the plan in force has room for slips."""
    on_time_percent: Percent | None = None
    """The share of days with slips that should be on time. Default, if planned for slips: 95."""
    like_days: Annotated[int, Field(ge=1, le=366)] = 1
    """This many days like this one share the billing period's charges."""
    changeover_cost: Amount = 0.0
    """The price of one changeover. It is weighed against the bill, but is not part of it."""

    @property
    def on_time_share(self) -> float:
        return (95 if self.on_time_percent is None else self.on_time_percent) / 100


class Uncertainty(Frozen):
    """How far a real day slips from its plan, as standard deviations."""

    task_percent: Percent = 15.0
    """Of each loading and unloading time."""
    energy_percent: Percent = 3.0
    """Of each job's energy."""
    base_load_percent: Percent = 3.0
    """Of each interval's base load."""


class Scenario(Frozen):
    """A plant, its tariff and the jobs of one horizon."""

    format: Format = 1
    name: Name = "Scenario"
    horizon: Horizon
    furnaces: Annotated[tuple[Furnace, ...], Field(min_length=1), _at_most(MAX_FURNACES)]
    operators: Annotated[tuple[Operator, ...], _at_most(MAX_OPERATORS)] = ()
    """With none listed, loading and unloading need nobody."""
    supplies: Annotated[tuple[Supply, ...], _at_most(MAX_FURNACES)] = ()
    equipment: Annotated[tuple[Equipment, ...], _at_most(MAX_FURNACES)] = ()
    lines: Annotated[tuple[Line, ...], _at_most(MAX_FURNACES)] = ()
    alloys: dict[Name, Alloy] = Field(default_factory=dict)
    site: Site = Field(default_factory=Site)
    tariff: Tariff
    objective: Objective = Field(default_factory=Objective)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    jobs: Annotated[tuple[Job, ...], _at_most(MAX_JOBS)]
    orders: Annotated[tuple[Order, ...], _at_most(MAX_ORDERS)] = ()
    """Beside or in place of `jobs`."""
    heats: OrderHeats = Field(default_factory=OrderHeats)
    pins: dict[Name, Pin] = Field(default_factory=dict)
    """By job, in place of its `pin`. This reaches the heats that are made for a line too."""
    cancelled: Names = ()
    """Jobs that are left out. A line with `heats` is made others, as far as it needs them."""
    actuals: tuple[Statement, ...] = ()
    """Read by `foundry replan`."""
    warnings: dict[Name, tuple[str, ...]] = Field(default_factory=dict)
    """By the key that names a table, the doubts that reading it left. Filled in by the reader."""

    @property
    def for_slips(self) -> bool:
        """Whether it asks for a plan with room for slips."""
        return self.site.controller is not None or self.objective.on_time_percent is not None

    @model_validator(mode="before")
    @classmethod
    def _heats_may_stand_for_jobs(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "jobs" not in keys:
            if "orders" in keys:
                return keys | {"jobs": ()}
            for line in as_list(keys.get("lines")):
                if line.get("heats") if isinstance(line, dict) else getattr(line, "heats", None):
                    return keys | {"jobs": ()}
        return keys
