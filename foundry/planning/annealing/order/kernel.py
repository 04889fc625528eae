"""Compiled annealing of an order and its policies.

It sweeps along the order, so that a move is placed only from the first place that it changes, and
is given up once it cannot be accepted.
"""

import math
from typing import Any, NamedTuple

from foundry.arrays import Records
from foundry.jit import by_reference, inlined, inner, lean
from foundry.model.events import UNLOAD
from foundry.planning.annealing.order.moves import propose
from foundry.planning.annealing.order.placing import place_activity, place_plainly
from foundry.planning.annealing.order.shop import Shop, unwind
from foundry.planning.annealing.tables import Plant, pick, uniform
from foundry.planning.annealing.tuning import Odds
from foundry.planning.problem.constraints import NONE


class Goal(NamedTuple):
    """The annealed cost is a sum with these weights."""

    missed: float  # per second
    norm: float = 0.0  # of a high norm of the excess, which is a smooth maximum
    squarings: int = 0  # 2 makes that the fourth-power norm
    total: float = 0.0
    weighted: float = 0.0
    excess: float = 0.0  # of the excess: the tardiness above `excess_from_s`
    excess_from_s: int = 0
    lateness_first: bool = True  # in choosing the best


class Sequence(NamedTuple):
    order: Records  # of activities
    policies: Records  # by activity
    tallies: Records  # before each place, and at the end
    freed_s: Records  # likewise, by furnace: the end of its last job


@inlined
def cost_of(goal: Goal, missed_s: float, norm: float, linear: float) -> float:
    for _ in range(goal.squarings if goal.norm else 0):
        norm = math.sqrt(max(norm, 0.0))
    return goal.missed * missed_s + goal.norm * norm + linear


@inlined
def advance(plant: Plant, shop: Shop, goal: Goal, trial: Sequence, place: int) -> None:
    """Place one more activity, and make the next tally."""
    trial.tallies[place + 1] = trial.tallies[place]
    for furnace in range(trial.freed_s.shape[1]):
        trial.freed_s[place + 1, furnace] = trial.freed_s[place, furnace]
    before, tally, activity = trial.tallies[place], trial.tallies[place + 1], trial.order[place]
    own = plant.activities[activity]
    if shop.plain:
        place_plainly(plant, shop, tally, activity, trial.policies[activity]["furnace"])
        placed = True
    else:
        placed = place_activity(plant, shop, tally, before, trial.order, trial.policies, place)
    if placed and own["modes"]:
        end_s = shop.times_s[own["event"] + UNLOAD] + own["tail_s"]
        trial.freed_s[place + 1, shop.furnace[activity]] = end_s
        late_s = end_s - own["due_s"]
        if late_s > 0:
            excess_s = max(late_s - goal.excess_from_s, 0)
            tally["most_s"], norm = max(tally["most_s"], late_s), 1.0 * excess_s
            for _ in range(goal.squarings):
                norm *= norm
            tally["total_s"] += late_s
            tally["weighted_s"] += own["weight"] * late_s
            tally["norm"] += norm
            slope = goal.total + goal.weighted * own["weight"]
            tally["linear"] += slope * late_s + goal.excess * excess_s
            tally["slope"] += slope + (goal.excess if excess_s else 0.0)


@inner
def stays_within(
    plant: Plant,
    shop: Shop,
    goal: Goal,
    sequences: tuple[Sequence, Sequence],
    span: tuple[int, int],
    allowed: float,
) -> int:
    """Place the trial from the first changed place on, and return how far it got.

    Past the last changed place it is given up if it would cost more than `allowed`, even with all
    the rest as much sooner as the furnace that has gained most.
    """
    current, trial = sequences
    count = len(trial.order)
    end = current.tallies[count]
    for place in range(span[0], count):
        advance(plant, shop, goal, trial, place)
        new, old, gain_s = trial.tallies[place + 1], current.tallies[place + 1], 0
        if place >= span[1]:
            for furnace in range(trial.freed_s.shape[1]):
                sooner_s = current.freed_s[place + 1, furnace] - trial.freed_s[place + 1, furnace]
                gain_s = max(gain_s, sooner_s)
            missed_s = new["missed_s"] + (0 if gain_s else end["missed_s"] - old["missed_s"])
            norm = new["norm"] + end["norm"] - old["norm"]
            linear = new["linear"] + end["linear"] - old["linear"]
            slope = end["slope"] - old["slope"] + (goal.norm if end["norm"] > old["norm"] else 0.0)
            if cost_of(goal, missed_s, norm, linear) - slope * gain_s > allowed:
                return place + 1
        elif cost_of(goal, new["missed_s"], new["norm"], new["linear"]) > allowed:
            return place + 1
    return count + 1


@inner
def gaps_s(plant: Plant, shop: Shop, sequence: Sequence, first: int, last: int) -> int:
    """The gaps on the furnaces in these places. Those before them must be placed."""
    for furnace in range(len(shop.kinds)):
        count = shop.filled[furnace]
        shop.kinds[furnace] = plant.resources[furnace]["kind_before"]
        if count:
            shop.kinds[furnace] = shop.bookings[furnace, count - 1]["kind"]
    total_s = 0
    for activity in sequence.order[first : last + 1]:
        furnace = sequence.policies[activity]["furnace"]
        if furnace != NONE:
            kind = plant.tasks[plant.activities[activity]["task"]]["kind"]
            total_s += plant.gaps_s[plant.resources[furnace]["table"], shop.kinds[furnace], kind]
            shop.kinds[furnace] = kind
    return total_s


@inlined
def is_better(goal: Goal, new: Any, old: Any) -> bool:
    if new["missed_s"] != old["missed_s"]:
        return bool(new["missed_s"] < old["missed_s"])
    if goal.lateness_first and new["most_s"] != old["most_s"]:
        return bool(new["most_s"] < old["most_s"])
    if goal.lateness_first and new["total_s"] != old["total_s"]:
        return bool(new["total_s"] < old["total_s"])
    return bool(goal.weighted * new["weighted_s"] < goal.weighted * old["weighted_s"])


@inner
def copy_from(source: Sequence, target: Sequence, first: int) -> None:
    for place in range(first, len(source.order)):
        target.policies[source.order[place]] = source.policies[source.order[place]]
        for furnace in range(source.freed_s.shape[1]):
            target.freed_s[place + 1, furnace] = source.freed_s[place + 1, furnace]
        target.order[place] = source.order[place]
        target.tallies[place + 1] = source.tallies[place + 1]


@inlined
def take_back(current: Sequence, trial: Sequence, first: int, last: int) -> None:
    for place in range(first, last + 1):
        trial.order[place] = activity = current.order[place]
        trial.policies[activity] = current.policies[activity]


@lean
def anneal_order(
    whole_plant: Plant,
    whole_shop: Shop,
    sequences: tuple[Sequence, Sequence, Sequence],
    goal: Goal,
    chances: tuple[Records, Odds, Records],
    moves: int,
    temperature: float,
    reach_s: float,
) -> None:
    """Anneal the first sequence, with the second for trials.

    The third keeps the best. The shop must be empty; it is left with the first's schedule.
    """
    plant, shop = by_reference(whole_plant), by_reference(whole_shop)
    current, trial = by_reference(sequences[0]), by_reference(sequences[1])
    best = by_reference(sequences[2])
    (thresholds, odds, stream), count = chances, len(current.order)
    copy_from(current, trial, 0)
    place, last, allowed = 0, count - 1, math.inf
    for move in range(moves + 1):
        if move:
            kind, policies = pick(stream, thresholds), trial.policies
            order, kept = trial.order, current.order
            last = propose(plant, order, kept, policies, place, kind, reach_s, odds, stream)
        if move and last != NONE and odds.added_gap_s:
            # Adding up gaps is far quicker than placing, and a move that adds to them seldom helps.
            reach = last + 2 * len(shop.kinds) - 1
            added_s = gaps_s(plant, shop, trial, place, reach)
            added_s -= gaps_s(plant, shop, current, place, reach)
            if added_s > -odds.added_gap_s * math.log(1 - uniform(stream)):
                take_back(current, trial, place, last)
                last = NONE
        if last != NONE:
            reached = stays_within(plant, shop, goal, (current, trial), (place, last), allowed)
            end = trial.tallies[count]
            cost = cost_of(goal, end["missed_s"], end["norm"], end["linear"])
            if reached > count and cost <= allowed:
                copy_from(trial, current, place)
                if is_better(goal, end, best.tallies[count]):
                    copy_from(trial, best, 0)
            else:
                take_back(current, trial, place, last)
            if not moves:
                return
            trial.tallies[-1] = trial.tallies[min(reached, count)]
            unwind(shop, trial.tallies[-1], trial.tallies[place])
        if move % odds.moves_per_place == 1:
            advance(plant, shop, goal, trial, place)
            place += 1
        if place == count:
            trial.tallies[-1], place = trial.tallies[count], 0
            unwind(shop, trial.tallies[-1], trial.tallies[0])
        end = current.tallies[count]
        allowed = cost_of(goal, end["missed_s"], end["norm"], end["linear"])
        allowed -= temperature * math.log(1 - uniform(stream))
