"""The plain arrays that retiming works on. Day 0 goes as planned; the other days have slips."""

from typing import NamedTuple

from foundry.arrays import Floats, Ints, Records, record

LINEAR, PEAK, ROOT_SUM_SQUARE = range(3)


# `turn` is its place in an order in which every wait points back, and `reach` the last turn that
# waits for it. `job` is -1 for a break, and `in_force_s` where a replan has no earlier time.
EVENT = record(floats="earliest_s latest_s in_force_s", ints="job turn reach first_wait last_wait")
LAG = record(floats="least_s", ints="first second")
JOB = record(
    # Set-points are multiples of `step_kw`, and each but the last stays for `stay_s`.
    floats="min_kw max_kw hold_kw loss_kw step_kw stay_s unload_by_s weight",
    ints="supply",
)
DRAW = record(floats="from_s to_s kw", ints="supply")  # what is already spoken for
CHARGE = record(floats="price_per_kw so_far_kw", ints="rule")
# How many set-points a melt has, and what the job adds to the score apart from the bill.
MELT_STATE = record(floats="missed_s cost", ints="count")


class FixedOrders(NamedTuple):
    """What no move changes."""

    events: Records
    in_turn: Ints
    waits: Records  # the lags that push their second event
    checks: Records  # those that point back in time, and can only be missed
    jobs: Records
    supplies_kw: Floats
    drawn: Records
    cap_kw: Floats  # by interval, as is the next
    cost_per_kw: Floats
    charges: Records
    level_kw: Floats  # by charge and interval: where it begins; inf where it does not apply
    interval_s: float
    settled_late_s: float


class Timetable(NamedTuple):
    """What is decided, and what follows from it."""

    wished_s: Floats  # by event: it is planned for then, or as soon after as the rules allow
    until_s: Floats  # by job and set-point; the last one lasts for ever
    kw: Floats
    melts: Records
    times_s: Floats  # by event and day
    load_kw: Floats  # by interval and day
    fed_kw: Floats  # by supply, interval and day: what its furnaces want, which may be too much
    overload_kws: Floats  # of the supplies as planned, by interval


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
    """What a trial differs in from the current timetable, and room to work in."""

    events: Ints  # 1 where it does
    jobs: Ints  # 1 for other times on some days; 2 for another melt on all of them
    turns: Ints  # the first and the last
    intervals: Ints  # the first, and one past the last
    by_day: Floats  # two rows
    near: Ints  # jobs
    # By event and day: the seconds that its task overruns; for MELTED, the kW·s that it needs.
    slips: Floats
