"""A schedule as the plain arrays that are played.

Heat h has three tasks: 3h + LOAD, 3h + MELT and 3h + UNLOAD. Fields named `first_` and `last_`
slice another table.
"""

from typing import Any, NamedTuple

import numpy as np

LOAD, MELT, UNLOAD = range(3)
Table = Any  # a numpy record array, whose fields a type checker cannot see


def _columns(floats: str, ints: str = "") -> np.dtype[np.void]:
    return np.dtype([(n, "f8") for n in floats.split()] + [(n, "i8") for n in ints.split()])


TASK = _columns(
    # `amount` is what slips: seconds of work, or a melt's kW·s net of its heat loss.
    # `needs_s` is the work that starting it commits the furnace to.
    "start_s amount needs_s earliest_end_s least_kw",
    # -1 stands for none in `job`, in `then`, the furnace's next task, and in `ends_after`.
    "job then ends_after begun first_step first_wait last_wait first_closed last_closed",
)
STEP = _columns("until_s kw")  # a melt's last step lasts for ever
WAIT = _columns("lag_s", "task")  # for that task's end, and so much longer
CLOSED = _columns("from_s to_s", "whole")  # to a late task's start; if `whole`, to all it needs
DRAW = _columns("from_s to_s kw", "supply")  # by the day before's heats
# These two also hold the state of the day that is being played. Supply 0 has no limit.
SUPPLY = _columns("max_kw wanted_kw least_kw")
FURNACE = _columns(
    "hold_kw loss_kw ready_s left_kws wanted_kw least_kw kw", "supply first_task task step melting"
)


class Tables(NamedTuple):
    tasks: Table
    steps: Table
    waits: Table
    closed: Table
    furnaces: Table
    supplies: Table
    draws: Table


def table(columns: np.dtype[np.void], rows: list[Any]) -> Table:
    return np.array(rows, columns)


def no_tables() -> Tables:
    return Tables(*(table(c, []) for c in (TASK, STEP, WAIT, CLOSED, FURNACE, SUPPLY, DRAW)))
