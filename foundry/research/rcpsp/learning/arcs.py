"""Time lags between variables, some of which hold only once a pair's order is chosen.

The variables are the jobs' starts, the makespan, a constant 0, and a 0/1 order for each pair of
jobs that cannot overlap. An overload is recorded as raising the constant.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Ints, Records
from foundry.jit import inlined
from foundry.research.rcpsp.learning.trail import ARC, NO_ARC, Trail, holds, literal, negation, push
from foundry.research.rcpsp.project import Project, clashes, records


class Arcs(NamedTuple):
    """While its guard holds, an arc keeps its head at least `lag` above its tail; all views."""

    first: Ints  # [view]: where the arcs begin that it is the tail or the guard of
    arcs: Records


def pairs_to_order(project: Project, longest: Ints) -> Ints:
    ordered = longest >= project.duration[:, None]
    return np.argwhere(np.triu(clashes(project) & ~ordered & ~ordered.T))


def new_arcs(project: Project, lags: list[tuple[int, int, int]], pairs: Ints) -> Arcs:
    count, duration = len(project.duration), project.duration
    followed = {job for job, _, lag in lags if lag >= duration[job]}
    lags = lags + [(job, count, duration[job]) for job in range(count) if job not in followed]
    always = 2 * (count + 1) + 1
    guards = 2 * (count + 2 + np.arange(len(pairs)))
    a, b = pairs.T
    before, after, lag, guard = np.hstack(
        [
            np.array([(*row, always) for row in lags]).T,
            [a, b, duration[a], guards],
            [b, a, duration[b], guards + 1],
        ]
    )
    forward, mirrored = (2 * before, 2 * after), (2 * after + 1, 2 * before + 1)
    table = np.hstack([[*forward, lag, guard], [*mirrored, lag, guard]])
    guarded = table[:, table[3] != always]
    trigger = np.concatenate([table[0], guarded[3]])
    order = np.argsort(trigger, kind="stable")
    arcs = records(len(order), "tail head lag guard")
    arcs["tail"], arcs["head"], arcs["lag"], arcs["guard"] = np.hstack([table, guarded])[:, order]
    return Arcs(np.searchsorted(trigger[order], np.arange(2 * (count + 2 + len(pairs)) + 1)), arcs)


@inlined
def guard_literal(view: int) -> int:
    """For a 0/1 variable's views: that it is 1, or that it is 0."""
    return literal(view, 1 - (view & 1))


@inlined
def follow_arcs(trail: Trail, arcs: Arcs, view: int) -> bool:
    lower = trail.lower
    for index in range(arcs.first[view], arcs.first[view + 1]):
        arc = arcs.arcs[index]
        reach = lower[arc.tail] + arc.lag
        if reach > lower[arc.head]:
            guard = guard_literal(arc.guard)
            if holds(lower, guard):
                if not push(trail, literal(arc.head, reach), ARC, index):
                    return False
            elif reach + lower[arc.head ^ 1] > 0 and not holds(lower, negation(guard)):
                push(trail, negation(guard), NO_ARC, index)
    return True
