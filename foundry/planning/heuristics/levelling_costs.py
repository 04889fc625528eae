"""Compiled pricing for levelling. The bill is a convex piecewise-linear cost of each interval."""

import math
from typing import Any

from foundry.energetic.compiled import inner
from foundry.planning.heuristics.levelling_board import FURNACE, Level
from foundry.planning.heuristics.plant import Plant, Records, record
from foundry.planning.problem.pieces import LOAD, MELT, MELTED, UNLOAD

# One stage of a cooling.
STAGE = record("", "temperature reach_s clash_per_s late_per_s hold_per_s per_kws move hopeless")


@inner
def slot_cost(plant: Plant, level: Level, stage: Any, owner: int) -> float:
    """What the owner's slot costs in lateness, in holding, in waste, and for having moved."""
    slot, own, cost = level.slots[owner], plant.owners[owner], 0.0
    if own["modes"]:
        cost += (
            stage["late_per_s"]
            * own["weight"]
            * max(slot[UNLOAD] + own["tail_s"] - own["due_s"], 0)
        )
        mode, hold_s = plant.modes[owner, slot[FURNACE]], slot[UNLOAD] - slot[MELTED]
        lost_kws = mode["loss_kw"] * (slot[MELTED] - slot[MELT]) + mode["hold_kw"] * hold_s
        cost += stage["hold_per_s"] * hold_s + stage["per_kws"] * (mode["net_kws"] + lost_kws)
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
