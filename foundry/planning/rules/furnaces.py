"""A job has its furnace to itself, from the start of loading to the end of unloading."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    LOAD,
    UNLOAD,
    Closure,
    Origin,
    Task,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    for index, job in enumerate(day.jobs):
        choices = {mode.furnace: (mode.furnace,) for mode in pieces.modes[index]}
        stay = (event_of(index, LOAD), event_of(index, UNLOAD), job.unload_s)
        pieces.tasks.append(Task(*stay, choices, Origin("furnaces"), pieces.kinds[index]))
    for index, furnace in enumerate(day.furnaces):
        if furnace.emptied_s > day.start_s:
            text = f"{furnace.id} is in use until {day.clock(furnace.emptied_s)}"
            busy = ((-1, furnace.emptied_s),)
            pieces.closures.append(Closure(index, busy, Origin("furnaces", text)))
