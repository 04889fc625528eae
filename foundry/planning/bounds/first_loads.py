"""What each furnace can draw in the first hour, while the crew loads them one after another."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from foundry.model.events import LOAD, MELT, event_of
from foundry.planning.power.program import Program, Term, total
from foundry.planning.problem.constraints import NONE, Task
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.windows import Windows

_SPAN_S = 3600
_MOST_WORK = 500_000  # jobs, furnaces, turns and resources; a larger shop goes without


class _Loading(NamedTuple):
    """A job as the first on a furnace."""

    earliest_s: float
    takes_s: int  # of the resource's time
    lead_s: int  # until the melt
    earliest_melt_s: float


def first_draws_kw(program: Program, problem: Problem, windows: Windows) -> dict[int, list[Term]]:
    """By furnace, the most that it melts with in each of the first intervals.

    Each furnace's first loading takes one turn of one resource, and no turn serves two furnaces.
    """
    meter, melts_s = problem.meter, windows.earliest_s[problem.events_of(MELT)]
    if not len(melts_s):
        return {}
    count = int((melts_s.min() + _SPAN_S) // meter.interval_s) + 1
    until_s, max_kw = count * meter.interval_s, problem.max_kw
    if (melts_s < until_s).sum() * len(max_kw) ** 2 * len(problem.resources) > _MOST_WORK:
        return {}
    draws_kw: dict[int, list[Term]] = {furnace: [0] * count for furnace in max_kw}
    takes = defaultdict(list)
    for resource, by_furnace in _loadings(problem, windows, until_s).items():
        free_s = _opens_s(problem, resource, windows.earliest_s.min())
        for _ in range(1 if resource == NONE else len(by_furnace)):
            turn = []
            for furnace, own in by_furnace.items():
                melt_s = min(
                    max(max(free_s, e.earliest_s) + e.lead_s, e.earliest_melt_s) for e in own
                )
                if melt_s < until_s:
                    turn.append(taken := program.variable(0, 1))
                    takes[furnace].append(taken)
                    span = np.array([(melt_s, until_s, max_kw[furnace])])
                    means_kw = meter.means_kw(span, count)
                    for interval in np.flatnonzero(means_kw > 1e-9).tolist():
                        draws_kw[furnace][interval] += float(means_kw[interval]) * taken
            if resource != NONE:
                program.at_most(total(turn), 1)
            every = [each for own in by_furnace.values() for each in own]
            free_s = min(max(free_s, each.earliest_s) + each.takes_s for each in every)
    for own_turns in takes.values():
        program.at_most(total(own_turns), 1)
    return draws_kw


def _opens_s(problem: Problem, resource: int, opens_s: float) -> float:
    """From when on the resource is first there."""
    for from_s, to_s in problem.closed[resource] if resource != NONE else ():
        opens_s = max(opens_s, to_s) if from_s <= opens_s else opens_s
    return opens_s


def _loadings(
    problem: Problem, windows: Windows, until_s: int
) -> dict[int, dict[int, list[_Loading]]]:
    """By resource and furnace, for the jobs that may melt so soon. NONE stands for no resource."""
    tasks: dict[int, list[Task]] = defaultdict(list)
    kinds = {}
    for task in problem.tasks:
        if task.begin == task.end and task.tail_s:
            tasks[task.begin].append(task)
        for furnace, able in task.choices.items():
            if able == (furnace,):
                kinds[task.begin, furnace] = task.kind
    found: dict[int, dict[int, list[_Loading]]] = defaultdict(lambda: defaultdict(list))
    for job, modes in enumerate(problem.modes):
        load, melt_s = event_of(job, LOAD), windows.of(job, MELT)[0]
        for furnace in modes if melt_s < until_s else ():
            earliest_s, gaps = windows.of(job, LOAD)[0], problem.gaps_of.get(furnace)
            if gaps and (load, furnace) in kinds:
                earliest_s = max(earliest_s, gaps.earliest_s(kinds[load, furnace]))
            # Of an operator and a crane, the scarcer one counts.
            own = [(t.choices[furnace], t.tail_s) for t in tasks[load] if furnace in t.choices]
            able, takes_s = min(own, key=lambda pair: len(pair[0]), default=((NONE,), 0))
            lead_s = problem.lag_s[load, event_of(job, MELT)]
            for resource in able:
                found[resource][furnace].append(_Loading(earliest_s, takes_s, lead_s, melt_s))
    return found
