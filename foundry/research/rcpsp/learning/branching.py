"""Branch on the literal most active in recent conflicts, on the best schedule's side of it."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.jit import inlined, inner
from foundry.research.rcpsp.learning.nogoods import Slots, slot_of
from foundry.research.rcpsp.learning.trail import literal, negation, unpack
from foundry.research.rcpsp.project import Record, counters

DECAY = 0.95
RESCALE_ABOVE = 1e100
ALL_FIXED = -1  # no literal packs to this


class Activity(NamedTuple):
    slots: Slots
    of_slot: Floats  # kept in the slots of each variable's even view
    split: Ints  # [slot]: the bound last met in a conflict
    of_variable: Floats  # the most in any of its slots
    guide: Ints  # [variable]: its value in the best schedule
    at: Record


def new_activity(slots: Slots) -> Activity:
    size, variables = slots.first[-1], len(slots.origin) // 2
    at = counters("", floats="increment")
    at["increment"] = 1.0
    split, guide = np.zeros(size, np.int64), np.zeros(variables, np.int64)
    return Activity(slots, np.zeros(size), split, np.zeros(variables), guide, at)


@inlined
def bump(activity: Activity, packed: int) -> None:
    view, bound = unpack(negation(packed) if packed & 1 else packed)
    slot = slot_of(activity.slots, view, bound)
    activity.of_slot[slot] += activity.at.increment
    activity.split[slot] = bound
    activity.of_variable[view >> 1] = max(activity.of_variable[view >> 1], activity.of_slot[slot])


@inlined
def decay(activity: Activity) -> None:
    activity.at.increment /= DECAY
    if activity.at.increment > RESCALE_ABOVE:
        activity.at.increment /= RESCALE_ABOVE
        for values in (activity.of_slot, activity.of_variable):
            for index in range(len(values)):
                values[index] /= RESCALE_ABOVE


@inner
def choose(activity: Activity, lower: Ints, job_count: int) -> int:
    """The next decision. With no active literal open, start the earliest job at once."""
    best, chosen = 0.0, ALL_FIXED
    for variable in range(len(activity.of_variable)):
        view = 2 * variable
        least, most = lower[view], -lower[view + 1]
        if activity.of_variable[variable] <= best or least == most:
            continue
        first = slot_of(activity.slots, view, least + 1)
        for slot in range(first, slot_of(activity.slots, view, most) + 1):
            if activity.of_slot[slot] > best and least < activity.split[slot] <= most:
                best, chosen = activity.of_slot[slot], literal(view, activity.split[slot])
    if best > 0:
        view, bound = unpack(chosen)
        return chosen if activity.guide[view >> 1] >= bound else negation(chosen)
    first = -1
    for view in range(0, 2 * job_count, 2):
        if lower[view] < -lower[view + 1] and (
            first < 0 or (lower[view], -lower[view + 1]) < (lower[first], -lower[first + 1])
        ):
            first = view
    return ALL_FIXED if first < 0 else literal(first + 1, -lower[first])
