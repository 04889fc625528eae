"""A job is loaded, melted and unloaded, in that order."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    NEVER_S,
    Lag,
    Origin,
    Window,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    origin = Origin("steps")
    for index, job in enumerate(day.jobs):
        load, melt, melted, unload = (event_of(index, step) for step in range(4))
        pieces.lags += [Lag(load, melt, job.load_s, origin), Lag(melted, unload, 0, origin)]
        pieces.windows.append(Window(load, day.start_s, NEVER_S, origin))
        # Calendars end with the arrays, so that not even an instant's task may stand there.
        pieces.windows.append(Window(unload, 0, day.last_s - 1, origin))
        if job.loaded:
            pieces.windows.append(Window(load, day.start_s, day.start_s, origin))
        if job.melting:
            pieces.windows.append(Window(melt, day.start_s, day.start_s, origin))
