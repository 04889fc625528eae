"""Where step 1 should look for each melt. Narrow windows make CP-SAT many times quicker."""

import heapq

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.problem.constraints import NEVER_S
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.windows import Windows, windows_of

_REACH = 1.8  # in mean stays of a job in its furnace
_IDLE_S = 1800  # at most, how long a job waits cold or holds beyond what it must


def middles_s(problem: Problem, site_kw: Floats, random: np.random.Generator) -> Floats:
    """By job, the middle of its melt if the site's load went to the most urgent job first."""
    meter, windows = problem.meter, windows_of(problem)
    shortest_s, interval_s = _shortest_s(problem), meter.interval_s
    needed_kws = np.array([job.modes[0].net_kws for job in problem.jobs])
    urgent_s = problem.due_s - shortest_s * random.uniform(0, 1.5, len(shortest_s))
    from_s = windows.earliest_s[problem.events_of(MELTED)] - shortest_s / 2
    given_kws = (site_kw - meter.base_kw[: len(site_kw)]).clip(0) * interval_s
    waiting, ready, spare_kws = np.argsort(-from_s).tolist(), list[tuple[float, int]](), 0.0
    at_s = np.maximum(from_s, len(site_kw) * interval_s)
    for interval, kws in enumerate(given_kws.tolist()):
        while waiting and from_s[waiting[-1]] < (interval + 1) * interval_s:
            heapq.heappush(ready, (urgent_s[waiting[-1]], waiting.pop()))
        spare_kws += kws * bool(ready or spare_kws < 0)
        while ready and spare_kws >= needed_kws[ready[0][1]] / 2:
            job = heapq.heappop(ready)[1]
            at_s[job], spare_kws = (interval + 0.5) * interval_s, spare_kws - needed_kws[job]
    return at_s


def near(problem: Problem, windows: Windows, middles_s: Floats, reach: float) -> Windows:
    """The part of the windows in which each melt is about there. A `reach` of 1 is the usual."""
    stay_s = np.mean([job.modes[0].shortest_s + 2 * job.tail_s for job in problem.jobs])
    reach_s = reach * max(_REACH * stay_s, 2 * problem.meter.interval_s)
    load, melt, melted, unload = map(problem.events_of, (LOAD, MELT, MELTED, UNLOAD))
    low_s, high_s = np.zeros(problem.events), np.full(problem.events, float(NEVER_S))
    wider_s = reach_s + _shortest_s(problem)
    low_s[melt] = np.minimum(middles_s - wider_s, windows.latest_s[melt] - reach_s) // 1
    high_s[melted] = np.maximum(middles_s + wider_s, windows.earliest_s[melted] + reach_s) // 1
    low_s[load] = np.minimum(low_s[melt], windows.latest_s[load]) - _IDLE_S
    high_s[unload] = np.maximum(high_s[melted], windows.earliest_s[unload]) + _IDLE_S
    within = Windows(np.maximum(low_s, windows.earliest_s), np.minimum(high_s, windows.latest_s))
    return windows_of(problem, within=within)


def _shortest_s(problem: Problem) -> Floats:
    return np.array([min(mode.shortest_s for mode in job.modes) for job in problem.jobs], float)
