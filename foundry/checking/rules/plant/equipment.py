"""A task takes one piece of its equipment, until that has returned."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings, listed
from foundry.checking.rules.stays import Stay, crowded


def check_equipment(found: Findings, runs: Sequence[Run]) -> None:
    for kit in found.day.equipment:
        uses = [
            Stay(from_s, to_s + kit.return_s, f"{task}ing {run.id}", run.id, from_s + 1)
            for run in runs
            if run.furnace in kit.furnaces
            for task, _, (from_s, to_s) in run.tasks
            if task in kit.tasks
        ]
        for use, at_s, others in crowded(uses, kit.taken, kit.count):
            message = (
                f"{use.what} has no {kit.id} for {{}}: its count of {kit.count} is taken by "
                f"{listed([other.what for other in others])}"
            )
            by_s = min(stay.to_s for stay in (use, *others)) - at_s
            found.excess("equipment", message, use.job, at_s, by_s, use.fixed_s)
