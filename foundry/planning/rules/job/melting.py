"""A job melts in one of its modes, which the Day has worked out from power, energy and loss."""

from foundry.model.day import Day
from foundry.planning.problem.constraints import Job, Origin
from foundry.planning.rules.builder import Builder


def jobs_of(day: Day, constraints: Builder) -> tuple[Job, ...]:
    jobs = []
    for job, modes in zip(day.jobs, constraints.modes, strict=True):
        furnaces = " or ".join(day.furnaces[mode.furnace].id for mode in modes)
        least_min = (job.load_s + min(mode.shortest_s for mode in modes) + job.unload_s) / 60
        text = f"{job.id}{' is under way, and' * job.loaded} needs {furnaces}"
        origin = Origin("melting", f"{text} for {least_min:.4g} min or more")
        jobs.append(Job(tuple(modes), job.due_s, job.weight, job.unload_s, origin, job.ladling_s))
    return tuple(jobs)
