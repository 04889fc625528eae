"""A problem as record arrays, and the board of who is busy when, for the compiled searches."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from foundry.energetic.compiled import inner
from foundry.planning.draft import MELT, MELTED, Draft, Problem

Records = NDArray[Any]

NEVER_S = 2**29
FIXED = -1  # the owner of downtime and of time off shift


def record(whole: str, real: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


# Where a job is: its furnace, its four events, its operators.
SLOT = record("furnace load_s melt_s melted_s unload_s loader unloader")
JOB = record(
    "load_s unload_s release_s due_s max_hold_s alloy pinned_s loaded melting modes", "weight"
)
MODE = record("shortest_s longest_s", "min_kw max_kw hold_kw energy_kws")
FURNACE = record("alloy emptied_s operators")
BREAK = record("operator earliest_s latest_s length_s")


class Plant(NamedTuple):
    jobs: Records
    modes: Records  # by job and furnace; longest_s is -1 where the job may not go
    choices: Records  # by job: its furnaces
    furnaces: Records
    crews: Records  # by furnace: its operators
    breaks: Records
    changeovers_s: Records  # by alloy before and after; alloy 0 is none
    links: Records  # by job: j + 1 if it waits for j, -(j + 1) if j waits for it, then zeros
    interval_s: int


class Board(NamedTuple):
    """The tasks on each furnace, then on each operator, in no order."""

    from_s: Records
    to_s: Records
    owner: Records
    filled: Records  # how many tasks each row has


def plant_arrays(problem: Problem) -> Plant:
    day = problem.day
    named = sorted({alloy for pair in day.changeovers_s for alloy in pair if alloy})
    alloys = {name: number for number, name in enumerate(named, 1)}
    changeovers_s = np.zeros((len(alloys) + 1,) * 2, np.int64)
    for (before, after), seconds in day.changeovers_s.items():
        changeovers_s[alloys[before or ""], alloys[after or ""]] = seconds
    modes = np.zeros((len(day.jobs), len(day.furnaces)), MODE)
    modes["longest_s"] = -1
    links: list[list[int]] = [[] for _ in day.jobs]
    cap_s = min(4_000_000 // max(len(day.jobs), 1) * day.interval_s, day.last_s)  # bounds memory
    jobs = []
    for index, job in enumerate(day.jobs):
        for mode in job.modes:
            longest_s = max(min(mode.longest_s, cap_s), mode.shortest_s)
            power = (mode.min_kw, mode.max_kw, mode.hold_kw, mode.net_kws)
            modes[index, mode.furnace] = (mode.shortest_s, longest_s, *power)
        for other in job.after:
            links[index].append(other + 1)
            links[other].append(-index - 1)
        times_s = (job.load_s, job.unload_s, job.release_s, min(job.due_s, NEVER_S))
        max_hold_s = NEVER_S if job.max_hold_s is None else job.max_hold_s
        state = (-1 if job.pinned_s is None else job.pinned_s, job.loaded, job.melting)
        alloy = alloys.get(job.alloy or "", 0)
        jobs.append((*times_s, max_hold_s, alloy, *state, len(job.modes), job.weight))
    furnaces = [(alloys.get(f.alloy or "", 0), f.emptied_s, len(f.operators)) for f in day.furnaces]
    breaks = [
        (b.operator, b.earliest_s, b.latest_end_s - b.length_s, b.length_s) for b in day.breaks
    ]
    return Plant(
        jobs=np.array(jobs, JOB),
        modes=modes,
        choices=_padded([[mode.furnace for mode in job.modes] for job in day.jobs]),
        furnaces=np.array(furnaces, FURNACE),
        crews=_padded([list(furnace.operators) for furnace in day.furnaces]),
        breaks=np.array(breaks, BREAK),
        changeovers_s=changeovers_s,
        links=_padded(links),
        interval_s=day.interval_s,
    )


def empty_board(problem: Problem, until_s: float) -> Board:
    """The downtime and the time off shift up to `until_s`, with room for all the work."""
    day = problem.day
    away = [furnace.down for furnace in day.furnaces] + [who.off_shift for who in day.operators]
    blocks = [[window for window in windows if window[0] <= until_s] for windows in away]
    shape = (len(blocks), max(map(len, blocks)) + 2 * len(day.jobs) + len(day.breaks) + 1)
    from_s, to_s = np.zeros(shape, np.int32), np.zeros(shape, np.int32)
    for row, windows in enumerate(blocks):
        for column, window in enumerate(windows):
            from_s[row, column], to_s[row, column] = window
    return Board(from_s, to_s, np.full(shape, FIXED), np.array([len(b) for b in blocks], np.int64))


def power_table(plant: Plant) -> Records:
    """Room for what each melt adds to each interval it touches."""
    longest_s = int(plant.modes["longest_s"].max(initial=0))
    return np.zeros((len(plant.jobs), longest_s // plant.interval_s + 3))


def slots_of(draft: Draft) -> Records:
    table = np.column_stack([draft.furnace, draft.times_s.round(), draft.crew])
    return np.ascontiguousarray(table, np.int64).view(SLOT).ravel()


def draft_of(plant: Plant, slots: Records, breaks_s: Records, kw: Records) -> Draft:
    table = slots.view(np.int64).reshape(len(slots), len(SLOT.names or ())).copy()
    times_s = table[:, 1:5]
    spans = -(-times_s[:, MELTED] // plant.interval_s) - times_s[:, MELT] // plant.interval_s
    powers = tuple(kw[job, :span].copy() for job, span in enumerate(spans))
    return Draft(table[:, 0], times_s.astype(float), table[:, 5:], breaks_s.astype(float), powers)


def _padded(rows: list[list[int]]) -> Records:
    table = np.zeros((len(rows), max(map(len, rows), default=0)), np.int64)
    for row, values in zip(table, rows, strict=True):
        row[: len(values)] = values
    return table


@inner
def book(board: Board, row: int, from_s: int, to_s: int, owner: int) -> None:
    column = board.filled[row]
    board.from_s[row, column] = from_s
    board.to_s[row, column] = to_s
    board.owner[row, column] = owner
    board.filled[row] = column + 1


@inner
def uniform(dice: Records) -> float:
    """The next number in [0, 1) from an xorshift generator, whose state is `dice[0]`."""
    state = dice[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    dice[0] = state
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inner
def below(dice: Records, count: int) -> int:
    return int(uniform(dice) * count)


def new_dice(random: np.random.Generator) -> Records:
    return random.integers(1, 2**63, 1, np.uint64)
