"""Compiled annealing of the jobs' slots. A move changes one or two jobs, or a break."""

import math
from typing import Any

from foundry.energetic.compiled import inner, lean
from foundry.planning.by_reference import by_reference
from foundry.planning.draft import BREAK_MOVE_SHARE, NOBODY
from foundry.planning.levelling_costs import (
    Level,
    Prices,
    add_load,
    clash_s,
    fill,
    job_clash_s,
    mark,
    slot_cost,
    unbook,
)
from foundry.planning.plant import FIXED, Plant, Records, below, book, uniform

OLD, NEW = 0, 2  # where the spare slots keep the two jobs of a move
OFF, ON = -1, 1


@inner
def step_s(dice: Records, reach_s: float) -> int:
    """A signed step, most often much shorter than `reach_s`."""
    draw = 2 * uniform(dice) - 1
    return int(draw * abs(draw) * reach_s) + (1 if draw > 0 else -1)


@inner
def neighbour(
    plant: Plant, level: Level, movable: Records, furnace: int, at_s: int, job: int
) -> int:
    """The movable job on a furnace, other than `job`, whose loading starts nearest to `at_s`."""
    board, nearest, least_s = level.board, NOBODY, 2**40
    for column in range(board.filled[furnace]):
        owner, off_s = board.owner[furnace, column], abs(board.from_s[furnace, column] - at_s)
        if off_s < least_s and owner != FIXED and owner != job:
            nearest, least_s = owner, off_s
    return nearest if nearest != NOBODY and movable[nearest] else NOBODY


@inner
def aim(
    plant: Plant,
    level: Level,
    job: int,
    slot: Any,
    furnace: int,
    melt_s: int,
    melted_s: int,
    dice: Records,
) -> bool:
    """Move `slot` as near to this melt as the job's own rules allow, with its wait and hold."""
    heat, mode = plant.jobs[job], plant.modes[job, furnace]
    if mode["longest_s"] < 0:
        return False
    lead_s = max(slot["melt_s"] - slot["load_s"], heat["load_s"])
    hold_s = min(max(slot["unload_s"] - slot["melted_s"], 0), heat["max_hold_s"])
    length_s = min(max(melted_s - melt_s, mode["shortest_s"]), mode["longest_s"])
    if melt_s != slot["melt_s"]:  # the end that was not asked to move stays
        melt_s = melted_s - length_s
    earliest_s = max(level.earliest_s[job], max(heat["pinned_s"], 0) + heat["load_s"])
    latest_s = level.deadline_s[job] - heat["unload_s"] - hold_s
    if furnace != slot["furnace"] and earliest_s + mode["shortest_s"] > latest_s:
        return False  # too slow a furnace for the deadline
    length_s = max(min(length_s, latest_s - earliest_s), mode["shortest_s"])
    melt_s = (
        heat["pinned_s"] if heat["melting"] else max(min(melt_s, latest_s - length_s), earliest_s)
    )
    slot["load_s"] = max(melt_s - lead_s, heat["release_s"])
    if heat["pinned_s"] >= 0:
        slot["load_s"] = heat["pinned_s"]
    slot["melt_s"], slot["melted_s"] = melt_s, melt_s + length_s
    slot["unload_s"] = melt_s + length_s + hold_s
    crew = plant.furnaces[furnace]["operators"]
    if crew and (furnace != slot["furnace"] or (crew > 1 and uniform(dice) < 0.2)):
        slot["loader"] = NOBODY if heat["loaded"] else plant.crews[furnace, below(dice, crew)]
        slot["unloader"] = plant.crews[furnace, below(dice, crew)]
    slot["furnace"] = furnace
    return bool(slot["unload_s"] + heat["unload_s"] <= level.last_s)


@inner
def propose(
    plant: Plant, level: Level, movable: Records, job: int, reach_s: float, dice: Records
) -> tuple[bool, int]:
    """Write a move into the new spare slots. Returns whether there is one, and its second job."""
    heat, one, two = plant.jobs[job], level.spare_slots[NEW], level.spare_slots[NEW + 1]
    level.spare_slots[NEW] = level.slots[job]
    furnace, melt_s, melted_s = one["furnace"], one["melt_s"], one["melted_s"]
    kind, by_s, other = uniform(dice), step_s(dice, reach_s), NOBODY
    elsewhere = plant.choices[job, below(dice, heat["modes"])]
    if kind < 0.13:
        melt_s += by_s
    elif kind < 0.26:
        melted_s += by_s
    elif kind < 0.36:
        melt_s, melted_s = melt_s + by_s, melted_s + by_s
    elif kind < 0.42:  # wait cold, or hold, for longer or shorter or not at all
        if uniform(dice) < 0.6:
            one["load_s"] = melt_s if uniform(dice) < 0.4 else one["load_s"] + by_s
        else:
            one["unload_s"] = melted_s if uniform(dice) < 0.6 else one["unload_s"] + by_s
    elif kind < 0.46 and len(level.in_force) and level.in_force[job]["furnace"] != NOBODY:
        old = level.in_force[job]
        level.spare_slots[NEW] = old
        furnace, melt_s, melted_s = old["furnace"], old["melt_s"], old["melted_s"]
    elif kind < 0.46:  # the same times, with the power set afresh
        furnace = elsewhere if uniform(dice) < 0.5 else furnace
    elif kind < 0.54:  # anywhere in its window
        furnace, length_s = elsewhere, melted_s - melt_s + by_s
        melt_s = level.earliest_s[job]
        melt_s += below(dice, max(level.deadline_s[job] - length_s - melt_s, 1))
        melted_s, one["load_s"], one["unload_s"] = melt_s + length_s, one["melt_s"], one["melted_s"]
    elif kind < 0.72:  # hand over to a melt that starts about when this one ends
        row = furnace if kind < 0.64 else below(dice, len(plant.furnaces))
        other = neighbour(plant, level, movable, row, one["unload_s"], job)
        if other == NOBODY:
            return False, other
        level.spare_slots[NEW + 1] = level.slots[other]
        melt_s, melted_s = melt_s + (by_s if uniform(dice) < 0.3 else 0), melted_s + by_s
        ends_s = two["melted_s"] + (by_s if uniform(dice) < 0.3 else 0)
        if not aim(plant, level, other, two, row, two["melt_s"] + by_s, ends_s, dice):
            return False, other
    else:  # swap with another job: its furnace and times, or only one of the two
        at_s = one["load_s"] + step_s(dice, 1.0 * (level.deadline_s[job] - level.earliest_s[job]))
        other = neighbour(plant, level, movable, elsewhere, at_s, job)
        if other == NOBODY:
            return False, other
        level.spare_slots[NEW + 1] = level.slots[other]
        own_s, other_s = melted_s - melt_s, two["melted_s"] - two["melt_s"]
        to_melt_s, to_melted_s, from_furnace = two["melt_s"], two["melted_s"], furnace
        if kind < 0.76:
            to_melt_s, melt_s, to_melted_s, melted_s = melt_s, to_melt_s, melted_s, to_melted_s
        elif kind < 0.82 and elsewhere == furnace and to_melt_s > melt_s:  # change their order
            to_melt_s, melted_s = to_melted_s - own_s, melt_s + other_s
        elif kind < 0.88:
            to_melted_s, melted_s = to_melt_s + own_s, melt_s + other_s
        if kind >= 0.76:  # each takes over the other's wait
            one_lead_s, two_lead_s = one["melt_s"] - one["load_s"], two["melt_s"] - two["load_s"]
            one["load_s"], two["load_s"] = one["melt_s"] - two_lead_s, two["melt_s"] - one_lead_s
        if not aim(plant, level, other, two, from_furnace, melt_s, melted_s, dice):
            return False, other
        furnace, melt_s, melted_s = elsewhere, to_melt_s, to_melted_s
    return aim(plant, level, job, one, furnace, melt_s, melted_s, dice), other


@inner
def reslot(plant: Plant, level: Level, prices: Prices, job: int, other: int, spare: int) -> float:
    """Give the two jobs their spare slots on the board, and price the change if they are new."""
    change, priced = 0.0, spare == NEW
    for number in range(1 + (other != NOBODY)):
        moved = other if number else job
        mark(plant, level, moved, OFF)
        change -= slot_cost(plant, level, prices, moved) if priced else 0.0
        level.slots[moved]["furnace"] = NOBODY
    for number in range(1 + (other != NOBODY)):
        moved = other if number else job
        level.slots[moved] = level.spare_slots[spare + number]
        change += slot_cost(plant, level, prices, moved) if priced else 0.0
        mark(plant, level, moved, ON)
    return change


@inner
def move_break(plant: Plant, level: Level, prices: Prices, allowed: float, dice: Records) -> None:
    number = below(dice, len(plant.breaks))
    pause, old_s, board = plant.breaks[number], level.breaks_s[number], level.board
    row, owner = len(plant.furnaces) + pause["operator"], len(plant.jobs) + number
    new_s = old_s + step_s(dice, 1.0 * (pause["latest_s"] - pause["earliest_s"]))
    in_force_s = level.breaks_in_force_s[number]
    if in_force_s >= 0 and uniform(dice) < 0.2:
        new_s = in_force_s
    new_s = min(max(new_s, pause["earliest_s"]), pause["latest_s"])
    unbook(board, row, owner, old_s)
    more_s = clash_s(board, row, new_s, new_s + pause["length_s"])
    more_s -= clash_s(board, row, old_s, old_s + pause["length_s"])
    moved = int(old_s == in_force_s) - int(new_s == in_force_s)
    if prices.clash_per_s * more_s + BREAK_MOVE_SHARE * prices.move * moved <= allowed:
        level.breaks_s[number] = new_s
    start_s = level.breaks_s[number]
    book(board, row, start_s, start_s + pause["length_s"], owner)


@inner
def copy_power(plant: Plant, slot: Any, source: Records, target: Records) -> None:
    for index in range(
        min((slot["melted_s"] - slot["melt_s"]) // plant.interval_s + 2, len(source))
    ):
        target[index] = source[index]


@inner
def try_move(
    plant: Plant, level: Level, prices: Prices, job: int, other: int, allowed: float
) -> None:
    """Make the proposed move, and take it back if it costs more than `allowed`."""
    jobs, count = (job, other), 1 + (other != NOBODY)
    for number in range(count):
        level.spare_slots[OLD + number] = level.slots[jobs[number]]
    change = reslot(plant, level, prices, job, other, NEW)
    if change <= allowed + prices.hopeless:
        for number in range(count):
            old = level.spare_slots[OLD + number]
            copy_power(plant, old, level.kw[jobs[number]], level.spare_kw[number])
            change += add_load(plant, level, jobs[number], old, OFF)
        for number in range(count):
            fill(plant, level, jobs[number])
            change += add_load(plant, level, jobs[number], level.slots[jobs[number]], ON)
        if change <= allowed:
            return
        for number in range(count):
            old = level.spare_slots[OLD + number]
            add_load(plant, level, jobs[number], level.slots[jobs[number]], OFF)
            copy_power(plant, old, level.spare_kw[number], level.kw[jobs[number]])
            add_load(plant, level, jobs[number], old, ON)
    reslot(plant, level, prices, job, other, OLD)


@lean
def anneal_slots(
    whole_plant: Plant,
    whole_level: Level,
    prices: Prices,
    free: Records,
    movable: Records,
    moves: int,
    temperature: float,
    reach_s: float,
    dice: Records,
    clashes_s: Records,
) -> None:
    """Make `moves` on the `free` jobs at one temperature; then note each job's clash."""
    plant, level = by_reference(whole_plant), by_reference(whole_level)
    for _ in range(moves):
        allowed = -temperature * math.log(1 - uniform(dice))
        if uniform(dice) * (len(plant.breaks) + 4 * len(plant.jobs)) < len(plant.breaks):
            move_break(plant, level, prices, allowed, dice)
            continue
        job = free[below(dice, len(free))]
        possible, other = propose(plant, level, movable, job, reach_s, dice)
        if possible:
            try_move(plant, level, prices, job, other, allowed)
    for job in range(len(plant.jobs)):
        mark(plant, level, job, OFF)
        clashes_s[job] = job_clash_s(plant, level, job)
        mark(plant, level, job, ON)
