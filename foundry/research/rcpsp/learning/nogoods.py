"""Learnt no-goods: sets of literals that cannot all hold. Each watches two that do not yet."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Ints, Records
from foundry.energetic.sorting import sort_by
from foundry.jit import inlined, inner
from foundry.research.rcpsp.learning.trail import NOGOOD, Trail, holds, negation, push, unpack
from foundry.research.rcpsp.project import Record, counters, records

MAX_SLOTS = 256  # a view; the bounds of a wider domain share slots
MAX_NOGOODS = 100_000
MAX_LITERALS = 4_000_000
FIRST_LIMIT, LIMIT_GROWTH = 4000, 200  # no-goods held before the less useful half is forgotten
END = -1


class Slots(NamedTuple):
    """Numbers the literals, so that each can have its watchers and its activity."""

    first: Ints  # [view]
    origin: Ints  # [view]: its lowest bound
    shift: int


class Nogoods(NamedTuple):
    slots: Slots
    first_watch: Ints  # [slot]
    watches: Ints  # [2 * no-good + side]: the next watch, and a literal whose truth makes it idle
    headers: Records
    literals: Ints  # each no-good's two watched literals come first
    order: Ints
    score: Ints
    at: Record


def new_nogoods(lower: Ints) -> Nogoods:
    widths = np.repeat(-lower[::2] - lower[1::2], 2)
    shift = int(widths.max() // MAX_SLOTS).bit_length()
    first = np.concatenate([[0], np.cumsum((widths >> shift) + 1)])
    at = counters("count size limit")
    at["limit"] = FIRST_LIMIT
    return Nogoods(
        Slots(first, lower.copy(), shift),
        np.full(first[-1], END),
        np.zeros((2 * MAX_NOGOODS, 2), np.int64),
        records(MAX_NOGOODS, "start size levels used"),
        np.zeros(MAX_LITERALS + 2 * len(lower), np.int64),
        np.zeros(MAX_NOGOODS, np.int64),
        np.zeros(MAX_NOGOODS, np.int64),
        at,
    )


@inlined
def slot_of(slots: Slots, view: int, bound: int) -> int:
    return int(slots.first[view] + (bound - slots.origin[view] >> slots.shift))


@inlined
def _watch(nogoods: Nogoods, watch: int, watched: int, other: int) -> None:
    view, bound = unpack(watched)
    slot = slot_of(nogoods.slots, view, bound)
    nogoods.watches[watch, 0] = nogoods.first_watch[slot]
    nogoods.watches[watch, 1] = negation(other)
    nogoods.first_watch[slot] = watch


@inlined
def add_nogood(nogoods: Nogoods, literals: Ints, levels: int, now: int) -> int:
    """Store two or more literals, and return the no-good's number."""
    number = nogoods.at.count
    header = nogoods.headers[number]
    header.start, header.size = nogoods.at.size, len(literals)
    header.levels, header.used = levels, now
    for side in range(2):
        _watch(nogoods, 2 * number + side, literals[side], literals[1 - side])
    for packed in literals:
        nogoods.literals[nogoods.at.size] = packed
        nogoods.at.size += 1
    nogoods.at.count += 1
    return int(number)


@inlined
def wake_watchers(trail: Trail, nogoods: Nogoods, slot: int) -> bool:
    """Move each watch off a literal that now holds; failing that, negate its other literal."""
    lower, literals, watches = trail.lower, nogoods.literals, nogoods.watches
    previous, following = END, nogoods.first_watch[slot]
    while following != END:
        watch, following = following, watches[following, 0]
        if holds(lower, watches[watch, 1]):
            previous = watch
            continue
        header = nogoods.headers[watch >> 1]
        own, other = header.start + (watch & 1), literals[header.start + 1 - (watch & 1)]
        watches[watch, 1] = negation(other)
        if holds(lower, negation(other)) or not holds(lower, literals[own]):
            previous = watch
            continue
        spare, end = header.start + 2, header.start + header.size
        while spare < end and holds(lower, literals[spare]):
            spare += 1
        if spare == end:
            previous = watch
            if not push(trail, negation(other), NOGOOD, watch >> 1):
                return False
            continue
        # A no-good has one literal a view, so the watch moves to another slot's list.
        if previous == END:
            nogoods.first_watch[slot] = following
        else:
            watches[previous, 0] = following
        literals[own], literals[spare] = literals[spare], literals[own]
        _watch(nogoods, watch, literals[own], other)
    return True


@inlined
def crowded(nogoods: Nogoods) -> bool:
    return bool(nogoods.at.count >= nogoods.at.limit or nogoods.at.size >= MAX_LITERALS)


@inner
def forget(nogoods: Nogoods, root: Ints, now: int) -> None:
    """At the root: keep the half most lately used, favouring those that span few levels."""
    count, literals = nogoods.at.count, nogoods.literals
    for number in range(count):
        header = nogoods.headers[number]
        nogoods.order[number] = number
        nogoods.score[number] = (now - header.used + 500) * header.levels
    sort_by(nogoods.order[:count], nogoods.score)
    cutoff = nogoods.score[nogoods.order[count // 2]]
    for slot in range(len(nogoods.first_watch)):
        nogoods.first_watch[slot] = END
    nogoods.at.count = nogoods.at.size = 0
    for number in range(count):
        header = nogoods.headers[number]
        start = end = header.start
        useful = nogoods.score[number] < cutoff
        for packed in literals[start : start + header.size]:
            useful &= not holds(root, negation(packed))
            if not holds(root, packed):
                literals[end] = packed
                end += 1
        if useful and end - start >= 2 and nogoods.at.size < 3 * MAX_LITERALS // 4:
            add_nogood(nogoods, literals[start:end], header.levels, header.used)
    nogoods.at.limit = min(nogoods.at.limit + LIMIT_GROWTH, MAX_NOGOODS - 1)
