"""A job is loaded only once those that it comes after are unloaded."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    LOAD,
    UNLOAD,
    Lag,
    Origin,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    for index, job in enumerate(day.jobs):
        for other in job.after:
            origin = Origin("after", f"{job.id} comes after {day.jobs[other].id}")
            unload, load = event_of(other, UNLOAD), event_of(index, LOAD)
            pieces.lags.append(Lag(unload, load, day.jobs[other].unload_s, origin))
