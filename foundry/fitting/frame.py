"""From a draft's choices and orders to the tables that are fitted."""

import math
from collections import defaultdict

import numpy as np

from foundry.billing.bill import runs_of
from foundry.fitting import tables as t
from foundry.fitting.tables import Frame, Table
from foundry.fitting.tuning import TUNING
from foundry.model.day import Day
from foundry.model.series import Floats
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.pieces import MELT, MELTED
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.windows import windows_of, with_orders_of

Charge = tuple[tuple[float, float, int], Floats]  # a row of its table, and its levels
_RULES = {"linear": t.LINEAR, "peak": t.PEAK, "root-sum-square": t.ROOT_SUM_SQUARE}


def frame_of(day: Day, problem: Problem, draft: Draft, count: int, extra: list[Charge]) -> Frame:
    """Over `count` intervals. `extra` are charges that steer the search, and are not billed."""
    kept, meter = with_orders_of(problem, draft), problem.meter
    events = np.zeros(problem.events, t.EVENT)
    windows, jobs = windows_of(kept), len(problem.jobs)
    events["earliest_s"] = windows.earliest_s
    events["latest_s"] = np.minimum(windows.latest_s, count * meter.interval_s - 1)
    events["in_force_s"] = problem.in_force.times_s if problem.in_force else -1
    events["job"] = np.where(problem.event_owner < jobs, problem.event_owner, -1)
    in_turn, waits, checks = _lags(kept, draft, events)
    charges = [*_charges(problem, count), *extra]
    return Frame(
        events=events,
        in_turn=np.array(in_turn, np.int64),
        waits=waits,
        checks=checks,
        jobs=_jobs(day, problem, draft),
        feeders_kw=np.array([feeder.max_kw + 2 * SLACK_KW for feeder in problem.feeders], float),
        drawn=np.array([(*d, i) for i, f in enumerate(problem.feeders) for d in f.drawn], t.DRAW),
        # Where the base load alone is above the cap, the windows keep all work away.
        cap_kw=np.maximum(meter.cap_kw, meter.base_kw)[:count],
        cost_per_kw=meter.cost_per_kw[:count].copy(),
        charges=np.array([row for row, _ in charges], t.CHARGE),
        level_kw=np.array([kw for _, kw in charges], float).reshape(-1, count),
        interval_s=float(meter.interval_s),
        settled_late_s=float(problem.settled_late_s),
    )


def _lags(kept: Problem, draft: Draft, events: Table) -> tuple[list[int], Table, Table]:
    """The events in turn, the waits and the checks. Fills in the events' links to them."""
    ends = range(MELTED, 4 * len(kept.jobs), 4)
    # A melt's end follows from its start and its power, so nothing else can push it.
    pushing = {pair: s for pair, s in kept.lag_s.items() if pair[1] not in ends}
    pushing |= {(end - MELTED + MELT, end): 0 for end in ends}
    in_turn = _in_turn(draft.times_s, [pair for pair, least_s in pushing.items() if least_s >= 0])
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


def _jobs(day: Day, problem: Problem, draft: Draft) -> Table:
    rows = []
    for job, mode in zip(problem.jobs, problem.modes_in(draft), strict=True):
        furnace, min_kw, max_kw = day.furnaces[mode.furnace], mode.min_kw, mode.max_kw
        if step_kw := furnace.set_point_kw:
            min_kw, max_kw = furnace.set_points_within(min_kw, max_kw)
        else:
            step_kw = 10 ** math.ceil(math.log10(TUNING.plain_step_share * max_kw))
        powers = (min_kw, max_kw, mode.hold_kw, mode.loss_kw, step_kw, furnace.set_point_s)
        feeder = problem.feeder_of.get(mode.furnace, -1)
        rows.append((*powers, job.due_s - job.tail_s, job.weight, feeder))
    return np.array(rows, t.JOB)


def _charges(problem: Problem, count: int) -> list[Charge]:
    """One for each billing period. Ratchets are left to the bill that judges the result."""
    charges = []
    for charge in (charge for charge in problem.meter.rates.charges if charge.price_per_kw):
        for period in runs_of(charge.period[:count]):
            level_kw = np.full(count, np.inf)
            level_kw[period] = np.where(charge.covers[period], charge.subscribed_kw, np.inf)
            so_far_kw = 0.0 if period.start else charge.so_far_kw
            charges.append(((charge.price_per_kw, so_far_kw, _RULES[charge.rule]), level_kw))
    return charges


def plateaus(problem: Problem, draft: Draft, count: int) -> list[Charge]:
    """A peak does not fall until the last of its intervals does, so each of them gets a price."""
    site_kw, found = problem.site_kw(draft)[:count], []
    for (price, so_far_kw, rule), level_kw in _charges(problem, count):
        if rule == t.PEAK:
            peak_kw = (site_kw - level_kw[: len(site_kw)]).max(initial=so_far_kw)
            found.append(((TUNING.plateau_share * price, 0.0, t.LINEAR), level_kw + peak_kw))
    return found


def loaded_late(frame: Frame, times_s: Floats, loads: list[int]) -> Floats:
    """The times with these loadings as near to their melts as the lags allow."""
    times_s, lags = times_s.copy(), np.concatenate([frame.waits, frame.checks])
    after = defaultdict(list)
    for least_s, first, second in lags.tolist():
        after[first].append((second, least_s))
    for load in sorted(loads, key=lambda event: -frame.events["turn"][event]):
        room_s = [times_s[second] - least_s for second, least_s in after[load]]
        times_s[load] = min([frame.events["latest_s"][load], *room_s])
    return times_s
