"""The late jobs, and where each one's time went."""

from collections.abc import Iterator
from dataclasses import dataclass

from foundry.checking.audit import Run
from foundry.model.day import Job
from foundry.report.activities import Activity, furnace_activities, operator_activities
from foundry.report.facts import PlanFacts
from foundry.report.times import when
from foundry.report.words import duration, sentence

_WORTH_NAMING_S = 60


@dataclass(frozen=True)
class LateJob:
    run: Run
    due_s: int
    late_s: float
    reason: str


def late_seconds(facts: PlanFacts, run: Run) -> float:
    return 0.0 if run.stopped else facts.audit.tardiness_s.get(run.id, 0.0)


def late_jobs(facts: PlanFacts) -> list[LateJob]:
    """The latest first. A reason describes this schedule; it does not prove that none is better."""
    late = [(r, facts.day.jobs[r.job]) for r in facts.audit.runs if r.job is not None]
    late = [(run, job) for run, job in late if late_seconds(facts, run)]
    if not late:
        return []
    obstacles = _Obstacles(facts)
    found = [
        LateJob(run, job.due_s, late_seconds(facts, run), " ".join(_losses(run, job, obstacles)))
        for run, job in late
    ]
    return sorted(found, key=lambda job: -job.late_s)


class _Obstacles:
    """What stood in the way of loading a heat."""

    def __init__(self, facts: PlanFacts) -> None:
        self.day = day = facts.day
        self.furnaces = [furnace_activities(facts, i) for i in range(len(day.furnaces))]
        self.operators = {w.id: operator_activities(facts, i) for i, w in enumerate(day.operators)}
        self.stopped_s = {run.id: run.unload[0] for run in facts.audit.runs if run.stopped}
        self.unloaded_s = {run.job: run.unload[1] for run in facts.audit.runs if not run.stopped}

    def last_before(self, run: Run, job: Job) -> str:
        day, furnace = self.day, self.day.furnaces[run.furnace].id
        ends = [(self.unloaded_s.get(i, 0.0), f"it waited for {day.jobs[i].id}") for i in job.after]
        for name, activities in (
            (furnace, self.furnaces[run.furnace]),
            (run.loader, self.operators.get(run.loader or "", [])),
        ):
            before = [a for a in activities if a.end_s <= run.load[0] and _blocks(a, run)]
            if before:
                ends.append((before[-1].end_s, f"{name} was {_doing(before[-1])}"))
        end_s, what = max(ends, key=lambda end: end[0], default=(0.0, ""))
        return f"{what} until {when(day, end_s)}" if end_s > job.release_s else ""


def _blocks(activity: Activity, run: Run) -> bool:
    return activity.run is not run or activity.kind == "changeover"


def _doing(activity: Activity) -> str:
    if activity.kind == "changeover":
        return f"changing from {activity.detail}"
    if activity.run:
        return f"busy with {activity.run.id}"
    return "on a break" if activity.kind == "break" else activity.kind


def _losses(run: Run, job: Job, obstacles: _Obstacles) -> Iterator[str]:
    least_s = job.load_s + min(mode.shortest_s for mode in job.modes) + job.unload_s
    room_s = job.due_s - job.release_s
    if room_s <= 0:
        yield "It is due before it may be loaded."
    elif least_s > room_s:
        yield f"It needs {duration(least_s)} at full power, and has {duration(room_s)}."
    if job.id in obstacles.stopped_s:
        yield f"Its first heat was cut short at {when(obstacles.day, obstacles.stopped_s[job.id])}."
    if (delay_s := run.load[0] - job.release_s) > 0:
        cause = "it is pinned" if job.pinned_s is not None else obstacles.last_before(run, job)
        yield f"Loaded {duration(delay_s)} after its release{cause and ': '}{cause}."
    full_kw = max((mode.max_kw for mode in job.modes), default=1.0)
    slower_s = run.melt_end_s - run.melt_start_s - run.delivered_kwh * 3600 / full_kw
    for seconds, loss in (
        (run.melt_start_s - run.load[1], "waits {} before melting"),
        (slower_s, "melts {} longer than at its highest power"),
        (run.hold_s, "held {} before unloading"),
    ):
        if seconds >= _WORTH_NAMING_S:
            yield sentence(loss.format(duration(seconds)))
