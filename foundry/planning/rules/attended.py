"""An attended furnace melts and holds only while one of its operators is on shift."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    MELT,
    UNLOAD,
    Closure,
    Origin,
    Task,
    event_of,
)
from foundry.planning.rules.builder import Builder, listed


def add(day: Day, pieces: Builder) -> None:
    watches = {}
    for index, furnace in enumerate(day.furnaces):
        if furnace.unattended:
            text = f"{furnace.id} is attended, and has nobody {listed(day, furnace.unattended)}"
            watches[index] = (watch,) = pieces.new_resources(furnace.id, 1)
            pieces.closures.append(Closure(watch, furnace.unattended, Origin("attended", text)))
    for job, modes in enumerate(pieces.modes):
        if choices := {m.furnace: watches[m.furnace] for m in modes if m.furnace in watches}:
            hot = (event_of(job, MELT), event_of(job, UNLOAD), 0)
            pieces.tasks.append(Task(*hot, choices, Origin("attended")))
