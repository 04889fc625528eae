"""A day's heats as jobs, those that are made for a line or for orders included."""

from foundry.model.day import Day
from foundry.model.resolving.context import Context
from foundry.model.resolving.jobs import modes_and_obstacles
from foundry.model.resolving.lines import entries_of
from foundry.model.scenario import Job, Scenario
from foundry.model.schedule import Schedule
from foundry.web.wording import for_the_page


def all_jobs(scenario: Scenario, day: Day, schedule: Schedule) -> list[Job]:
    context = Context(scenario, schedule, heats=day.heats)
    return [job for _, job, _ in entries_of(context, day.lines, day.castings)]


def barred_furnaces(scenario: Scenario, day: Day, schedule: Schedule) -> dict[str, dict[str, str]]:
    """By job and furnace, why it cannot be moved there. A pin bars none: a move replaces it."""
    context, barred = Context(scenario, schedule), {}
    for job in all_jobs(scenario, day, schedule):
        unpinned = job.model_copy(update={"pin": None})
        _, obstacles = modes_and_obstacles(context, unpinned, day.furnaces, day.supplies)
        barred[job.id] = {
            furnace: for_the_page(f"it {text}") for furnace, text in obstacles.items()
        } | {
            furnace.id: f"the job is only for {', '.join(job.furnaces)}"
            for furnace in day.furnaces
            if job.furnaces and furnace.id not in job.furnaces
        }
    return barred
