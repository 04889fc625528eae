"""From a draft to a schedule with clock times."""

from foundry.model.day import Day
from foundry.model.schedule import BreakTaken, MeltStep, PlannedJob, Schedule, Task
from foundry.planning.draft import MELT, MELTED, NOBODY, Draft, overlaps_s

_SAME_KW = 2e-3


def to_schedule(day: Day, draft: Draft) -> Schedule:
    def task(start_s: float, length_s: int, operator: int) -> Task:
        who = None if operator == NOBODY else day.operators[operator].id
        return Task(start=day.moment(start_s), end=day.moment(start_s + length_s), operator=who)

    jobs = []
    for index, job in enumerate(day.jobs):
        load_s, _, _, unload_s = draft.times_s[index].tolist()
        loader, unloader = draft.crew[index].tolist()
        jobs.append(
            PlannedJob(
                id=job.id,
                alloy=job.alloy,
                furnace=day.furnaces[draft.furnace[index]].id,
                load=task(load_s, job.load_s, loader),
                melt=_melt_steps(day, draft, index),
                unload=task(unload_s, job.unload_s, unloader),
            )
        )
    breaks = [
        BreakTaken(**vars(task(start_s, pause.length_s, pause.operator)))
        for pause, start_s in zip(day.breaks, draft.breaks_s.tolist(), strict=True)
    ]
    return Schedule(scenario=day.name, jobs=tuple(jobs), breaks=tuple(breaks))


def _melt_steps(day: Day, draft: Draft, job: int) -> tuple[MeltStep, ...]:
    """One step for each run of intervals at the same power."""
    mode, at_s = draft.mode(day, job), float(draft.times_s[job, MELT])
    _, spent_s = overlaps_s(at_s, draft.times_s[job, MELTED], day.interval_s)
    steps: list[tuple[float, float, float]] = []
    for mean_kw, length_s in zip(draft.kw[job].tolist(), spent_s.tolist(), strict=True):
        if not length_s:
            continue
        from_s, kw = at_s, min(max(mean_kw * day.interval_s / length_s, mode.min_kw), mode.max_kw)
        at_s += length_s
        if steps and abs(steps[-1][2] - kw) < _SAME_KW:
            from_s, _, kw = steps.pop()
        steps.append((from_s, at_s, kw))
    return tuple(
        MeltStep(start=day.moment(a), end=day.moment(b), kw=round(kw, 4)) for a, b, kw in steps
    )
