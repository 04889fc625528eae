"""A schedule as the plain arrays that are played.

Heat h has three tasks: 3h + LOADING, 3h + MELTING and 3h + UNLOADING. Fields named `first_`
and `last_` slice another table.
"""

from typing import Any, NamedTuple

import numpy as np

from foundry.arrays import Floats, Records, record

LOADING, MELTING, UNLOADING = range(3)

TASK = record(
    # `amount` is what slips: seconds of work, or a melt's kW·s net of its heat loss.
    # `needs_s` is the work that starting it commits the furnace to.
    # In a past that is played from reports, a melt ends by `cut_s`, unless that is 0, and on a
    # whole second, if `whole_s`.
    floats="start_s amount needs_s earliest_end_s least_kw most_kw planned_end_s cut_s "
    "ladling_share",  # of an unloading, for which the furnace still holds
    # -1 stands for none in `job`, in `then`, the furnace's next task, and in `ends_after`.
    ints="job then ends_after begun whole_s "
    "first_step first_wait last_wait first_closed last_closed",
)
# A melt's last step lasts for ever. As planned, the melt has gained `gained_kws` by `from_s`.
STEP = record(floats="until_s kw from_s gained_kws")
WAIT = record(floats="lag_s", ints="task")  # for that task's end, and so much longer
CLOSED = record(
    floats="from_s to_s", ints="whole"
)  # to a late task's start; if `whole`, to all it needs
DRAW = record(floats="from_s to_s kw", ints="supply")  # by the day before's heats
STANDBY = record(floats="from_s to_s kw", ints="down")  # a step of a start-up, or downtime
# These two also hold the state of the day that is being played. Supply 0 has no limit.
SUPPLY = record(floats="max_kw wanted_kw least_kw")
FURNACE = record(
    floats="hold_kw loss_kw ready_s left_kws needed_kws wanted_kw least_kw kw share "
    "idle_kw warm_s held_s emptied_s",  # it holds from `warm_s` until it is first loaded
    ints="supply first_task task step melting hurries turn "
    "stands_by first_standby last_standby was_loaded loaded",
)


TRACE = record(floats="from_s to_s kw", ints="task")  # a stretch of a melt, as it was played


class Control(NamedTuple):
    """The demand controller. Each furnace has its `turn` in shedding."""

    kw: Floats  # by interval; inf for none
    turns: int
    catch_up: bool
    reading_s: float  # 0 for an ideal one


class Tables(NamedTuple):
    tasks: Records
    steps: Records
    waits: Records
    closed: Records
    furnaces: Records
    supplies: Records
    draws: Records
    standby: Records


def table(columns: np.dtype[np.void], rows: list[Any]) -> Records:
    return np.array(rows, columns)


def no_tables() -> Tables:
    return Tables(
        *(table(c, []) for c in (TASK, STEP, WAIT, CLOSED, FURNACE, SUPPLY, DRAW, STANDBY))
    )
