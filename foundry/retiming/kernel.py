"""Compiled: anneal a timetable. A move is made on a trial copy, which is then taken or put back."""

import math

from foundry.arrays import Floats
from foundry.jit import by_reference, inner, lean
from foundry.retiming.moves import ACCEPT, make_move
from foundry.retiming.replay import redraw, retime, sum_overloads
from foundry.retiming.scoring import faults_s, mean_cost, score_job
from foundry.retiming.tables import Changes, FixedOrders, Prices, Timetable


@lean
def anneal(
    tables: tuple[FixedOrders, Timetable, Timetable, Changes, Prices],
    dice: Floats,
    odds: Floats,
    temperature: float,
) -> tuple[float, float, float]:
    """The first timetable comes empty, and all of the second as changed. `dice` has a row a move.

    Returns the last timetable's missed seconds, overdue seconds and cost.
    """
    fixed, current, trial = (
        by_reference(tables[0]),
        by_reference(tables[1]),
        by_reference(tables[2]),
    )
    changes, prices = by_reference(tables[3]), by_reference(tables[4])
    score, figures = math.inf, (0.0, 0.0, 0.0)
    for move in range(-1, len(dice)):
        allowed = math.inf
        if move >= 0:
            make_move(fixed, trial, changes, dice[move], odds)
            allowed = score - temperature * math.log(1 - dice[move, ACCEPT])
        retime(fixed, current, trial, changes)
        for job in range(len(fixed.jobs)):
            if changes.jobs[job]:
                redraw(fixed, current, trial, changes, job)
                score_job(fixed, trial, changes, prices, job)
        sum_overloads(fixed, trial, changes)
        missed_s, overdue_s = faults_s(fixed, trial, prices)
        cost = mean_cost(fixed, trial, changes, prices)
        tried = cost + prices.missed_per_s * missed_s + prices.overdue_per_s * overdue_s
        if tried <= allowed:
            score, figures = tried, (missed_s, overdue_s, cost)
            _copy_changes(fixed, trial, current, changes)
        else:
            _copy_changes(fixed, current, trial, changes)
    return figures


@inner
def _copy_changes(
    fixed: FixedOrders, source: Timetable, target: Timetable, changes: Changes
) -> None:
    for turn in range(changes.turns[0], changes.turns[1] + 1):
        event = fixed.in_turn[turn]
        if changes.events[event]:
            changes.events[event], target.wished_s[event] = 0, source.wished_s[event]
            _copy(source.times_s[event], target.times_s[event])
    for job in range(len(fixed.jobs)):
        if changes.jobs[job]:
            changes.jobs[job], target.melts[job] = 0, source.melts[job]
            _copy(source.until_s[job], target.until_s[job])
            _copy(source.kw[job], target.kw[job])
    for interval in range(changes.intervals[0], changes.intervals[1]):
        target.overload_kws[interval] = source.overload_kws[interval]
        _copy(source.load_kw[interval], target.load_kw[interval])
        for supply in range(len(fixed.supplies_kw)):
            _copy(source.fed_kw[supply, interval], target.fed_kw[supply, interval])
    changes.turns[0], changes.turns[1] = len(fixed.events), -1
    changes.intervals[0], changes.intervals[1] = len(fixed.cap_kw), 0


@inner
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]
