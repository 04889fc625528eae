"""Loading and unloading each take an operator who serves the furnace."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    LOAD,
    UNLOAD,
    Origin,
    Task,
    event_of,
)
from foundry.planning.rules.builder import Builder

OPERATOR = Origin("operators", "an operator does one thing at a time")


def add(day: Day, pieces: Builder) -> None:
    crews = [tuple(resource_of(day, who) for who in each.operators) for each in day.furnaces]
    for index, job in enumerate(day.jobs if day.operators else ()):
        choices = {mode.furnace: crews[mode.furnace] for mode in pieces.modes[index]}
        load, unload = event_of(index, LOAD), event_of(index, UNLOAD)
        if not job.loaded:
            pieces.tasks.append(Task(load, load, job.load_s, choices, OPERATOR))
        pieces.tasks.append(Task(unload, unload, job.unload_s, choices, OPERATOR))


def resource_of(day: Day, operator: int) -> int:
    return len(day.furnaces) + operator
