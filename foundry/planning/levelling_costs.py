"""Compiled pricing for load levelling: put a job on the board or lift it off, at what cost.

The bill is a convex piecewise-linear cost of each interval's load. Clashes on furnaces and
operators, and broken `after` links, are not forbidden but priced by the second.
"""

import math
from typing import Any, NamedTuple

from foundry.energetic.compiled import inner
from foundry.planning.draft import NOBODY
from foundry.planning.plant import FIXED, Board, Plant, Records, book


class Prices(NamedTuple):
    clash_per_s: float
    late_per_s: float
    hold_per_s: float
    move: float
    hopeless: float  # a move that adds this much in clashes is not worth pricing its energy


class Level(NamedTuple):
    """The state of one annealing run."""

    board: Board
    slots: Records  # by job
    breaks_s: Records
    kw: Records  # by job, and by interval from its first
    site_kw: Records
    slopes: Records  # by interval: the cost of a kW, below the first kink
    kinks_kw: Records  # by interval, ascending
    rises: Records  # what each kink adds to the slope
    earliest_s: Records  # by job, for the melt's start
    deadline_s: Records  # by job, for the end of unloading; later counts as a clash
    last_s: int
    in_force: Records  # slots; empty unless replanning
    breaks_in_force_s: Records
    spare_slots: Records
    spare_kw: Records


@inner
def clash_s(board: Board, row: int, from_s: int, to_s: int) -> int:
    """How far the task would have to move to clear each one on the row, summed."""
    starts_s, ends_s = board.from_s[row], board.to_s[row]
    total_s = 0
    for column in range(board.filled[row]):
        total_s += max(min(ends_s[column] - from_s, to_s - starts_s[column]), 0)
    return total_s


@inner
def unbook(board: Board, row: int, owner: int, from_s: int) -> None:
    last = column = board.filled[row] - 1
    while board.owner[row, column] != owner or board.from_s[row, column] != from_s:
        column -= 1
    board.from_s[row, column] = board.from_s[row, last]
    board.to_s[row, column] = board.to_s[row, last]
    board.owner[row, column] = board.owner[row, last]
    board.filled[row] = last


@inner
def changeover_clash_s(plant: Plant, level: Level, job: int) -> int:
    """The changeover time missing if the job comes between its neighbours on the furnace."""
    slot, heat, board = level.slots[job], plant.jobs[job], level.board
    row = slot["furnace"]
    alloy, emptied_s = plant.furnaces[row]["alloy"], plant.furnaces[row]["emptied_s"]
    before_s, after_s, next_alloy = -1, 2**40, 0
    for column in range(board.filled[row]):
        owner, from_s = board.owner[row, column], board.from_s[row, column]
        if owner != FIXED and before_s < from_s <= slot["load_s"]:
            before_s, alloy, emptied_s = from_s, plant.jobs[owner]["alloy"], board.to_s[row, column]
        elif owner != FIXED and slot["load_s"] < from_s < after_s:
            after_s, next_alloy = from_s, plant.jobs[owner]["alloy"]
    own, table = heat["alloy"], plant.changeovers_s
    end_s = slot["unload_s"] + heat["unload_s"]
    return int(
        max(table[alloy, own] - max(slot["load_s"] - emptied_s, 0), 0)
        + max(table[own, next_alloy] - max(after_s - end_s, 0), 0)
        - max(table[alloy, next_alloy] - max(after_s - emptied_s, 0), 0)
    )


@inner
def job_clash_s(plant: Plant, level: Level, job: int) -> int:
    """The seconds of clash that the job's slot has with what is on the board."""
    slot, heat, board, rows = level.slots[job], plant.jobs[job], level.board, len(plant.furnaces)
    load_s, end_s = slot["load_s"], slot["unload_s"] + heat["unload_s"]
    total_s = clash_s(board, slot["furnace"], load_s, end_s) + max(end_s - level.deadline_s[job], 0)
    total_s += max(plant.furnaces[slot["furnace"]]["emptied_s"] - load_s, 0)
    if slot["loader"] != NOBODY:
        total_s += clash_s(board, rows + slot["loader"], load_s, load_s + heat["load_s"])
    if slot["unloader"] != NOBODY:
        total_s += clash_s(board, rows + slot["unloader"], slot["unload_s"], end_s)
    if len(plant.changeovers_s) > 1:
        total_s += changeover_clash_s(plant, level, job)
    for link in plant.links[job]:
        if link == 0:
            break
        other = level.slots[abs(link) - 1]
        if other["furnace"] != NOBODY and link > 0:
            total_s += max(other["unload_s"] + plant.jobs[link - 1]["unload_s"] - load_s, 0)
        elif other["furnace"] != NOBODY:
            total_s += max(end_s - other["load_s"], 0)
    return int(total_s)


@inner
def slot_cost(plant: Plant, level: Level, prices: Prices, job: int) -> float:
    """All that the job's slot costs but its energy."""
    slot, heat = level.slots[job], plant.jobs[job]
    late_s = max(slot["unload_s"] + heat["unload_s"] - heat["due_s"], 0)
    cost = prices.clash_per_s * job_clash_s(plant, level, job)
    cost += prices.late_per_s * heat["weight"] * late_s
    cost += prices.hold_per_s * (slot["unload_s"] - slot["melted_s"])
    if len(level.in_force) and level.in_force[job]["furnace"] != NOBODY:
        old = level.in_force[job]
        moved_s = abs(slot["load_s"] - old["load_s"]) + abs(slot["melt_s"] - old["melt_s"])
        moved_s += abs(slot["melted_s"] - old["melted_s"]) + abs(slot["unload_s"] - old["unload_s"])
        reassigned = slot["furnace"] != old["furnace"] or slot["loader"] != old["loader"]
        if moved_s or reassigned or slot["unloader"] != old["unloader"]:
            cost += prices.move * (1 + 0.3 * reassigned + moved_s / (40 * 3600))
    return float(cost)


@inner
def mark(plant: Plant, level: Level, job: int, sign: int) -> None:
    """Book the job's furnace and operators (sign 1), or free them (-1)."""
    slot, heat, board, rows = level.slots[job], plant.jobs[job], level.board, len(plant.furnaces)
    load_s, end_s = slot["load_s"], slot["unload_s"] + heat["unload_s"]
    for row, from_s, to_s, needed in (
        (slot["furnace"], load_s, end_s, True),
        (rows + slot["loader"], load_s, load_s + heat["load_s"], slot["loader"] != NOBODY),
        (rows + slot["unloader"], slot["unload_s"], end_s, slot["unloader"] != NOBODY),
    ):
        if needed and sign > 0:
            book(board, row, from_s, to_s, job)
        elif needed:
            unbook(board, row, job, from_s)


@inner
def add_load(plant: Plant, level: Level, job: int, slot: Any, sign: int) -> float:
    """Add the job's melting and holding to the site's load, or take it off; return the change."""
    length_s = plant.interval_s
    hold_kw, first = plant.modes[job, slot["furnace"]]["hold_kw"], slot["melt_s"] // length_s
    linear = kinked = 0.0
    interval, from_s = first, first * length_s
    while from_s < slot["unload_s"]:
        kw = level.kw[job, interval - first] if from_s < slot["melted_s"] else 0.0
        linear += level.slopes[interval] * kw
        held_s = min(slot["unload_s"], from_s + length_s) - max(slot["melted_s"], from_s)
        if held_s > 0:
            linear += max(level.slopes[interval], 0.0) * hold_kw * held_s / length_s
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
    mode, kw = plant.modes[job, slot["furnace"]], level.kw[job]
    spare_kw, room_kw, slope = level.spare_kw[-1], level.spare_kw[-2], level.spare_kw[-3]
    first = slot["melt_s"] // length_s
    count = (slot["melted_s"] + length_s - 1) // length_s - first
    left_kw = mode["energy_kws"] / length_s
    for index in range(count):
        from_s = (first + index) * length_s
        share = (min(slot["melted_s"], from_s + length_s) - max(slot["melt_s"], from_s)) / length_s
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
                slope[index] = level.slopes[interval] if spare_kw[index] > 1e-9 else math.inf
                load_kw = level.site_kw[interval] + kw[index]
                for kink in range(level.kinks_kw.shape[1]):
                    if level.kinks_kw[interval, kink] > load_kw + 1e-7:
                        room_kw[index] = min(
                            spare_kw[index], level.kinks_kw[interval, kink] - load_kw
                        )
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
