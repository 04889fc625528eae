"""How a plan came about: the search's steps, and what a replan changed."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Progress:
    """News from a running search. The figures are those of its best checked schedule."""

    kind: Literal["compiling", "best", "bound"]
    seconds: float  # on the run's clock
    text: str
    total_cost: float | None = None
    max_tardiness_min: float | None = None
    total_tardiness_min: float | None = None
    gap_percent: float | None = None  # to the search's bound, if it has one yet


@dataclass(frozen=True)
class Iteration:
    """One line of the search's table. Step 1 knows no energy, so it leaves those columns empty."""

    step: str
    max_tardiness_min: float
    overrun_kw: float | None
    hold_min: float | None
    total_cost: float | None
    seconds: float  # what the step took


@dataclass(frozen=True)
class Change:
    job: str
    kind: str  # added, cancelled, restarted, regrouped, moved, or power
    detail: str

    def __str__(self) -> str:
        return f"{self.job} {self.kind}: {self.detail}"
