"""Levelling's compiled board: put a job on it or lift it off, and see how far it clashes.

Clashes on resources and feeders, and broken lags between jobs, are not forbidden but measured in
seconds.
"""

from typing import Any, NamedTuple

from foundry.energetic.compiled import inlined, inner
from foundry.planning.heuristics.plant import Plant, Records
from foundry.planning.problem.pieces import MELT, MELTED, NONE, ROUNDING_KW, UNLOAD

# A slot is a row: the times of a job's four events, its furnace, and its tasks' resources.
FURNACE, RESOURCES = 4, 5


class Level(NamedTuple):
    """The state of one annealing."""

    # The board: the tasks on each resource, then the melts and holds on each feeder, in no order.
    from_s: Records
    to_s: Records
    owner: Records  # NONE for what cannot move
    label: Records  # a task's kind, or on a feeder the kW
    filled: Records  # how many each row has
    slots: Records  # by owner; the furnace is LIFTED while a job is off the board
    kw: Records  # by job, and by interval from its first: what its melt adds to the mean
    site_kw: Records
    clashes_s: Records  # by owner, when stock was last taken
    cost_per_kw: Records  # by interval, below the first kink
    kinks_kw: Records  # by interval, ascending
    rises: Records  # what each kink adds to the slope
    earliest_s: Records  # by event
    latest_s: Records
    end_costs: Records  # by the number of intervals: the cost of the base load past the horizon
    sure_end_s: int  # the bill runs at least this far
    in_force: Records  # slots; empty unless replanning
    # On a feeder, a melt has even power unless it is still where it was given, with its own steps.
    given_slots: Records
    given_steps: Records  # in rows of from, to, kW
    first_step: Records  # by job, and one past the last
    moved: Records  # the owners of the move that is being tried
    spare_slots: Records
    spare_kw: Records


LIFTED = -2


@inlined
def overlap_s(level: Level, row: int, from_s: int, to_s: int) -> int:
    """How far the task would have to move to clear each one on the row, summed."""
    starts_s, ends_s = level.from_s[row], level.to_s[row]
    total_s = 0
    for column in range(level.filled[row]):
        total_s += max(min(ends_s[column] - from_s, to_s - starts_s[column]), 0)
    return total_s


@inlined
def book(level: Level, row: int, from_s: int, to_s: int, owner: int, label: float) -> None:
    column = level.filled[row]
    level.from_s[row, column], level.to_s[row, column] = from_s, to_s
    level.owner[row, column], level.label[row, column] = owner, label
    level.filled[row] = column + 1


@inlined
def swap_entries(level: Level, row: int, one: int, two: int) -> None:
    from_s, to_s, owner, label = (
        level.from_s[row],
        level.to_s[row],
        level.owner[row],
        level.label[row],
    )
    from_s[one], from_s[two] = from_s[two], from_s[one]
    to_s[one], to_s[two] = to_s[two], to_s[one]
    owner[one], owner[two] = owner[two], owner[one]
    label[one], label[two] = label[two], label[one]


@inlined
def unbook(level: Level, row: int, owner: int, count: int) -> None:
    """Take off so many of the owner's entries; they all go in the end."""
    column = level.filled[row]
    for _ in range(count):
        column -= 1
        while level.owner[row, column] != owner:
            column -= 1
        level.filled[row] -= 1
        swap_entries(level, row, column, level.filled[row])


@inner
def missing_gaps_s(plant: Plant, level: Level, row: int, from_s: int, to_s: int, kind: int) -> int:
    """The gap time that is lacking if the task comes between its neighbours on the resource."""
    resource = plant.resources[row]
    before, free_s, before_s = resource["kind_before"], resource["free_s"], -1
    after, until_s = resource["kind_after"], resource["until_s"]
    for column in range(level.filled[row]):
        start_s = level.from_s[row, column]
        if level.owner[row, column] == NONE:
            continue
        if before_s < start_s <= from_s:
            before_s, before, free_s = (
                start_s,
                int(level.label[row, column]),
                level.to_s[row, column],
            )
        elif from_s < start_s < until_s:
            until_s, after = start_s, int(level.label[row, column])
    table_s = plant.gaps_s[resource["table"]]
    return int(
        max(table_s[before, kind] - max(from_s - free_s, 0), 0)
        + max(table_s[kind, after] - max(until_s - to_s, 0), 0)
        - max(table_s[before, after] - max(until_s - free_s, 0), 0)
        + max(resource["free_s"] - from_s, to_s - resource["until_s"], 0)
    )


@inlined
def gather_near(level: Level, row: int, from_s: int, to_s: int) -> int:
    """Bring the entries that overlap this time to the row's end. Returns where they begin."""
    first = level.filled[row]
    for column in range(first - 1, -1, -1):
        if level.from_s[row, column] < to_s and level.to_s[row, column] > from_s:
            first -= 1
            swap_entries(level, row, column, first)
    return int(first)


@inlined
def overload_kws(
    level: Level, row: int, first: int, span_s: tuple[int, int], kw: float, max_kw: float
) -> float:
    """The energy that a draw adds above a feeder's cap, among its entries from `first` on."""
    excess_kws, (at_s, to_s) = 0.0, span_s
    while at_s < to_s:
        others_kw, until_s = 0.0, to_s
        for column in range(first, level.filled[row]):
            if level.from_s[row, column] > at_s:
                until_s = min(until_s, level.from_s[row, column])
            elif level.to_s[row, column] > at_s:
                others_kw += level.label[row, column]
                until_s = min(until_s, level.to_s[row, column])
        excess_kws += min(max(others_kw + kw - max_kw - 1e-6, 0.0), kw) * (until_s - at_s)
        at_s = until_s
    return excess_kws


@inlined
def given_steps(level: Level, job: int) -> int:
    """How many of its given steps the job draws from its feeder: all, or none."""
    slot, given = level.slots[job], level.given_slots[job]
    stays = slot[MELT] == given[MELT] and slot[MELTED] == given[MELTED]
    if stays and slot[FURNACE] == given[FURNACE]:
        return int(level.first_step[job + 1] - level.first_step[job])
    return 0


@inner
def put_on_feeder(plant: Plant, level: Level, job: int, priced: bool) -> float:
    """Book the job's melting and holding. Returns their overload, in seconds of the feeder."""
    slot, steps, excess_kws = level.slots[job], given_steps(level, job), 0.0
    mode = plant.modes[job, slot[FURNACE]]
    row, max_kw = len(plant.resources) + mode["feeder"], plant.feeders_kw[mode["feeder"]]
    first = gather_near(level, row, slot[MELT], slot[UNLOAD]) if priced else 0
    for number in range(max(steps, 1) + 1):
        from_s, to_s, kw = slot[MELTED], slot[UNLOAD], mode["hold_kw"]
        if number < steps:
            step = level.given_steps[level.first_step[job] + number]
            from_s, to_s, kw = int(step[0]), int(step[1]), step[2] - ROUNDING_KW
        elif not number:
            from_s, to_s = slot[MELT], slot[MELTED]
            kw = mode["net_kws"] / max(to_s - from_s, 1) + mode["loss_kw"]
        if priced:
            excess_kws += overload_kws(level, row, first, (from_s, to_s), kw, max_kw)
        book(level, row, from_s, to_s, job, kw)
    return float(excess_kws / max_kw)


@inlined
def freest(
    plant: Plant, level: Level, choice: Any, row: int, from_s: int, to_s: int
) -> tuple[int, int]:
    """The option with the least overlap, and that overlap. `row` wins a tie."""
    options = plant.options[choice["option"] : choice["option"] + choice["options"]]
    best, least_s = NONE, 0
    for option in options:
        if option == row:
            best, least_s = row, overlap_s(level, row, from_s, to_s)
    for option in options:
        if option != row and (best == NONE or least_s):
            own_s = overlap_s(level, option, from_s, to_s)
            if best == NONE or own_s < least_s:
                best, least_s = option, own_s
    return best, least_s


@inner
def put_on(plant: Plant, level: Level, owner: int, priced: bool, new: bool) -> float:
    """Book the owner's slot, and return its seconds of clash with what is on the board.

    A `new` slot's tasks take the resources that are most free.
    """
    own, slot, clash_s = plant.owners[owner], level.slots[owner], 0.0
    for number in range(own["tasks"]):
        task, row = plant.tasks[own["task"] + number], slot[RESOURCES + number]
        from_s, to_s = slot[task["begin"]], slot[task["end"]] + task["tail_s"]
        if new:
            choice = plant.choices[own["task"] + number, slot[FURNACE]]
            row, least_s = freest(plant, level, choice, row, from_s, to_s)
            slot[RESOURCES + number] = row
            clash_s += least_s
        elif priced and row != NONE:
            clash_s += overlap_s(level, row, from_s, to_s)
        if row != NONE:
            if priced and plant.resources[row]["table"]:
                clash_s += missing_gaps_s(plant, level, row, from_s, to_s, task["kind"])
            book(level, row, from_s, to_s, owner, 1.0 * task["kind"])
    if own["modes"] and plant.modes[owner, slot[FURNACE]]["feeder"] != NONE:
        clash_s += put_on_feeder(plant, level, owner, priced)
    for number in range(own["links"] if priced else 0):
        link = plant.links[own["link"] + number]
        other = level.slots[link["other"]]
        if other[FURNACE] != LIFTED:
            apart_s = link["sign"] * (other[link["other_step"]] - slot[link["step"]])
            clash_s += max(link["least_s"] - apart_s, 0)
    if own["modes"]:
        clash_s += max(slot[UNLOAD] - level.latest_s[own["event"] + UNLOAD], 0)
    return clash_s


@inner
def lift(plant: Plant, level: Level, owner: int) -> None:
    own, slot = plant.owners[owner], level.slots[owner]
    for number in range(own["tasks"]):
        if slot[RESOURCES + number] != NONE:
            unbook(level, slot[RESOURCES + number], owner, 1)
    if own["modes"] and plant.modes[owner, slot[FURNACE]]["feeder"] != NONE:
        row = len(plant.resources) + plant.modes[owner, slot[FURNACE]]["feeder"]
        unbook(level, row, owner, max(given_steps(level, owner), 1) + 1)
