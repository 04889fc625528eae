"""A scenario resolved into whole seconds from one UTC instant. No solver sees a time zone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from foundry.model.charges import Rates
from foundry.model.series import Floats

Window = tuple[int, int]  # from, to, in seconds


@dataclass(frozen=True)
class Mode:
    """How a job would melt on one of its furnaces."""

    furnace: int
    min_kw: float
    max_kw: float
    hold_kw: float
    energy_kwh: float

    @property
    def shortest_s(self) -> int:
        return math.ceil(self.energy_kwh * 3600 / self.max_kw - 1e-6)

    @property
    def longest_s(self) -> int:
        slowest_s = self.energy_kwh * 3600 / max(self.min_kw, 1e-9)
        return max(self.shortest_s, math.floor(min(slowest_s, 1e8) + 1e-6))

    @property
    def drawn_kwh(self) -> float:
        """At a fixed power, whole seconds deliver up to one second more than is needed."""
        return max(self.energy_kwh, self.min_kw * self.shortest_s / 3600)


@dataclass(frozen=True)
class Heat:
    """A job."""

    id: str
    energy_kwh: float
    alloy: str | None
    tonnes: float | None
    load_s: int
    unload_s: int
    release_s: int
    due_s: int
    modes: tuple[Mode, ...]  # one for each furnace that may take it
    max_hold_s: int | None
    after: tuple[int, ...]
    weight: float
    pinned_s: int | None = None  # loading starts exactly then
    # Only in the rest of a day being replanned, where these are pinned and have no load time:
    loaded: bool = False  # needs no operator to start
    melting: bool = False  # and may not wait either


@dataclass(frozen=True)
class Crucible:
    """A furnace."""

    id: str
    max_kw: float
    min_kw: float
    hold_kw: float
    alloy: str | None
    down: tuple[Window, ...]  # sorted and disjoint
    operators: tuple[int, ...]
    emptied_s: int  # a changeover from `alloy` can start then


@dataclass(frozen=True)
class Worker:
    """An operator."""

    id: str
    off_shift: tuple[Window, ...]  # sorted and disjoint


@dataclass(frozen=True)
class BreakDue:
    operator: int
    earliest_s: int
    latest_end_s: int
    length_s: int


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
    jobs: tuple[Heat, ...]
    furnaces: tuple[Crucible, ...]
    operators: tuple[Worker, ...]
    breaks: tuple[BreakDue, ...]
    changeovers_s: Mapping[tuple[str | None, str | None], int]  # (from, to); only those above 0
    base_kw: Floats
    limit_kw: Floats  # inf where there is none
    margin_kw: float
    rates: Rates
    late_cost_per_min: float | None
    series_ends: tuple[tuple[str, int], ...] = ()  # each file's name, and where its values end
    settled_late_s: int = 0  # in the rest of a day: the maximum tardiness of the jobs already done

    @property
    def interval_s(self) -> int:
        return self.rates.interval_s

    @property
    def last_s(self) -> int:
        return len(self.base_kw) * self.interval_s

    def billed_intervals(self, last_unloaded_s: float = 0) -> int:
        """The bill runs to the horizon's end or the last unloading, in whole intervals."""
        return math.ceil(max(self.end_s, last_unloaded_s) / self.interval_s)

    def changeover_s(self, before: str | None, after: str | None) -> int:
        return self.changeovers_s.get((before, after), 0)

    def changes_over(self, furnace: int, jobs: Sequence[int]) -> bool:
        """Whether some order of these jobs on the furnace needs a changeover."""
        alloys = {self.furnaces[furnace].alloy, *(self.jobs[job].alloy for job in jobs)}
        return bool(jobs) and any(alloys.issuperset(pair) for pair in self.changeovers_s)

    def moment(self, seconds: float) -> datetime:
        """Local time with a fixed offset, so that differences hold across a clock change."""
        local = datetime.fromtimestamp(self.origin_s + seconds, self.zone)
        return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)

    def seconds(self, moment: datetime) -> float:
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self.zone)
        return aware.timestamp() - self.origin_s

    def clock(self, seconds: float) -> str:
        """A time for messages: the day is named unless it is the horizon's first."""
        moment = self.moment(round(seconds))
        text = f"{moment:%H:%M:%S}".removesuffix(":00")
        same_day = moment.date() == self.moment(self.start_s).date()
        return text if same_day else f"{moment:%a} {moment.day} {moment:%b} {text}"
