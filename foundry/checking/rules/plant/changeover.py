"""A furnace has time to change over between alloys."""

from collections.abc import Iterator, Sequence

from foundry.checking.audit import Changeover, Run
from foundry.checking.rules.findings import Findings
from foundry.model.day import Day


def changeovers_of(day: Day, runs: Sequence[Run]) -> Iterator[Changeover]:
    last = [(furnace.alloy, float(furnace.emptied_s)) for furnace in day.furnaces]
    for run in sorted(runs, key=lambda run: (run.furnace, run.load)):
        alloy, emptied_s = last[run.furnace]
        if length_s := day.changeover_s(alloy, run.alloy):
            yield Changeover(run.furnace, run, alloy, run.alloy, length_s, emptied_s)
        last[run.furnace] = (run.alloy, run.unload[1])


def check_changeovers(found: Findings, changeovers: Sequence[Changeover]) -> None:
    for change in changeovers:
        name, start_s = found.day.furnaces[change.furnace].id, change.run.load[0]
        message = (
            f"is loaded {{}} before {name} has changed "
            f"from {change.from_alloy} to {change.to_alloy}"
        )
        early_s = change.emptied_s + change.length_s - start_s
        found.excess("changeover", message, change.run.id, start_s, early_s, start_s + 1)
