"""A line's jobs arrive in their order, each once its holder has room. The Day has their dues."""

from itertools import pairwise

from foundry.model.day import Day
from foundry.model.events import UNLOAD, event_of
from foundry.planning.problem.constraints import NEVER_S, Lag, Origin
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for line in day.lines:
        for index, room_s in zip(line.jobs, line.room_s, strict=True):
            job = day.jobs[index]
            when = "at no time" if room_s is None else f"from {day.clock(room_s)}"
            origin = Origin("lines", f"the holder of {line.id} has room for {job.id} {when}")
            from_s = NEVER_S if room_s is None else room_s - job.unload_s
            constraints.not_before(event_of(index, UNLOAD), from_s, origin)
        origin = Origin("lines", f"{line.id} takes its jobs in their order")
        for first, second in pairwise(line.jobs):
            least_s = day.jobs[first].unload_s - day.jobs[second].unload_s
            least_s += day.jobs[second].ladling_s  # its first ladle follows the other's last
            unloads = (event_of(first, UNLOAD), event_of(second, UNLOAD))
            constraints.lags.append(Lag(*unloads, least_s, origin))
