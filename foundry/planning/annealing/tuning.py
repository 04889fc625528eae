"""The odds and thresholds of the searches, all in one place; and the stages of a run."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.planning.run.budget import Budget


class LoadMoves(NamedTuple):
    """How often each move of load annealing is tried. Each is a function of that name."""

    move_start: float = 13
    move_end: float = 13
    move_melt: float = 6
    slide_melt: float = 2
    change_wait: float = 3.6
    change_hold: float = 2.4
    change_furnace: float = 2
    return_to_force: float = 2  # if there is no plan in force, it sets the power afresh
    reinsert: float = 8
    hand_over_furnace: float = 10
    hand_over_power: float = 8
    swap_furnaces: float = 4
    swap_keeping_lengths: float = 12
    swap_places: float = 12
    move_run: float = 4
    rotate_run: float = 4
    exchange_runs: float = 4


class OrderMoves(NamedTuple):
    """How often each move of order annealing is tried. Each is a function of that name."""

    bring_forward: float = 20
    put_off: float = 20
    swap: float = 20
    swap_with_furnaces: float = 15
    exchange_runs: float = 8
    move_run: float = 12
    change_furnace: float = 10
    change_wait: float = 6
    change_pace: float = 8


class Odds(NamedTuple):
    """The chances within a move."""

    to_nothing: float = 0.5  # a wait or a hold is dropped instead of changed
    both_ends: float = 0.3  # in a handover, the melt's far end moves too
    far_move: float = 0.25  # a job may go to any later place in the order, not only a near one
    near_places: float = 10.0  # how far a near place is, at most
    longest_run: float = 10.0  # of jobs that move together in the order
    reorder: float = 0.5  # two jobs that swap on one furnace keep their common start and end
    moves_per_place: int = 2  # in order annealing's sweep along the order
    added_gap_s: float = 0.0  # a move that adds this to the gaps is tried 1 time in e; 0: always
    any_furnace: float = 0.5  # a change of furnace is to whichever is ready first
    with_furnace: float = 0.2  # a job that moves in the order changes its furnace too


class Changeovers(NamedTuple):
    """Where lateness has a price, every late job pays for each gap before it.

    Then runs of jobs that follow each other well must move whole, and most moves can be turned
    down by their gaps alone.
    """

    temperature: float = 2.0  # its unit, in mean gaps that a furnace's late jobs pay for
    far_move: float = 0.7
    moves_per_place: int = 6
    move_run: float = 100


class Weights(NamedTuple):
    """What order annealing anneals, each against a second of lateness."""

    missed: float = 30.0  # a second past a window
    norm: float = 2.0  # the smooth maximum of the tardiness
    norm_stays: float = 1.2  # it counts what is within this many mean stays of the best maximum
    sharper_from: float = 0.5  # from this share of the annealing it is the norm of power 8, not 4
    excess_beside_norm: float = 0.02
    total_beside_norm: float = 0.001
    total: float = 0.5  # when the maximum is held
    excess: float = 2.0  # above the maximum that is held


class Attempts(NamedTuple):
    """How `auto` draws its attempts. A pair is a range to draw from."""

    opening_share: float = 0.55  # of the time left, at most, for the first pass over a long horizon
    closing_share: float = 0.15  # of the time: it goes to the bill, which less lateness unsettles
    crowded_share: float = 0.15  # of the jobs: with more of them late, the whole order is at fault
    other_when_crowded: float = 0.1  # the chance of any tactic instead of anneal_load_sooner
    lateness_fading: float = 0.85  # each failure leaves this much of the chance to work on lateness
    lateness_at_least: float = 0.15
    merit_fading: float = 0.7  # what a tactic keeps of its merit at each try
    merit_at_least: float = 0.2
    first_annealings: float = 0.1  # the chance of any annealing, not one that has done well
    other_reordering: float = 0.1  # likewise
    effort_growth: tuple[float, float] = (0.7, 2.2)  # times the root of the passes made
    restarts: tuple[float, ...] = (0.1, 0.3, 1.0)  # of order annealing's first temperature
    last_restart: float = 0.15  # for a reordering that has less time than an earlier one had
    again_from: tuple[float, ...] = (0.3, 0.5, 1.0, 1.0, 1.0)  # values of Annealing.start
    sooner_from: tuple[float, ...] = (0.0, 0.0, 0.0, 0.3, 1.0)
    sooner_by: float = 0.2  # at most, of the maximum tardiness or, if less, of this many melts:
    sooner_melts: float = 2.0
    sooner_by_s: tuple[float, float] = (1, 120)  # on top of that
    sooner_for_all: float = 0.7  # the chance that every job may be as late as the new maximum
    sooner_effort: tuple[float, float] = (4, 8)  # on a crowded day
    reordering_stalls: int = 2  # after these, a crowded day with a crew goes to load annealing
    reordering_effort: tuple[float, float] = (8, 30)  # where there are two ways: first, and at most
    dear_lateness: float = 0.25  # of the cost: with a price on lateness, crowded is above this
    finishing_effort: float = 3.0  # of the load annealing that follows a less late solution
    opening_lateness_effort: float = 8.0
    finishing_from: tuple[float, ...] = (0.3, 1.0)  # in turn, until one has helped
    crewless_hope: float = 1.1  # a crewless solution is followed up if at most this times as late
    crewless_leeway_s: int = 300  # what the crew may add to it
    crewless_from: float = 0.45
    crewless_effort: float = 4.0
    crewless_tries: int = 3
    repair_leeway_s: int = 3600  # step 2 takes back much of what step 1 adds
    # How much later a job may become if lateness has a price. A little keeps the order tidy.
    priced_late_s: tuple[int, ...] = (300, 900, 1800, 3600, 6 * 3600)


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
    strict_clashes: tuple[float, ...] = (3, 10, 40)  # their price in a strict one's added stages
    anywhere: float = 1.0  # the reanneals that go anywhere, for each that goes where the cost is


class Replanning(NamedTuple):
    """What is different in load annealing when there is a schedule in force."""

    stickiness: float = 3.0  # a move costs at least this many times the temperature
    last_temperature: float = 0.1  # in the cost of a move; but at least a tenth of the usual
    return_to_force: float = 12
    reannealing: Reannealing = Reannealing(activities=6, fringe=6, at_once=2, anywhere=0.3)
    moves_per_late_s: float = 0.05  # the price of lateness in mending, if it has none


@dataclass(frozen=True)
class Annealing:
    """Load annealing's course. Each pair runs geometrically from its first value to its last.

    The unit of cost is a minute of melting in the wrong place, so it scales with the tariff.
    """

    temperature: tuple[float, float] = (4.0, 0.05)
    clash_per_min: tuple[float, float] = (0.7, 3.0)
    # An overrun is first priced at this many times the spread of energy prices, and no more:
    # at its real price the search could not trade cheap intervals between melts.
    softness: tuple[float, float] = (0.7, 4.0)
    reach_s: tuple[float, float] = (2400, 300)
    start: float = 0.0  # how much of the annealing to skip, to keep the solution's broad shape
    # Slow melts, holding and an inefficient furnace waste energy. Such slots outnumber the thrifty
    # ones, so a search that still accepts most moves drifts to them, and later there is no room to
    # go back. At first, wasting a minute of melting therefore costs this many temperatures more.
    waste: float = 0.0
    reannealed: float = 0.65  # of the moves, once the main run has as many as a first try
    strict: bool = False  # each reanneal removes its own clashes, or is undone

    def varied(self, share: float, random: np.random.Generator) -> "Annealing":
        names = ("temperature", "clash_per_min", "softness", "reach_s")
        pairs = np.array([getattr(self, name) for name in names])
        varied = (pairs * random.lognormal(0, share, pairs.shape)).tolist()
        waste = self.waste * random.lognormal(0, 2 * share)
        return replace(self, waste=waste, **dict(zip(names, map(tuple, varied), strict=True)))  # type: ignore[arg-type]


def between(ends: tuple[float, float], done: Floats) -> Floats:
    return np.asarray(ends[0] * (ends[1] / ends[0]) ** done, np.float64)


@dataclass(frozen=True)
class Tuning:
    load_moves: LoadMoves = field(default_factory=LoadMoves)
    order_moves: OrderMoves = field(default_factory=OrderMoves)
    changeovers: Changeovers = field(default_factory=Changeovers)
    reannealing: Reannealing = field(default_factory=Reannealing)
    replanning: Replanning = field(default_factory=Replanning)
    weights: Weights = field(default_factory=Weights)
    attempts: Attempts = field(default_factory=Attempts)
    odds: Odds = field(default_factory=Odds)
    # The first runs to try. Low softness suits a day with avoidable overruns and varying prices. A
    # plan packed early takes a high temperature to spread out. The others suit tight furnaces.
    annealings: tuple[Annealing, ...] = (
        Annealing((1.9, 0.05), (0.28, 2.5), (2.0, 10.0), (2800, 450), waste=7),
        Annealing(temperature=(9.0, 0.1), waste=3),
        Annealing((1.5, 0.05), (0.3, 3.0), (3.0, 40.0)),
    )
    # For attempts on lateness, which waste may lessen, and for mending.
    unbiased: Annealing = Annealing((1.9, 0.05), (0.28, 2.5), (2.0, 10.0), (2800, 450))
    # For the first pass over a long horizon, which has no time to repair clashes or for step 2.
    long_horizon: Annealing = Annealing((4.0, 0.05), (1.0, 8.0), (2.0, 40.0))
    variation: float = 0.2  # each attempt varies each value of its annealing by about this share
    # Each is a place between the bound's peak and the present one, and a share of its price.
    peak_kinks: tuple[tuple[float, float], ...] = ((0, 0.15), (0.3, 0.15), (0.6, 0.15), (0.9, 0.15))
    cap_steepness: float = 2.0  # a kW above the cap, against one above the subscription
    hopeless: float = 8.0  # a move that adds this many units in clashes is dropped unpriced
    load_moves_per_job: int = 3000  # in a first try; later ones take longer
    order_moves_per_job: int = 800
    clash_rounds: int = 8  # at the end of load annealing; each doubles the price of a clash
    least_stages: int = 40  # of an annealing; the clock is read between stages
    moves_per_stage: int = 40_000  # at most
    # Order annealing's first and last temperature, in mean melts by which a mean job is later.
    order_temperature: tuple[float, float] = (0.25, 0.005)
    last_for_maximum: float = 0.01  # below this the order is settled, and step 2 does the rest


TUNING = Tuning()


def thresholds(shares: tuple[float, ...] | Floats) -> Floats:
    return np.asarray(np.cumsum(shares) / np.sum(shares), np.float64)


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
