"""A heat log: what a furnace processor or a melter wrote down of each heat."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import Field

from foundry.model.actuals import Actual, Statement
from foundry.model.fields import Name
from foundry.model.sources import TableFile

TIMES = ("load_start", "load_end", "melt_start", "melt_end", "unload_start", "unload_end")
LOAD_START, LOAD_END, MELT_START, MELT_END, UNLOAD_START, UNLOAD_END = range(len(TIMES))
LONGEST_S = 18 * 3600  # of a heat; a longer one has a wrong date, or two times mixed up


class HeatLogFile(TableFile):
    """A heat log, or the power trace of furnaces that have meters of their own."""

    columns: dict[Name, Name] | None = None
    """Headings of your own, each with its column of schedule.csv or `ignore`."""
    rename: dict[Name, Name] | None = None
    """The scenario's name for each furnace, alloy or job that the log calls otherwise."""
    furnace: Name | None = None
    """The furnace of a file that does not name it."""
    file_timezone: Name | None = None
    """The zone of the file's times, if it is not the plant's and the file does not say."""
    clock_ahead_min: Annotated[float, Field(ge=-1440, le=1440)] = 0.0
    """How far the log's clock is ahead of the meter's."""
    unit: str | None = None
    """Of a power trace, if its headings do not say."""


class LoggedActual(Actual):
    """From a log, which may go on past the time of a replan. Its times have their offsets."""


def known_at(now: datetime, actuals: Iterable[Statement]) -> tuple[Statement, ...]:
    """Without what a log says of the time after `now`."""
    known: list[Statement] = []
    for actual in actuals:
        if not isinstance(actual, LoggedActual):
            known.append(actual)
            continue
        told = actual.model_dump(exclude_unset=True)
        if actual.tapped and datetime.fromisoformat(actual.tapped) > now:
            told = {key: told[key] for key in told.keys() - {"tapped", "delivered_kwh"}}
        if "tapped" in told or (actual.started and datetime.fromisoformat(actual.started) < now):
            known.append(Actual(**told))
    return tuple(known)


def log_key(key: str, value: str) -> str:
    """One of those keys, in a remedy."""
    return f"`{key}: {value}`"


@dataclass(frozen=True)
class LoggedHeat:
    """One row. What the row does not give, or gives unreadably, is None."""

    file: str
    line: int | None
    id: str | None
    furnace: str | None
    alloy: str | None
    tonnes: float | None
    times_s: tuple[float | None, ...]  # UTC epoch seconds, in the order of TIMES
    melt_kwh: float | None
    hold_kwh: float | None = None
    fault: str = ""  # why its times or its furnace cannot be relied on
    mistimed: bool = False  # the fault is in some of its times, and the rest of the row holds

    @property
    def known_s(self) -> list[float]:
        return [at_s for at_s in self.times_s if at_s is not None]

    @property
    def flaw(self) -> str:
        """Why it is not a whole heat, if it is not."""
        if self.fault:
            return self.fault
        if all(at_s is None for at_s in self.times_s[:MELT_END]):
            return "it has no start"
        if all(at_s is None for at_s in self.times_s[MELT_END:]):
            return "it has no end"
        return "" if self.melt_kwh else "it has no kWh"

    def left_out(self, reason: str) -> dict[str, Any]:
        return {"file": self.file, "line": self.line, "job": self.id, "reason": reason}


@dataclass(frozen=True)
class HeatLog:
    name: str
    zone: ZoneInfo
    heats: tuple[LoggedHeat, ...]  # in the order of the rows
    columns: dict[str, str]  # the heading that each key was read from
    notes: tuple[str, ...]

    @property
    def plain_times(self) -> bool:
        """Whether it gives a start and an end without saying of what."""
        return {"start", "end"} <= self.columns.keys()

    def moment(self, at_s: float) -> datetime:
        return datetime.fromtimestamp(round(at_s), self.zone)
