"""Loading or unloading takes a piece of equipment, until it has returned."""

from foundry.model.day import Day
from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.problem.constraints import Origin, Task
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for kit in day.equipment:
        if kit.count >= len(kit.tasks) * len(day.jobs) + len(kit.taken):
            continue
        text = f"there {'is' if kit.count == 1 else 'are'} {kit.count} of {kit.id}"
        text += f", back {kit.return_s / 60:g} min after use" * bool(kit.return_s)
        origin, units = Origin("equipment", text), constraints.new_resources(kit.id, kit.count)
        for from_s, to_s in kit.taken:
            constraints.add_break((from_s, to_s), to_s - from_s, units, origin)
        for index, job in enumerate(day.jobs):
            choices = constraints.on_furnaces(index, kit.furnaces, units)
            tasks = (("load", LOAD, job.load_s), ("unload", UNLOAD, job.unload_s))
            for name, step, task_s in tasks:
                event, away_s = event_of(index, step), task_s + kit.return_s
                if name in kit.tasks and choices and away_s and not (job.loaded and step == LOAD):
                    constraints.tasks.append(Task(event, event, away_s, choices, origin))
