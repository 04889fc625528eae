"""The late jobs, and where each one's time went."""

from collections.abc import Iterator
from dataclasses import dataclass

from foundry.checking.audit import Run
from foundry.model.day import Job
from foundry.report.facts import PlanFacts
from foundry.report.findings.obstacles import WORTH_NAMING_S, Obstacles
from foundry.report.times import when
from foundry.report.words import duration, sentence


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
    obstacles = Obstacles(facts)
    found = [
        LateJob(run, job.due_s, late_seconds(facts, run), " ".join(_delays(run, job, obstacles)))
        for run, job in late
    ]
    return sorted(found, key=lambda job: -job.late_s)


def _delays(run: Run, job: Job, obstacles: Obstacles) -> Iterator[str]:
    least_s = job.load_s + min(mode.shortest_s for mode in job.modes) + job.unload_s
    room_s = job.due_s - job.release_s
    if room_s <= 0:
        yield "It is due before it may be loaded."
    elif least_s > room_s:
        yield f"It needs {duration(least_s)} at full power, and has {duration(room_s)}."
    if job.id in obstacles.stopped_s:
        yield f"Its first heat was cut short at {when(obstacles.day, obstacles.stopped_s[job.id])}."
    if (delay_s := run.load[0] - job.release_s) > 0:
        cause = "it is pinned" if job.pinned_s is not None else obstacles.before_loading(run, job)
        yield f"Loaded {duration(delay_s)} after its release{cause and ': '}{cause}."
    full_kw = max(mode.max_kw for mode in job.modes)
    loss_kw = obstacles.day.furnaces[run.furnace].loss_kw
    melting_s = run.melt_end_s - run.melt_start_s
    fastest_s = (run.delivered_kwh * 3600 - loss_kw * melting_s) / max(full_kw - loss_kw, 1e-9)
    waits_s, slower_s = run.melt_start_s - run.load[1], melting_s - fastest_s
    for seconds, delay, cause in (
        (waits_s, "waits {} before melting", obstacles.before_melting(run, job)),
        (slower_s, "melts {} longer than at its highest power", obstacles.while_melting(run, job)),
        (run.hold_s, "held {} before unloading", obstacles.before_unloading(run)),
    ):
        if seconds >= WORTH_NAMING_S:
            yield sentence(f"{delay.format(duration(seconds))}{cause and ': '}{cause}")
        elif cause:
            yield f"It is held up: {cause}."
    yield from map(sentence, obstacles.gates(run, job))
