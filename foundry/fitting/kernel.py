"""Compiled: anneal a sheet. A move is made on a trial copy, which is then taken or put back."""

import math

from foundry.energetic.compiled import Floats, by_reference, inner, lean
from foundry.fitting.moves import ACCEPT, make_move
from foundry.fitting.replay import redraw, retime, sum_overloads
from foundry.fitting.scoring import faults_s, mean_cost, score_job
from foundry.fitting.tables import Changes, Frame, Prices, Sheet


@lean
def anneal(
    tables: tuple[Frame, Sheet, Sheet, Changes, Prices],
    dice: Floats,
    odds: Floats,
    temperature: float,
) -> tuple[float, float, float]:
    """The first sheet comes empty, and all of the second as changed. `dice` has a row a move.

    Returns the last sheet's missed seconds, overdue seconds and cost.
    """
    frame, current, trial = (
        by_reference(tables[0]),
        by_reference(tables[1]),
        by_reference(tables[2]),
    )
    changes, prices = by_reference(tables[3]), by_reference(tables[4])
    score, figures = math.inf, (0.0, 0.0, 0.0)
    for move in range(-1, len(dice)):
        allowed = math.inf
        if move >= 0:
            make_move(frame, trial, changes, dice[move], odds)
            allowed = score - temperature * math.log(1 - dice[move, ACCEPT])
        retime(frame, current, trial, changes)
        for job in range(len(frame.jobs)):
            if changes.jobs[job]:
                redraw(frame, current, trial, changes, job)
                score_job(frame, trial, changes, prices, job)
        sum_overloads(frame, trial, changes)
        missed_s, overdue_s = faults_s(frame, trial, prices)
        cost = mean_cost(frame, trial, changes, prices)
        tried = cost + prices.missed_per_s * missed_s + prices.overdue_per_s * overdue_s
        if tried <= allowed:
            score, figures = tried, (missed_s, overdue_s, cost)
            _copy_changes(frame, trial, current, changes)
        else:
            _copy_changes(frame, current, trial, changes)
    return figures


@inner
def _copy_changes(frame: Frame, source: Sheet, target: Sheet, changes: Changes) -> None:
    for turn in range(changes.turns[0], changes.turns[1] + 1):
        event = frame.in_turn[turn]
        if changes.events[event]:
            changes.events[event], target.wished_s[event] = 0, source.wished_s[event]
            _copy(source.times_s[event], target.times_s[event])
    for job in range(len(frame.jobs)):
        if changes.jobs[job]:
            changes.jobs[job], target.melts[job] = 0, source.melts[job]
            _copy(source.until_s[job], target.until_s[job])
            _copy(source.kw[job], target.kw[job])
    for interval in range(changes.intervals[0], changes.intervals[1]):
        target.overload_kws[interval] = source.overload_kws[interval]
        _copy(source.load_kw[interval], target.load_kw[interval])
        for feeder in range(len(frame.feeders_kw)):
            _copy(source.fed_kw[feeder, interval], target.fed_kw[feeder, interval])
    changes.turns[0], changes.turns[1] = len(frame.events), -1
    changes.intervals[0], changes.intervals[1] = len(frame.cap_kw), 0


@inner
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]
