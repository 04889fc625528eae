"""Compiled: how far a sheet is from the rules as planned, and what it costs over the days."""

import math

from foundry.energetic.compiled import inner
from foundry.fitting.tables import (
    LINEAR,
    MELT,
    MELTED,
    PEAK,
    UNLOAD,
    Changes,
    Frame,
    Prices,
    Sheet,
)

_SLACK_KW = 0.004  # of the solvers; the checker allows more
_MISS_S = 5.0  # what the least miss counts as, so that none is worth keeping


@inner
def score_job(frame: Frame, sheet: Sheet, changes: Changes, prices: Prices, job: int) -> None:
    own, melt, times_s = frame.jobs[job], sheet.melts[job], sheet.times_s
    from_s, melted_s = times_s[4 * job + MELT, 0], times_s[4 * job + MELTED, 0]
    unloads_s, slips_s = times_s[4 * job + UNLOAD], changes.slips[4 * job + UNLOAD]
    late_s = 0.0
    for day in range(len(unloads_s)):
        late_s += max(unloads_s[day] + slips_s[day] - own.unload_by_s, 0.0)
    melt.cost = prices.late_per_s * own.weight * late_s / len(unloads_s)
    melt.cost += prices.hold_per_kws * (own.hold_kw + 1) * (unloads_s[0] - melted_s)
    melt.missed_s = 0.0
    for step in range(melt.count):
        length_s = min(sheet.until_s[job, step], melted_s) - from_s
        melt.cost += prices.brief_set_point if length_s < 60 else prices.set_point
        if step < melt.count - 1 and length_s < own.stay_s:
            melt.missed_s += _MISS_S + own.stay_s - length_s
        from_s += length_s
    for event in range(4 * job, 4 * job + 4):
        if 0 <= frame.events[event].in_force_s != times_s[event, 0]:
            melt.cost += prices.move
            break


@inner
def faults_s(frame: Frame, sheet: Sheet, prices: Prices) -> tuple[float, float]:
    """As planned: by how much the rules are missed, and the lateness that is allowed."""
    times_s, missed_s, most_s, total_s, top_kw = sheet.times_s, 0.0, frame.settled_late_s, 0.0, 0.0
    for job in range(len(frame.jobs)):
        late_s = max(times_s[4 * job + UNLOAD, 0] - frame.jobs[job].unload_by_s, 0.0)
        most_s, total_s = max(most_s, late_s), total_s + late_s
        missed_s += sheet.melts[job].missed_s
        top_kw = max(top_kw, frame.jobs[job].max_kw)
    for index in range(len(frame.events)):
        event, at_s = frame.events[index], times_s[index, 0]
        off_s = max(at_s - event.latest_s, event.earliest_s - at_s)
        if off_s > 0:
            missed_s += _MISS_S + off_s
    for index in range(len(frame.checks)):
        lag = frame.checks[index]
        off_s = times_s[lag.first, 0] + lag.least_s - times_s[lag.second, 0]
        if off_s > 0:
            missed_s += _MISS_S + off_s
    for interval in range(len(frame.cap_kw)):
        over_kw = max(sheet.load_kw[interval, 0] - frame.cap_kw[interval] - _SLACK_KW, 0.0)
        over_kws = over_kw * frame.interval_s + sheet.overload_kws[interval]
        if over_kws > 0:
            missed_s += _MISS_S + over_kws / top_kw
    overdue_s = 3 * max(most_s - prices.most_late_s, 0) + max(total_s - prices.total_late_s, 0)
    return missed_s, overdue_s


@inner
def mean_cost(frame: Frame, sheet: Sheet, changes: Changes, prices: Prices) -> float:
    costs, sums = changes.by_day[0], changes.by_day[1]
    days, total = len(costs), 0.0
    for day in range(days):
        costs[day] = 0.0
    for interval in range(len(frame.cap_kw)):
        load_kw, cost_per_kw = sheet.load_kw[interval], frame.cost_per_kw[interval]
        for day in range(days):
            costs[day] += cost_per_kw * load_kw[day]
        for feeder in range(len(frame.feeders_kw)):
            # What a feeder cannot give is drawn later, and delays the jobs that follow.
            fed_kw, most_kw = sheet.fed_kw[feeder, interval], frame.feeders_kw[feeder]
            price = abs(cost_per_kw) + prices.late_per_s * frame.interval_s / most_kw
            for day in range(days):
                costs[day] += price * max(fed_kw[day] - most_kw, 0.0)
    for index in range(len(frame.charges)):
        rule, so_far_kw = frame.charges[index].rule, frame.charges[index].so_far_kw
        for day in range(days):
            sums[day] = so_far_kw if rule in (LINEAR, PEAK) else so_far_kw**2
        for interval in range(len(frame.cap_kw)):
            load_kw, level_kw = sheet.load_kw[interval], frame.level_kw[index, interval]
            if level_kw == math.inf:
                continue
            if rule == LINEAR:
                for day in range(days):
                    sums[day] += max(load_kw[day] - level_kw, 0.0)
            elif rule == PEAK:
                for day in range(days):
                    sums[day] = max(sums[day], load_kw[day] - level_kw)
            else:
                for day in range(days):
                    excess_kw = max(load_kw[day] - level_kw, 0.0)
                    sums[day] += excess_kw * excess_kw
        price = frame.charges[index].price_per_kw * prices.charge_share
        for day in range(days):
            billed_kw = sums[day] if rule in (LINEAR, PEAK) else math.sqrt(sums[day])
            costs[day] += price * (billed_kw - so_far_kw)
    for day in range(days):
        total += costs[day] / days
    for job in range(len(frame.jobs)):
        total += sheet.melts[job].cost
    return total
