"""A schedule's start-ups, between its date-times and the Day's seconds."""

from foundry.model.day import Day, Started
from foundry.model.schedule import MeltStep, Schedule, StartUpTaken


def started_in(day: Day, schedule: Schedule) -> tuple[Started, ...]:
    """In the order of time, and without those of furnaces that the day lacks."""
    furnaces = {furnace.id: index for index, furnace in enumerate(day.furnaces)}
    found = (
        Started(
            furnaces[taken.furnace],
            tuple((day.seconds(s.start), day.seconds(s.end), s.kw) for s in taken.steps),
        )
        for taken in schedule.start_ups
        if taken.furnace in furnaces
    )
    return tuple(sorted(found, key=lambda started: started.start_s))


def start_up_taken(day: Day, started: Started) -> StartUpTaken:
    steps = (MeltStep(start=day.moment(a), end=day.moment(b), kw=kw) for a, b, kw in started.steps)
    return StartUpTaken(furnace=day.furnaces[started.furnace].id, steps=tuple(steps))
