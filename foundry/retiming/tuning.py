"""The odds, prices and shares of time of retiming, all in one place.

Prices are in units of a mean job's part of the bill, so that they scale with the tariff. Each
pair runs geometrically from the start of an annealing to its end.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

Pair = tuple[float, float]


class Moves(NamedTuple):
    """How often each move is tried."""

    move_melt: float = 12
    move_start: float = 14
    move_change: float = 10
    merge: float = 8
    change_power: float = 22
    change_part: float = 16  # of a set-point's time
    trade_power: float = 18  # with a melt that runs beside it


@dataclass(frozen=True)
class Course:
    """One kind of annealing."""

    temperature: Pair
    days: Pair  # drawn afresh for every stage, so that nothing is fitted to a few of them
    charge_share: Pair  # at their real price from the start, charges would freeze the search
    missed_per_s: Pair
    overdue_per_s: Pair
    moves_per_job: int  # at most; with `rounds`, a tenth of this for each
    stage_moves: int  # the clock is read between stages


@dataclass(frozen=True)
class Tuning:
    moves: Moves = field(default_factory=Moves)
    for_slips: Course = Course(
        (0.015, 0.0005), (32, 300), (0.3, 1.0), (0.05, 50), (0.03, 10), 60_000, 800
    )
    for_set_points: Course = Course(
        (0.03, 0.001), (1, 1), (0.01, 1.0), (0.02, 50), (0.002, 1), 100_000, 8000
    )
    set_point: float = 0.002
    brief_set_point: float = 0.1
    hold_per_s: float = 1e-6  # only breaks ties
    late_per_min: float = 0.15  # of mean lateness under slips, unless the scenario has a price
    strict_late_per_min: float = 2.0
    limit_per_percent: float = 0.1  # of an interval that slips take above `limit_kw`
    plateau_share: float = 1.0  # of a peak's price, on every interval that is above the old peak
    plain_step_share: float = 0.002  # of a furnace's top power, if the scenario gives no step
    spare_set_points: int = 4  # that a melt may gain on the solution's most
    spare_intervals: int = 12  # past the solution's end

    second_skip: float = 0.3  # of the annealing, for a solution that has been fitted before

    # Shares of what is left, at each point, of retiming's own time.
    set_point_tries: tuple[float, ...] = (0.55, 0.6, 0.95)


TUNING = Tuning()
