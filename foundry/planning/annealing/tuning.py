"""The odds and thresholds of the searches, all in one place; and the stages of a run."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.planning.run.budget import Budget


class Odds(NamedTuple):
    """The chances within a move of order annealing. Its kinds of move are all equally likely."""

    far_move: float = 0.25  # a job may go to any later place in the order, not only a near one
    near_places: float = 10.0  # how far a near place is, and how long a run of jobs, at most
    moves_per_place: int = 2  # in the sweep along the order
    added_gap_s: float = 0.0  # a move that adds this to the gaps is tried 1 time in e; 0: always


class Changeovers(NamedTuple):
    """Where lateness has a price, every late job pays for each gap before it.

    Then runs of jobs that follow each other well must move whole, and most moves can be turned
    down by their gaps alone.
    """

    temperature: float = 2.0  # its unit, in mean gaps that a furnace's late jobs pay for
    far_move: float = 0.7
    moves_per_place: int = 6
    move_run: float = 8.0  # times as likely as another move


class Weights(NamedTuple):
    """What order annealing anneals, each against a second of lateness."""

    missed: float = 30.0  # a second past a window
    norm: float = 2.0  # the smooth maximum of the tardiness
    norm_stays: float = 1.2  # it counts what is within this many mean stays of the best maximum
    total: float = 0.5  # when the maximum is held; what is above that counts as the norm does


class Attempts(NamedTuple):
    """How `auto` shares out its attempts."""

    opening: float = 0.55  # of the time left, at most, for the first pass over a long horizon
    closing: float = 0.15  # of the time: it goes to the bill, which less lateness unsettles
    crowded: float = 0.15  # of the jobs: with more of them late, the whole order is at fault
    dear: float = 0.25  # of the cost: a price on lateness gets tactics of its own above this
    late_stalls: int = 3  # after these, lateness is worked on ever less often
    two_steps_from_s: float = 5.0  # a shorter search has no time for the two steps
    effort_growth: float = 1.5  # times the root of the passes made
    crowded_effort: float = 5.0
    finishing_effort: float = 3.5  # of the load annealing that follows a less late order
    part_way: float = 0.4  # the start of an annealing that is to keep the solution's broad shape
    coolest: float = 0.25  # of the usual temperatures, for reanneals of a good solution
    last_restart: float = 0.15  # for a reordering that has less time than an earlier one had
    sooner_by: float = 0.2  # of the maximum tardiness, at most, is what one attempt aims to save
    crew_delay_s: int = 300  # what the crew may add to an order that was made without it
    priced_late_s: int = 6 * 3600  # how much later a job may become if lateness has a price


class Reannealing(NamedTuple):
    """A reanneal is a whole annealing of a few neighbours, which is undone unless it has helped."""

    activities: int = 11  # in a reanneal, on average
    moves_per_activity: int = 600
    stages: int = 8
    at_once: int = 6  # reanneals, before the cost is looked at again
    fringe: int = 9  # more activities, which join in the second half to take up the change
    tolerance: float = 4.0  # a worse end may stay, as at this many times the last temperature
    stuck_s: float = 60.0  # a clash that a clash round has left this long is reannealed
    per_clash_round: int = 6  # at most


class Replanning(NamedTuple):
    """What is different in load annealing when there is a schedule in force."""

    stickiness: float = 3.0  # a move costs at least this many times the temperature
    last_temperature: float = 0.1  # in the cost of a move; but at least a tenth of the usual
    reannealing: Reannealing = Reannealing(activities=6, fringe=6, at_once=2)
    moves_per_late_s: float = 0.05  # the price of lateness in mending, if it has none


@dataclass(frozen=True)
class Annealing:
    """Load annealing's course. Each pair runs geometrically from its first value to its last.

    The unit of cost is a minute of melting in the wrong place, so it scales with the tariff.
    """

    temperature: tuple[float, float]
    clash_per_min: tuple[float, float]
    # An overrun is first priced at this many times the spread of energy prices, and no more:
    # at its real price the search could not trade cheap intervals between melts.
    softness: tuple[float, float]
    start: float = 0.0  # how much of the annealing to skip, to keep the solution's broad shape
    # Slow melts, holding and an inefficient furnace waste energy. Such slots outnumber the thrifty
    # ones, so a search that still accepts most moves drifts to them, and later there is no room to
    # go back. At first, wasting a minute of melting therefore costs this many temperatures more.
    waste: float = 0.0
    reannealed: float = 0.65  # of the moves, once the main run has as many as a first try
    strict: bool = False  # each reanneal removes its own clashes, or is undone


def between(ends: tuple[float, float], done: Floats) -> Floats:
    return np.asarray(ends[0] * (ends[1] / ends[0]) ** done, np.float64)


@dataclass(frozen=True)
class Tuning:
    changeovers: Changeovers = field(default_factory=Changeovers)
    reannealing: Reannealing = field(default_factory=Reannealing)
    replanning: Replanning = field(default_factory=Replanning)
    weights: Weights = field(default_factory=Weights)
    attempts: Attempts = field(default_factory=Attempts)
    odds: Odds = field(default_factory=Odds)
    # Soft suits a day with avoidable overruns and varying prices, and steep one of tight furnaces.
    # A plan that is packed early takes a hot one to spread out.
    annealings: tuple[Annealing, Annealing, Annealing] = (
        Annealing((1.9, 0.05), (0.28, 2.5), (2.0, 10.0), waste=7),
        Annealing((1.5, 0.05), (0.3, 3.0), (3.0, 40.0)),
        Annealing((9.0, 0.1), (0.7, 3.0), (0.7, 4.0), waste=3),
    )
    # For the first pass over a long horizon, which has no time to repair clashes or for step 2.
    long_horizon: Annealing = Annealing((7.0, 0.05), (1.0, 8.0), (2.0, 40.0))
    reach_s: tuple[float, float] = (2500, 300)  # of a move in load annealing, first and last
    peak_kinks: int = 4  # between the bound's peak and the present one
    peak_share: float = 0.6  # of its price, that they have together
    cap_steepness: float = 2.0  # a kW above the cap, against one above the subscription
    hopeless: float = 8.0  # a move that adds this many units in clashes is dropped unpriced
    load_moves_per_job: int = 3000  # in a first try; later ones take longer
    order_moves_per_job: int = 800
    clash_rounds: int = 8  # at the end of load annealing; each doubles the price of a clash
    least_stages: int = 40  # of an annealing; the clock is read between stages
    moves_per_stage: int = 40_000  # at most
    # Order annealing's first and last temperature, in mean melts by which a mean job is later.
    order_temperature: tuple[float, float] = (0.25, 0.005)


TUNING = Tuning()


def stages(moves: int, budget: Budget) -> Iterator[tuple[float, int]]:
    """For each stage, the share of the annealing that is done, and its moves."""
    count = max(TUNING.least_stages, moves // TUNING.moves_per_stage)
    began, allowed_s = time.monotonic(), max(budget.left_s, 1e-3)
    for stage in range(count):
        # If the moves would outlast the budget, the clock sets the pace instead.
        hurried = 1.1 * (time.monotonic() - began) / allowed_s - 0.1
        done = min(max(stage / (count - 1), hurried), 1.0)
        yield done, moves // count
        if done == 1 or budget.spent:
            return
