"""A pinned job is loaded at exactly that time."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    LOAD,
    Origin,
    Window,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    for index, job in enumerate(day.jobs):
        if job.pinned_s is not None and not job.loaded:
            origin = Origin("pin", f"{job.id} is pinned to {day.clock(job.pinned_s)}")
            pieces.windows.append(Window(event_of(index, LOAD), job.pinned_s, job.pinned_s, origin))
