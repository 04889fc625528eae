"""Each task has an operator who serves the furnace and does nothing else."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.checking.rules.stays import Pause, check_overlaps, operator_stays


def check_operators(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause]) -> None:
    day = found.day
    index_of = {operator.id: index for index, operator in enumerate(day.operators)}
    for run in runs:
        furnace = day.furnaces[run.furnace]
        for task, who, (from_s, _) in run.tasks:
            if (who or day.operators) and index_of.get(who or "") not in furnace.operators:
                stranger = f"is by {who}, who does not serve {furnace.id}"
                cause = stranger if who else "has no operator"
                found.add("operator", f"{task}ing {cause}", run.id, from_s, settled_s=from_s + 1)
    for who, own in operator_stays(runs, pauses).items():
        check_overlaps(found, "operator-overlap", who, own)
