"""The moves. Each rewrites the new slot of one job or of a few, which `fit` then trims."""

from collections import namedtuple
from typing import Any

from foundry.arrays import Records
from foundry.jit import inlined, inner
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.load.board import FURNACE, Board
from foundry.planning.annealing.tables import Plant, below, step_s
from foundry.planning.problem.constraints import NEVER_S, NONE

# Each is a function of that name. The common ones make three moves in four.
_COMMON = """move_start move_end move_melt reinsert hand_over hand_over_power swap_places
    swap_keeping_lengths"""
_RARE = """slide_melt change_wait change_hold change_furnace swap_furnaces move_run exchange_runs
    return_to_force"""
COMMON, RARE = len(_COMMON.split()), len(_RARE.split())
MOVE: Any = namedtuple("MOVE", f"{_COMMON} {_RARE}")(*range(COMMON + RARE))
MOST_MOVED = 6
OLD, NEW = 0, MOST_MOVED  # where the spare slots keep the activities of a move


@inlined
def copy_slot(source: Records, target: Records) -> None:
    for column in range(len(source)):
        target[column] = source[column]


@inlined
def move_start(slot: Records, by_s: int) -> None:
    slot[LOAD] += by_s
    slot[MELT] += by_s


@inlined
def move_end(slot: Records, by_s: int) -> None:
    slot[MELTED] += by_s
    slot[UNLOAD] += by_s


@inlined
def move_melt(slot: Records, by_s: int) -> None:
    move_start(slot, by_s)
    move_end(slot, by_s)


@inlined
def slide_melt(slot: Records, by_s: int) -> None:
    """Trade holding for waiting cold, or the other way."""
    by_s = min(max(by_s, slot[LOAD] - slot[MELT]), slot[UNLOAD] - slot[MELTED])
    slot[MELT] += by_s
    slot[MELTED] += by_s


@inlined
def change_wait(slot: Records, by_s: int, to_nothing: bool) -> None:
    slot[LOAD] = slot[MELT] if to_nothing else slot[LOAD] + by_s


@inlined
def change_hold(slot: Records, by_s: int, to_nothing: bool) -> None:
    slot[UNLOAD] = slot[MELTED] if to_nothing else slot[UNLOAD] + by_s


@inlined
def change_furnace(slot: Records, furnace: int) -> None:
    slot[FURNACE] = furnace


@inlined
def return_to_force(board: Board, activity: int, slot: Records) -> None:
    """With no plan in force, the slot stays and only its power is set afresh."""
    if len(board.in_force) and board.in_force[activity, LOAD] >= 0:
        copy_slot(board.in_force[activity], slot)


@inlined
def reinsert(board: Board, job: int, slot: Records, by_s: int, stream: Records) -> None:
    """Anywhere in its window, with no wait and no hold."""
    length_s, earliest_s = slot[MELTED] - slot[MELT] + by_s, board.earliest_s[4 * job + MELT]
    room_s = max(board.latest_s[4 * job + MELTED] - length_s - earliest_s, 1)
    melt_s = earliest_s + below(stream, room_s)
    slot[LOAD] = slot[MELT] = melt_s
    slot[MELTED] = slot[UNLOAD] = melt_s + length_s


@inlined
def hand_over(slot: Records, later: Records, by_s: int, stream: Records) -> None:
    """One melt ends sooner or later, and the next on its furnace starts so too."""
    move_end(slot, by_s)
    move_start(later, by_s)
    move_start(slot, by_s * (below(stream, 3) == 0))
    move_end(later, by_s * (below(stream, 3) == 0))


@inlined
def swap_furnaces(slot: Records, other: Records) -> None:
    slot[FURNACE], other[FURNACE] = other[FURNACE], slot[FURNACE]


@inlined
def swap_places(slot: Records, other: Records) -> None:
    """Each takes the other's furnace, melting time and wait."""
    for column in (LOAD, MELT, MELTED, FURNACE):
        slot[column], other[column] = other[column], slot[column]
    by_s = slot[MELTED] - other[MELTED]
    slot[UNLOAD] += by_s
    other[UNLOAD] -= by_s


@inlined
def swap_keeping_lengths(slot: Records, other: Records, reorder: bool) -> None:
    """With `reorder` the later of the two ends where the other did, which suits neighbours."""
    longer_s = slot[MELTED] - slot[MELT] - other[MELTED] + other[MELT]
    swap_places(slot, other)
    move_end(other, -longer_s)
    if reorder and slot[MELT] > other[MELT]:
        move_start(slot, -longer_s)
    else:
        move_end(slot, longer_s)


@inner
def neighbour(board: Board, row: int, at_s: int, job: int, jobs: int) -> int:
    """The job on a resource, other than `job`, whose task there starts nearest to `at_s`."""
    nearest, least_s = NONE, 2**40
    for column in range(board.filled[row]):
        activity, off_s = board.activity[row, column], abs(board.from_s[row, column] - at_s)
        if off_s < least_s and 0 <= activity < jobs and activity != job:
            nearest, least_s = activity, off_s
    return nearest


@inner
def take_run(board: Board, job: int, count: int, most: int) -> int:
    """Add the job and those after it on its furnace to the move, until that has `most`."""
    row = board.slots[job, FURNACE]
    while job != NONE and count < most:
        board.moved[count], after_s, next_s = job, board.slots[job, LOAD], NEVER_S
        copy_slot(board.slots[job], board.spare_slots[NEW + count])
        job, count = NONE, count + 1
        for column in range(board.filled[row]):
            if after_s < board.from_s[row, column] < next_s and board.activity[row, column] != NONE:
                job, next_s = board.activity[row, column], board.from_s[row, column]
    return count


@inlined
def move_run(board: Board, count: int, by_s: int, stream: Records) -> None:
    """The first may keep its start, and the last its end."""
    for number in range(count):
        move_melt(board.spare_slots[NEW + number], by_s)
    move_start(board.spare_slots[NEW], -by_s * below(stream, 2))
    move_end(board.spare_slots[NEW + count - 1], -by_s * below(stream, 2))


@inlined
def exchange_runs(plant: Plant, board: Board, count: int, furnace: int) -> int:
    """The run changes furnaces with the jobs that the other one has in about the same time."""
    slots = board.spare_slots[NEW:]
    own_furnace, end_s = slots[0, FURNACE], slots[count - 1, UNLOAD]
    other = neighbour(board, furnace, slots[0, LOAD], NONE, len(plant.modes))
    if furnace == own_furnace or other == NONE:
        return 0
    total = take_run(board, other, count, MOST_MOVED)
    while total > count + 1 and slots[total - 1, LOAD] + slots[total - 1, UNLOAD] > 2 * end_s:
        total -= 1
    for number in range(total):
        slots[number, FURNACE] = furnace if number < count else own_furnace
    return total


@inner
def fit(plant: Plant, board: Board, activity: int, slot: Records) -> bool:
    """Bring the slot as near to its wish as the activity's windows, mode and own lags allow."""
    own, old = plant.activities[activity], board.slots[activity]
    earliest_s, latest_s = board.earliest_s[own["event"] :], board.latest_s[own["event"] :]
    if own["modes"]:
        mode = plant.modes[activity, slot[FURNACE]]
        room_s = min(mode["longest_s"], latest_s[MELTED] - earliest_s[MELT])
        if room_s < mode["shortest_s"]:
            return False
        lead_s = max(slot[MELT] - slot[LOAD], own["lead_s"])
        hold_s = min(max(slot[UNLOAD] - slot[MELTED], 0), own["most_hold_s"])
        length_s = min(max(slot[MELTED] - slot[MELT], mode["shortest_s"]), room_s)
        # The end that was not asked to move stays.
        melt_s = slot[MELTED] - length_s if slot[MELT] != old[MELT] else slot[MELT]
        melt_s = min(melt_s, latest_s[UNLOAD] - hold_s - length_s)
        melt_s = max(melt_s, earliest_s[MELT], earliest_s[MELTED] - length_s)
        slot[MELT] = melt_s = min(melt_s, latest_s[MELTED] - length_s)
        if melt_s > latest_s[MELT]:
            return False
        slot[LOAD], slot[MELTED] = melt_s - lead_s, melt_s + length_s
        slot[UNLOAD] = min(max(slot[MELTED] + hold_s, earliest_s[UNLOAD]), latest_s[UNLOAD])
    slot[LOAD] = min(max(slot[LOAD], earliest_s[LOAD]), latest_s[LOAD])
    return True


@inner
def propose(plant: Plant, board: Board, job: int, reach_s: float, stream: Records) -> int:
    """Write a move into the new slots. Returns how many activities it moves, if any."""
    slot, second, own = board.spare_slots[NEW], board.spare_slots[NEW + 1], plant.activities[job]
    copy_slot(board.slots[job], slot)
    move = below(stream, COMMON) if below(stream, 4) else COMMON + below(stream, RARE)
    if len(board.in_force) and not below(stream, 15):
        move = MOVE.return_to_force
    by_s, board.moved[0], count = step_s(stream, reach_s), job, 1
    window_s = board.latest_s[own["event"]] - board.earliest_s[own["event"]]
    elsewhere = plant.furnaces[job, below(stream, own["modes"])] if own["modes"] else NONE
    if move == MOVE.return_to_force:
        return_to_force(board, job, slot)
    elif not own["modes"]:
        change_wait(slot, step_s(stream, 1.0 * window_s), False)
    elif move == MOVE.move_start:
        move_start(slot, by_s)
    elif move == MOVE.move_end:
        move_end(slot, by_s)
    elif move == MOVE.move_melt:
        move_melt(slot, by_s)
    elif move == MOVE.slide_melt:
        slide_melt(slot, by_s)
    elif move == MOVE.change_wait:
        change_wait(slot, by_s, below(stream, 2) == 0)
    elif move == MOVE.change_hold:
        change_hold(slot, by_s, below(stream, 2) == 0)
    elif move == MOVE.change_furnace:
        change_furnace(slot, elsewhere)
    elif move == MOVE.reinsert:
        reinsert(board, job, slot, by_s, stream)
        change_furnace(slot, elsewhere)
    elif move == MOVE.move_run:
        count = take_run(board, job, 0, 2 + below(stream, 3))
        move_run(board, count, by_s, stream)
    elif move == MOVE.exchange_runs:
        count = take_run(board, job, 0, 1 + below(stream, 3))
        count = exchange_runs(plant, board, count, elsewhere)
    else:
        handing = move == MOVE.hand_over or move == MOVE.hand_over_power
        at_s = slot[UNLOAD] if handing else slot[LOAD] + step_s(stream, window_s + 3600.0)
        furnace = slot[FURNACE] if move == MOVE.hand_over else elsewhere
        other = neighbour(board, furnace, at_s, job, len(plant.modes))
        if other == NONE:
            return 0
        board.moved[1], count = other, 2
        copy_slot(board.slots[other], second)
        if handing:
            hand_over(slot, second, by_s, stream)
        elif move == MOVE.swap_furnaces:
            swap_furnaces(slot, second)
        elif move == MOVE.swap_places:
            swap_places(slot, second)
        else:
            swap_keeping_lengths(slot, second, furnace == slot[FURNACE] and below(stream, 2) == 0)
    for number in range(count):
        if not fit(plant, board, board.moved[number], board.spare_slots[NEW + number]):
            return 0
    return count
