"""Compiled pricing. The bill is a convex piecewise-linear cost of each interval."""

import math
from typing import Any

from foundry.arrays import Records, record
from foundry.jit import inner
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.load.board import FURNACE, Board
from foundry.planning.annealing.tables import Plant

# One stage of an annealing.
STAGE = record(
    ints="",
    floats="temperature reach_s clash_per_s late_per_s hold_per_s per_kws move hopeless changeover",
)


@inner
def slot_cost(plant: Plant, board: Board, stage: Any, activity: int) -> float:
    """What the activity's slot costs in lateness, in holding, in waste, and for having moved."""
    slot, own, cost = board.slots[activity], plant.activities[activity], 0.0
    if own["modes"]:
        late_s = max(slot[UNLOAD] + own["tail_s"] - own["due_s"], 0)
        cost += stage["late_per_s"] * own["weight"] * late_s
        mode, hold_s = plant.modes[activity, slot[FURNACE]], slot[UNLOAD] - slot[MELTED]
        lost_kws = mode["loss_kw"] * (slot[MELTED] - slot[MELT]) + mode["hold_kw"] * hold_s
        cost += stage["hold_per_s"] * hold_s + stage["per_kws"] * (mode["net_kws"] + lost_kws)
    if len(board.in_force) and board.in_force[activity, LOAD] >= 0:
        old, moved_s, reassigned = board.in_force[activity], 0, False
        for column in range(FURNACE):
            moved_s += abs(slot[column] - old[column])
        for column in range(FURNACE, len(slot)):
            reassigned |= slot[column] != old[column]
        if moved_s or reassigned:
            extent = 1 + 0.3 * reassigned + moved_s / (40 * 3600)
            cost += stage["move"] * own["move_share"] * extent
    return float(cost)


@inner
def end_cost(plant: Plant, board: Board) -> float:
    last_s = 0
    for job in range(len(plant.modes)):
        last_s = max(last_s, board.slots[job, UNLOAD] + plant.activities[job]["tail_s"])
    return float(board.end_costs[(last_s + plant.interval_s - 1) // plant.interval_s])


@inner
def add_load(plant: Plant, board: Board, job: int, slot: Records, sign: int) -> float:
    """Add the job's melting and holding to the site's load, or take it off; return the change."""
    length_s = plant.interval_s
    hold_kw, first = plant.modes[job, slot[FURNACE]]["hold_kw"], slot[MELT] // length_s
    linear = kinked = 0.0
    interval, from_s = first, first * length_s
    until_s = slot[UNLOAD] + plant.activities[job]["ladling_s"]
    while from_s < until_s:
        kw = board.kw[job, interval - first] if from_s < slot[MELTED] else 0.0
        linear += board.cost_per_kw[interval] * kw
        held_s = min(until_s, from_s + length_s) - max(slot[MELTED], from_s)
        if held_s > 0:
            linear += max(board.cost_per_kw[interval], 0.0) * hold_kw * held_s / length_s
            kw += hold_kw * held_s / length_s
        old_kw = board.site_kw[interval]
        board.site_kw[interval] = new_kw = old_kw + sign * kw
        for kink in range(board.kinks_kw.shape[1]):
            at_kw = board.kinks_kw[interval, kink]
            kinked += board.rises[interval, kink] * (max(new_kw, at_kw) - max(old_kw, at_kw))
        interval += 1
        from_s += length_s
    return sign * linear + kinked


@inner
def fill(plant: Plant, board: Board, job: int) -> None:
    """Give the melt its least power, then the rest of its energy where that is cheapest.

    Equally cheap intervals share in proportion to their room, which spreads the slack about.
    """
    slot, length_s = board.slots[job], plant.interval_s
    mode, kw = plant.modes[job, slot[FURNACE]], board.kw[job]
    spare_kw, room_kw, slope = board.spare_kw[-1], board.spare_kw[-2], board.spare_kw[-3]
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
                slope[index] = board.cost_per_kw[interval] if spare_kw[index] > 1e-9 else math.inf
                load_kw = board.site_kw[interval] + kw[index]
                for kink in range(board.kinks_kw.shape[1]):
                    below_kw = board.kinks_kw[interval, kink] - load_kw
                    if below_kw > 1e-7:
                        room_kw[index] = min(spare_kw[index], below_kw)
                        break
                    slope[index] += board.rises[interval, kink]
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
