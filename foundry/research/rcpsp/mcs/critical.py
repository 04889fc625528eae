"""Minimal critical sets: jobs that may overlap and would overload a resource, none to spare.

A *resolver* of such a set puts one of its jobs before another.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints, Records
from foundry.jit import inlined, lean
from foundry.research.rcpsp.mcs.network import Network, least_lag
from foundry.research.rcpsp.project import Project, Record, counters, records

RANKED = 1e9  # in place of a preserved share, for two jobs that cannot overlap
MAX_SCANNED = 20_000  # partial sets a resource and node; the number of sets can be exponential
MAX_SHAVED = 32  # sets a node


class Selection(NamedTuple):
    sharing: Ints  # the pairs of jobs that have a resource in common
    share: Floats  # [a, b]: of the search space, preserved by putting a before b
    path: Records  # [depth]: the partial set's job, and the totals with it
    options: Records  # [depth, k]: jobs that may extend the partial set, and what each would add
    sets: Ints  # the best set in row 0, then those worth shaving; each begins with its size
    at: Record  # best, its preserved share; beta; count, of the rows of `sets` in use


def new_selection(project: Project) -> Selection:
    count, using = len(project.duration), (project.demand > 0).astype(float)
    most = int(project.user_count.max(initial=0)) + 1
    return Selection(
        np.ascontiguousarray(np.argwhere(np.triu(using.T @ using, 1))),
        np.zeros((count, count)),
        records(most, "job demand next size", floats="share largest"),
        records(most * most, "job rest", floats="share largest").reshape(most, most),
        np.zeros((MAX_SHAVED + 1, most + 1), np.int64),
        counters("count", floats="best beta"),
    )


@lean
def preserved(x_min: int, x_max: int, y_min: int, y_max: int) -> float:
    """The share of the pairs of values (x, y) for which x <= y."""
    whole, below, above = max(0, y_max - x_min + 1), max(0, y_min - x_min), max(0, y_max - x_max)
    beyond = max(0, y_min - x_max - 1)  # the corner that `below` and `above` both cut off
    twice = whole * (whole + 1) - below * (below + 1) - above * (above + 1) + beyond * (beyond + 1)
    return twice / (2 * (y_max - y_min + 1) * (x_max - x_min + 1))


@inlined
def _share(duration: Ints, network: Network, first: int, second: int) -> float:
    if network.lag[second, first] > -duration[first]:
        return 0.0
    lower, length = network.lower, duration[first]
    ends_from, ends_by = lower[2 * first] + length, length - lower[2 * first + 1]
    return preserved(ends_from, ends_by, lower[2 * second], -lower[2 * second + 1])


@inlined
def _rate_pairs(duration: Ints, network: Network, selection: Selection) -> None:
    for pair in range(len(selection.sharing)):
        a, b = selection.sharing[pair, 0], selection.sharing[pair, 1]
        if least_lag(network, a, b) >= duration[a] or least_lag(network, b, a) >= duration[b]:
            selection.share[a, b] = selection.share[b, a] = RANKED
        else:
            selection.share[a, b] = _share(duration, network, a, b)
            selection.share[b, a] = _share(duration, network, b, a)


@inlined
def _find_overload(project: Project, lower: Ints, members: Ints) -> bool:
    """Put into `members` a set that overloads a resource if every job starts at its earliest."""
    for resource in range(len(project.capacity)):
        users = project.users[resource, : project.user_count[resource]]
        for starting in users:
            time, room, size = lower[2 * starting], project.capacity[resource], 0
            for job in users:
                if lower[2 * job] <= time < lower[2 * job] + project.duration[job]:
                    size += 1
                    members[0], members[size] = size, job
                    room -= project.demand[resource, job]
                    if room < 0:
                        return True
    return False


@inlined
def _keep(selection: Selection, row: int, depth: int, job: int) -> None:
    """Copy the partial set, completed by `job`, into a row of `sets`."""
    for place in range(1, depth + 1):
        selection.sets[row, place] = selection.path[place].job
    selection.sets[row, 0], selection.sets[row, depth + 1] = depth + 1, job


@inlined
def _list_options(project: Project, resource: int, selection: Selection, depth: int) -> None:
    """Of the options after the job just added, rate those that complete a set; list the rest."""
    last, parent, at = selection.path[depth], selection.path[depth - 1], selection.at
    size = 0
    for place in range(parent.next, parent.size):
        option = selection.options[depth - 1, place]
        before, after = selection.share[last.job, option.job], selection.share[option.job, last.job]
        if before == RANKED:
            continue
        share, largest = option.share + before + after, max(option.largest, before, after)
        total = last.share + share
        if last.demand + project.demand[resource, option.job] > project.capacity[resource]:
            if total < at.best:
                at.best = total
                _keep(selection, 0, depth, option.job)
            if total - max(largest, last.largest) <= at.beta and at.count < len(selection.sets):
                _keep(selection, at.count, depth, option.job)
                at.count += 1
        elif total < at.best:
            kept = selection.options[depth, size]
            kept.job, kept.share, kept.largest = option.job, share, largest
            size += 1
    last.next, last.size, rest = 0, size, 0
    for place in range(size - 1, -1, -1):
        rest += project.demand[resource, selection.options[depth, place].job]
        selection.options[depth, place].rest = rest


@inlined
def _scan(project: Project, resource: int, selection: Selection) -> None:
    """Algorithm 2 on one resource. Jobs join by falling demand, so a set found is minimal."""
    root = selection.path[0]
    root.next, root.size = 0, project.user_count[resource]
    for place in range(root.size):
        selection.options[0, place].job = project.users[resource, place]
    depth = scanned = 0
    while depth >= 0 and scanned < MAX_SCANNED:
        last = selection.path[depth]
        option = selection.options[depth, last.next]
        if last.next == last.size or (
            depth and last.demand + option.rest <= project.capacity[resource]
        ):
            depth -= 1
            continue
        last.next += 1
        if last.share + option.share < selection.at.best:
            depth, scanned = depth + 1, scanned + 1
            added = selection.path[depth]
            added.job, added.demand = option.job, last.demand + project.demand[resource, option.job]
            added.share = last.share + option.share
            added.largest = max(last.largest, option.largest)
            _list_options(project, resource, selection, depth)


@lean
def select(project: Project, network: Network, selection: Selection) -> bool:
    """Choose the set that preserves the least search space. False if the earliest starts fit."""
    best = selection.sets[0]
    if not _find_overload(project, network.lower, best):
        return False
    _rate_pairs(project.duration, network, selection)
    selection.at.best, selection.at.count = 0.0, 1
    for a in best[1 : best[0] + 1]:
        for b in best[1 : best[0] + 1]:
            selection.at.best += selection.share[a, b]
    for resource in range(len(project.capacity)):
        _scan(project, resource, selection)
    return True


@lean
def list_resolvers(duration: Ints, network: Network, members: Ints, resolvers: Records) -> int:
    """The set's possible resolvers by falling preserved share, and how many; -1 if it is resolved.

    Algorithm 1 drops a resolver that implies another. Of two that imply each other one stays,
    where the printed algorithm would lose both.
    """
    count = 0
    for first in members:
        for second in members:
            if first == second or least_lag(network, second, first) > -duration[first]:
                continue
            if least_lag(network, first, second) >= duration[first]:
                return -1
            share, place = _share(duration, network, first, second), count
            while place and resolvers[place - 1].share < share:
                resolvers[place] = resolvers[place - 1]
                place -= 1
            resolvers[place].first, resolvers[place].second = first, second
            resolvers[place].share = share
            count += 1
    for place in range(count - 1, -1, -1):
        first, second = resolvers[place].first, resolvers[place].second
        for other in range(count):
            a, b = resolvers[other].first, resolvers[other].second
            starts_later = a == first and least_lag(network, second, b) >= 0
            ends_sooner = (
                b == second and least_lag(network, a, first) >= duration[a] - duration[first]
            )
            if other != place and (starts_later or ends_sooner):
                count -= 1
                for moved in range(place, count):
                    resolvers[moved] = resolvers[moved + 1]
                break
    return count
