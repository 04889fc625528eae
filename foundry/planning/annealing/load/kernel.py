"""Compiled annealing of the jobs' slots."""

import math
from typing import Any, NamedTuple

from foundry.arrays import Records
from foundry.jit import by_reference, inlined, inner, lean
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.load.board import FURNACE, LIFTED, Board, lift, put_on
from foundry.planning.annealing.load.costs import add_load, end_cost, fill, slot_cost
from foundry.planning.annealing.load.moves import NEW, OLD, copy_slot, propose
from foundry.planning.annealing.load.standby import changeovers, follow_standby
from foundry.planning.annealing.tables import Plant, below, uniform
from foundry.planning.annealing.tuning import Reannealing

OFF, ON = -1, 1


class Course(NamedTuple):
    """Stages, and for each the kinks of the bill."""

    stages: Records
    kinks_kw: Records
    rises: Records


class Kept(NamedTuple):
    """The state to go back to if a reanneal has not helped."""

    slots: Records
    kw: Records
    site_kw: Records
    standing: Records
    clashes_s: Records


@inner
def reslot(plant: Plant, board: Board, stage: Any, count: int, spare: int, priced: bool) -> float:
    """Give a move's activities their spare slots. Returns what these cost, their energy aside."""
    activities, cost = board.moved, 0.0
    for number in range(count):
        lift(plant, board, activities[number])
        board.slots[activities[number], FURNACE] = LIFTED
    for number in range(count):
        copy_slot(board.spare_slots[spare + number], board.slots[activities[number]])
        clash_s = put_on(plant, board, activities[number], priced, spare == NEW)
        cost += stage["clash_per_s"] * clash_s
        cost += slot_cost(plant, board, stage, activities[number]) if priced else 0.0
        if priced and stage["changeover"]:
            cost += stage["changeover"] * changeovers(plant, board, activities[number], True)
    return cost


@inner
def copy_power(plant: Plant, slot: Records, source: Records, target: Records) -> None:
    for index in range(min((slot[MELTED] - slot[MELT]) // plant.interval_s + 2, len(source))):
        target[index] = source[index]


@inner
def try_move(plant: Plant, board: Board, stage: Any, count: int, allowed: float) -> None:
    """Make the proposed move, and take it back if it costs more than `allowed`."""
    activities, spares, last_s = board.moved, board.spare_slots, 0
    jobs = count if plant.activities[activities[0]]["modes"] else 0
    for number in range(count):
        copy_slot(board.slots[activities[number]], spares[OLD + number])
        unload_s = max(spares[OLD + number, UNLOAD], spares[NEW + number, UNLOAD])
        last_s = max(last_s, unload_s + plant.activities[activities[number]]["tail_s"])
    runs_on = last_s > board.sure_end_s and board.end_costs[-1] != 0
    change = -reslot(plant, board, stage, count, OLD, True)
    change -= end_cost(plant, board) if runs_on else 0.0
    change += reslot(plant, board, stage, count, NEW, True)
    change += end_cost(plant, board) if runs_on else 0.0
    if len(plant.standbys):
        change += follow_standby(plant, board)
    if change <= allowed + stage["hopeless"]:
        for number in range(jobs):
            job, old = activities[number], spares[OLD + number]
            copy_power(plant, old, board.kw[job], board.spare_kw[number])
            change += add_load(plant, board, job, old, OFF)
        for number in range(jobs):
            fill(plant, board, activities[number])
            change += add_load(plant, board, activities[number], spares[NEW + number], ON)
        if change <= allowed:
            return
        for number in range(jobs):
            job, old = activities[number], spares[OLD + number]
            add_load(plant, board, job, spares[NEW + number], OFF)
            copy_power(plant, old, board.spare_kw[number], board.kw[job])
            add_load(plant, board, job, old, ON)
    reslot(plant, board, stage, count, OLD, False)
    if len(plant.standbys):
        follow_standby(plant, board)


@inner
def take_stock(plant: Plant, board: Board, stage: Any) -> float:
    """Note each activity's clash, and return the whole cost."""
    cost = end_cost(plant, board)
    for activity in range(len(plant.activities)):
        lift(plant, board, activity)
        board.clashes_s[activity] = put_on(plant, board, activity, True, False)
        cost += stage["clash_per_s"] * board.clashes_s[activity] / 2  # a clash has two sides
        cost += slot_cost(plant, board, stage, activity)
        if stage["changeover"]:
            cost += stage["changeover"] * changeovers(plant, board, activity, False)
    for interval, kw in enumerate(board.site_kw):
        cost += board.cost_per_kw[interval] * kw
        for kink in range(board.kinks_kw.shape[1]):
            cost += board.rises[interval, kink] * max(kw - board.kinks_kw[interval, kink], 0.0)
    return float(cost)


@inlined
def copy_table(source: Records, target: Records) -> None:
    for row in range(len(source)):
        copy_slot(source[row], target[row])


@inlined
def enter(board: Board, course: Course, number: int) -> None:
    copy_table(course.kinks_kw[number], board.kinks_kw)
    copy_table(course.rises[number], board.rises)


@inner
def copy_state(source: Any, target: Any) -> None:
    copy_table(source.slots, target.slots)
    copy_table(source.kw, target.kw)
    copy_slot(source.site_kw, target.site_kw)
    copy_table(source.standing, target.standing)
    copy_slot(source.clashes_s, target.clashes_s)


@inlined
def middle_s(plant: Plant, board: Board, activity: int) -> int:
    slot = board.slots[activity]
    return int(slot[LOAD] + slot[UNLOAD if plant.activities[activity]["modes"] else LOAD]) // 2


@inner
def gather(plant: Plant, board: Board, movers: Records, count: int, job: int) -> None:
    """Bring to the front the activities that are nearest to the job."""
    at_s = middle_s(plant, board, job)
    for place in range(count):
        for later in range(place + 1, len(movers)):
            off_s = abs(middle_s(plant, board, movers[later]) - at_s)
            if off_s < abs(middle_s(plant, board, movers[place]) - at_s):
                movers[place], movers[later] = movers[later], movers[place]


@inner
def anneal(
    plant: Plant, board: Board, stage: Any, stream: Records, movers: Records, moves: int
) -> None:
    for _ in range(moves):
        count = propose(plant, board, movers[below(stream, len(movers))], stage["reach_s"], stream)
        if count:
            allowed = -stage["temperature"] * math.log(1 - uniform(stream))
            try_move(plant, board, stage, count, allowed)


@lean
def anneal_slots(
    whole: tuple[Plant, Board, Kept],
    course: Course,
    stream: Records,
    movers: Records,
    moves: int,
    reannealing: Reannealing,
    reannealed_jobs: Records,
) -> None:
    """Make `moves` at the course's last stage, on activities drawn from `movers`; then reanneal.

    The board must hold only what cannot move, and is left so. Each activity's clash is noted.
    """
    plant, board, kept = by_reference(whole[0]), by_reference(whole[1]), by_reference(whole[2])
    last = len(course.stages) - 1
    enter(board, course, last)
    for activity in range(len(plant.activities)):
        put_on(plant, board, activity, False, False)
    follow_standby(plant, board)
    anneal(plant, board, course.stages[last], stream, movers, moves)
    cost = take_stock(plant, board, course.stages[last])
    for job in reannealed_jobs:
        copy_state(board, kept)
        count = min(int(reannealing.activities * (0.7 + 0.7 * uniform(stream))), len(movers))
        wider = min(count + reannealing.fringe, len(movers))
        gather(plant, board, movers, wider, job)
        for number in range(last + 1):
            enter(board, course, number)
            near = movers[: wider if 2 * number > last else count]
            moves = reannealing.moves_per_activity * count // (last + 1)
            anneal(plant, board, course.stages[number], stream, near, moves)
        new_cost = take_stock(plant, board, course.stages[last])
        leeway = reannealing.tolerance * course.stages[last]["temperature"]
        if new_cost <= cost - leeway * math.log(1 - uniform(stream)):
            cost = new_cost
        else:
            for activity in range(len(plant.activities)):
                lift(plant, board, activity)
            copy_state(kept, board)
            for activity in range(len(plant.activities)):
                put_on(plant, board, activity, False, False)
    for activity in range(len(plant.activities)):
        lift(plant, board, activity)
