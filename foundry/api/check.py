"""Check a schedule, or whether a day can fit at all."""

import textwrap
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from foundry.checking.audit import Audit, Violation
from foundry.checking.fit import Fit, check_fit
from foundry.checking.schedule import audit_schedule
from foundry.checking.unavoidable import OverrunSplit, split_overrun
from foundry.checking.witness import ensp_violations
from foundry.files.scenario import as_scenario
from foundry.files.schedule import as_schedule
from foundry.model.resolving.resolve import day_of_schedule, resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule, Summary
from foundry.report.words import counted, duration, money, number, warning_lines

if TYPE_CHECKING:
    import pandas as pd

File = str | PathLike[str]


@dataclass(frozen=True, repr=False)
class Verdict:
    """What the checker says of a schedule. Printing it gives the violations and the bill."""

    audit: Audit
    violations: tuple[Violation, ...]
    overrun: OverrunSplit

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def summary(self) -> Summary:
        return self.audit.figures

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "violations": [violation.to_dict() for violation in self.violations],
            **self.summary.model_dump(exclude_none=True),
            "overrun_split": self.overrun.to_dict(),
            "past_deviations": [deviation.to_dict() for deviation in self.audit.deviations],
            "warnings": [*self.summary.warnings, *self.audit.warnings],
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each violation."""
        import pandas as pd

        columns = ["rule", "job", "time", "amount", "unit", "message"]
        return pd.DataFrame([vars(violation) for violation in self.violations], columns=columns)

    def __repr__(self) -> str:
        figures, currency = self.summary, self.summary.currency or ""
        late = "on time"
        if figures.late_jobs:
            most = duration(max(self.audit.tardiness_s.values()))
            late = f"{counted(figures.late_jobs, 'job')} late, by up to {most}"
        lines = [
            *warning_lines(figures.warnings),
            "Valid: the schedule keeps every rule."
            if self.valid
            else f"Invalid: {counted(len(self.violations), 'violation')}.",
            *(f"  - {violation}" for violation in self.violations),
            "",
            f"  Jobs  {late}",
            f"  Bill  {money(figures.total_cost, currency)} = energy {money(figures.energy_cost)}"
            f" + overrun {money(figures.overrun_cost)}",
            f"  Peak  {number(figures.peak_kw)} kW",
        ]
        notes = [str(self.overrun)] if figures.overrun_cost and self.valid else []
        notes += [f"Before the replan: {deviation}" for deviation in self.audit.deviations]
        notes = [textwrap.fill(note, 100) for note in (*notes, *self.audit.warnings)]
        return "\n".join([*lines, "", *notes]).rstrip()


@overload
def check(scenario: Scenario | File, *, alpha: float = 0.0) -> Fit: ...
@overload
def check(scenario: Scenario | File, schedule: Schedule | File) -> Verdict: ...


def check(
    scenario: Scenario | File, schedule: Schedule | File | None = None, *, alpha: float = 0.0
) -> Fit | Verdict:
    """Validate and bill a schedule; or, given none, try to refute an on-time day with no overrun.

    With `alpha` above 0, that reasoning skips the spans loaded below this share of a capacity.
    """
    scenario = as_scenario(scenario)
    if schedule is None:
        return check_fit(resolve(scenario), alpha)
    schedule = as_schedule(schedule)
    day = day_of_schedule(scenario, schedule)
    audit = audit_schedule(day, schedule)
    violations = audit.violations or tuple(ensp_violations(day, audit))
    return Verdict(audit, violations, split_overrun(day, audit))
