"""Compiled annealing of a sketch. A move changes one heat or two; the last two rows keep them."""

import math
from typing import Any

from foundry.arrays import Records
from foundry.jit import by_reference, inlined, inner, lean
from foundry.pipeline.grouping.sketch import NONE, Plant, Sketch, lift, put, shape, weigh
from foundry.planning.annealing.tables import below, pick, step_s, uniform

SHIFT, PACE, REINSERT, SWAP_PLACES, GIVE, TRADE, SPLIT, MERGE = range(8)
_NEIGHBOURS = 5  # on either side, among the heats of an alloy in the order of time


@inner
def copy_heat(sketch: Sketch, source: int, target: int) -> None:
    sketch.heats[target] = sketch.heats[source]
    for place in range(sketch.heats[source]["pours"]):
        sketch.pours[target, place, 0] = sketch.pours[source, place, 0]
        sketch.pours[target, place, 1] = sketch.pours[source, place, 1]


@inner
def give(sketch: Sketch, source: int, place: int, target: int, moulds: int) -> bool:
    """Move so many moulds of one pour. Returns whether the other heat has a row for them."""
    pours, giver, taker, row = sketch.pours, sketch.heats[source], sketch.heats[target], 0
    while row < taker["pours"] and pours[target, row, 0] != pours[source, place, 0]:
        row += 1
    if row == pours.shape[1] or moulds <= 0:
        return False
    if row == taker["pours"]:
        pours[target, row, 0], pours[target, row, 1] = pours[source, place, 0], 0
        taker["pours"] += 1
    pours[target, row, 1] += moulds
    pours[source, place, 1] -= moulds
    if not pours[source, place, 1]:
        giver["pours"] -= 1
        pours[source, place, 0] = pours[source, giver["pours"], 0]
        pours[source, place, 1] = pours[source, giver["pours"], 1]
    return True


@inner
def give_some(
    plant: Plant, sketch: Sketch, source: int, target: int, most_t: float, stream: Records
) -> float:
    """Of one pour, all that weighs no more than this. Returns the tonnes."""
    place = below(stream, sketch.heats[source]["pours"])
    mould_t = plant.orders[sketch.pours[source, place, 0]]["mould_t"]
    moulds = int(min(sketch.pours[source, place, 1], (most_t + 1e-8) / mould_t))
    return float(moulds * mould_t) if give(sketch, source, place, target, moulds) else 0.0


@inlined
def room_t(plant: Plant, heat: Any) -> float:
    return float(min(plant.furnaces[heat["furnace"]]["most_t"], plant.most_t) - heat["needed_t"])


@inner
def reinsert(plant: Plant, sketch: Sketch, number: int, stream: Records) -> bool:
    """On any furnace, and anywhere in its window or where it is."""
    heat = sketch.heats[number]
    for _ in range(4):
        heat["furnace"] = below(stream, len(plant.furnaces))
        if uniform(stream) < 0.5:
            heat["pace"] = uniform(stream) ** 0.5
        if shape(plant, sketch, number, False):
            spare_s = heat["due_s"] - heat["release_s"] - heat["end_s"] + heat["start_s"]
            if uniform(stream) < 0.7:
                heat["start_s"] = heat["release_s"] + below(stream, max(spare_s, 1))
            return bool(shape(plant, sketch, number, False))
    return False


@inner
def move_moulds(
    plant: Plant, sketch: Sketch, move: int, one: int, two: int, stream: Records
) -> bool:
    first, second = sketch.heats[one], sketch.heats[two]
    share = 1.0 if uniform(stream) < 0.6 else uniform(stream)
    if move == GIVE:
        if not give_some(plant, sketch, one, two, share * room_t(plant, second), stream):
            return False
    elif move == TRADE:
        given_t = give_some(plant, sketch, one, two, share * plant.most_t, stream)
        # As much comes back, or as much as has to.
        back_t = given_t + (room_t(plant, first) if uniform(stream) < 0.5 else 0.0)
        for _ in range(1 + below(stream, 3)):
            if second["pours"]:
                back_t -= give_some(plant, sketch, two, one, back_t, stream)
    elif move == SPLIT:
        sketch.heats[two] = first
        second["pours"] = 0
        for _ in range(1 + below(stream, 3)):
            if first["pours"]:
                give_some(plant, sketch, one, two, share * first["needed_t"], stream)
    else:
        while first["pours"]:
            if not give(sketch, one, 0, two, sketch.pours[one, 0, 1]):
                return False
    for number in (one, two):
        heat = sketch.heats[number]
        weigh(plant, sketch, number)
        if not heat["pours"]:
            heat["furnace"] = NONE
        elif (move == SPLIT and number == two) or not shape(
            plant, sketch, number, uniform(stream) < 0.5
        ):
            if not reinsert(plant, sketch, number, stream):
                return False
        elif heat["end_s"] > heat["due_s"] and uniform(stream) < 0.8:
            heat["end_s"] = heat["due_s"]
            shape(plant, sketch, number, True)
    return True


@inner
def make_move(
    plant: Plant, sketch: Sketch, move: int, one: int, two: int, reach_s: float, stream: Records
) -> bool:
    heat = sketch.heats[one]
    if move == SHIFT:
        heat["start_s"] += step_s(stream, reach_s)
        return bool(shape(plant, sketch, one, False))
    if move == PACE:
        heat["pace"] = min(max(heat["pace"] + step_s(stream, reach_s) / 5000, 0.0), 1.0)
        return bool(shape(plant, sketch, one, uniform(stream) < 0.5))
    if move == REINSERT:
        return bool(reinsert(plant, sketch, one, stream))
    if move == SWAP_PLACES:
        other = sketch.heats[two]
        heat["furnace"], other["furnace"] = other["furnace"], heat["furnace"]
        if uniform(stream) < 0.7:
            heat["start_s"], other["start_s"] = other["start_s"], heat["start_s"]
            heat["pace"], other["pace"] = other["pace"], heat["pace"]
        return bool(shape(plant, sketch, one, False) and shape(plant, sketch, two, False))
    return bool(move_moulds(plant, sketch, move, one, two, stream))


@inner
def partner(sketch: Sketch, move: int, one: int, lists: Records, stream: Records) -> int:
    """`lists` has the heats by time and then by alloy and time, each with their places."""
    heats, count = sketch.heats, lists.shape[1]
    if move == SPLIT:
        two = below(stream, count)
        return two if heats[two]["furnace"] == NONE and heats[one]["open"] else NONE
    row, reach = (0, 3 * _NEIGHBOURS) if move == SWAP_PLACES else (2, _NEIGHBOURS)
    two = lists[row, (lists[row + 1, one] + step_s(stream, 1.0 * reach)) % count]
    if two == one or heats[two]["furnace"] == NONE:
        return NONE
    alike = heats[one]["open"] and heats[two]["open"] and heats[one]["alloy"] == heats[two]["alloy"]
    return int(two) if alike or move == SWAP_PLACES else NONE


@lean
def anneal_sketch(
    whole_plant: Plant,
    whole_sketch: Sketch,
    stage: Records,
    lists: Records,
    chances: tuple[Records, Records],
    moves: int,
) -> float:
    """Returns the sketch's cost. The pools and the furnaces' lists must be empty."""
    plant, sketch, prices = by_reference(whole_plant), by_reference(whole_sketch), stage[0]
    (thresholds, stream), count = chances, len(sketch.heats) - 2
    cost = 0.0
    for number in range(count):
        if sketch.heats[number]["furnace"] != NONE:
            if sketch.heats[number]["open"]:
                weigh(plant, sketch, number)
            shape(plant, sketch, number, False)
            cost += put(plant, sketch, prices, number, True)
    for _ in range(moves):
        one, move = below(stream, count), pick(stream, thresholds)
        while sketch.heats[one]["furnace"] == NONE:
            one = below(stream, count)
        two = partner(sketch, move, one, lists, stream) if move >= SWAP_PLACES else one
        if two == NONE:
            continue
        moved, change = 1 + (two != one), 0.0
        for turn in range(moved):
            copy_heat(sketch, two if turn else one, count + turn)
            change += lift(plant, sketch, prices, two if turn else one, True)
        if make_move(plant, sketch, move, one, two, prices["reach_s"], stream):
            for turn in range(moved):
                change += put(plant, sketch, prices, two if turn else one, True)
            if change <= -prices["temperature"] * math.log(1 - uniform(stream)):
                cost += change
                continue
            for turn in range(moved):
                lift(plant, sketch, prices, two if turn else one, False)
        for turn in range(moved):
            copy_heat(sketch, count + turn, two if turn else one)
            put(plant, sketch, prices, two if turn else one, False)
    return cost
