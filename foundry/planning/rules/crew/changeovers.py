"""An attended changeover takes an operator of the furnace. It is planned right before loading."""

from foundry.model.day import Day
from foundry.model.events import LOAD, event_of
from foundry.planning.problem.constraints import Closure, Origin, Task
from foundry.planning.rules.builder import Builder
from foundry.planning.rules.crew.operators import resource_of

ORIGIN = Origin("changeover_attended", "a changeover takes an operator (changeover_attended)")


def add(day: Day, constraints: Builder) -> None:
    alloys = day.attended_alloys & {into for _, into in day.changeovers_s}
    crews = [tuple(resource_of(day, who) for who in each.operators) for each in day.furnaces]
    for index, job in enumerate(day.jobs):
        if job.alloy in alloys and not job.loaded:
            choices = {mode.furnace: crews[mode.furnace] for mode in constraints.modes[index]}
            load = event_of(index, LOAD)
            constraints.tasks.append(Task(load, load, 0, choices, ORIGIN, in_gap=True))
    # At a replan a furnace may have been empty for long, but nobody can be sent to the past.
    for who in range(len(day.operators) if alloys and day.start_s else 0):
        past = ((-1, day.start_s),)
        constraints.closures.append(Closure(resource_of(day, who), past, Origin("shifts")))
