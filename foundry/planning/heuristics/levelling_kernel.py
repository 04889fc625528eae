"""Compiled annealing of the jobs' slots."""

import math
from typing import Any, NamedTuple

from foundry.energetic.compiled import by_reference, inlined, inner, lean
from foundry.planning.heuristics.levelling_board import FURNACE, LIFTED, Level, lift, put_on
from foundry.planning.heuristics.levelling_costs import add_load, end_cost, fill, slot_cost
from foundry.planning.heuristics.levelling_moves import NEW, OLD, copy_slot, propose
from foundry.planning.heuristics.plant import Plant, Records, below, pick, uniform
from foundry.planning.heuristics.tuning import Odds, Stirring
from foundry.planning.problem.pieces import LOAD, MELT, MELTED, UNLOAD

OFF, ON = -1, 1


class Course(NamedTuple):
    """Stages, and for each the kinks of the bill."""

    stages: Records
    kinks_kw: Records
    rises: Records


class Kept(NamedTuple):
    """The state to go back to if a stir has not helped."""

    slots: Records
    kw: Records
    site_kw: Records
    clashes_s: Records


@inner
def reslot(plant: Plant, level: Level, stage: Any, count: int, spare: int, priced: bool) -> float:
    """Give a move's owners their spare slots. Returns what these cost, their energy aside."""
    owners, cost = level.moved, 0.0
    for number in range(count):
        lift(plant, level, owners[number])
        level.slots[owners[number], FURNACE] = LIFTED
    for number in range(count):
        copy_slot(level.spare_slots[spare + number], level.slots[owners[number]])
        clash_s = put_on(plant, level, owners[number], priced, spare == NEW)
        cost += stage["clash_per_s"] * clash_s
        cost += slot_cost(plant, level, stage, owners[number]) if priced else 0.0
    return cost


@inner
def copy_power(plant: Plant, slot: Records, source: Records, target: Records) -> None:
    for index in range(min((slot[MELTED] - slot[MELT]) // plant.interval_s + 2, len(source))):
        target[index] = source[index]


@inner
def try_move(plant: Plant, level: Level, stage: Any, count: int, allowed: float) -> None:
    """Make the proposed move, and take it back if it costs more than `allowed`."""
    owners, spares, last_s = level.moved, level.spare_slots, 0
    jobs = count if plant.owners[owners[0]]["modes"] else 0
    for number in range(count):
        copy_slot(level.slots[owners[number]], spares[OLD + number])
        unload_s = max(spares[OLD + number, UNLOAD], spares[NEW + number, UNLOAD])
        last_s = max(last_s, unload_s + plant.owners[owners[number]]["tail_s"])
    runs_on = last_s > level.sure_end_s and level.end_costs[-1] != 0
    change = -reslot(plant, level, stage, count, OLD, True)
    change -= end_cost(plant, level) if runs_on else 0.0
    change += reslot(plant, level, stage, count, NEW, True)
    change += end_cost(plant, level) if runs_on else 0.0
    if change <= allowed + stage["hopeless"]:
        for number in range(jobs):
            job, old = owners[number], spares[OLD + number]
            copy_power(plant, old, level.kw[job], level.spare_kw[number])
            change += add_load(plant, level, job, old, OFF)
        for number in range(jobs):
            fill(plant, level, owners[number])
            change += add_load(plant, level, owners[number], spares[NEW + number], ON)
        if change <= allowed:
            return
        for number in range(jobs):
            job, old = owners[number], spares[OLD + number]
            add_load(plant, level, job, spares[NEW + number], OFF)
            copy_power(plant, old, level.spare_kw[number], level.kw[job])
            add_load(plant, level, job, old, ON)
    reslot(plant, level, stage, count, OLD, False)


@inner
def take_stock(plant: Plant, level: Level, stage: Any) -> float:
    """Note each owner's clash, and return the whole cost."""
    cost = end_cost(plant, level)
    for owner in range(len(plant.owners)):
        lift(plant, level, owner)
        level.clashes_s[owner] = put_on(plant, level, owner, True, False)
        cost += stage["clash_per_s"] * level.clashes_s[owner] / 2  # a clash has two sides
        cost += slot_cost(plant, level, stage, owner)
    for interval, kw in enumerate(level.site_kw):
        cost += level.cost_per_kw[interval] * kw
        for kink in range(level.kinks_kw.shape[1]):
            cost += level.rises[interval, kink] * max(kw - level.kinks_kw[interval, kink], 0.0)
    return float(cost)


@inlined
def copy_table(source: Records, target: Records) -> None:
    for row in range(len(source)):
        copy_slot(source[row], target[row])


@inlined
def enter(level: Level, course: Course, number: int) -> None:
    copy_table(course.kinks_kw[number], level.kinks_kw)
    copy_table(course.rises[number], level.rises)


@inner
def copy_state(source: Any, target: Any) -> None:
    copy_table(source.slots, target.slots)
    copy_table(source.kw, target.kw)
    copy_slot(source.site_kw, target.site_kw)
    copy_slot(source.clashes_s, target.clashes_s)


@inlined
def middle_s(plant: Plant, level: Level, owner: int) -> int:
    slot = level.slots[owner]
    return int(slot[LOAD] + slot[UNLOAD if plant.owners[owner]["modes"] else LOAD]) // 2


@inner
def gather(plant: Plant, level: Level, movers: Records, count: int, job: int) -> None:
    """Bring to the front the owners that are nearest to the job."""
    at_s = middle_s(plant, level, job)
    for place in range(count):
        for later in range(place + 1, len(movers)):
            off_s = abs(middle_s(plant, level, movers[later]) - at_s)
            if off_s < abs(middle_s(plant, level, movers[place]) - at_s):
                movers[place], movers[later] = movers[later], movers[place]


@inner
def anneal(
    plant: Plant,
    level: Level,
    stage: Any,
    chances: tuple[Records, Odds, Records],
    movers: Records,
    moves: int,
) -> None:
    thresholds, odds, stream = chances
    for _ in range(moves):
        owner, move = movers[below(stream, len(movers))], pick(stream, thresholds)
        count = propose(plant, level, owner, move, stage["reach_s"], odds, stream)
        if count:
            allowed = -stage["temperature"] * math.log(1 - uniform(stream))
            try_move(plant, level, stage, count, allowed)


@lean
def anneal_slots(
    whole: tuple[Plant, Level, Kept],
    course: Course,
    chances: tuple[Records, Odds, Records],
    movers: Records,
    moves: int,
    stirring: Stirring,
    stirred_jobs: Records,
) -> None:
    """Make `moves` at the course's last stage, on owners drawn from `movers`; then stir.

    The board must hold only what cannot move, and is left so. Each owner's clash is noted.
    """
    plant, level, kept = by_reference(whole[0]), by_reference(whole[1]), by_reference(whole[2])
    last, stream = len(course.stages) - 1, chances[2]
    enter(level, course, last)
    for owner in range(len(plant.owners)):
        put_on(plant, level, owner, False, False)
    anneal(plant, level, course.stages[last], chances, movers, moves)
    cost = take_stock(plant, level, course.stages[last])
    for job in stirred_jobs:
        copy_state(level, kept)
        count = min(int(stirring.owners * (0.7 + 0.7 * uniform(stream))), len(movers))
        wider = min(count + stirring.fringe, len(movers))
        gather(plant, level, movers, wider, job)
        for number in range(last + 1):
            enter(level, course, number)
            near = movers[: wider if 2 * number > last else count]
            moves = stirring.moves_per_owner * count // (last + 1)
            anneal(plant, level, course.stages[number], chances, near, moves)
        new_cost = take_stock(plant, level, course.stages[last])
        leeway = stirring.tolerance * course.stages[last]["temperature"]
        if new_cost <= cost - leeway * math.log(1 - uniform(stream)):
            cost = new_cost
        else:
            for owner in range(len(plant.owners)):
                lift(plant, level, owner)
            copy_state(kept, level)
            for owner in range(len(plant.owners)):
                put_on(plant, level, owner, False, False)
    for owner in range(len(plant.owners)):
        lift(plant, level, owner)
