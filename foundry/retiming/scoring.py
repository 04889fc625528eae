"""Compiled: how far a timetable is from the rules as planned, and what it costs over the days."""

import math

from foundry.jit import inner
from foundry.model.events import MELT, MELTED, UNLOAD
from foundry.retiming.tables import LINEAR, PEAK, Changes, FixedOrders, Prices, Timetable

_SLACK_KW = 0.004  # of the solvers; the checker allows more
_MISS_S = 5.0  # what the least miss counts as, so that none is worth keeping


@inner
def score_job(
    fixed: FixedOrders, timetable: Timetable, changes: Changes, prices: Prices, job: int
) -> None:
    own, melt, times_s = fixed.jobs[job], timetable.melts[job], timetable.times_s
    from_s, melted_s = times_s[4 * job + MELT, 0], times_s[4 * job + MELTED, 0]
    unloads_s, slips_s = times_s[4 * job + UNLOAD], changes.slips[4 * job + UNLOAD]
    late_s = 0.0
    for day in range(len(unloads_s)):
        late_s += max(unloads_s[day] + slips_s[day] - own.unload_by_s, 0.0)
    melt.cost = prices.late_per_s * own.weight * late_s / len(unloads_s)
    melt.cost += prices.hold_per_kws * (own.hold_kw + 1) * (unloads_s[0] - melted_s)
    melt.missed_s = 0.0
    for step in range(melt.count):
        length_s = min(timetable.until_s[job, step], melted_s) - from_s
        melt.cost += prices.brief_set_point if length_s < 60 else prices.set_point
        if step < melt.count - 1 and length_s < own.stay_s:
            melt.missed_s += _MISS_S + own.stay_s - length_s
        from_s += length_s
    for event in range(4 * job, 4 * job + 4):
        if 0 <= fixed.events[event].in_force_s != times_s[event, 0]:
            melt.cost += prices.move
            break


@inner
def faults_s(fixed: FixedOrders, timetable: Timetable, prices: Prices) -> tuple[float, float]:
    """As planned: by how much the rules are missed, and the lateness that is allowed."""
    times_s, missed_s, most_s, total_s, top_kw = (
        timetable.times_s,
        0.0,
        fixed.settled_late_s,
        0.0,
        0.0,
    )
    for job in range(len(fixed.jobs)):
        late_s = max(times_s[4 * job + UNLOAD, 0] - fixed.jobs[job].unload_by_s, 0.0)
        most_s, total_s = max(most_s, late_s), total_s + late_s
        missed_s += timetable.melts[job].missed_s
        top_kw = max(top_kw, fixed.jobs[job].max_kw)
    for index in range(len(fixed.events)):
        event, at_s = fixed.events[index], times_s[index, 0]
        off_s = max(at_s - event.latest_s, event.earliest_s - at_s)
        if off_s > 0:
            missed_s += _MISS_S + off_s
    for index in range(len(fixed.checks)):
        lag = fixed.checks[index]
        off_s = times_s[lag.first, 0] + lag.least_s - times_s[lag.second, 0]
        if off_s > 0:
            missed_s += _MISS_S + off_s
    for interval in range(len(fixed.cap_kw)):
        over_kw = max(timetable.load_kw[interval, 0] - fixed.cap_kw[interval] - _SLACK_KW, 0.0)
        over_kws = over_kw * fixed.interval_s + timetable.overload_kws[interval]
        if over_kws > 0:
            missed_s += _MISS_S + over_kws / top_kw
    overdue_s = 3 * max(most_s - prices.most_late_s, 0) + max(total_s - prices.total_late_s, 0)
    return missed_s, overdue_s


@inner
def mean_cost(fixed: FixedOrders, timetable: Timetable, changes: Changes, prices: Prices) -> float:
    costs, sums = changes.by_day[0], changes.by_day[1]
    days, total = len(costs), 0.0
    for day in range(days):
        costs[day] = 0.0
    for interval in range(len(fixed.cap_kw)):
        load_kw, cost_per_kw = timetable.load_kw[interval], fixed.cost_per_kw[interval]
        for day in range(days):
            costs[day] += cost_per_kw * load_kw[day]
        for supply in range(len(fixed.supplies_kw)):
            # What a supply cannot give is drawn later, and delays the jobs that follow.
            fed_kw, most_kw = timetable.fed_kw[supply, interval], fixed.supplies_kw[supply]
            price = abs(cost_per_kw) + prices.late_per_s * fixed.interval_s / most_kw
            for day in range(days):
                costs[day] += price * max(fed_kw[day] - most_kw, 0.0)
    for index in range(len(fixed.charges)):
        rule, so_far_kw = fixed.charges[index].rule, fixed.charges[index].so_far_kw
        for day in range(days):
            sums[day] = so_far_kw if rule in (LINEAR, PEAK) else so_far_kw**2
        for interval in range(len(fixed.cap_kw)):
            load_kw, level_kw = timetable.load_kw[interval], fixed.level_kw[index, interval]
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
        price = fixed.charges[index].price_per_kw * prices.charge_share
        for day in range(days):
            billed_kw = sums[day] if rule in (LINEAR, PEAK) else math.sqrt(sums[day])
            costs[day] += price * (billed_kw - so_far_kw)
    for day in range(days):
        total += costs[day] / days
    for job in range(len(fixed.jobs)):
        total += timetable.melts[job].cost
    return total
