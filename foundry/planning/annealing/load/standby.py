"""Compiled costs that hang on a furnace's order: its standby, and its changeovers.

A start-up follows its furnace's first loading: it runs at its own slot, or sooner if it must.
"""

from typing import Any

from foundry.jit import inlined, inner
from foundry.model.events import LOAD
from foundry.planning.annealing.load.board import FURNACE, Board, neighbours
from foundry.planning.annealing.tables import Plant
from foundry.planning.problem.constraints import NEVER_S, NONE

FIRST, LAST, START = range(3)  # a row of the board's `standing`


@inner
def add_draw(plant: Plant, board: Board, from_s: int, to_s: int, kw: float) -> float:
    """Add a steady draw to the site's load, or take it off if it runs backwards."""
    if to_s < from_s:
        from_s, to_s, kw = to_s, from_s, -kw
    cost, interval = 0.0, from_s // plant.interval_s
    while from_s < to_s and interval < len(board.site_kw):
        until_s = min(to_s, (interval + 1) * plant.interval_s)
        old_kw = board.site_kw[interval]
        board.site_kw[interval] = new_kw = old_kw + kw * (until_s - from_s) * plant.per_interval
        cost += board.cost_per_kw[interval] * (new_kw - old_kw)
        for kink in range(board.kinks_kw.shape[1]):
            at_kw = board.kinks_kw[interval, kink]
            cost += board.rises[interval, kink] * (max(new_kw, at_kw) - max(old_kw, at_kw))
        from_s, interval = until_s, interval + 1
    return cost


@inner
def add_idling(plant: Plant, board: Board, own: Any, from_s: int, to_s: int) -> float:
    cost = add_draw(plant, board, from_s, to_s, own["idle_kw"])
    for row in range(own["down"], own["down"] + own["downs"]):
        away_s, back_s = plant.standby_spans[row, 0], plant.standby_spans[row, 1]
        begin_s, end_s = min(max(from_s, away_s), back_s), min(max(to_s, away_s), back_s)
        cost += add_draw(plant, board, begin_s, end_s, -own["idle_kw"])
    return cost


@inner
def add_start_up(
    plant: Plant, board: Board, own: Any, start_s: int, first_s: int, sign: int
) -> float:
    """With the holding that follows it."""
    cost, ready_s = 0.0, own["ready_s"]
    if start_s != NONE:
        for row in range(own["step"], own["step"] + own["steps"]):
            from_s, to_s = plant.standby_spans[row, 0], plant.standby_spans[row, 1]
            kw = sign * plant.standby_kw[row]
            cost += add_draw(plant, board, start_s + from_s, start_s + to_s, kw)
        ready_s = start_s + own["length_s"]
    if ready_s < first_s < NEVER_S:
        cost += add_draw(plant, board, ready_s, first_s, sign * own["hold_kw"])
    return cost


@inlined
def start_up_s(plant: Plant, board: Board, own: Any, first_s: int) -> int:
    """NONE if it does not run."""
    if own["activity"] == NONE or not (own["sure"] or first_s < NEVER_S):
        return NONE
    start_s = min(board.slots[own["activity"], LOAD], first_s - own["length_s"])
    resource = plant.resources[own["resource"]]
    for row in range(resource["closure"] + resource["closures"] - 1, resource["closure"] - 1, -1):
        if plant.closed_s[row, 0] < start_s + own["length_s"] and start_s < plant.closed_s[row, 1]:
            start_s = plant.closed_s[row, 0] - own["length_s"]
    return int(max(start_s, board.earliest_s[plant.activities[own["activity"]]["event"]]))


@inner
def follow_standby(plant: Plant, board: Board) -> float:
    """Bring the site's load in line with the jobs on the board. Returns the change in cost."""
    cost = 0.0
    for number in range(len(plant.standbys)):
        own, was = plant.standbys[number], board.standing[number]
        row, first_s, last_s = own["furnace"], own["first_s"], own["last_s"]
        for column in range(board.filled[row]):
            if board.activity[row, column] != NONE:
                first_s = min(first_s, board.from_s[row, column])
                last_s = max(last_s, board.to_s[row, column])
        start_s = start_up_s(plant, board, own, first_s)
        if first_s != was[FIRST] or start_s != was[START]:
            cost += add_start_up(plant, board, own, was[START], was[FIRST], -1)
            cost += add_start_up(plant, board, own, start_s, first_s, 1)
        if own["idle_kw"] and (first_s != was[FIRST] or last_s != was[LAST]):
            cost += add_idling(plant, board, own, min(first_s, last_s), min(was[FIRST], was[LAST]))
            cost += add_idling(plant, board, own, was[LAST], last_s)
        was[FIRST], was[LAST], was[START] = first_s, last_s, start_s
    return cost


@inner
def changeovers(plant: Plant, board: Board, job: int, added: bool) -> int:
    """How many the job has `added` to its furnace; or else its share of all that there are."""
    own, slot = plant.activities[job], board.slots[job]
    if not own["modes"]:
        return 0
    resource, kind = plant.resources[slot[FURNACE]], plant.tasks[own["task"]]["kind"]
    before, _, after, until_s = neighbours(plant, board, slot[FURNACE], slot[LOAD], job)
    table_s = plant.gaps_s[resource["table"]]
    count = int(table_s[before, kind] > 0)
    if added or until_s == resource["until_s"]:
        count += int(table_s[kind, after] > 0)
    return count - int(added and table_s[before, after] > 0)
