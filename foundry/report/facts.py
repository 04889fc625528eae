"""Everything that the outputs of a plan are made from."""

from dataclasses import dataclass

from foundry.checking.audit import Audit
from foundry.model.day import Day
from foundry.model.history import Change, Iteration
from foundry.model.schedule import Schedule, Summary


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
    changes: tuple[Change, ...] | None = None  # None unless this is a replan
    previous_cost: float | None = None  # the bill of the schedule that was in force
