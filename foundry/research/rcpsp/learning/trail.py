"""The bounds, and the trail of their changes with the cause of each.

A *literal* says that a view is at least some bound; the two are packed into one integer.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Ints, Records
from foundry.jit import inlined
from foundry.research.rcpsp.project import Record, counters, records

# Causes of a change. A resource's rule stands for itself, as one of the positive RULES.
DECISION, FLIPPED, NOGOOD, ARC, NO_ARC = range(0, -5, -1)

MAX_CHANGES = 4_000_000


class Trail(NamedTuple):
    lower: Ints  # [view]
    root: Ints  # [view]: what holds before any decision
    latest: Ints  # [view]: its last change, or -1
    changes: Records
    decisions: Ints  # [level]: the change that opened it
    at: Record  # size and level; head, the first change not yet propagated; whether it is full


def new_trail(lower: Ints) -> Trail:
    # Each change narrows a domain, and only the last can empty one.
    size = min(MAX_CHANGES, int(-lower.sum()) + 2)
    changes = records(size, "raised bound old previous level cause source start end needed")
    at = counters("size level head full")
    latest = np.full(len(lower), -1)
    return Trail(lower, lower.copy(), latest, changes, np.zeros(size + 1, np.int64), at)


@inlined
def literal(view: int, bound: int) -> int:
    return bound << 32 | view


@inlined
def unpack(packed: int) -> tuple[int, int]:
    return packed & 0xFFFFFFFF, packed >> 32


@inlined
def holds(lower: Ints, packed: int) -> bool:
    return bool(lower[packed & 0xFFFFFFFF] >= packed >> 32)


@inlined
def negation(packed: int) -> int:
    return (1 - (packed >> 32)) << 32 | (packed & 0xFFFFFFFF ^ 1)


@inlined
def push(trail: Trail, packed: int, cause: int, source: int) -> bool:
    """Make a literal true that was not. False if that empties the domain, or fills the trail."""
    view, bound = unpack(packed)
    if trail.at.size == len(trail.changes):
        trail.at.full = 1
        return False
    if cause == DECISION:
        trail.at.level += 1
        trail.decisions[trail.at.level] = trail.at.size
    change = trail.changes[trail.at.size]
    change.raised, change.bound, change.old = view, bound, trail.lower[view]
    change.previous, change.level = trail.latest[view], trail.at.level
    change.cause, change.source = cause, source
    trail.lower[view], trail.latest[view] = bound, trail.at.size
    if trail.at.level == 0:
        trail.root[view] = bound
    trail.at.size += 1
    return bool(bound + trail.lower[view ^ 1] <= 0)


@inlined
def backjump(trail: Trail, level: int) -> None:
    if level < trail.at.level:
        size = trail.decisions[level + 1]
        for place in range(trail.at.size - 1, size - 1, -1):
            change = trail.changes[place]
            trail.lower[change.raised], trail.latest[change.raised] = change.old, change.previous
        trail.at.size, trail.at.head, trail.at.level = size, size, level


@inlined
def bound_before(trail: Trail, view: int, place: int) -> int:
    """The view's bound just before the change at `place`."""
    bound, latest = trail.lower[view], trail.latest[view]
    while latest >= place:
        bound, latest = trail.changes[latest].old, trail.changes[latest].previous
    return int(bound)


@inlined
def place_of(trail: Trail, view: int, bound: int) -> int:
    """The change that first made a literal true; it must not hold from the outset."""
    place = trail.latest[view]
    while trail.changes[place].old >= bound:
        place = trail.changes[place].previous
    return int(place)
