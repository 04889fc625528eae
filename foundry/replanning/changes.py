"""What a replan changed."""

from collections.abc import Iterator
from datetime import datetime

from foundry.model.day import Day
from foundry.model.progress import Change
from foundry.model.schedule import PlannedJob, Schedule


def changes_between(day: Day, old: Schedule, new: Schedule) -> Iterator[Change]:
    def at(moment: datetime) -> str:
        return day.clock(day.seconds(moment))

    def place(job: PlannedJob) -> str:
        return f"{job.furnace}, {at(job.load.start)} to {at(job.unload.end)}"

    def events(job: PlannedJob) -> dict[str, str | None]:
        return {
            "furnace": job.furnace,
            "loading": at(job.load.start),
            "melt start": at(job.melt[0].start),
            "melt end": at(job.melt[-1].end),
            "unloading": at(job.unload.start),
            "loader": job.load.operator,
            "unloader": job.unload.operator,
        }

    before = {job.id: job for job in old.jobs}
    stopped = {heat.id: heat for heat in new.stopped[len(old.stopped) :]}
    for job in sorted(new.jobs, key=lambda job: day.seconds(job.load.start)):
        was = before.pop(job.id, None)
        if heat := stopped.get(job.id):
            detail = f"stopped on {heat.furnace} at {at(heat.stopped)}; again on {place(job)}"
            yield Change(job.id, "restarted", detail)
        elif was is None:
            yield Change(job.id, "added", f"on {place(job)}")
        elif place(was) != place(job):
            yield Change(job.id, "moved", f"from {place(was)}; now {place(job)}")
        elif (then := events(was)) != (now := events(job)):
            differences = (
                f"{key} {now[key]}, was {then[key]}" for key in now if now[key] != then[key]
            )
            yield Change(job.id, "moved", "; ".join(differences))
        elif _set_points(day, was) != _set_points(day, job):
            yield Change(job.id, "power", f"new set-points on {place(job)}")
    for was in before.values():
        yield Change(was.id, "cancelled", f"was on {place(was)}")
    old_breaks = {(pause.operator, day.seconds(pause.start)) for pause in old.breaks}
    for pause in new.breaks:
        if (pause.operator, day.seconds(pause.start)) not in old_breaks:
            yield Change(pause.operator, "break", f"now at {at(pause.start)}")


def _set_points(day: Day, job: PlannedJob) -> list[tuple[float, float]]:
    """When the power changes by a visible amount, and to what."""
    points: list[tuple[float, float]] = []
    for step in job.melt:
        if not points or points[-1][1] != round(step.kw, 1):
            points.append((day.seconds(step.start), round(step.kw, 1)))
    return points
