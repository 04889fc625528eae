"""The moves. Each changes the order from one place on, or the policy of the job there."""

from typing import Any, NamedTuple

from foundry.arrays import Records
from foundry.jit import inlined, inner
from foundry.planning.annealing.tables import Plant, below, step_s, uniform
from foundry.planning.annealing.tuning import Odds
from foundry.planning.problem.constraints import NONE


class Moves(NamedTuple):
    """How often each is tried. Each is a function of that name."""

    bring_forward: float = 1
    put_off: float = 1
    swap: float = 1
    swap_with_furnaces: float = 1
    exchange_runs: float = 1
    move_run: float = 1
    change_furnace: float = 1
    change_wait: float = 1
    change_pace: float = 1


MOVE = Moves(*range(len(Moves._fields)))  # each move's number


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
def move_to(plant: Plant, policies: Records, activity: int, furnace: int) -> None:
    if plant.activities[activity]["modes"] and plant.modes[activity, furnace]["longest_s"] >= 0:
        policies[activity]["furnace"] = furnace


@inlined
def swap_with_furnaces(
    plant: Plant, order: Records, policies: Records, place: int, later: int
) -> None:
    furnace, other = policies[order[place]]["furnace"], policies[order[later]]["furnace"]
    if furnace != NONE and other != NONE:
        move_to(plant, policies, order[place], other)
        move_to(plant, policies, order[later], furnace)
    swap(order, place, later)


@inlined
def exchange_runs(
    plant: Plant, order: Records, policies: Records, place: int, last: int, stream: Records
) -> None:
    """Two furnaces exchange the jobs that they have in these places."""
    furnace, modes = policies[order[place]]["furnace"], plant.activities[order[place]]["modes"]
    if furnace != NONE:
        other = plant.furnaces[order[place], below(stream, modes)]
        for activity in order[place : last + 1]:
            if policies[activity]["furnace"] == furnace:
                move_to(plant, policies, activity, other)
            elif policies[activity]["furnace"] == other:
                move_to(plant, policies, activity, furnace)


@inlined
def change_furnace(plant: Plant, job: int, policy: Any, stream: Records) -> None:
    if plant.activities[job]["modes"] > 1:
        policy["furnace"] = plant.furnaces[job, below(stream, plant.activities[job]["modes"])]


@inlined
def change_wait(policy: Any, reach_s: float, stream: Records) -> None:
    if below(stream, 2):
        policy["wait_s"], policy["holds"] = 0, below(stream, 2)
    else:
        policy["wait_s"] += step_s(stream, reach_s)


@inlined
def change_pace(policy: Any, stream: Records) -> None:
    pace = min(max(policy["pace"] + step_s(stream, 600.0) / 1000, 0.0), 1.0)
    policy["pace"] = pace if below(stream, 4) else 1.0


@inner
def propose(
    plant: Plant,
    order: Records,
    kept: Records,
    policies: Records,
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
        is_far = uniform(stream) < odds.far_move
        later += 1 + (below(stream, left) if is_far else min(near, left - 1))
    if move == MOVE.bring_forward:
        bring_forward(order, kept, place, later)
    elif move == MOVE.put_off:
        put_off(order, kept, place, later)
    elif move == MOVE.swap:
        swap(order, place, later)
    elif move == MOVE.swap_with_furnaces:
        swap_with_furnaces(plant, order, policies, place, later)
    elif move == MOVE.exchange_runs:
        later = min(later + below(stream, 2 * left), place + left)
        exchange_runs(plant, order, policies, place, later, stream)
    elif move == MOVE.move_run:
        run = 1 + below(stream, int(odds.near_places))
        later = min(later + run, place + left)
        run = min(run + 1, later - place)
        move_run(order, kept, place, place + run if below(stream, 2) else later + 1 - run, later)
    policy = policies[order[place]]
    if move == MOVE.change_furnace:
        change_furnace(plant, order[place], policy, stream)
    elif move == MOVE.change_wait:
        change_wait(policy, reach_s, stream)
    elif move == MOVE.change_pace:
        change_pace(policy, stream)
    return later
