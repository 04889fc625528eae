"""Energetic reasoning put to work for the planner: narrower windows, and a floor on lateness."""

import numpy as np

from foundry.checking.fit import melt_windows
from foundry.model.day import Day
from foundry.model.series import Floats
from foundry.planning.draft import MELT, MELTED
from foundry.planning.windows import Windows, job_arcs


def narrowed(day: Day, windows: Windows, cap_kw: Floats, late_s: float) -> Windows | None:
    """The windows of the schedules that stay under `cap_kw`; None if there is no such schedule."""
    if (melts_s := melt_windows(day, cap_kw, late_s)) is None:
        return None
    earliest_s, latest_s = windows.earliest_s.copy(), windows.latest_s.copy()
    events = 4 * len(day.jobs)
    earliest_s[MELT:events:4], latest_s[MELTED:events:4] = melts_s
    windows = windows.within(earliest_s, latest_s).along(job_arcs(day))
    return None if np.any(windows.earliest_s > windows.latest_s) else windows


def late_floor_s(day: Day, known_s: int) -> int:
    """A floor on the maximum tardiness under the limit, given a schedule that is `known_s` late."""
    refuted_s, open_s = -1, known_s
    while open_s - refuted_s > 1:
        middle_s = (refuted_s + open_s) // 2 if open_s < known_s else open_s - 1
        if melt_windows(day, day.limit_kw, middle_s) is None:
            refuted_s = middle_s
        else:
            open_s = middle_s
    return open_s
