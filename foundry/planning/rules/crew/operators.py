"""Loading and unloading each take an operator who serves the furnace."""

from foundry.model.day import Day
from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.problem.constraints import Origin, Task
from foundry.planning.rules.builder import Builder

OPERATOR = Origin("operators", "an operator does one thing at a time")


def add(day: Day, constraints: Builder) -> None:
    crews = [tuple(resource_of(day, who) for who in each.operators) for each in day.furnaces]
    for index, job in enumerate(day.jobs if day.operators else ()):
        choices = {mode.furnace: crews[mode.furnace] for mode in constraints.modes[index]}
        load, unload = event_of(index, LOAD), event_of(index, UNLOAD)
        if not job.loaded:
            constraints.tasks.append(Task(load, load, job.load_s, choices, OPERATOR))
        constraints.tasks.append(Task(unload, unload, job.unload_s, choices, OPERATOR))


def resource_of(day: Day, operator: int) -> int:
    return len(day.furnaces) + operator
