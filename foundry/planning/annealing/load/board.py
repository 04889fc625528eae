"""Load annealing's compiled board: put a job on it or lift it off, and see how far it clashes.

Clashes on resources and supplies, and broken lags between jobs, are not forbidden but measured in
seconds.
"""

from typing import Any, NamedTuple

from foundry.arrays import Records
from foundry.jit import inlined, inner
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.tables import Plant
from foundry.planning.problem.constraints import NONE, ROUNDING_KW

# A slot is a row: the times of a job's four events, its furnace, and its tasks' resources.
FURNACE, RESOURCES = 4, 5


class Board(NamedTuple):
    """The state of one annealing."""

    # The board: the tasks on each resource, then the melts and holds on each supply, in no order.
    from_s: Records
    to_s: Records
    activity: Records  # NONE for what cannot move
    label: Records  # a task's kind, or on a supply the kW
    filled: Records  # how many each row has
    slots: Records  # by activity; the furnace is LIFTED while a job is off the board
    kw: Records  # by job, and by interval from its first: what its melt adds to the mean
    site_kw: Records
    standing: Records  # by standby: the first loading, last end and start-up that `site_kw` has
    clashes_s: Records  # by activity, when stock was last taken
    cost_per_kw: Records  # by interval, below the first kink
    kinks_kw: Records  # by interval, ascending
    rises: Records  # what each kink adds to the slope
    earliest_s: Records  # by event
    latest_s: Records
    end_costs: Records  # by the number of intervals: the cost of the base load past the horizon
    sure_end_s: int  # the bill runs at least this far
    in_force: Records  # slots; empty unless replanning
    # On a supply, a melt has even power unless it is still where it was given, with its own steps.
    given_slots: Records
    given_steps: Records  # in rows of from, to, kW
    first_step: Records  # by job, and one past the last
    moved: Records  # the activities of the move that is being tried
    spare_slots: Records
    spare_kw: Records


LIFTED = -2


@inlined
def overlap_s(board: Board, row: int, from_s: int, to_s: int) -> int:
    """How far the task would have to move to clear each one on the row, summed."""
    starts_s, ends_s = board.from_s[row], board.to_s[row]
    total_s = 0
    for column in range(board.filled[row]):
        total_s += max(min(ends_s[column] - from_s, to_s - starts_s[column]), 0)
    return total_s


@inlined
def book(board: Board, row: int, from_s: int, to_s: int, activity: int, label: float) -> None:
    column = board.filled[row]
    board.from_s[row, column], board.to_s[row, column] = from_s, to_s
    board.activity[row, column], board.label[row, column] = activity, label
    board.filled[row] = column + 1


@inlined
def swap_entries(board: Board, row: int, one: int, two: int) -> None:
    from_s, to_s = board.from_s[row], board.to_s[row]
    activity, label = board.activity[row], board.label[row]
    from_s[one], from_s[two] = from_s[two], from_s[one]
    to_s[one], to_s[two] = to_s[two], to_s[one]
    activity[one], activity[two] = activity[two], activity[one]
    label[one], label[two] = label[two], label[one]


@inlined
def unbook(board: Board, row: int, activity: int, count: int) -> None:
    """Take off so many of the activity's entries; they all go in the end."""
    column = board.filled[row]
    for _ in range(count):
        column -= 1
        while board.activity[row, column] != activity:
            column -= 1
        board.filled[row] -= 1
        swap_entries(board, row, column, board.filled[row])


@inlined
def neighbours(
    plant: Plant, board: Board, row: int, from_s: int, own: int
) -> tuple[int, int, int, int]:
    """The kind and the end of the task before this time, and the kind and start of the next."""
    resource = plant.resources[row]
    before, free_s, before_s = resource["kind_before"], resource["free_s"], -1
    after, until_s = resource["kind_after"], resource["until_s"]
    for column in range(board.filled[row]):
        start_s = board.from_s[row, column]
        if board.activity[row, column] == NONE or board.activity[row, column] == own:
            continue
        if before_s < start_s <= from_s:
            before_s, before = start_s, int(board.label[row, column])
            free_s = board.to_s[row, column]
        elif from_s < start_s < until_s:
            until_s, after = start_s, int(board.label[row, column])
    return before, free_s, after, until_s


@inner
def gap_before_s(plant: Plant, board: Board, job: int) -> int:
    slot, kind = board.slots[job], plant.tasks[plant.activities[job]["task"]]["kind"]
    before = neighbours(plant, board, slot[FURNACE], slot[LOAD], job)[0]
    return int(plant.gaps_s[plant.resources[slot[FURNACE]]["table"], before, kind])


@inner
def missing_gaps_s(plant: Plant, board: Board, row: int, from_s: int, to_s: int, kind: int) -> int:
    """The gap time that is lacking if the task comes between its neighbours on the resource."""
    resource = plant.resources[row]
    before, free_s, after, until_s = neighbours(plant, board, row, from_s, NONE)
    table_s = plant.gaps_s[resource["table"]]
    return int(
        max(table_s[before, kind] - max(from_s - free_s, 0), 0)
        + max(table_s[kind, after] - max(until_s - to_s, 0), 0)
        - max(table_s[before, after] - max(until_s - free_s, 0), 0)
        + max(resource["free_s"] - from_s, to_s - resource["until_s"], 0)
    )


@inlined
def gather_near(board: Board, row: int, from_s: int, to_s: int) -> int:
    """Bring the entries that overlap this time to the row's end. Returns where they begin."""
    first = board.filled[row]
    for column in range(first - 1, -1, -1):
        if board.from_s[row, column] < to_s and board.to_s[row, column] > from_s:
            first -= 1
            swap_entries(board, row, column, first)
    return int(first)


@inlined
def overload_kws(
    board: Board, row: int, first: int, span_s: tuple[int, int], kw: float, max_kw: float
) -> float:
    """The energy that a draw adds above a supply's cap, among its entries from `first` on."""
    excess_kws, (at_s, to_s) = 0.0, span_s
    while at_s < to_s:
        others_kw, until_s = 0.0, to_s
        for column in range(first, board.filled[row]):
            if board.from_s[row, column] > at_s:
                until_s = min(until_s, board.from_s[row, column])
            elif board.to_s[row, column] > at_s:
                others_kw += board.label[row, column]
                until_s = min(until_s, board.to_s[row, column])
        excess_kws += min(max(others_kw + kw - max_kw - 1e-6, 0.0), kw) * (until_s - at_s)
        at_s = until_s
    return excess_kws


@inlined
def given_steps(board: Board, job: int) -> int:
    """How many of its given steps the job draws from its supply: all, or none."""
    slot, given = board.slots[job], board.given_slots[job]
    stays = slot[MELT] == given[MELT] and slot[MELTED] == given[MELTED]
    if stays and slot[FURNACE] == given[FURNACE]:
        return int(board.first_step[job + 1] - board.first_step[job])
    return 0


@inner
def put_on_supply(plant: Plant, board: Board, job: int, priced: bool) -> float:
    """Book the job's melting and holding. Returns their overload, in seconds of the supply."""
    slot, steps, excess_kws = board.slots[job], given_steps(board, job), 0.0
    mode = plant.modes[job, slot[FURNACE]]
    row, max_kw = len(plant.resources) + mode["supply"], plant.supplies_kw[mode["supply"]]
    held_s = slot[UNLOAD] + plant.activities[job]["ladling_s"]
    first = gather_near(board, row, slot[MELT], held_s) if priced else 0
    for number in range(max(steps, 1) + 1):
        from_s, to_s, kw = slot[MELTED], held_s, max(mode["hold_kw"], 0.0)
        if number < steps:
            step = board.given_steps[board.first_step[job] + number]
            from_s, to_s, kw = int(step[0]), int(step[1]), step[2] - ROUNDING_KW
        elif not number:
            from_s, to_s = slot[MELT], slot[MELTED]
            kw = mode["net_kws"] / max(to_s - from_s, 1) + mode["loss_kw"]
        if priced:
            excess_kws += overload_kws(board, row, first, (from_s, to_s), kw, max_kw)
        book(board, row, from_s, to_s, job, kw)
    return float(excess_kws / max_kw)


@inlined
def freest(
    plant: Plant, board: Board, choice: Any, row: int, from_s: int, to_s: int
) -> tuple[int, int]:
    """The option with the least overlap, and that overlap. `row` wins a tie."""
    options = plant.options[choice["option"] : choice["option"] + choice["options"]]
    best, least_s = NONE, 0
    for option in options:
        if option == row:
            best, least_s = row, overlap_s(board, row, from_s, to_s)
    for option in options:
        if option != row and (best == NONE or least_s):
            own_s = overlap_s(board, option, from_s, to_s)
            if best == NONE or own_s < least_s:
                best, least_s = option, own_s
    return best, least_s


@inner
def put_on(plant: Plant, board: Board, activity: int, priced: bool, new: bool) -> float:
    """Book the activity's slot, and return its seconds of clash with what is on the board.

    A `new` slot's tasks take the resources that are most free.
    """
    own, slot, clash_s = plant.activities[activity], board.slots[activity], 0.0
    for number in range(own["tasks"]):
        task, row = plant.tasks[own["task"] + number], slot[RESOURCES + number]
        from_s, to_s = slot[task["begin"]], slot[task["end"]] + task["tail_s"]
        if task["in_gap"]:  # with no gap, it is booked where it meets nothing
            from_s -= min(gap_before_s(plant, board, activity), from_s)
            if from_s == to_s:
                from_s = to_s = LIFTED
        if new:
            choice = plant.choices[own["task"] + number, slot[FURNACE]]
            row, least_s = freest(plant, board, choice, row, from_s, to_s)
            slot[RESOURCES + number] = row
            clash_s += least_s
        elif priced and row != NONE:
            clash_s += overlap_s(board, row, from_s, to_s)
        if row != NONE:
            if priced and plant.resources[row]["table"]:
                clash_s += missing_gaps_s(plant, board, row, from_s, to_s, task["kind"])
            book(board, row, from_s, to_s, activity, 1.0 * task["kind"])
    if own["modes"] and plant.modes[activity, slot[FURNACE]]["supply"] != NONE:
        clash_s += put_on_supply(plant, board, activity, priced)
    for number in range(own["links"] if priced else 0):
        link = plant.links[own["link"] + number]
        other = board.slots[link["other"]]
        if other[FURNACE] != LIFTED:
            apart_s = link["sign"] * (other[link["other_step"]] - slot[link["step"]])
            clash_s += max(link["least_s"] - apart_s, 0)
    if own["modes"]:
        clash_s += max(slot[UNLOAD] - board.latest_s[own["event"] + UNLOAD], 0)
    return clash_s


@inner
def lift(plant: Plant, board: Board, activity: int) -> None:
    own, slot = plant.activities[activity], board.slots[activity]
    for number in range(own["tasks"]):
        if slot[RESOURCES + number] != NONE:
            unbook(board, slot[RESOURCES + number], activity, 1)
    if own["modes"] and plant.modes[activity, slot[FURNACE]]["supply"] != NONE:
        row = len(plant.resources) + plant.modes[activity, slot[FURNACE]]["supply"]
        unbook(board, row, activity, max(given_steps(board, activity), 1) + 1)
