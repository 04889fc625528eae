"""An operator's tasks and breaks lie within their shifts."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.checking.rules.stays import Pause, check_absence, operator_stays


def check_shifts(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause]) -> None:
    stays = operator_stays(runs, pauses)
    for operator in found.day.operators:
        what = f"the time {operator.id} is off shift"
        if operator.busy:
            what += " or busy from the day before"
        check_absence(found, "shift", what, stays.get(operator.id, []), operator.off_shift)
