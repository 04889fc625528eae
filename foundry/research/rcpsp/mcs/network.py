"""The temporal network: bounds, and the least lag between every two starts, with undo."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from foundry.arrays import Ints
from foundry.jit import inlined, inner
from foundry.research.rcpsp.project import NO_LAG, Project, Record, counters, initial_bounds
from foundry.research.rcpsp.resources import OVERLOAD, Reasoner, run_due_rules, wake

MAX_UNDO = 4_000_000


class Network(NamedTuple):
    cells: Ints  # `lower`, then `lag`, so that one log undoes both
    lower: Ints  # [view]
    lag: Ints  # [a, b]: b starts at least this long after a; closed under transitivity
    clash: NDArray[np.bool_]  # [a, b]: they cannot overlap
    log: Ints  # cell, old value
    queue: Ints  # a ring of the views still to propagate
    queued: NDArray[np.bool_]
    reached: Ints
    stop: Ints
    at: Record


def new_network(clash: NDArray[np.bool_], stop: Ints) -> Network:
    count = len(clash)
    cells = np.zeros(count * (count + 2), np.int64)
    return Network(
        cells,
        cells[: 2 * count],
        cells[2 * count :].reshape(count, count),
        clash,
        np.zeros((MAX_UNDO, 2), np.int64),
        np.zeros(1 << (2 * count).bit_length(), np.int64),
        np.zeros(2 * count, bool),
        np.zeros(count, np.int64),
        stop,
        counters("logged head tail full"),
    )


def reset(network: Network, project: Project, longest: Ints, deadline: int) -> None:
    """Start over from the precedences alone, with everything still to propagate."""
    views, at = len(network.lower), network.at
    network.lag[:] = longest
    network.lower[:] = initial_bounds(project, longest, deadline)
    network.queue[:views], network.queued[:] = range(views), True
    at["logged"], at["head"], at["tail"] = 0, 0, views


@inlined
def least_lag(network: Network, first: int, second: int) -> int:
    """The least time from one start to the other, by the lags or by the bounds."""
    by_bounds = network.lower[2 * second] + network.lower[2 * first + 1]
    return int(max(network.lag[first, second], by_bounds))


@inlined
def _set(network: Network, cell: int, value: int) -> None:
    if network.at.logged == len(network.log):
        network.at.full = 1  # nothing can be undone now, and the search gives up
    else:
        network.log[network.at.logged, 0] = cell
        network.log[network.at.logged, 1] = network.cells[cell]
        network.at.logged += 1
    network.cells[cell] = value


@inlined
def undo(network: Network, mark: int) -> None:
    """Go back to when `mark` changes were logged."""
    for place in range(network.at.logged - 1, mark - 1, -1):
        network.cells[network.log[place, 0]] = network.log[place, 1]
    network.at.logged = mark


@inlined
def _enqueue(network: Network, view: int) -> None:
    if not network.queued[view]:
        network.queued[view] = True
        network.queue[network.at.tail & len(network.queue) - 1] = view
        network.at.tail += 1


@inlined
def _dequeue(network: Network) -> int:
    view = network.queue[network.at.head & len(network.queue) - 1]
    network.queued[view] = False
    network.at.head += 1
    return int(view)


@inlined
def _raise(network: Network, view: int, bound: int) -> bool:
    if bound <= network.lower[view]:
        return True
    _set(network, view, bound)
    _enqueue(network, view)
    return bool(bound + network.lower[view ^ 1] <= 0)


@inner
def _link(network: Network, duration: Ints, first: int, second: int, lag: int) -> bool:
    """Start `second` at least `lag` after `first`. False if the network rules that out."""
    lags, count, size = network.lag, len(duration), 0
    if lag + least_lag(network, second, first) > 0:
        return False
    for later in range(count):
        if lags[second, later] > NO_LAG and lag + lags[second, later] > lags[first, later]:
            network.reached[size] = later
            size += 1
    for earlier in range(count):
        to_second = lags[earlier, first] + lag
        if lags[earlier, first] == NO_LAG or to_second <= lags[earlier, second]:
            continue
        for later in network.reached[:size]:
            through = to_second + lags[second, later]
            if through > lags[earlier, later]:
                _set(network, (earlier + 2) * count + later, through)
                if network.clash[earlier, later] and -duration[later] < through < duration[earlier]:
                    _enqueue(network, 2 * earlier + 1)
    _enqueue(network, 2 * first)
    _enqueue(network, 2 * second + 1)
    return True


@inlined
def _spread(network: Network, duration: Ints, view: int) -> bool:
    """Pass a bound along the lags, and order each clashing pair that has one order left."""
    job, side = view >> 1, view & 1
    for other in range(len(duration)):
        tail, head = (other, job) if side else (job, other)
        lag = network.lag[tail, head]
        if lag > NO_LAG and not _raise(network, 2 * other + side, network.lower[view] + lag):
            return False
        if (
            network.clash[job, other]
            and network.lag[head, tail] < duration[head]
            and least_lag(network, head, tail) > -duration[tail]
            and not _link(network, duration, head, tail, duration[head])
        ):
            return False
    return True


@inner
def impose(
    project: Project, network: Network, reasoner: Reasoner, lag: tuple[int, int, int]
) -> bool:
    """Add a (first, second, lag) and propagate to a fixpoint. False at a dead end."""
    agenda = reasoner.agenda
    consistent = _link(network, project.duration, lag[0], lag[1], lag[2])
    while consistent and not network.stop[0]:
        if network.at.head < network.at.tail:
            view = _dequeue(network)
            wake(project, agenda, view >> 1)
            consistent = _spread(network, project.duration, view)
        elif run_due_rules(project, network.lower, reasoner):
            for deduction in agenda.deductions[: agenda.last.count]:
                if deduction.raised == OVERLOAD or not _raise(
                    network, deduction.raised, deduction.bound
                ):
                    consistent = False
        else:
            return True
    while network.at.head < network.at.tail:
        _dequeue(network)
    for resource in range(len(agenda.due)):
        agenda.due[resource] = 0
    return consistent
