"""The plain arrays that fitting works on. Day 0 goes as planned; the other days have slips."""

from typing import Any, NamedTuple

import numpy as np

from foundry.energetic.compiled import Floats, Ints

Table = Any  # a numpy record array, whose fields a type checker cannot see

LOAD, MELT, MELTED, UNLOAD = range(4)  # as in the pieces, whose edits must not recompile this
LINEAR, PEAK, ROOT_SUM_SQUARE = range(3)


def _columns(floats: str, ints: str = "") -> np.dtype[np.void]:
    return np.dtype([(n, "f8") for n in floats.split()] + [(n, "i8") for n in ints.split()])


# `turn` is its place in an order in which every wait points back, and `reach` the last turn that
# waits for it. `job` is -1 for a loose event, and `in_force_s` where a replan has no earlier time.
EVENT = _columns("earliest_s latest_s in_force_s", "job turn reach first_wait last_wait")
LAG = _columns("least_s", "first second")
JOB = _columns(
    # Set-points are multiples of `step_kw`, and each but the last stays for `stay_s`.
    "min_kw max_kw hold_kw loss_kw step_kw stay_s unload_by_s weight",
    "feeder",
)
DRAW = _columns("from_s to_s kw", "feeder")  # what is already spoken for
CHARGE = _columns("price_per_kw so_far_kw", "rule")
# How many set-points a melt has, and what the job adds to the score apart from the bill.
MELT_STATE = _columns("missed_s cost", "count")


class Frame(NamedTuple):
    """What no move changes."""

    events: Table
    in_turn: Ints
    waits: Table  # the lags that push their second event
    checks: Table  # those that point back in time, and can only be missed
    jobs: Table
    feeders_kw: Floats
    drawn: Table
    cap_kw: Floats  # by interval, as is the next
    cost_per_kw: Floats
    charges: Table
    level_kw: Floats  # by charge and interval: where it begins; inf where it does not apply
    interval_s: float
    settled_late_s: float


class Sheet(NamedTuple):
    """What is decided, and what follows from it."""

    wished_s: Floats  # by event: it is planned for then, or as soon after as the rules allow
    until_s: Floats  # by job and set-point; the last one lasts for ever
    kw: Floats
    melts: Table
    times_s: Floats  # by event and day
    load_kw: Floats  # by interval and day
    fed_kw: Floats  # by feeder, interval and day: what its furnaces want, which may be too much
    overload_kws: Floats  # of the feeders as planned, by interval


class Prices(NamedTuple):
    """What a score is made of, beside the bill."""

    missed_per_s: float  # a rule, as planned
    overdue_per_s: float  # planned lateness beyond the next two
    most_late_s: float
    total_late_s: float
    late_per_s: float  # the mean over the days, by weight
    charge_share: float  # of the charges' real prices
    set_point: float
    brief_set_point: float  # under a minute, which no melter can follow
    hold_per_kws: float
    move: float  # of a job, when replanning


class Changes(NamedTuple):
    """What a trial differs in from the current sheet, and room to work in."""

    events: Ints  # 1 where it does
    jobs: Ints  # 1 for other times on some days; 2 for another melt on all of them
    turns: Ints  # the first and the last
    intervals: Ints  # the first, and one past the last
    by_day: Floats  # two rows
    near: Ints  # jobs
    # By event and day: the seconds that its task overruns; for MELTED, the kW·s that it needs.
    slips: Floats
