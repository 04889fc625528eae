"""The values that steer the grouping. A pair is for the start of an annealing and for its end.

Costs are in units of what one mean heat can gain by melting in the cheapest hours.
"""

from dataclasses import dataclass

Pair = tuple[float, float]


@dataclass(frozen=True)
class Tuning:
    # Shift, pace, reinsert, swap places, give, trade, split and merge.
    move_shares: tuple[float, ...] = (3, 2, 1.5, 1.5, 4, 4, 0.7, 0.7)
    moves_per_heat: int = 40_000
    stages: int = 200
    temperature: Pair = (0.15, 0.002)
    reach_s: Pair = (5400, 900)
    stiffness: Pair = (0.1, 4.0)
    late_per_min: Pair = (0.01, 0.3)
    heat: float = 0.06
    changeover: float = 0.01
    tight: float = 0.1  # for a full heat with no time to spare in its window
    pad_s: float = 120  # after each heat, for the waits that a sketch does not have
    # Of the room under a limit: what is left unused, and the excess that is as dear as a dear hour.
    margin: float = 0.02
    softness: float = 0.05
    crew_use: float = 0.85  # the most of a crew's time, or of a piece of equipment's
    again_from: float = 0.45  # where an annealing starts if it has a schedule to start from

    # Of the time limit: for all the tries together, and of a try for its sketch.
    time_share: float = 0.45
    sketch_share: float = 0.4
    try_s_per_heat: float = 0.14
    most_tries: int = 5


TUNING = Tuning()
