"""Unloading starts no earlier than `tap_from`."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    UNLOAD,
    Origin,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    for index, job in enumerate(day.jobs):
        if job.tap_from_s is not None:
            text = f"{job.id} is tapped from {day.clock(job.tap_from_s)} (tap_from)"
            pieces.not_before(event_of(index, UNLOAD), job.tap_from_s, Origin("tap_from", text))
