"""A job is loaded only once those that it comes after are unloaded."""

from foundry.model.day import Day
from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.problem.constraints import Lag, Origin
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, job in enumerate(day.jobs):
        for other in job.after:
            origin = Origin("after", f"{job.id} comes after {day.jobs[other].id}")
            unload, load = event_of(other, UNLOAD), event_of(index, LOAD)
            constraints.lags.append(Lag(unload, load, day.jobs[other].unload_s, origin))
