"""A job is loaded, melted and unloaded, in that order."""

from foundry.model.day import Day
from foundry.model.events import event_of
from foundry.planning.problem.constraints import NEVER_S, Lag, Origin, Window
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    origin = Origin("steps")
    for index, job in enumerate(day.jobs):
        load, melt, melted, unload = (event_of(index, step) for step in range(4))
        constraints.lags += [Lag(load, melt, job.load_s, origin), Lag(melted, unload, 0, origin)]
        constraints.windows.append(Window(load, day.start_s, NEVER_S, origin))
        # Calendars end with the arrays, so that not even an instant's task may stand there.
        constraints.windows.append(Window(unload, 0, day.last_s - 1, origin))
        if job.loaded:
            constraints.windows.append(Window(load, day.start_s, day.start_s, origin))
        if job.melting:
            constraints.windows.append(Window(melt, day.start_s, day.start_s, origin))
