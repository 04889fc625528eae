"""Compiled list scheduling: each item of an order starts as early and melts as fast as it can.

An order lists jobs, and breaks as the numbers after them. The result keeps every rule, the limit
too, unless some items found no place.
"""

import math
from typing import NamedTuple

from foundry.energetic.compiled import inner, lean
from foundry.planning.by_reference import by_reference
from foundry.planning.draft import NOBODY
from foundry.planning.plant import (
    NEVER_S,
    Board,
    Plant,
    Records,
    below,
    book,
    record,
    uniform,
)

ANY_FURNACE = -1
RESULT = record("unplaced max_late_s total_late_s", "weighted_late_s")


class Order(NamedTuple):
    items: Records
    furnace: Records  # by job, or ANY_FURNACE for the one that finishes it first
    result: Records  # one RESULT


class Shop(NamedTuple):
    """The state of one pass over an order."""

    board: Board
    blocks: Records  # the board's counts with no work on it
    headroom_kws: Records  # by interval, under the limit; empty if there is none
    room_kws: Records  # what the melts placed so far leave of it
    touched: Records  # one number: the intervals in which the two may differ
    furnaces: Records  # as they are after the jobs placed so far
    slots: Records  # by job, and a spare one for trials
    breaks_s: Records
    kw: Records
    last_s: int


@inner
def free_from_s(board: Board, row: int, start_s: int, length_s: int) -> int:
    """The first time from `start_s` at which the row is free for `length_s`."""
    moved = True
    while moved:
        moved = False
        for column in range(board.filled[row]):
            if board.from_s[row, column] < start_s + length_s and start_s < board.to_s[row, column]:
                start_s, moved = board.to_s[row, column], True
    return start_s


@inner
def first_operator(
    plant: Plant, board: Board, furnace: int, start_s: int, length_s: int
) -> tuple[int, int]:
    chosen, chosen_s = NOBODY, start_s
    for number in range(plant.furnaces[furnace]["operators"]):
        operator = plant.crews[furnace, number]
        free_s = free_from_s(board, len(plant.furnaces) + operator, start_s, length_s)
        if number == 0 or free_s < chosen_s:
            chosen, chosen_s = operator, free_s
    return chosen, chosen_s


@inner
def melt(plant: Plant, shop: Shop, job: int, furnace: int, start_s: int) -> int:
    """Melt as fast as the limit allows. Returns the end, or minus the next start worth trying."""
    mode, length_s = plant.modes[job, furnace], plant.interval_s
    left_kws, at_s = mode["energy_kws"], start_s
    interval = first = start_s // length_s
    shop.kw[job, 0] = 0.0
    while left_kws > 1e-3:
        edge_s = (interval + 1) * length_s
        if edge_s > shop.last_s or interval - first == shop.kw.shape[1]:
            return -edge_s
        room_kws = shop.room_kws[interval] if len(shop.room_kws) else math.inf
        spent_s = edge_s - at_s
        if left_kws <= room_kws + 1e-3:
            spent_s = min(spent_s, max(math.ceil(left_kws / mode["max_kw"] - 1e-6), 1))
        if mode["min_kw"] * spent_s > room_kws + 1e-3:
            return -(edge_s - int(max(room_kws, 0.0) / max(mode["min_kw"], 1e-9)))
        given_kws = max(min(left_kws, room_kws, mode["max_kw"] * spent_s), mode["min_kw"] * spent_s)
        shop.kw[job, interval - first] = given_kws / length_s
        left_kws -= given_kws
        at_s += spent_s
        interval += 1
    return at_s


@inner
def draw(plant: Plant, shop: Shop, job: int, take: bool) -> bool:
    """Whether the trial slot, holding included, fits under the limit; and take its energy."""
    slot, length_s = shop.slots[-1], plant.interval_s
    hold_kw, first = plant.modes[job, slot["furnace"]]["hold_kw"], slot["melt_s"] // length_s
    for interval in range(first, min(-(-slot["unload_s"] // length_s), len(shop.room_kws))):
        from_s = interval * length_s
        held_s = min(slot["unload_s"], from_s + length_s) - max(slot["melted_s"], from_s)
        kws = hold_kw * max(held_s, 0)
        if from_s < slot["melted_s"]:
            kws += shop.kw[job, interval - first] * length_s
        if kws > shop.room_kws[interval] + 1e-2:
            return False
        if take:
            shop.room_kws[interval] -= kws
            shop.touched[0] = max(shop.touched[0], interval + 1)
    return True


@inner
def try_furnace(plant: Plant, shop: Shop, job: int, furnace: int, ready_s: int) -> int:
    """Put the job's earliest place on a furnace in the trial slot; return its end or NEVER_S."""
    heat, state, slot, board = plant.jobs[job], shop.furnaces[furnace], shop.slots[-1], shop.board
    changed_s = state["emptied_s"] + plant.changeovers_s[state["alloy"], heat["alloy"]]
    load_s, melt_s = max(ready_s, changed_s, heat["pinned_s"]), ready_s
    while melt_s < shop.last_s:
        loader = NOBODY
        if not heat["loaded"]:
            loader, load_s = first_operator(plant, board, furnace, load_s, heat["load_s"])
        melt_s = max(melt_s, load_s + heat["load_s"])
        if 0 <= heat["pinned_s"] < (melt_s if heat["melting"] else load_s):
            break
        melted_s = melt(plant, shop, job, furnace, melt_s)
        if melted_s < 0:
            melt_s = max(-melted_s, melt_s + 1)
            continue
        unloader, unload_s = first_operator(plant, board, furnace, melted_s, heat["unload_s"])
        end_s = unload_s + heat["unload_s"]
        back_s = load_s
        for column in range(shop.blocks[furnace]):
            if board.from_s[furnace, column] < end_s and load_s < board.to_s[furnace, column]:
                back_s = board.to_s[furnace, column]
                break
        slot["furnace"], slot["loader"], slot["unloader"] = furnace, loader, unloader
        slot["load_s"], slot["melt_s"] = load_s, melt_s
        slot["melted_s"], slot["unload_s"] = melted_s, unload_s
        held_s = unload_s - melted_s
        if back_s > load_s:
            load_s, melt_s = back_s, back_s
        elif held_s > heat["max_hold_s"]:
            melt_s += held_s - heat["max_hold_s"]
        elif held_s and not draw(plant, shop, job, False):
            melt_s += min(held_s, 300)
        else:
            return int(end_s) if end_s <= shop.last_s else NEVER_S
    return NEVER_S


@inner
def place_job(plant: Plant, shop: Shop, job: int, furnace: int) -> int:
    heat, slot = plant.jobs[job], shop.slots[-1]
    ready_s = heat["release_s"]
    for link in plant.links[job]:
        if link > 0:
            before = shop.slots[link - 1]
            if before["furnace"] == NOBODY:
                return NEVER_S
            ready_s = max(ready_s, before["unload_s"] + plant.jobs[link - 1]["unload_s"])
    if furnace == ANY_FURNACE:
        furnace, soonest_s = plant.choices[job, 0], NEVER_S
        for number in range(heat["modes"] if heat["modes"] > 1 else 0):
            end_s = try_furnace(plant, shop, job, plant.choices[job, number], ready_s)
            if end_s < soonest_s:
                furnace, soonest_s = plant.choices[job, number], end_s
    end_s = try_furnace(plant, shop, job, furnace, ready_s)
    if end_s < NEVER_S:
        draw(plant, shop, job, True)
        shop.slots[job] = slot
        shop.furnaces[furnace]["emptied_s"], shop.furnaces[furnace]["alloy"] = end_s, heat["alloy"]
        rows, load_s = len(plant.furnaces), slot["load_s"]
        if slot["loader"] != NOBODY:
            book(shop.board, rows + slot["loader"], load_s, load_s + heat["load_s"], job)
        if slot["unloader"] != NOBODY:
            book(shop.board, rows + slot["unloader"], slot["unload_s"], end_s, job)
    return end_s


@inner
def place_all(plant: Plant, shop: Shop, order: Order, hopeless_s: float) -> None:
    """Dispatch the order, but give up once a job is more than `hopeless_s` late."""
    jobs, result = len(plant.jobs), order.result[0]
    for row in range(len(shop.blocks)):
        shop.board.filled[row] = shop.blocks[row]
    for interval in range(shop.touched[0]):
        shop.room_kws[interval] = shop.headroom_kws[interval]
    shop.touched[0] = 0
    for furnace in range(len(plant.furnaces)):
        shop.furnaces[furnace] = plant.furnaces[furnace]
    for job in range(jobs):
        shop.slots[job]["furnace"] = NOBODY
    result["unplaced"] = result["max_late_s"] = result["total_late_s"] = 0
    result["weighted_late_s"] = 0.0
    for item in order.items:
        if item >= jobs:
            pause = plant.breaks[item - jobs]
            row = len(plant.furnaces) + pause["operator"]
            start_s = free_from_s(shop.board, row, pause["earliest_s"], pause["length_s"])
            book(shop.board, row, start_s, start_s + pause["length_s"], item)
            shop.breaks_s[item - jobs] = start_s
            result["unplaced"] += start_s > pause["latest_s"]
            continue
        end_s = place_job(plant, shop, item, order.furnace[item])
        if end_s == NEVER_S:
            result["unplaced"] += 1
        else:
            late_s = max(end_s - plant.jobs[item]["due_s"], 0)
            result["max_late_s"] = max(result["max_late_s"], late_s)
            result["total_late_s"] += late_s
            result["weighted_late_s"] += plant.jobs[item]["weight"] * late_s
            if late_s > hopeless_s:
                return


@inner
def copy_order(source: Order, target: Order) -> None:
    for position in range(len(source.items)):
        target.items[position] = source.items[position]
    for job in range(len(source.furnace)):
        target.furnace[job] = source.furnace[job]
    target.result[0] = source.result[0]


@inner
def shuffle(plant: Plant, order: Order, dice: Records) -> None:
    """Move an item, swap two, or give a job another furnace."""
    items, count = order.items, len(order.items)
    here = below(dice, count)
    reach = count if uniform(dice) < 0.3 else 12
    there = max(here - reach, 0)
    there += below(dice, min(here + reach + 1, count) - there)
    item, kind = items[here], uniform(dice)
    if item < len(plant.jobs) and plant.jobs[item]["modes"] > 1 and uniform(dice) < 0.25:
        chosen = plant.choices[item, below(dice, plant.jobs[item]["modes"])]
        order.furnace[item] = chosen if uniform(dice) < 0.5 else ANY_FURNACE
        if kind < 0.5:
            return
    if kind < 0.5:
        items[here], items[there] = items[there], item
    else:
        step = 1 if there > here else -1
        for position in range(here, there, step):
            items[position] = items[position + step]
        items[there] = item


class Aim(NamedTuple):
    """The annealed cost is in seconds: these weights times the lateness."""

    max_weight: float
    total_weight: float
    weighted_weight: float


@inner
def cost_s(order: Order, aim: Aim) -> float:
    result = order.result[0]
    return float(
        1e8 * result["unplaced"]
        + aim.max_weight * result["max_late_s"]
        + aim.total_weight * result["total_late_s"]
        + aim.weighted_weight * result["weighted_late_s"]
    )


@lean
def anneal_order(
    whole_plant: Plant,
    whole_shop: Shop,
    orders: tuple[Order, Order, Order],
    aim: Aim,
    ranking: Aim,
    moves: int,
    temperature_s: float,
    dice: Records,
) -> None:
    """Anneal the first order, with the second as scratch. The third keeps the best by `ranking`,
    and the shop is left with its schedule."""
    plant, shop = by_reference(whole_plant), by_reference(whole_shop)
    current, trial, best = by_reference(orders[0]), by_reference(orders[1]), by_reference(orders[2])
    copy_order(current, trial)
    allowed_s = math.inf
    for _ in range(moves + 1):
        place_all(plant, shop, trial, allowed_s / aim.max_weight if aim.max_weight else math.inf)
        if cost_s(trial, aim) <= allowed_s:
            copy_order(trial, current)
            if cost_s(trial, ranking) < cost_s(best, ranking):
                copy_order(trial, best)
            if cost_s(trial, aim) == 0:
                break
        else:
            copy_order(current, trial)
        shuffle(plant, trial, dice)
        allowed_s = cost_s(current, aim) - temperature_s * math.log(1 - uniform(dice))
    place_all(plant, shop, best, math.inf)
