"""Step 1 on a proposal: the draft nearest to it that keeps every rule."""

import numpy as np

from foundry.model.charges import Flags
from foundry.model.day import Day
from foundry.planning.budget import Budget
from foundry.planning.draft import LOAD, Draft
from foundry.planning.nearness import distance_s
from foundry.planning.sequencing import Sequencing
from foundry.planning.windows import Windows, event_times_s, job_arcs


def repair(
    day: Day, target: Draft, clashing: Flags, allowed: Windows, budget: Budget, seed: int
) -> Draft | None:
    """Only the jobs near a clash may move, in ever wider windows, so that a week is quick too."""
    times_s, starts_s, ends_s = event_times_s(target), target.times_s[:, LOAD], target.ends_s(day)
    apart_s = np.maximum(starts_s[:, None] - ends_s[clashing], starts_s[clashing] - ends_s[:, None])
    away_s = apart_s.min(axis=1, initial=np.inf)
    effort = 0.05 + len(day.jobs) / 2000
    for reach_s in (900, 3 * 3600):
        free = away_s <= reach_s
        # Merely building a larger model can outlast the time limit; changeovers link every pair.
        if budget.spent or free.sum() > (60 if day.changeovers_s else 400):
            break
        moves_s = reach_s * np.pad(np.repeat(free, 4), (0, len(day.breaks)), constant_values=True)
        windows = allowed.within(times_s - moves_s, times_s + moves_s).along(job_arcs(day))
        step = Sequencing(day, windows, target, np.flatnonzero(~free).tolist(), melts="free")
        found = step.minimise(distance_s(step, target), budget.share(0.25), seed, effort)
        if draft := found.draft:
            same = (draft.times_s == target.times_s).all(axis=1) & (draft.furnace == target.furnace)
            return draft.with_power_of(target, same)
    return None
