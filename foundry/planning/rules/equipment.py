"""Loading or unloading takes a piece of equipment, until it has returned."""

from foundry.model.day import Day
from foundry.planning.problem.pieces import (
    LOAD,
    UNLOAD,
    Origin,
    Task,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    for kit in day.equipment:
        if kit.count >= len(kit.tasks) * len(day.jobs) + len(kit.taken):
            continue
        text = f"there {'is' if kit.count == 1 else 'are'} {kit.count} of {kit.id}"
        text += f", back {kit.return_s / 60:g} min after use" * bool(kit.return_s)
        origin, units = Origin("equipment", text), pieces.new_resources(kit.id, kit.count)
        for from_s, to_s in kit.taken:
            pieces.loose_task((from_s, to_s), to_s - from_s, units, origin)
        for index, job in enumerate(day.jobs):
            choices = pieces.on_furnaces(index, kit.furnaces, units)
            for name, step, task_s in (
                ("load", LOAD, job.load_s),
                ("unload", UNLOAD, job.unload_s),
            ):
                event, away_s = event_of(index, step), task_s + kit.return_s
                if name in kit.tasks and choices and away_s and not (job.loaded and step == LOAD):
                    pieces.tasks.append(Task(event, event, away_s, choices, origin))
