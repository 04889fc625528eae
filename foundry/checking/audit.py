"""What the checker finds out about a schedule."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import Bill
from foundry.model.day import Day, Started
from foundry.model.schedule import Summary


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str
    job: str | None = None
    time: datetime | None = None
    amount: float | None = None
    unit: str = ""

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "time": self.time and self.time.isoformat(),
            "amount": self.amount and round(self.amount, 3),
        }


@dataclass(frozen=True)
class Run:
    """One heat of a schedule, in the Day's seconds."""

    id: str
    job: int | None  # None for a heat that the scenario no longer lists
    furnace: int
    load: tuple[float, float]
    melt: tuple[tuple[float, float, float], ...]  # from, to, kW
    unload: tuple[float, float]
    loader: str | None
    unloader: str | None
    stopped: bool = False  # cut short: `unload` is the instant it stopped
    alloy: str | None = None
    ladling_s: float = 0.0  # from the start of unloading until its last ladle begins
    changeover: tuple[str, float, float] | None = None  # who does the one before it, from, to

    @property
    def melt_start_s(self) -> float:
        return self.melt[0][0] if self.melt else self.unload[0]

    @property
    def melt_end_s(self) -> float:
        return self.melt[-1][1] if self.melt else self.unload[0]

    @property
    def hold_s(self) -> float:
        return max(0.0, self.unload[0] - self.melt_end_s)

    @property
    def held_until_s(self) -> float:
        return min(self.unload[0] + self.ladling_s, max(self.unload))

    @property
    def delivered_kwh(self) -> float:
        return sum(kw * (end_s - start_s) for start_s, end_s, kw in self.melt) / 3600

    @property
    def tasks(self) -> list[tuple[str, str | None, tuple[float, float]]]:
        """Loading and, unless it was cut short, unloading: name, operator and time."""
        tasks = [("load", self.loader, self.load), ("unload", self.unloader, self.unload)]
        return tasks[: 1 if self.stopped else 2]

    def power(self, day: Day) -> list[tuple[float, float, float]]:
        """The melt's steps, then the holding."""
        return [
            *self.melt,
            (self.melt_end_s, self.held_until_s, day.furnaces[self.furnace].hold_kw),
        ]


class Standing(NamedTuple):
    """What a furnace draws outside its heats."""

    furnace: int
    kind: Literal["start-up", "warm", "idle"]
    from_s: float
    to_s: float
    kw: float


@dataclass(frozen=True)
class Changeover:
    """A change of alloy. A schedule leaves room for it, from `emptied_s` to the loading."""

    furnace: int
    run: Run  # the one that it prepares
    from_alloy: str | None
    to_alloy: str | None
    length_s: int
    emptied_s: float


@dataclass(frozen=True, eq=False)
class Holder:
    """A line's holder from the horizon's start to its end, or to the last arrival if that is later.

    The level runs straight between the points; an arrival or a reading has two for one time.
    What it lacks of `min_t` is what the line has called for and not got, so it can fall below 0.
    """

    line: int
    at_s: Floats
    level_t: Floats
    stood_still: tuple[tuple[float, float], ...]  # when the line called for metal and had none
    filled: tuple[tuple[Run, float], ...]  # the run of each tap or ladle, and the level after it
    received_t: tuple[float, ...] = ()  # by the end of each alloy, as the level plus the calls
    pigged_t: float = 0.0  # at its changes of alloy

    @property
    def stood_still_s(self) -> float:
        return sum(to_s - from_s for from_s, to_s in self.stood_still)


@dataclass(frozen=True)
class Loss:
    """What a run draws beyond a melt at its furnace's full power, and that energy's cost."""

    slow_kwh: float
    hold_kwh: float
    slow_cost: float
    hold_cost: float


@dataclass(frozen=True, eq=False)
class Audit:
    """The verdict on a schedule, its load over the billed intervals, and its bill."""

    violations: tuple[Violation, ...]
    deviations: tuple[Violation, ...]  # rules broken before a replan: facts, not faults
    runs: tuple[Run, ...]
    draws: tuple[tuple[int, Floats], ...]  # by run: first interval, and mean kW with holding
    furnace_kw: Floats  # by furnace and interval
    total_kw: Floats  # with the base load
    tardiness_s: dict[str, float]
    bill: Bill
    figures: Summary
    warnings: tuple[str, ...]
    changeovers: tuple[Changeover, ...]
    holders: tuple[Holder, ...]  # by line
    losses: tuple[Loss, ...]  # by run
    start_ups: tuple[Started, ...] = ()
    standby: tuple[Standing, ...] = ()  # it is in `furnace_kw`, but in no run's `draws`

    @property
    def valid(self) -> bool:
        return not self.violations


def losses_of(day: Day, runs: Sequence[Run]) -> tuple[Loss, ...]:
    """Each step loses heat for as long as it outlasts the same gain at the furnace's max_kw."""
    rows = []  # run, 0 for melting or 1 for holding, from, to, kW lost
    for index, run in enumerate(runs):
        furnace = day.furnaces[run.furnace]
        if furnace.loss_kw:
            share = furnace.loss_kw / (furnace.max_kw - furnace.loss_kw)
            rows += [(index, 0, a, b, share * max(furnace.max_kw - kw, 0)) for a, b, kw in run.melt]
        if run.held_until_s > run.melt_end_s:
            rows.append((index, 1, run.melt_end_s, run.held_until_s, furnace.hold_kw))
    totals = np.zeros((len(runs), 4))
    if rows:
        number, kind, from_s, to_s, kw = np.array(rows, float).T
        edges_s = day.interval_s * np.arange(len(day.rates.price_per_kwh) + 1)
        per_kw = np.concatenate([[0], np.cumsum(day.rates.price_per_kwh)]) * day.interval_s / 3600
        cost = kw * (np.interp(to_s, edges_s, per_kw) - np.interp(from_s, edges_s, per_kw))
        np.add.at(totals, (number.astype(int), kind.astype(int)), kw * (to_s - from_s) / 3600)
        np.add.at(totals, (number.astype(int), kind.astype(int) + 2), cost)
    return tuple(Loss(*row) for row in totals.tolist())
