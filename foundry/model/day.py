"""A scenario resolved into whole seconds from one UTC instant. No solver sees a time zone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from functools import cached_property, lru_cache
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Floats
from foundry.model.castings import Castings, Heat, Pours
from foundry.model.charges import Rates
from foundry.model.scenario import FurnaceState, Uncertainty

Window = tuple[int, int]  # from, to, in seconds


@dataclass(frozen=True)
class Mode:
    """How a job would melt on one of its furnaces: h hours draw `net_kwh` + `loss_kw` × h."""

    furnace: int
    min_kw: float
    max_kw: float
    hold_kw: float
    net_kwh: float
    loss_kw: float = 0.0

    def needed_kwh(self, melting_s: float) -> float:
        return self.net_kwh + self.loss_kw * melting_s / 3600

    @cached_property
    def shortest_s(self) -> int:
        return math.ceil(self.net_kwh * 3600 / (self.max_kw - self.loss_kw) - 1e-6)

    @cached_property
    def longest_s(self) -> int:
        slowest_s = self.net_kwh * 3600 / max(self.min_kw - self.loss_kw, 1e-9)
        return max(self.shortest_s, math.floor(min(slowest_s, 1e8) + 1e-6))

    @cached_property
    def net_kws(self) -> float:
        """At a fixed power, whole seconds deliver up to one second more than is needed."""
        return max(self.net_kwh * 3600, (self.min_kw - self.loss_kw) * self.shortest_s)

    def even_kw(self, melting_s: float) -> float:
        """The one power at which the melt takes this long."""
        return self.net_kws / max(melting_s, 1e-9) + self.loss_kw


@dataclass(frozen=True)
class Job:
    id: str
    energy_kwh: float
    alloy: str | None
    tonnes: float | None
    load_s: int
    unload_s: int  # with ladles, from the start of the first to the end of the last
    release_s: int
    due_s: int
    modes: tuple[Mode, ...]  # one for each furnace that may take it
    max_hold_s: int | None
    after: tuple[int, ...]
    weight: float
    pinned_s: int | None = None  # loading starts exactly then
    tap_from_s: int | None = None  # unloading starts no earlier
    details: tuple[tuple[str, str], ...] = ()  # the user's own headings and text, for the outputs
    ladles_t: tuple[float, ...] = ()  # none for one tap
    ladle_every_s: int = 0
    pours: Pours | None = None  # if it is made for casting orders
    # Only in the rest of a day being replanned, where these are pinned and have no load time:
    loaded: bool = False  # needs no operator to start
    melting: bool = False  # and may not wait either

    @property
    def ladling_s(self) -> int:
        """From the start of unloading until its last ladle begins. The furnace holds meanwhile."""
        return max(len(self.ladles_t) - 1, 0) * self.ladle_every_s

    @property
    def taps(self) -> list[tuple[int, float]]:
        """How long before the end of unloading each part of its metal arrives, and the tonnes."""
        parts_t = self.ladles_t or (self.tonnes or 0.0,)
        return [(self.ladling_s - k * self.ladle_every_s, t) for k, t in enumerate(parts_t)]


@dataclass(frozen=True)
class StartUp:
    """What a cold furnace or a new lining needs before its first loading."""

    name: Literal["cold start", "sinter"]
    steps: tuple[tuple[int, float], ...]  # seconds, kW
    latest_s: int | None = None  # it begins by then; None if it is needed only for a heat

    @property
    def length_s(self) -> int:
        return sum(length_s for length_s, _ in self.steps)


@dataclass(frozen=True)
class Started:
    """A start-up as a schedule has it."""

    furnace: int
    steps: tuple[tuple[float, float, float], ...]  # from, to, kW

    @property
    def start_s(self) -> float:
        return self.steps[0][0]

    @property
    def end_s(self) -> float:
        return self.steps[-1][1]


@dataclass(frozen=True)
class Furnace:
    id: str
    max_kw: float
    min_kw: float
    hold_kw: float
    alloy: str | None
    down: tuple[Window, ...]  # sorted and disjoint
    operators: tuple[int, ...]
    emptied_s: int  # a changeover from `alloy` can start then
    loss_kw: float = 0.0
    unattended: tuple[Window, ...] = ()  # when it must be attended and nobody is on shift for it
    energy_factor: float = 1.0
    set_point_kw: float = 0.0  # it melts only at multiples of this; 0 for any power
    set_point_s: int = 0  # the least time between two changes of a melt's power
    outages: tuple[Window, ...] = ()  # the part of `down` that does not come back every day
    capacity_t: float = math.inf
    min_charge_t: float = 0.0
    idle_kw: float = 0.0
    state: FurnaceState = "warm"
    start_up: StartUp | None = None
    ready_s: int | None = None  # a start-up that has begun before this day ends then
    idle_from_s: int | None = None  # in the rest of a day, if it has been loaded before

    @property
    def stepped(self) -> bool:
        return bool(self.set_point_kw or self.set_point_s)

    def set_points_within(self, min_kw: float, max_kw: float) -> tuple[float, float]:
        """The lowest and the highest; the first is above the second if there is none."""
        if not (step_kw := self.set_point_kw):
            return min_kw, max_kw
        lowest, highest = math.ceil(min_kw / step_kw - 1e-9), math.floor(max_kw / step_kw + 1e-9)
        return lowest * step_kw, highest * step_kw

    def net_kwh(self, energy_kwh: float, kept_kwh: float = 0.0) -> float:
        """What a job of this energy draws here, apart from the heat lost while it melts."""
        return max(energy_kwh * self.energy_factor - kept_kwh, 0.0) * (
            1 - self.loss_kw / self.max_kw
        )


@dataclass(frozen=True)
class Operator:
    id: str
    off_shift: tuple[Window, ...]  # sorted and disjoint
    busy: tuple[Window, ...] = ()  # the part of `off_shift` that is the day before's work


@dataclass(frozen=True)
class Break:
    operator: int
    earliest_s: int
    latest_end_s: int
    length_s: int


@dataclass(frozen=True)
class Supply:
    id: str
    furnaces: tuple[int, ...]
    max_kw: float  # inf if only `max_melting` is given
    max_melting: int | None
    # What heats that are not this day's jobs, such as the day before's, take of it:
    drawn: tuple[tuple[int, int, float], ...] = ()  # from, to, kW
    melts: tuple[Window, ...] = ()


@dataclass(frozen=True)
class Equipment:
    id: str
    count: int
    tasks: tuple[Literal["load", "unload"], ...]
    furnaces: tuple[int, ...]
    return_s: int
    taken: tuple[Window, ...] = ()  # each is one piece, in use for what is not this day's to plan


@dataclass(frozen=True, eq=False)
class Line:
    id: str
    holder_t: float
    min_t: float
    start_t: float
    jobs: tuple[int, ...]  # in the order of their unloading's end
    # For each of them, the first second at which the holder has room for it; None if it never has.
    room_s: tuple[int | None, ...]
    # The tonnes called for by each of these times, evenly between them and no more after the last.
    called_s: Floats
    called_t: Floats
    # Both of these are already part of `room_s` and of the jobs' due times.
    arriving: tuple[tuple[int, float], ...] = ()  # when, and the tonnes of the day before's jobs
    readings: tuple[tuple[int, float], ...] = ()  # when, and the level that was measured
    alloy: str | None = None  # in the holder at the start
    alloy_changes: tuple[tuple[int, str], ...] = ()  # when it is emptied, and for which alloy
    changed_at: tuple[int, ...] = ()  # for each of those, how many of `jobs` come before it

    def called_by_t(self, at_s: float) -> float:
        return float(np.interp(at_s, self.called_s, self.called_t))


@dataclass(frozen=True, eq=False)
class Controller:
    kw: Floats | None  # by interval; None until the plan has chosen it
    shed_order: tuple[int, ...] = ()  # furnaces
    catch_up: bool = False
    reading_s: int = 0  # it acts this often, on the last reading; 0 for an ideal one


@dataclass(frozen=True, eq=False)
class Day:
    """Second 0 begins metering interval 0, in which the horizon starts.

    The arrays run past the horizon's end, to `last_s`, for work that does not fit. Jobs,
    furnaces and operators refer to each other by position.
    """

    name: str
    zone: ZoneInfo
    origin_s: int  # UTC epoch seconds of second 0
    start_s: int
    end_s: int
    jobs: tuple[Job, ...]
    furnaces: tuple[Furnace, ...]
    operators: tuple[Operator, ...]
    breaks: tuple[Break, ...]
    changeovers_s: Mapping[tuple[str | None, str | None], int]  # (from, to); only those above 0
    base_kw: Floats
    limit_kw: Floats  # inf where there is none
    margin_kw: float
    rates: Rates
    late_cost_per_min: float | None
    supplies: tuple[Supply, ...] = ()
    equipment: tuple[Equipment, ...] = ()
    lines: tuple[Line, ...] = ()
    attended_alloys: frozenset[str] = frozenset()  # a changeover into these takes an operator
    changeover_cost: float = 0.0
    started: tuple[Started, ...] = ()  # in the schedule that it is resolved with, if any
    castings: Castings | None = None
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    controller: Controller | None = None
    for_slips: bool = False  # the scenario asks for a plan with room for slips
    on_time_share: float = 0.95  # of the days with slips, in such a plan
    like_days: int = 1
    # What a proof may assume about the time past `last_s`:
    repeats_from_s: int | None = None  # from then on each week is like the last; None if unknown
    later_price_per_kwh: float = -math.inf  # no price there is lower
    series_ends: tuple[tuple[str, int], ...] = ()  # each file's name, and where its values end
    settled_late_s: int = 0  # in the rest of a day: the maximum tardiness of the jobs already done
    notes: tuple[str, ...] = ()  # for the user: what was carried from the day before, or assumed
    warnings: tuple[str, ...] = ()  # doubts about the input, for the head of every output

    @property
    def interval_s(self) -> int:
        return self.rates.interval_s

    @property
    def last_s(self) -> int:
        return len(self.base_kw) * self.interval_s

    @property
    def given_setting_kw(self) -> Floats | None:
        """The controller's, if there is one and the scenario does not leave it to the plan."""
        return self.controller.kw if self.controller else None

    @property
    def cap_kw(self) -> Floats:
        """The most that a planned interval's mean may be."""
        if self.given_setting_kw is None:
            return self.limit_kw
        return np.minimum(self.limit_kw, self.given_setting_kw)

    @property
    def cap_key(self) -> str:
        """What messages call `cap_kw`."""
        if not (self.cap_kw < self.limit_kw).any():
            return "limit_kw"
        return "limit_kw and controller.kw" if np.isfinite(self.limit_kw).any() else "controller.kw"

    @cached_property
    def sure_end_s(self) -> int:
        """The horizon's end, or that of a sintering which cannot be done by then."""
        start_ups = (furnace.start_up for furnace in self.furnaces if furnace.start_up)
        ends_s = (own.latest_s + own.length_s for own in start_ups if own.latest_s is not None)
        return max([self.end_s, *ends_s])

    @cached_property
    def heats(self) -> list[Heat]:
        """The jobs that are made for casting orders; a line's in its order."""
        lines = {job: line.id for line in self.lines for job in line.jobs}
        in_order = [*(index for index in range(len(self.jobs)) if index not in lines), *lines]
        return [
            Heat(job.id, job.alloy or "", job.tonnes or 0.0, job.pours, lines.get(index))
            for index in in_order
            if (job := self.jobs[index]).pours is not None
        ]

    def billed_intervals(self, last_unloaded_s: float = 0) -> int:
        """The bill runs to the horizon's end or the last unloading, in whole intervals."""
        return math.ceil(max(self.sure_end_s, last_unloaded_s) / self.interval_s)

    def changeover_s(self, before: str | None, after: str | None) -> int:
        return self.changeovers_s.get((before, after), 0)

    def changes_over(self, furnace: int, jobs: Sequence[int]) -> bool:
        """Whether some order of these jobs on the furnace needs a changeover."""
        alloys = {self.furnaces[furnace].alloy, *(self.jobs[job].alloy for job in jobs)}
        return bool(jobs) and any(alloys.issuperset(pair) for pair in self.changeovers_s)

    def moment(self, seconds: float) -> datetime:
        """Local time with a fixed offset, so that differences hold across a clock change."""
        return _local_time(self.origin_s + seconds, self.zone)

    def seconds(self, moment: datetime) -> float:
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self.zone)
        return aware.timestamp() - self.origin_s

    def clock(self, seconds: float) -> str:
        """A time for messages: the day is named unless it is the horizon's first."""
        moment = self.moment(round(seconds))
        text = f"{moment:%H:%M:%S}".removesuffix(":00")
        same_day = moment.date() == self.moment(self.start_s).date()
        return text if same_day else f"{moment:%a} {moment.day} {moment:%b} {text}"


@lru_cache(maxsize=2**15)  # many furnaces, operators and lines share their times
def _local_time(epoch_s: float, zone: ZoneInfo) -> datetime:
    local = datetime.fromtimestamp(epoch_s, zone)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)
