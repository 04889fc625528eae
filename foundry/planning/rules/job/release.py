"""Loading starts no earlier than the release."""

from foundry.model.day import Day
from foundry.model.events import LOAD, event_of
from foundry.planning.problem.constraints import Origin
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, job in enumerate(day.jobs):
        if job.release_s > day.start_s:
            origin = Origin("release", f"{job.id} has its release at {day.clock(job.release_s)}")
            constraints.not_before(event_of(index, LOAD), job.release_s, origin)
