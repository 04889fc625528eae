"""Compiled: play again what a move has changed, on all days at once."""

import math

from foundry.jit import inlined, inner
from foundry.model.events import MELT, MELTED, UNLOAD
from foundry.retiming.tables import Changes, FixedOrders, Timetable

_ROUNDING_S = 0.002


@inner
def retime(fixed: FixedOrders, old: Timetable, new: Timetable, changes: Changes) -> None:
    """Each event in turn, as long as any change still reaches one."""
    turn, days = changes.turns[0], new.times_s.shape[1]
    while turn <= changes.turns[1]:
        index = fixed.in_turn[turn]
        event, turn, stale = fixed.events[index], turn + 1, changes.events[index]
        for wait in range(event.first_wait, event.last_wait):
            stale |= changes.events[fixed.waits[wait].first]
        if not stale:
            continue
        if event.job >= 0 and index % 4 == MELTED:
            _end_melt(fixed, old, new, changes, event.job)
        else:
            _start(fixed, new, changes, index)
        moved = new.wished_s[index] != old.wished_s[index]
        for day in range(days):
            moved |= new.times_s[index, day] != old.times_s[index, day]
        if moved or changes.events[index]:
            changes.events[index], changes.turns[1] = 1, max(changes.turns[1], event.reach)
            if event.job >= 0:
                changes.jobs[event.job] = max(changes.jobs[event.job], 1)


@inner
def _start(fixed: FixedOrders, timetable: Timetable, changes: Changes, index: int) -> None:
    """Nothing starts before its planned time."""
    event, times_s = fixed.events[index], timetable.times_s[index]
    planned_s = max(event.earliest_s, timetable.wished_s[index])
    for number in range(event.first_wait, event.last_wait):
        wait = fixed.waits[number]
        planned_s = max(planned_s, timetable.times_s[wait.first, 0] + wait.least_s)
    for day in range(len(times_s)):
        times_s[day] = planned_s
    for number in range(event.first_wait, event.last_wait):
        first, least_s = fixed.waits[number].first, fixed.waits[number].least_s
        before_s, slips_s = timetable.times_s[first], changes.slips[first]
        share = 0.0 if first % 4 == MELTED else 1.0
        for day in range(len(times_s)):
            times_s[day] = max(times_s[day], before_s[day] + least_s + share * slips_s[day])


@inner
def _end_melt(
    fixed: FixedOrders, old: Timetable, new: Timetable, changes: Changes, job: int
) -> None:
    starts_s, ends_s = new.times_s[4 * job + MELT], new.times_s[4 * job + MELTED]
    were_s, needed_kws = old.times_s[4 * job + MELT], changes.slips[4 * job + MELTED]
    loss_kw, last_s = fixed.jobs[job].loss_kw, len(fixed.cap_kw) * fixed.interval_s
    if starts_s[0] != were_s[0]:
        changes.jobs[job] = 2
    for day in range(len(starts_s)):
        if changes.jobs[job] < 2 and starts_s[day] == were_s[day]:
            continue
        at_s, left_kws = starts_s[day], needed_kws[day]
        for step in range(new.melts[job].count):
            span_s, gain_kw = new.until_s[job, step] - at_s, new.kw[job, step] - loss_kw
            if span_s > 0 and gain_kw * span_s >= left_kws:
                at_s += left_kws / gain_kw
                break
            if span_s > 0:
                at_s, left_kws = at_s + span_s, left_kws - gain_kw * span_s
        ends_s[day] = min(at_s, last_s)
        if not day and new.melts[job].count:
            ends_s[0] = max(math.ceil(ends_s[0] - _ROUNDING_S), starts_s[0] + 1)
            _prune(new, job, starts_s[0], ends_s[0])


@inner
def _prune(timetable: Timetable, job: int, from_s: float, to_s: float) -> None:
    """Only the set-points of the planned melt are on the timetable."""
    until_s, kw, count = timetable.until_s[job], timetable.kw[job], 0
    for step in range(timetable.melts[job].count):
        if until_s[step] > from_s and from_s < to_s:
            if not count or kw[count - 1] != kw[step]:
                count += 1
            from_s = until_s[step]
            until_s[count - 1], kw[count - 1] = from_s, kw[step]
    until_s[count - 1], timetable.melts[job].count = math.inf, count


@inner
def redraw(fixed: FixedOrders, old: Timetable, new: Timetable, changes: Changes, job: int) -> None:
    """Take the job's old melting and holding off the load, and put the new on."""
    melt, melted, unload = 4 * job + MELT, 4 * job + MELTED, 4 * job + UNLOAD
    first_s, last_s, hold_kw = math.inf, 0.0, fixed.jobs[job].hold_kw
    were_s, are_s = old.times_s, new.times_s
    for day in range(are_s.shape[1]):
        if changes.jobs[job] == 2 or are_s[melt, day] != were_s[melt, day]:
            _draw_melt(fixed, old, new, job, day, -1.0)
            _draw_melt(fixed, new, new, job, day, 1.0)
        elif are_s[unload, day] == were_s[unload, day]:
            continue
        _draw(fixed, new, job, day, were_s[melted, day], were_s[unload, day], -hold_kw)
        _draw(fixed, new, job, day, are_s[melted, day], are_s[unload, day], hold_kw)
        first_s = min(first_s, min(were_s[melt, day], are_s[melt, day]))
        last_s = max(last_s, max(were_s[unload, day], are_s[unload, day]))
    if first_s <= last_s:
        last = min(int(last_s / fixed.interval_s) + 1, len(fixed.cap_kw))
        changes.intervals[0] = min(changes.intervals[0], int(first_s / fixed.interval_s))
        changes.intervals[1] = max(changes.intervals[1], last)


@inlined
def _draw_melt(
    fixed: FixedOrders, source: Timetable, target: Timetable, job: int, day: int, sign: float
) -> None:
    from_s, melted_s = source.times_s[4 * job + MELT, day], source.times_s[4 * job + MELTED, day]
    for step in range(source.melts[job].count):
        to_s = min(source.until_s[job, step], melted_s)
        _draw(fixed, target, job, day, from_s, to_s, sign * source.kw[job, step])
        from_s = max(from_s, to_s)


@inlined
def _draw(
    fixed: FixedOrders,
    timetable: Timetable,
    job: int,
    day: int,
    from_s: float,
    to_s: float,
    kw: float,
) -> None:
    """The meter sees no more of a supply's furnaces than the supply can give."""
    supply = fixed.jobs[job].supply
    interval, kw_per_s = int(from_s / fixed.interval_s), kw / fixed.interval_s
    while from_s < to_s and interval < len(fixed.cap_kw):
        edge_s = min((interval + 1) * fixed.interval_s, to_s)
        added_kw = kw_per_s * (edge_s - from_s)
        if supply >= 0:
            before_kw, most_kw = timetable.fed_kw[supply, interval, day], fixed.supplies_kw[supply]
            timetable.fed_kw[supply, interval, day] += added_kw
            added_kw = min(before_kw + added_kw, most_kw) - min(before_kw, most_kw)
        timetable.load_kw[interval, day] += added_kw
        from_s, interval = edge_s, interval + 1


@inner
def sum_overloads(fixed: FixedOrders, timetable: Timetable, changes: Changes) -> None:
    """What the supplies give beyond their most as planned, in the intervals that have changed."""
    first, last = changes.intervals[0], changes.intervals[1]
    for interval in range(first, last):
        timetable.overload_kws[interval] = 0.0
    from_s, to_s, times_s = first * fixed.interval_s, last * fixed.interval_s, timetable.times_s
    for supply in range(len(fixed.supplies_kw)):
        near, at_s = 0, from_s
        for job in range(len(fixed.jobs)):
            inside = times_s[4 * job + MELT, 0] < to_s and times_s[4 * job + UNLOAD, 0] > from_s
            if inside and fixed.jobs[job].supply == supply:
                changes.near[near], near = job, near + 1
        while at_s < to_s:
            interval, total_kw = int(at_s / fixed.interval_s), 0.0
            next_s = (interval + 1) * fixed.interval_s
            for number in range(near):
                kw, until_s = _power_at(fixed, timetable, changes.near[number], at_s)
                total_kw, next_s = total_kw + kw, min(next_s, until_s)
            spare_kw = fixed.supplies_kw[supply]
            for number in range(len(fixed.drawn)):
                draw = fixed.drawn[number]
                if draw.supply == supply and at_s < draw.to_s:
                    spare_kw -= draw.kw if at_s >= draw.from_s else 0.0
                    next_s = min(next_s, draw.to_s if at_s >= draw.from_s else draw.from_s)
            timetable.overload_kws[interval] += max(total_kw - max(spare_kw, 0), 0) * (
                next_s - at_s
            )
            at_s = next_s


@inner
def _power_at(
    fixed: FixedOrders, timetable: Timetable, job: int, at_s: float
) -> tuple[float, float]:
    """As planned, and until when."""
    melt_s, melted_s = timetable.times_s[4 * job + MELT, 0], timetable.times_s[4 * job + MELTED, 0]
    if at_s < melt_s:
        return 0.0, melt_s
    if at_s < melted_s:
        step = step_at(timetable, job, at_s)
        return timetable.kw[job, step], min(timetable.until_s[job, step], melted_s)
    unload_s = timetable.times_s[4 * job + UNLOAD, 0]
    return (fixed.jobs[job].hold_kw, unload_s) if at_s < unload_s else (0.0, math.inf)


@inner
def step_at(timetable: Timetable, job: int, at_s: float) -> int:
    step = 0
    while timetable.until_s[job, step] <= at_s:
        step += 1
    return step
