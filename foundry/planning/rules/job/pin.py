"""A pinned job is loaded at exactly that time."""

from foundry.model.day import Day
from foundry.model.events import LOAD, event_of
from foundry.planning.problem.constraints import Origin, Window
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, job in enumerate(day.jobs):
        if job.pinned_s is not None and not job.loaded:
            origin = Origin("pin", f"{job.id} is pinned to {day.clock(job.pinned_s)}")
            load = event_of(index, LOAD)
            constraints.windows.append(Window(load, job.pinned_s, job.pinned_s, origin))
