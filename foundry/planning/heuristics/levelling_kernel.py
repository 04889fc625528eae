"""Compiled annealing of the jobs' slots."""

import math

from foundry.energetic.compiled import by_reference, inner, lean
from foundry.planning.heuristics.levelling_costs import (
    FURNACE,
    LIFTED,
    Level,
    Prices,
    add_load,
    end_cost,
    fill,
    lift,
    put_on,
    slot_cost,
)
from foundry.planning.heuristics.levelling_moves import NEW, OLD, copy_slot, propose
from foundry.planning.heuristics.plant import Plant, Records, below, pick, uniform
from foundry.planning.heuristics.tuning import Odds
from foundry.planning.problem.pieces import MELT, MELTED, NONE, UNLOAD

OFF, ON = -1, 1


@inner
def reslot(
    plant: Plant, level: Level, prices: Prices, owners: tuple[int, int], spare: int, priced: bool
) -> float:
    """Give one owner, or two, their spare slots. Returns what these cost, their energy aside."""
    count, cost = 1 + (owners[1] != NONE), 0.0
    for number in range(count):
        lift(plant, level, owners[number])
        level.slots[owners[number], FURNACE] = LIFTED
    for number in range(count):
        copy_slot(level.spare_slots[spare + number], level.slots[owners[number]])
        cost += prices.clash_per_s * put_on(plant, level, owners[number], priced, spare == NEW)
        cost += slot_cost(plant, level, prices, owners[number]) if priced else 0.0
    return cost


@inner
def copy_power(plant: Plant, slot: Records, source: Records, target: Records) -> None:
    for index in range(min((slot[MELTED] - slot[MELT]) // plant.interval_s + 2, len(source))):
        target[index] = source[index]


@inner
def try_move(
    plant: Plant, level: Level, prices: Prices, owners: tuple[int, int], allowed: float
) -> None:
    """Make the proposed move, and take it back if it costs more than `allowed`."""
    count, spares, last_s = 1 + (owners[1] != NONE), level.spare_slots, 0
    jobs = count if plant.owners[owners[0]]["modes"] else 0
    for number in range(count):
        copy_slot(level.slots[owners[number]], spares[OLD + number])
        unload_s = max(spares[OLD + number, UNLOAD], spares[NEW + number, UNLOAD])
        last_s = max(last_s, unload_s + plant.owners[owners[number]]["tail_s"])
    runs_on = last_s > level.sure_end_s and level.end_costs[-1] != 0
    change = -reslot(plant, level, prices, owners, OLD, True)
    change -= end_cost(plant, level) if runs_on else 0.0
    change += reslot(plant, level, prices, owners, NEW, True)
    change += end_cost(plant, level) if runs_on else 0.0
    if change <= allowed + prices.hopeless:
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
    reslot(plant, level, prices, owners, OLD, False)


@lean
def anneal_slots(
    whole_plant: Plant,
    whole_level: Level,
    prices: Prices,
    chances: tuple[Records, Odds, Records],
    movers: Records,
    moves: int,
    temperature: float,
    reach_s: float,
    clashes_s: Records,
) -> None:
    """Make `moves` on owners drawn from `movers`; then note each one's clash.

    With moves below 0, put all the owners on the empty board instead.
    """
    plant, level = by_reference(whole_plant), by_reference(whole_level)
    thresholds, odds, stream = chances
    for _ in range(moves):
        owner, move = movers[below(stream, len(movers))], pick(stream, thresholds)
        possible, other = propose(plant, level, owner, move, reach_s, odds, stream)
        if possible:
            try_move(
                plant, level, prices, (owner, other), -temperature * math.log(1 - uniform(stream))
            )
    for owner in range(len(plant.owners)):
        if moves >= 0:
            lift(plant, level, owner)
        clashes_s[owner] = put_on(plant, level, owner, moves >= 0, False)
