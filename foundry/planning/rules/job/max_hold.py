"""Melted metal is held for at most `max_hold_min`."""

from foundry.model.day import Day
from foundry.model.events import MELTED, UNLOAD, event_of
from foundry.planning.problem.constraints import Lag, Origin
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, job in enumerate(day.jobs):
        if job.max_hold_s is not None:
            time = f"{job.max_hold_s / 60:g} min{' more' * job.loaded}"
            origin = Origin("max_hold", f"{job.id} may hold for {time} (max_hold_min)")
            unload, melted = event_of(index, UNLOAD), event_of(index, MELTED)
            constraints.lags.append(Lag(unload, melted, -job.max_hold_s, origin))
