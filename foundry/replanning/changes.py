"""What a replan changed."""

from collections.abc import Iterator
from datetime import datetime

from foundry.checking.rules.findings import listed
from foundry.model.day import Day
from foundry.model.progress import Change
from foundry.model.schedule import PlannedJob, Schedule
from foundry.report.words import money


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
    known = {(heat.id, heat.stopped) for heat in old.stopped}
    stopped = {heat.id: heat for heat in new.stopped if (heat.id, heat.stopped) not in known}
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


def billed_until_s(day: Day, schedule: Schedule) -> int:
    last_s = max((day.seconds(job.unload.end) for job in schedule.jobs), default=0)
    if schedule.closing:
        last_s = day.seconds(schedule.closing.billed_until)
    return day.billed_intervals(last_s) * day.interval_s


def further_hours_cost(day: Day, old: Schedule, new: Schedule) -> float:
    """The base load's energy in the hours that only the new bill covers; below 0 for the old one.

    The site draws that under either plan, so it is no cost of the change.
    """
    old_s, new_s = billed_until_s(day, old), billed_until_s(day, new)
    hours = slice(min(old_s, new_s) // day.interval_s, max(old_s, new_s) // day.interval_s)
    cost = float(day.base_kw[hours] @ day.rates.price_per_kwh[hours]) * day.interval_s / 3600
    return round(cost if new_s > old_s else -cost, 2)


def comparison_notes(day: Day, old: Schedule, new: Schedule) -> Iterator[str]:
    if not old.jobs:  # a day's first plan
        return
    was_out_s = {job.id: day.seconds(job.unload.end) for job in old.jobs}
    out_s = {job.id: day.seconds(job.unload.end) for job in new.jobs}
    if left := [name for name in out_s if was_out_s.get(name, 0) <= day.end_s < out_s[name]]:
        last_s = max(out_s[name] for name in left)
        yield (
            f"No longer done by {day.clock(day.end_s)}, when the horizon ends: {listed(left)}. "
            f"The last is out at {day.clock(last_s // 60 * 60)}."
        )
    if cost := further_hours_cost(day, old, new):
        from_s, to_s = sorted(billed_until_s(day, schedule) for schedule in (old, new))
        yield (
            f"The two bills are compared with all their heats, but without the base load from "
            f"{day.clock(from_s)} to {day.clock(to_s)}, which only one of them covers: "
            f"{money(abs(cost), day.rates.currency)}."
        )


def _set_points(day: Day, job: PlannedJob) -> list[tuple[float, float]]:
    """When the power changes by a visible amount, and to what."""
    points: list[tuple[float, float]] = []
    for step in job.melt:
        if not points or points[-1][1] != round(step.kw, 1):
            points.append((day.seconds(step.start), round(step.kw, 1)))
    return points
