"""Play days from event to event. Between two events every furnace draws a constant power."""

import math

from foundry.arrays import Floats, Records
from foundry.jit import inner, lean
from foundry.simulation.tables import MELTING, UNLOADING

_ROUNDING_KWS = 1e-4


@lean
def play_days(
    tasks: Records,
    steps: Records,
    waits: Records,
    closed: Records,
    furnaces: Records,
    supplies: Records,
    draws: Records,
    from_s: float,
    interval_s: float,
    controller_kw: Floats,
    amounts: Floats,
    load_kw: Floats,
    starts_s: Floats,
    ends_s: Floats,
) -> None:
    """The last four arrays have a row for each day.

    `amounts` are the tasks' own, with their slips. The furnaces are added to `load_kw`. The times
    come filled with inf, which stays for a task that the intervals of `load_kw` do not reach.
    """
    for day in range(len(amounts)):
        for index in range(len(furnaces)):
            _turn_to(furnaces[index], furnaces[index].first_task)
        now_s, interval, stuck = from_s, int(from_s / interval_s), False
        while interval < len(controller_kw):
            next_s = _follow_set_points(furnaces, steps, tasks, ends_s[day], now_s)
            next_s = min(next_s, _sum_supplies(supplies, draws, furnaces, now_s))
            working = started = False
            for index in range(len(furnaces)):
                furnace = furnaces[index]
                number = furnace.task
                working = working or number >= 0
                if number < 0 or furnace.melting:
                    continue
                task = tasks[number]
                if furnace.ready_s == math.inf:
                    furnace.ready_s = _ready_s(task, waits, closed, ends_s[day], now_s)
                if furnace.ready_s > now_s:
                    next_s = min(next_s, furnace.ready_s)
                    continue
                if number % 3 != MELTING:
                    end_s = max(now_s + amounts[day, number], task.earliest_end_s)
                    if task.ends_after >= 0:
                        end_s = max(end_s, ends_s[day, task.ends_after])
                    ends_s[day, number] = end_s
                    _turn_to(furnace, task.then)
                elif _takes_power(supplies[furnace.supply], task, steps, now_s) or stuck:
                    furnace.melting, furnace.step = 1, task.first_step
                    furnace.left_kws = amounts[day, number]
                else:
                    continue
                starts_s[day, number], started = now_s, True
            if not working:
                break
            if started:  # others may have waited for just that
                stuck = False
                continue
            edge_s = (interval + 1) * interval_s
            spare_kw = controller_kw[interval] - load_kw[day, interval]
            allowed_kw = spare_kw * interval_s / (edge_s - now_s)
            throttled = _share_power(furnaces, supplies, allowed_kw, stuck)
            for index in range(len(furnaces)):
                furnace = furnaces[index]
                if furnace.melting and furnace.kw > furnace.loss_kw:
                    next_s = min(next_s, now_s + furnace.left_kws / (furnace.kw - furnace.loss_kw))
            # Holding can leave a supply no room for the very melt that it waits for.
            stuck = next_s == math.inf and not throttled
            next_s = min(next_s, edge_s)
            load_kw[day, interval] += _draw_kws(furnaces, next_s - now_s) / interval_s
            now_s = next_s
            if now_s == edge_s:
                interval += 1


@inner
def _turn_to(furnace: Records, task: int) -> None:
    furnace.task, furnace.melting, furnace.ready_s = task, 0, math.inf
    holds = task >= 0 and task % 3 == UNLOADING
    furnace.wanted_kw = furnace.least_kw = furnace.hold_kw if holds else 0.0


@inner
def _follow_set_points(
    furnaces: Records, steps: Records, tasks: Records, ends_s: Floats, now_s: float
) -> float:
    """End the melts whose energy is in. Returns when a set-point changes next."""
    next_s = math.inf
    for index in range(len(furnaces)):
        furnace = furnaces[index]
        if not furnace.melting:
            continue
        # Far from second 0, the smallest step in time is worth some energy.
        if furnace.left_kws <= _ROUNDING_KWS + furnace.wanted_kw * now_s * 1e-15:
            ends_s[furnace.task] = now_s
            _turn_to(furnace, furnace.task + 1)
            continue
        while steps[furnace.step].until_s <= now_s:
            furnace.step += 1
        furnace.wanted_kw = steps[furnace.step].kw
        furnace.least_kw = min(tasks[furnace.task].least_kw, furnace.wanted_kw)
        next_s = min(next_s, steps[furnace.step].until_s)
    return next_s


@inner
def _sum_supplies(supplies: Records, draws: Records, furnaces: Records, now_s: float) -> float:
    """Returns when the day before's heats change their draw next."""
    next_s = math.inf
    for index in range(len(supplies)):
        supplies[index].wanted_kw = supplies[index].least_kw = 0.0
    for index in range(len(furnaces)):
        supply, furnace = supplies[furnaces[index].supply], furnaces[index]
        supply.wanted_kw += furnace.wanted_kw
        supply.least_kw += furnace.least_kw
    for index in range(len(draws)):
        draw = draws[index]
        if now_s < draw.from_s:
            next_s = min(next_s, draw.from_s)
        elif now_s < draw.to_s:
            next_s = min(next_s, draw.to_s)
            supplies[draw.supply].wanted_kw += draw.kw
            supplies[draw.supply].least_kw += draw.kw
    return next_s


@inner
def _ready_s(task: Records, waits: Records, closed: Records, ends_s: Floats, now_s: float) -> float:
    """When it may start; inf while that hangs on a task whose end is not known yet."""
    ready_s: float = max(task.start_s, now_s)
    for index in range(task.first_wait, task.last_wait):
        ready_s = max(ready_s, ends_s[waits[index].task] + waits[index].lag_s)
    tried_s = task.start_s
    while tried_s < ready_s < math.inf:
        tried_s = ready_s
        for index in range(task.first_closed, task.last_closed):
            if ready_s + closed[index].whole * task.needs_s > closed[index].from_s:
                ready_s = max(ready_s, closed[index].to_s)
    return ready_s


@inner
def _takes_power(supply: Records, task: Records, steps: Records, now_s: float) -> bool:
    """A melt starts once its supply has its least power to spare, and then counts on it."""
    step = task.first_step
    while steps[step].until_s <= now_s:
        step += 1
    needed_kw = min(steps[step].kw, max(task.least_kw, 1.0))
    if supply.wanted_kw + needed_kw > supply.max_kw and not task.begun:
        return False
    supply.wanted_kw += steps[step].kw
    return True


@inner
def _share_power(furnaces: Records, supplies: Records, allowed_kw: float, stuck: bool) -> bool:
    """Keep within the supplies, then within what the controller allows. True if it steps in.

    Each melt gives up the same share of what it wants above its least power.
    """
    total_kw = least_kw = 0.0
    for index in range(len(furnaces)):
        supply, furnace = supplies[furnaces[index].supply], furnaces[index]
        furnace.kw = furnace.wanted_kw
        if supply.wanted_kw > max(supply.max_kw, supply.least_kw) and not stuck:
            share = max(supply.max_kw - supply.least_kw, 0.0) / (supply.wanted_kw - supply.least_kw)
            furnace.kw = furnace.least_kw + share * (furnace.kw - furnace.least_kw)
        total_kw += furnace.kw
        least_kw += furnace.least_kw
    if total_kw <= max(allowed_kw, least_kw):
        return False
    share = max(allowed_kw - least_kw, 0.0) / (total_kw - least_kw)
    for index in range(len(furnaces)):
        furnace = furnaces[index]
        furnace.kw = furnace.least_kw + share * (furnace.kw - furnace.least_kw)
    return True


@inner
def _draw_kws(furnaces: Records, length_s: float) -> float:
    total_kw = 0.0
    for index in range(len(furnaces)):
        furnace = furnaces[index]
        total_kw += furnace.kw
        if furnace.melting:
            furnace.left_kws -= (furnace.kw - furnace.loss_kw) * length_s
    return total_kw * length_s
