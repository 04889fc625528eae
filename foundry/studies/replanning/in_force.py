"""The schedule in force, as a draft of the rest of the day."""

from dataclasses import replace

import numpy as np

from foundry.checking.audit import Run
from foundry.checking.schedule import drawn_kw
from foundry.model.day import Mode
from foundry.model.series import Floats
from foundry.planning.draft import NOBODY, Draft, overlaps_s
from foundry.studies.replanning.rest import Rest


def draft_in_force(rest: Rest) -> Draft:
    day, count = rest.day, len(rest.day.jobs)
    crew_of = {operator.id: index for index, operator in enumerate(day.operators)}
    furnace, times_s = np.full(count, NOBODY), np.zeros((count, 4))
    crew, kw = np.full((count, 2), NOBODY), [np.zeros(0)] * count
    for index, job in enumerate(day.jobs):
        run = rest.past.runs.get(job.id)
        if run and (mode := next((m for m in job.modes if m.furnace == run.furnace), None)):
            events_s = (run.load[0], run.melt_start_s, run.melt_end_s, run.unload[0])
            furnace[index], times_s[index] = run.furnace, np.maximum(events_s, rest.now_s)
            tasks = (None if job.loaded else run.loader, run.unloader)
            crew[index] = [crew_of.get(who or "", NOBODY) for who in tasks]
            kw[index] = _power_in_force(rest, run, mode)
    return Draft(furnace, times_s.round(), crew, np.array(rest.breaks_in_force_s, float), tuple(kw))


def _power_in_force(rest: Rest, run: Run, mode: Mode) -> Floats:
    """The run's power from now on; or an even one, if the job no longer fits it."""
    day, now_s = rest.day, rest.now_s
    steps = tuple((max(a, now_s), b, kw) for a, b, kw in run.melt if b > now_s)
    from_s, to_s = max(run.melt_start_s, now_s), max(run.melt_end_s, now_s)
    ahead = replace(run, melt=steps, unload=(to_s, to_s))
    in_range = all(mode.min_kw - 1e-3 <= kw <= mode.max_kw + 1e-3 for _, _, kw in steps)
    if steps and in_range and abs(ahead.delivered_kwh - mode.net_kws / 3600) < 0.01:
        return drawn_kw(day, ahead, len(day.base_kw))[1]
    spent_s = overlaps_s(from_s, to_s, day.interval_s)[1]
    return mode.net_kws / max(to_s - from_s, 1) * spent_s / day.interval_s
