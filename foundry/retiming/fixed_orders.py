"""From a solution's choices and orders to the tables that are fitted."""

import math
from collections import defaultdict

import numpy as np

from foundry.arrays import Floats, Records
from foundry.billing.bill import billed_kw
from foundry.model.day import Day
from foundry.model.events import MELT, MELTED
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of, with_orders_of
from foundry.retiming import tables as t
from foundry.retiming.tables import FixedOrders
from foundry.retiming.tuning import TUNING

Charge = tuple[tuple[float, float, int], Floats]  # a row of its table, and its levels
_RULES = {"linear": t.LINEAR, "peak": t.PEAK, "root-sum-square": t.ROOT_SUM_SQUARE}


def fixed_orders_of(
    day: Day, problem: Problem, solution: Solution, count: int, extra: list[Charge]
) -> FixedOrders:
    """Over `count` intervals. `extra` are charges that steer the search, and are not billed."""
    kept, meter = with_orders_of(problem, solution), problem.meter
    events = np.zeros(problem.events, t.EVENT)
    windows, jobs = windows_of(kept), len(problem.jobs)
    events["earliest_s"] = windows.earliest_s
    events["latest_s"] = np.minimum(windows.latest_s, count * meter.interval_s - 1)
    events["in_force_s"] = problem.in_force.times_s if problem.in_force else -1
    events["job"] = np.where(problem.event_activity < jobs, problem.event_activity, -1)
    in_turn, waits, checks = _lags(kept, solution, events)
    charges = [*_charges(problem, count), *extra]
    return FixedOrders(
        events=events,
        in_turn=np.array(in_turn, np.int64),
        waits=waits,
        checks=checks,
        jobs=_jobs(day, problem, solution),
        supplies_kw=np.array([supply.max_kw + 2 * SLACK_KW for supply in problem.supplies], float),
        drawn=np.array([(*d, i) for i, f in enumerate(problem.supplies) for d in f.drawn], t.DRAW),
        # Where the base load alone is above the cap, the windows keep all work away.
        cap_kw=np.maximum(meter.cap_kw, meter.base_kw)[:count],
        cost_per_kw=meter.cost_per_kw[:count].copy(),
        charges=np.array([row for row, _ in charges], t.CHARGE),
        level_kw=np.array([kw for _, kw in charges], float).reshape(-1, count),
        interval_s=float(meter.interval_s),
        settled_late_s=float(problem.settled_late_s),
    )


def _lags(kept: Problem, solution: Solution, events: Records) -> tuple[list[int], Records, Records]:
    """The events in turn, the waits and the checks. Fills in the events' links to them."""
    ends = range(MELTED, 4 * len(kept.jobs), 4)
    # A melt's end follows from its start and its power, so nothing else can push it.
    pushing = {pair: s for pair, s in kept.lag_s.items() if pair[1] not in ends}
    pushing |= {(end - MELTED + MELT, end): 0 for end in ends}
    in_turn = _in_turn(
        solution.times_s, [pair for pair, least_s in pushing.items() if least_s >= 0]
    )
    events["turn"][in_turn] = np.arange(len(in_turn))
    turn = events["turn"].tolist()
    forward = {(a, b): s for (a, b), s in pushing.items() if turn[a] < turn[b]}
    waits = np.sort(np.array([(s, *pair) for pair, s in forward.items()], t.LAG), order="second")
    bounds = np.searchsorted(waits["second"], np.arange(len(events) + 1))
    events["first_wait"], events["last_wait"] = bounds[:-1], bounds[1:]
    np.maximum.at(events["reach"], waits["first"], events["turn"][waits["second"]])
    checks = [(s, *pair) for pair, s in kept.lag_s.items() if forward.get(pair) != s]
    return in_turn, waits, np.array(checks, t.LAG)


def _in_turn(times_s: Floats, pairs: list[tuple[int, int]]) -> list[int]:
    """By time; and at one time, each after those that it waits for."""
    before: dict[int, list[int]] = defaultdict(list)
    for first, second in pairs:
        before[second].append(first)
    order: dict[int, None] = {}
    stack, seen = np.argsort(times_s, kind="stable").tolist()[::-1], set()
    while stack:
        if (event := stack[-1]) in seen:
            order[stack.pop()] = None
        else:
            seen.add(event)
            stack += [first for first in before[event] if first not in seen]
    return list(order)


def _jobs(day: Day, problem: Problem, solution: Solution) -> Records:
    rows = []
    for job, mode in zip(problem.jobs, problem.modes_in(solution), strict=True):
        furnace, min_kw, max_kw = day.furnaces[mode.furnace], mode.min_kw, mode.max_kw
        if step_kw := furnace.set_point_kw:
            min_kw, max_kw = furnace.set_points_within(min_kw, max_kw)
        else:
            step_kw = 10 ** math.ceil(math.log10(TUNING.plain_step_share * max_kw))
        powers = (min_kw, max_kw, mode.hold_kw, mode.loss_kw, step_kw, furnace.set_point_s)
        supply = problem.supply_of.get(mode.furnace, -1)
        rows.append((*powers, job.due_s - job.tail_s, job.weight, supply))
    return np.array(rows, t.JOB)


def _charges(problem: Problem, count: int) -> list[Charge]:
    """One for each billing period. Each starts from what the bill has run up, a ratchet too."""
    charges = []
    for charge in (charge for charge in problem.meter.rates.charges if charge.price_per_kw):
        for period, so_far_kw in billed_kw(charge, np.zeros(count)).items():
            inside = charge.covers[:count] & (charge.period[:count] == period)
            level_kw = np.where(inside, charge.subscribed_kw, np.inf)
            charges.append(((charge.price_per_kw, so_far_kw, _RULES[charge.rule]), level_kw))
    return charges


def plateaus(problem: Problem, solution: Solution, count: int) -> list[Charge]:
    """A peak does not fall until the last of its intervals does, so each of them gets a price."""
    site_kw, found = problem.site_kw(solution)[:count], []
    for (price, so_far_kw, rule), level_kw in _charges(problem, count):
        if rule == t.PEAK:
            peak_kw = (site_kw - level_kw[: len(site_kw)]).max(initial=so_far_kw)
            found.append(((TUNING.plateau_share * price, 0.0, t.LINEAR), level_kw + peak_kw))
    return found


def loaded_late(fixed: FixedOrders, times_s: Floats, loads: list[int]) -> Floats:
    """The times with these loadings as near to their melts as the lags allow."""
    times_s, lags = times_s.copy(), np.concatenate([fixed.waits, fixed.checks])
    after = defaultdict(list)
    for least_s, first, second in lags.tolist():
        after[first].append((second, least_s))
    for load in sorted(loads, key=lambda event: -fixed.events["turn"][event]):
        room_s = [times_s[second] - least_s for second, least_s in after[load]]
        times_s[load] = min([fixed.events["latest_s"][load], *room_s])
    return times_s
