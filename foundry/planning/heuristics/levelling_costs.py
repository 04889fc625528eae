"""Compiled pricing for levelling: put a job on the board or lift it off, at what cost.

The bill is a convex piecewise-linear cost of each interval's load. Clashes on resources and
feeders, and broken lags between jobs, are not forbidden but priced by the second.
"""

import math
from typing import Any, NamedTuple

from foundry.energetic.compiled import inlined, inner
from foundry.planning.heuristics.plant import Plant, Records, record
from foundry.planning.problem.pieces import LOAD, MELT, MELTED, NONE, UNLOAD

# A slot is a row: the times of a job's four events, its furnace, and its tasks' resources.
FURNACE, RESOURCES = 4, 5
# One stage of a cooling.
STAGE = record("", "temperature reach_s clash_per_s late_per_s hold_per_s move hopeless")


class Level(NamedTuple):
    """The state of one annealing."""

    # The board: the tasks on each resource, then the melts and holds on each feeder, in no order.
    from_s: Records
    to_s: Records
    owner: Records  # NONE for what cannot move
    label: Records  # a task's kind, or on a feeder the kW
    filled: Records  # how many each row has
    slots: Records  # by owner; the furnace is LIFTED while a job is off the board
    kw: Records  # by job, and by interval from its first: what its melt adds to the mean
    site_kw: Records
    clashes_s: Records  # by owner, when stock was last taken
    cost_per_kw: Records  # by interval, below the first kink
    kinks_kw: Records  # by interval, ascending
    rises: Records  # what each kink adds to the slope
    earliest_s: Records  # by event
    latest_s: Records
    end_costs: Records  # by the number of intervals: the cost of the base load past the horizon
    sure_end_s: int  # the bill runs at least this far
    in_force: Records  # slots; empty unless replanning
    moved: Records  # the owners of the move that is being tried
    spare_slots: Records
    spare_kw: Records


LIFTED = -2


@inlined
def overlap_s(level: Level, row: int, from_s: int, to_s: int) -> int:
    """How far the task would have to move to clear each one on the row, summed."""
    starts_s, ends_s = level.from_s[row], level.to_s[row]
    total_s = 0
    for column in range(level.filled[row]):
        total_s += max(min(ends_s[column] - from_s, to_s - starts_s[column]), 0)
    return total_s


@inlined
def book(level: Level, row: int, from_s: int, to_s: int, owner: int, label: float) -> None:
    column = level.filled[row]
    level.from_s[row, column], level.to_s[row, column] = from_s, to_s
    level.owner[row, column], level.label[row, column] = owner, label
    level.filled[row] = column + 1


@inlined
def unbook(level: Level, row: int, owner: int) -> None:
    """Take off one of the owner's entries; they all go in the end."""
    last = column = level.filled[row] - 1
    while level.owner[row, column] != owner:
        column -= 1
    level.from_s[row, column], level.to_s[row, column] = (
        level.from_s[row, last],
        level.to_s[row, last],
    )
    level.owner[row, column], level.label[row, column] = (
        level.owner[row, last],
        level.label[row, last],
    )
    level.filled[row] = last


@inner
def missing_gaps_s(plant: Plant, level: Level, row: int, from_s: int, to_s: int, kind: int) -> int:
    """The gap time that is lacking if the task comes between its neighbours on the resource."""
    resource = plant.resources[row]
    before, free_s, before_s = resource["kind_before"], resource["free_s"], -1
    after, until_s = resource["kind_after"], resource["until_s"]
    for column in range(level.filled[row]):
        start_s = level.from_s[row, column]
        if level.owner[row, column] == NONE:
            continue
        if before_s < start_s <= from_s:
            before_s, before, free_s = (
                start_s,
                int(level.label[row, column]),
                level.to_s[row, column],
            )
        elif from_s < start_s < until_s:
            until_s, after = start_s, int(level.label[row, column])
    table_s = plant.gaps_s[resource["table"]]
    return int(
        max(table_s[before, kind] - max(from_s - free_s, 0), 0)
        + max(table_s[kind, after] - max(until_s - to_s, 0), 0)
        - max(table_s[before, after] - max(until_s - free_s, 0), 0)
        + max(resource["free_s"] - from_s, to_s - resource["until_s"], 0)
    )


@inner
def overload_s(level: Level, row: int, from_s: int, to_s: int, kw: float, max_kw: float) -> float:
    """The energy that a draw adds above a feeder's cap, as seconds of the whole feeder."""
    excess_kws, at_s = 0.0, from_s
    while at_s < to_s:
        others_kw, until_s = 0.0, to_s
        for column in range(level.filled[row]):
            if level.from_s[row, column] > at_s:
                until_s = min(until_s, level.from_s[row, column])
            elif level.to_s[row, column] > at_s:
                others_kw += level.label[row, column]
                until_s = min(until_s, level.to_s[row, column])
        excess_kws += min(max(others_kw + kw - max_kw - 1e-6, 0.0), kw) * (until_s - at_s)
        at_s = until_s
    return excess_kws / max_kw


@inlined
def freest(
    plant: Plant, level: Level, choice: Any, row: int, from_s: int, to_s: int
) -> tuple[int, int]:
    """The option with the least overlap, and that overlap. `row` wins a tie."""
    options = plant.options[choice["option"] : choice["option"] + choice["options"]]
    best, least_s = NONE, 0
    for option in options:
        if option == row:
            best, least_s = row, overlap_s(level, row, from_s, to_s)
    for option in options:
        if option != row and (best == NONE or least_s):
            own_s = overlap_s(level, option, from_s, to_s)
            if best == NONE or own_s < least_s:
                best, least_s = option, own_s
    return best, least_s


@inner
def put_on(plant: Plant, level: Level, owner: int, priced: bool, new: bool) -> float:
    """Book the owner's slot, and return its seconds of clash with what is on the board.

    A `new` slot's tasks take the resources that are most free.
    """
    own, slot, clash_s = plant.owners[owner], level.slots[owner], 0.0
    for number in range(own["tasks"]):
        task, row = plant.tasks[own["task"] + number], slot[RESOURCES + number]
        from_s, to_s = slot[task["begin"]], slot[task["end"]] + task["tail_s"]
        if new:
            choice = plant.choices[own["task"] + number, slot[FURNACE]]
            row, least_s = freest(plant, level, choice, row, from_s, to_s)
            slot[RESOURCES + number] = row
            clash_s += least_s
        elif priced and row != NONE:
            clash_s += overlap_s(level, row, from_s, to_s)
        if row != NONE:
            if priced and plant.resources[row]["table"]:
                clash_s += missing_gaps_s(plant, level, row, from_s, to_s, task["kind"])
            book(level, row, from_s, to_s, owner, 1.0 * task["kind"])
    if own["modes"] and plant.modes[owner, slot[FURNACE]]["feeder"] != NONE:
        mode = plant.modes[owner, slot[FURNACE]]
        row, max_kw = len(plant.resources) + mode["feeder"], plant.feeders_kw[mode["feeder"]]
        even_kw = mode["net_kws"] / max(slot[MELTED] - slot[MELT], 1) + mode["loss_kw"]
        for step, kw in ((MELT, even_kw), (MELTED, mode["hold_kw"])):
            if priced:
                clash_s += overload_s(level, row, slot[step], slot[step + 1], kw, max_kw)
            book(level, row, slot[step], slot[step + 1], owner, kw)
    for number in range(own["links"] if priced else 0):
        link = plant.links[own["link"] + number]
        other = level.slots[link["other"]]
        if other[FURNACE] != LIFTED:
            apart_s = link["sign"] * (other[link["other_step"]] - slot[link["step"]])
            clash_s += max(link["least_s"] - apart_s, 0)
    if own["modes"]:
        clash_s += max(slot[UNLOAD] - level.latest_s[own["event"] + UNLOAD], 0)
    return clash_s


@inner
def lift(plant: Plant, level: Level, owner: int) -> None:
    own, slot = plant.owners[owner], level.slots[owner]
    for number in range(own["tasks"]):
        if slot[RESOURCES + number] != NONE:
            unbook(level, slot[RESOURCES + number], owner)
    if own["modes"] and plant.modes[owner, slot[FURNACE]]["feeder"] != NONE:
        for _ in range(2):
            unbook(level, len(plant.resources) + plant.modes[owner, slot[FURNACE]]["feeder"], owner)


@inner
def slot_cost(plant: Plant, level: Level, stage: Any, owner: int) -> float:
    """What the owner's slot costs in lateness, in holding, and for having moved."""
    slot, own, cost = level.slots[owner], plant.owners[owner], 0.0
    if own["modes"]:
        cost += (
            stage["late_per_s"]
            * own["weight"]
            * max(slot[UNLOAD] + own["tail_s"] - own["due_s"], 0)
        )
        cost += stage["hold_per_s"] * (slot[UNLOAD] - slot[MELTED])
    if len(level.in_force) and level.in_force[owner, LOAD] >= 0:
        old, moved_s, reassigned = level.in_force[owner], 0, False
        for column in range(FURNACE):
            moved_s += abs(slot[column] - old[column])
        for column in range(FURNACE, len(slot)):
            reassigned |= slot[column] != old[column]
        if moved_s or reassigned:
            cost += (
                stage["move"] * own["move_share"] * (1 + 0.3 * reassigned + moved_s / (40 * 3600))
            )
    return float(cost)


@inner
def end_cost(plant: Plant, level: Level) -> float:
    last_s = 0
    for job in range(len(plant.modes)):
        last_s = max(last_s, level.slots[job, UNLOAD] + plant.owners[job]["tail_s"])
    return float(level.end_costs[(last_s + plant.interval_s - 1) // plant.interval_s])


@inner
def add_load(plant: Plant, level: Level, job: int, slot: Records, sign: int) -> float:
    """Add the job's melting and holding to the site's load, or take it off; return the change."""
    length_s = plant.interval_s
    hold_kw, first = plant.modes[job, slot[FURNACE]]["hold_kw"], slot[MELT] // length_s
    linear = kinked = 0.0
    interval, from_s = first, first * length_s
    while from_s < slot[UNLOAD]:
        kw = level.kw[job, interval - first] if from_s < slot[MELTED] else 0.0
        linear += level.cost_per_kw[interval] * kw
        held_s = min(slot[UNLOAD], from_s + length_s) - max(slot[MELTED], from_s)
        if held_s > 0:
            linear += max(level.cost_per_kw[interval], 0.0) * hold_kw * held_s / length_s
            kw += hold_kw * held_s / length_s
        old_kw = level.site_kw[interval]
        level.site_kw[interval] = new_kw = old_kw + sign * kw
        for kink in range(level.kinks_kw.shape[1]):
            at_kw = level.kinks_kw[interval, kink]
            kinked += level.rises[interval, kink] * (max(new_kw, at_kw) - max(old_kw, at_kw))
        interval += 1
        from_s += length_s
    return sign * linear + kinked


@inner
def fill(plant: Plant, level: Level, job: int) -> None:
    """Give the melt its least power, then the rest of its energy where that is cheapest.

    Equally cheap intervals share in proportion to their room, which spreads the slack about.
    """
    slot, length_s = level.slots[job], plant.interval_s
    mode, kw = plant.modes[job, slot[FURNACE]], level.kw[job]
    spare_kw, room_kw, slope = level.spare_kw[-1], level.spare_kw[-2], level.spare_kw[-3]
    first = slot[MELT] // length_s
    count = (slot[MELTED] + length_s - 1) // length_s - first
    left_kw = (mode["net_kws"] + mode["loss_kw"] * (slot[MELTED] - slot[MELT])) / length_s
    for index in range(count):
        from_s = (first + index) * length_s
        share = (min(slot[MELTED], from_s + length_s) - max(slot[MELT], from_s)) / length_s
        kw[index] = mode["min_kw"] * share
        spare_kw[index] = (mode["max_kw"] - mode["min_kw"]) * share
        left_kw -= kw[index]
        slope[index] = -math.inf
    cheapest = -math.inf
    while left_kw > 1e-7:
        filled, cheapest, total_kw = cheapest, math.inf, 0.0
        for index in range(count):
            if slope[index] <= filled:  # find the next stretch of this interval's cost
                interval, room_kw[index] = first + index, spare_kw[index]
                slope[index] = level.cost_per_kw[interval] if spare_kw[index] > 1e-9 else math.inf
                load_kw = level.site_kw[interval] + kw[index]
                for kink in range(level.kinks_kw.shape[1]):
                    below_kw = level.kinks_kw[interval, kink] - load_kw
                    if below_kw > 1e-7:
                        room_kw[index] = min(spare_kw[index], below_kw)
                        break
                    slope[index] += level.rises[interval, kink]
            if slope[index] < cheapest:
                cheapest, total_kw = slope[index], room_kw[index]
            elif slope[index] == cheapest:
                total_kw += room_kw[index]
        if cheapest == math.inf:
            break
        share = min(left_kw / total_kw, 1.0)
        left_kw -= share * total_kw
        for index in range(count):
            if slope[index] == cheapest:
                kw[index] += share * room_kw[index]
                spare_kw[index] -= share * room_kw[index]
