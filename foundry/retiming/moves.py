"""Compiled: the ways to change one melt, or two that share the site's power."""

import math

from foundry.arrays import Floats
from foundry.jit import inner
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.retiming.replay import step_at
from foundry.retiming.tables import Changes, FixedOrders, Timetable

# A move's random numbers, each from 0 to 1.
JOB, KIND, SIZE, SIGN, PLACE, CUT, SIDE, KEEP, OTHER, PARTNER, ACCEPT = range(11)
DICE = 11
_REACH_S = 1800.0
_LEAST_SHARE = 0.01  # of a furnace's range of power


@inner
def make_move(
    fixed: FixedOrders, timetable: Timetable, changes: Changes, dice: Floats, odds: Floats
) -> None:
    """`odds` are the thresholds of `tuning.Moves`."""
    job, kind = int(dice[JOB] * len(fixed.jobs)), dice[KIND]
    touch(fixed, changes, job)
    if dice[PARTNER] < 0.5:  # only a replan has wishes for these
        timetable.wished_s[4 * job + LOAD] = timetable.wished_s[4 * job + UNLOAD] = 0.0
    if not timetable.melts[job].count:
        return
    sign, step = math.copysign(1.0, dice[SIGN] - 0.5), int(dice[PLACE] * timetable.melts[job].count)
    by_s = sign * math.floor(_REACH_S ** math.sqrt(dice[SIZE]))
    if kind < odds[1]:
        move_start(fixed, timetable, job, by_s, kind < odds[0], dice[KEEP] < 0.5)
    elif kind < odds[2]:
        move_change(timetable, job, step, 60 * sign * math.ceil(abs(by_s) / 180))
    elif kind < odds[3]:
        merge(fixed, timetable, job, step)
    else:
        own = fixed.jobs[job]
        by_kw = sign * max((own.max_kw - own.min_kw) * _LEAST_SHARE ** dice[SIZE], own.step_kw)
        from_s, to_s = _span_s(timetable, job, step)
        if odds[4] <= kind < odds[5]:
            cut_s, grid_s = from_s + dice[CUT] * (to_s - from_s), fixed.interval_s
            cut_s = _rounded(cut_s, grid_s if from_s < _rounded(cut_s, grid_s) < to_s else 60.0)
            from_s, to_s = (from_s, cut_s) if dice[SIDE] < 0.5 else (cut_s, to_s)
        by_kw = change_power(fixed, timetable, job, from_s, to_s, by_kw, dice)
        for offset in range(len(fixed.jobs) if kind >= odds[5] else 0):
            other = (int(dice[PARTNER] * len(fixed.jobs)) + offset) % len(fixed.jobs)
            melt_s, melted_s = (
                timetable.times_s[4 * other + MELT],
                timetable.times_s[4 * other + MELTED],
            )
            if other != job and melt_s[0] < (from_s + to_s) / 2 < melted_s[0]:
                touch(fixed, changes, other)
                if dice[SIDE] < 0.5:
                    from_s, to_s = _span_s(
                        timetable, other, step_at(timetable, other, (from_s + to_s) / 2)
                    )
                change_power(fixed, timetable, other, from_s, to_s, -by_kw, dice)
                break


@inner
def touch(fixed: FixedOrders, changes: Changes, job: int) -> None:
    changes.jobs[job] = 2
    for event in range(4 * job, 4 * job + 4):
        changes.events[event] = 1
        changes.turns[0] = min(changes.turns[0], fixed.events[event].turn)
        changes.turns[1] = max(changes.turns[1], fixed.events[event].turn)


@inner
def move_start(
    fixed: FixedOrders, timetable: Timetable, job: int, by_s: float, whole: bool, keep: bool
) -> None:
    """Move the `whole` melt, or only its start, and then perhaps `keep` its end."""
    from_s, to_s = _span_s(timetable, job, 0)
    start_s = from_s + by_s if abs(by_s) < 45 else _rounded(from_s + by_s, 60.0)
    timetable.wished_s[4 * job + MELT] = start_s
    if whole:
        for step in range(timetable.melts[job].count - 1):
            timetable.until_s[job, step] += _rounded(start_s - from_s, 60.0)
    elif keep and start_s < to_s:
        loss_kw = fixed.jobs[job].loss_kw
        gain_kw = (timetable.kw[job, 0] - loss_kw) * (to_s - from_s) / (to_s - start_s)
        _set(fixed, timetable, job, 0, loss_kw + gain_kw)


@inner
def move_change(timetable: Timetable, job: int, step: int, by_s: float) -> None:
    step = min(step, timetable.melts[job].count - 2)
    if step >= 0:
        timetable.until_s[job, step] = _rounded(timetable.until_s[job, step] + by_s, 60.0)


@inner
def merge(fixed: FixedOrders, timetable: Timetable, job: int, step: int) -> None:
    """Two neighbours take their mean power."""
    step = min(step, timetable.melts[job].count - 2)
    if step >= 0:
        from_s, cut_s = _span_s(timetable, job, step)
        share = (cut_s - from_s) / (_span_s(timetable, job, step + 1)[1] - from_s)
        mean_kw = share * timetable.kw[job, step] + (1 - share) * timetable.kw[job, step + 1]
        _set(fixed, timetable, job, step, mean_kw)
        timetable.kw[job, step + 1] = timetable.kw[job, step]


@inner
def change_power(
    fixed: FixedOrders,
    timetable: Timetable,
    job: int,
    from_s: float,
    to_s: float,
    by_kw: float,
    dice: Floats,
) -> float:
    """In a stretch; another set-point may make up for it. Returns the change that was possible."""
    _split(timetable, job, from_s)
    _split(timetable, job, to_s)
    count, added_kws, done_kw = timetable.melts[job].count, 0.0, 0.0
    spare = int(dice[OTHER] * count)
    for step in range(count):
        begin_s, end_s = _span_s(timetable, job, step)
        if from_s < (begin_s + end_s) / 2 < to_s:
            before_kw = timetable.kw[job, step]
            _set(fixed, timetable, job, step, before_kw + by_kw)
            done_kw = timetable.kw[job, step] - before_kw
            added_kws += done_kw * (end_s - begin_s)
            spare = (spare + 1) % count if spare == step else spare
    begin_s, end_s = _span_s(timetable, job, spare)
    if dice[KEEP] < 0.6 and not from_s < (begin_s + end_s) / 2 < to_s:
        _set(fixed, timetable, job, spare, timetable.kw[job, spare] - added_kws / (end_s - begin_s))
    return done_kw


@inner
def _split(timetable: Timetable, job: int, at_s: float) -> None:
    until_s, kw, count = timetable.until_s[job], timetable.kw[job], timetable.melts[job].count
    step = step_at(timetable, job, at_s)
    from_s, to_s = _span_s(timetable, job, step)
    at_s = _rounded(at_s, 60.0)
    if count < len(kw) and from_s + 60 <= at_s <= to_s - 60:
        for later in range(count, step, -1):
            until_s[later], kw[later] = until_s[later - 1], kw[later - 1]
        until_s[step], timetable.melts[job].count = at_s, count + 1


@inner
def _span_s(timetable: Timetable, job: int, step: int) -> tuple[float, float]:
    from_s = timetable.until_s[job, step - 1] if step else timetable.times_s[4 * job + MELT, 0]
    return from_s, min(timetable.until_s[job, step], timetable.times_s[4 * job + MELTED, 0])


@inner
def _set(fixed: FixedOrders, timetable: Timetable, job: int, step: int, kw: float) -> None:
    own = fixed.jobs[job]
    timetable.kw[job, step] = min(max(_rounded(kw, own.step_kw), own.min_kw), own.max_kw)


@inner
def _rounded(value: float, step: float) -> float:
    return step * math.floor(value / step + 0.5)
