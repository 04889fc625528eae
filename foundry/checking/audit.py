"""What the checker finds out about a schedule."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from foundry.billing.bill import Bill
from foundry.model.schedule import Summary
from foundry.model.series import Floats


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
    def delivered_kwh(self) -> float:
        return sum(kw * (end_s - start_s) for start_s, end_s, kw in self.melt) / 3600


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

    @property
    def valid(self) -> bool:
        return not self.violations
