"""A job has its furnace to itself, from the start of loading to the end of unloading."""

from foundry.model.day import Day
from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.problem.constraints import Closure, Origin, Task
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, job in enumerate(day.jobs):
        choices = {mode.furnace: (mode.furnace,) for mode in constraints.modes[index]}
        stay = (event_of(index, LOAD), event_of(index, UNLOAD), job.unload_s)
        constraints.tasks.append(Task(*stay, choices, Origin("furnaces"), constraints.kinds[index]))
    for index, furnace in enumerate(day.furnaces):
        if furnace.emptied_s > day.start_s:
            text = f"{furnace.id} is in use until {day.clock(furnace.emptied_s)}"
            busy = ((-1, furnace.emptied_s),)
            constraints.closures.append(Closure(index, busy, Origin("furnaces", text)))
