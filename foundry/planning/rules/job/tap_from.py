"""Unloading starts no earlier than `tap_from`."""

from foundry.model.day import Day
from foundry.model.events import UNLOAD, event_of
from foundry.planning.problem.constraints import Origin
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, job in enumerate(day.jobs):
        if job.tap_from_s is not None:
            text = f"{job.id} is tapped from {day.clock(job.tap_from_s)} (tap_from)"
            origin = Origin("tap_from", text)
            constraints.not_before(event_of(index, UNLOAD), job.tap_from_s, origin)
