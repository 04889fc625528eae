"""Dispatching's moves. Each changes the order from one place on, or the habit of the job there."""

from typing import Any

from foundry.energetic.compiled import inlined, inner
from foundry.planning.heuristics.plant import Plant, Records, below, step_s, uniform
from foundry.planning.heuristics.tuning import DispatchMoves, Odds
from foundry.planning.problem.pieces import NONE

MOVE = DispatchMoves(*range(len(DispatchMoves._fields)))  # each move's number


@inner
def move_run(order: Records, kept: Records, first: int, middle: int, last: int) -> None:
    """The places from `middle` to `last` go before those from `first`. `kept` is the old order."""
    for place in range(first, last + 1):
        source = place - first + middle
        order[place] = kept[source if source <= last else source - (last + 1 - first)]


@inlined
def bring_forward(order: Records, kept: Records, place: int, later: int) -> None:
    move_run(order, kept, place, later, later)


@inlined
def put_off(order: Records, kept: Records, place: int, later: int) -> None:
    move_run(order, kept, place, place + 1, later)


@inlined
def swap(order: Records, place: int, later: int) -> None:
    order[place], order[later] = order[later], order[place]


@inlined
def move_to(plant: Plant, habits: Records, owner: int, furnace: int) -> None:
    if plant.owners[owner]["modes"] and plant.modes[owner, furnace]["longest_s"] >= 0:
        habits[owner]["furnace"] = furnace


@inlined
def swap_with_furnaces(
    plant: Plant, order: Records, habits: Records, place: int, later: int
) -> None:
    furnace, other = habits[order[place]]["furnace"], habits[order[later]]["furnace"]
    if furnace != NONE and other != NONE:
        move_to(plant, habits, order[place], other)
        move_to(plant, habits, order[later], furnace)
    swap(order, place, later)


@inlined
def exchange_runs(
    plant: Plant, order: Records, habits: Records, place: int, last: int, stream: Records
) -> None:
    """Two furnaces exchange the jobs that they have in these places."""
    furnace, modes = habits[order[place]]["furnace"], plant.owners[order[place]]["modes"]
    if furnace != NONE:
        other = plant.furnaces[order[place], below(stream, modes)]
        for owner in order[place : last + 1]:
            if habits[owner]["furnace"] == furnace:
                move_to(plant, habits, owner, other)
            elif habits[owner]["furnace"] == other:
                move_to(plant, habits, owner, furnace)


@inlined
def change_furnace(plant: Plant, job: int, habit: Any, odds: Odds, stream: Records) -> None:
    if plant.owners[job]["modes"] > 1:
        furnace = plant.furnaces[job, below(stream, plant.owners[job]["modes"])]
        habit["furnace"] = NONE if uniform(stream) < odds.any_furnace else furnace


@inlined
def change_wait(habit: Any, reach_s: float, odds: Odds, stream: Records) -> None:
    if uniform(stream) < odds.to_nothing:
        habit["wait_s"], habit["holds"] = 0, below(stream, 2)
    else:
        habit["wait_s"] += step_s(stream, reach_s)


@inlined
def change_pace(habit: Any, odds: Odds, stream: Records) -> None:
    pace = min(max(habit["pace"] + step_s(stream, 600.0) / 1000, 0.0), 1.0)
    habit["pace"] = 1.0 if uniform(stream) < odds.to_nothing / 2 else pace


@inner
def propose(
    plant: Plant,
    order: Records,
    kept: Records,
    habits: Records,
    place: int,
    move: int,
    reach_s: float,
    odds: Odds,
    stream: Records,
) -> int:
    """Make the move. Returns the last place that has changed, or NONE if there is no move."""
    later, left = place, len(order) - 1 - place
    if move <= MOVE.move_run:
        if not left:
            return NONE
        near = int(odds.near_places * uniform(stream) ** 2)
        later += 1 + (
            below(stream, left) if uniform(stream) < odds.far_move else min(near, left - 1)
        )
    if move == MOVE.bring_forward:
        bring_forward(order, kept, place, later)
    elif move == MOVE.put_off:
        put_off(order, kept, place, later)
    elif move == MOVE.swap:
        swap(order, place, later)
    elif move == MOVE.swap_with_furnaces:
        swap_with_furnaces(plant, order, habits, place, later)
    elif move == MOVE.exchange_runs:
        later = min(later + below(stream, 2 * left), place + left)
        exchange_runs(plant, order, habits, place, later, stream)
    elif move == MOVE.move_run:
        run = 1 + below(stream, int(odds.longest_run))
        later = min(later + run, place + left)
        run = min(run + 1, later - place)
        move_run(order, kept, place, place + run if below(stream, 2) else later + 1 - run, later)
    habit = habits[order[place]]
    if move == MOVE.change_furnace or (
        move <= MOVE.put_off and uniform(stream) < odds.with_furnace
    ):
        change_furnace(plant, order[place], habit, odds, stream)
    elif move == MOVE.change_wait:
        change_wait(habit, reach_s, odds, stream)
    elif move == MOVE.change_pace:
        change_pace(habit, odds, stream)
    return later
