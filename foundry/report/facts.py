"""Everything that the outputs of a plan are made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from foundry.arrays import Floats
from foundry.checking.audit import Audit
from foundry.model.controller import controller_for
from foundry.model.day import Controller, Day
from foundry.model.progress import Change, Iteration
from foundry.model.schedule import Schedule, Summary
from foundry.simulation.risk import Risk

Kind = Literal["usual-practice", "own-plan"]


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    note: str = ""
    tone: str = ""  # good, bad or neither
    unit: str = ""

    @property
    def figure(self) -> str:
        return f"{self.value} {self.unit}".strip()


@dataclass(frozen=True, eq=False)
class Comparison:
    """Another way to run the day, which a plan's saving is measured against."""

    kind: Kind
    total_cost: float
    max_late_s: float
    total_late_s: float
    total_kw: Floats
    mean_total_cost: float | None  # with the slips that the plan was played with
    controller_kw: tuple[float, ...] = ()  # its demand controller's settings, the lowest first
    valid: bool = True
    later: bool = False  # than the plan, so that its bill is not for the same work
    mean_saving: float | None = None
    once_saving: float = 0.0  # the part of that which is for the billing period
    on_time_probability: float | None = None
    standstill_min: float | None = None  # the mean; None if there is no line


@dataclass(frozen=True, eq=False)
class RiskFacts:
    day: Day
    audit: Audit  # of the schedule as planned
    risk: Risk
    seed: int | None = None
    controller: Controller | None = None

    @property
    def setting_kw(self) -> Floats | None:
        return self.controller.kw if self.controller else None


@dataclass(frozen=True, eq=False)
class PlanFacts:
    day: Day
    schedule: Schedule
    audit: Audit
    summary: Summary  # the schedule's own, with every figure filled in
    method: str
    iterations: tuple[Iteration, ...] = ()
    ended: str = ""  # why the search stopped: proved, stalled, rounds, time or interrupted
    seconds: float = 0.0
    baseline: Audit | None = None  # the plan at full power that ignores the bill
    late_reasons: tuple[str, ...] = ()
    overrun_reasons: tuple[str, ...] = ()  # with the split into unavoidable and added
    notes: tuple[str, ...] = ()  # warnings and assumptions
    assumptions: tuple[str, ...] = ()  # those of the notes that a replan has read into its reports
    changes: tuple[Change, ...] | None = None  # None unless this is a replan
    previous_cost: float | None = None  # the bill of the schedule that was in force
    further_hours_cost: float = (
        0.0  # of base load that only this bill covers, or less only that one
    )
    previous_standstill_min: float | None = None
    robust: bool = False  # planned for the lowest mean bill under slips
    risk: Risk | None = None
    comparison: Comparison | None = None
    remedies: tuple[str, ...] = ()  # what would reach the share of days on time, if it is missed

    @cached_property
    def controller(self) -> Controller | None:
        return controller_for(self.day, self.schedule)

    @property
    def setting_kw(self) -> Floats | None:
        """The controller's, by billed interval."""
        kw = controller.kw if (controller := self.controller) else None
        return None if kw is None else kw[: len(self.audit.total_kw)]
