"""An attended furnace melts and holds only while one of its operators is on shift."""

from foundry.model.day import Day
from foundry.model.events import MELT, UNLOAD, event_of
from foundry.planning.problem.constraints import Closure, Origin, Task
from foundry.planning.rules.builder import Builder, listed


def add(day: Day, constraints: Builder) -> None:
    watches = {}
    for index, furnace in enumerate(day.furnaces):
        if furnace.unattended:
            text = f"{furnace.id} is attended, and has nobody {listed(day, furnace.unattended)}"
            watches[index] = (watch,) = constraints.new_resources(furnace.id, 1)
            origin = Origin("attended", text)
            constraints.closures.append(Closure(watch, furnace.unattended, origin))
    for job, modes in enumerate(constraints.modes):
        if choices := {m.furnace: watches[m.furnace] for m in modes if m.furnace in watches}:
            hot = (event_of(job, MELT), event_of(job, UNLOAD), 0)
            constraints.tasks.append(Task(*hot, choices, Origin("attended")))
