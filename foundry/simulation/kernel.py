"""Play days from event to event. Between two events every furnace draws a constant power."""

import math

from foundry.arrays import Floats, Records
from foundry.jit import inner, lean
from foundry.simulation.tables import MELTING, UNLOADING, Control

_ROUNDING_KWS = 1e-4
_BEHIND_KWS = 3600.0  # a melt catches up once it lacks more than this


@lean
def play_days(
    tasks: Records,
    steps: Records,
    waits: Records,
    closed: Records,
    furnaces: Records,
    supplies: Records,
    draws: Records,
    standby: Records,
    from_s: float,
    interval_s: float,
    control: Control,
    amounts: Floats,
    load_kw: Floats,
    starts_s: Floats,
    ends_s: Floats,
    trace: Records,
) -> int:
    """`amounts`, `load_kw` and the times have a row for each day. Returns the rows of `trace`.

    `amounts` are the tasks' own, with their slips. The furnaces are added to `load_kw`. The times
    come filled with inf, which stays for a task that the intervals of `load_kw` do not reach.
    The melts' power goes into `trace` for as long as that has room.
    """
    traced, catch_up = 0, control.catch_up
    for day in range(len(amounts)):
        for index in range(len(furnaces)):
            _turn_to(furnaces[index], furnaces[index].first_task)
            furnaces[index].loaded = furnaces[index].was_loaded
            furnaces[index].held_s = furnaces[index].emptied_s = 0.0
        now_s, interval, stuck = from_s, int(from_s / interval_s), False
        base_kw = read_base_kw = load_kw[day, min(interval, len(control.kw) - 1)]
        while interval < len(control.kw):
            next_s = _follow_set_points(
                furnaces, steps, tasks, ends_s[day], now_s, control.catch_up
            )
            working = started = False
            for index in range(len(furnaces)):
                if furnaces[index].stands_by:
                    changes_s = _stand_by(furnaces[index], standby, now_s)
                    next_s, working = min(next_s, changes_s), working or changes_s < math.inf
            next_s = min(next_s, _sum_supplies(supplies, draws, furnaces, now_s))
            for index in range(len(furnaces)):
                furnace = furnaces[index]
                number = furnace.task
                working = working or number >= 0
                if number < 0 or furnace.melting:
                    continue
                task = tasks[number]
                if task.cut_s > now_s:
                    next_s = min(next_s, task.cut_s)
                elif task.cut_s:  # it never got to melt
                    starts_s[day, number] = ends_s[day, number] = now_s
                    _turn_to(furnace, task.then)
                    started = True
                    continue
                if furnace.ready_s == math.inf:
                    furnace.ready_s = _ready_s(task, waits, closed, ends_s[day], now_s)
                if furnace.ready_s > now_s:
                    next_s = min(next_s, furnace.ready_s)
                    continue
                if number % 3 != MELTING:
                    end_s = max(now_s + amounts[day, number], task.earliest_end_s)
                    if task.ends_after >= 0:
                        end_s = max(end_s, ends_s[day, task.ends_after])
                    ends_s[day, number], furnace.loaded = end_s, 1
                    if number % 3 == UNLOADING:
                        furnace.held_s = now_s + task.ladling_share * (end_s - now_s)
                        furnace.emptied_s = end_s
                    _turn_to(furnace, task.then)
                elif _takes_power(supplies[furnace.supply], furnace, task, steps, now_s) or stuck:
                    furnace.melting, furnace.step, furnace.hurries = 1, task.first_step, -1
                    furnace.left_kws = furnace.needed_kws = amounts[day, number]
                else:
                    continue
                starts_s[day, number], started = now_s, True
                if furnace.melting:  # what it asks for decides whether the next may start
                    break
            if not working:
                break
            if started:  # others may have waited for just that
                stuck = False
                continue
            edge_s = (interval + 1) * interval_s
            left_kws = (control.kw[interval] - load_kw[day, interval]) * interval_s
            allowed_kw = left_kws / (edge_s - now_s)
            _keep_within_supplies(furnaces, supplies, stuck)
            if not control.reading_s or now_s % control.reading_s == 0:
                if control.reading_s:  # it knows the base load only from its last reading
                    allowed_kw, read_base_kw = allowed_kw + base_kw - read_base_kw, base_kw
                _shed(furnaces, allowed_kw, control.turns)
            throttled, looks_s = False, math.inf
            for index in range(len(furnaces)):
                furnace = furnaces[index]
                if not furnace.melting:
                    continue
                if furnace.share < 1:
                    furnace.kw = furnace.least_kw + furnace.share * (furnace.kw - furnace.least_kw)
                    throttled = True
                if furnace.kw > furnace.loss_kw:
                    end_s = now_s + furnace.left_kws / (furnace.kw - furnace.loss_kw)
                    next_s = min(next_s, math.ceil(end_s) if tasks[furnace.task].whole_s else end_s)
                if catch_up:
                    looks_s = min(looks_s, _next_look_s(furnace, tasks, steps, now_s))
            # Holding can leave a supply no room for the very melt that it waits for.
            stuck = next_s == math.inf and not throttled
            next_s = min(next_s, edge_s, looks_s)
            if control.reading_s:
                next_s = min(next_s, _next_multiple(now_s, control.reading_s))
            traced = _note(trace, traced, furnaces, now_s, next_s)
            load_kw[day, interval] += _draw_kws(furnaces, next_s - now_s) / interval_s
            now_s = next_s
            if now_s == edge_s:
                interval += 1
                base_kw = load_kw[day, min(interval, len(control.kw) - 1)]
    return traced


@inner
def _turn_to(furnace: Records, task: int) -> None:
    furnace.task, furnace.melting, furnace.ready_s, furnace.share = task, 0, math.inf, 1.0
    holds = task >= 0 and task % 3 == UNLOADING
    furnace.wanted_kw = furnace.least_kw = furnace.hold_kw if holds else 0.0


@inner
def _stand_by(furnace: Records, standby: Records, now_s: float) -> float:
    """Set the power of a furnace with no melted heat waiting. Returns when that changes next."""
    if furnace.melting or (furnace.task >= 0 and furnace.task % 3 == UNLOADING):
        return math.inf
    kw, next_s, is_wanted = 0.0, math.inf, furnace.task >= 0 or now_s < furnace.emptied_s
    if furnace.loaded and is_wanted:
        kw, next_s = furnace.idle_kw, furnace.emptied_s if furnace.task < 0 else math.inf
    elif is_wanted and furnace.warm_s <= now_s:
        kw = furnace.hold_kw
    elif is_wanted:
        next_s = furnace.warm_s
    for index in range(furnace.first_standby, furnace.last_standby):
        row = standby[index]
        if now_s < row.to_s and (not row.down or (furnace.loaded and is_wanted)):
            next_s = min(next_s, row.from_s if now_s < row.from_s else row.to_s)
            kw = kw if now_s < row.from_s else row.kw
    if now_s < furnace.held_s:
        kw, next_s = furnace.hold_kw, furnace.held_s
    furnace.wanted_kw = furnace.least_kw = kw
    return next_s


@inner
def _follow_set_points(
    furnaces: Records, steps: Records, tasks: Records, ends_s: Floats, now_s: float, catch_up: bool
) -> float:
    """End the melts whose energy is in. Returns when a set-point changes next."""
    next_s = math.inf
    for index in range(len(furnaces)):
        furnace = furnaces[index]
        if not furnace.melting:
            continue
        task = tasks[furnace.task]
        # Far from second 0, the smallest step in time is worth some energy.
        is_in = furnace.left_kws <= _ROUNDING_KWS + furnace.wanted_kw * now_s * 1e-15
        if is_in or 0 < task.cut_s <= now_s:
            ends_s[furnace.task] = now_s
            _turn_to(furnace, furnace.task + 1)
            continue
        while steps[furnace.step].until_s <= now_s:
            furnace.step += 1
        if furnace.hurries < 0 or now_s % 60 == 0:  # as it starts, and at each whole minute
            furnace.hurries = catch_up and _is_behind(furnace, task, steps[furnace.step], now_s)
        furnace.wanted_kw = task.most_kw if furnace.hurries else steps[furnace.step].kw
        furnace.least_kw = min(task.least_kw, furnace.wanted_kw)
        next_s = min(next_s, steps[furnace.step].until_s, task.cut_s if task.cut_s else math.inf)
    return next_s


@inner
def _is_behind(furnace: Records, task: Records, step: Records, now_s: float) -> bool:
    planned_kws = step.gained_kws + (step.kw - furnace.loss_kw) * (now_s - step.from_s)
    lacking_kws = planned_kws - (furnace.needed_kws - furnace.left_kws)
    return bool(now_s >= task.planned_end_s or lacking_kws > _BEHIND_KWS)


@inner
def _next_look_s(furnace: Records, tasks: Records, steps: Records, now_s: float) -> float:
    """The first whole minute at which a melt may begin or cease to catch up."""
    task = tasks[furnace.task]
    if furnace.hurries and now_s >= task.planned_end_s:
        return math.inf
    as_planned = not furnace.hurries and furnace.kw == furnace.wanted_kw
    if as_planned and not _is_behind(furnace, task, steps[furnace.step], now_s):
        return float(60 * math.ceil(task.planned_end_s / 60))
    return _next_multiple(now_s, 60.0)


@inner
def _next_multiple(now_s: float, step_s: float) -> float:
    return step_s * (math.floor(now_s / step_s) + 1)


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
def _takes_power(
    supply: Records, furnace: Records, task: Records, steps: Records, now_s: float
) -> bool:
    """A melt starts once its supply has its least power to spare."""
    step = task.first_step
    while steps[step].until_s <= now_s:
        step += 1
    needed_kw = min(steps[step].kw, max(task.least_kw, 1.0)) - furnace.wanted_kw
    return bool(supply.wanted_kw + needed_kw <= supply.max_kw or task.begun)


@inner
def _keep_within_supplies(furnaces: Records, supplies: Records, stuck: bool) -> None:
    """Each melt gives up the same share of what it wants above its least power."""
    for index in range(len(furnaces)):
        supply, furnace = supplies[furnaces[index].supply], furnaces[index]
        furnace.kw = furnace.wanted_kw
        if supply.wanted_kw > max(supply.max_kw, supply.least_kw) and not stuck:
            share = max(supply.max_kw - supply.least_kw, 0.0) / (supply.wanted_kw - supply.least_kw)
            furnace.kw = furnace.least_kw + share * (furnace.kw - furnace.least_kw)


@inner
def _shed(furnaces: Records, allowed_kw: float, turns: int) -> None:
    """Set the `share` that each melt keeps of its power above the least, a turn at a time."""
    over_kw = -allowed_kw
    for index in range(len(furnaces)):
        over_kw += furnaces[index].kw
        furnaces[index].share = 1.0
    for turn in range(turns):
        if over_kw <= 0:
            break
        spare_kw = 0.0
        for index in range(len(furnaces)):
            if furnaces[index].turn == turn:
                spare_kw += furnaces[index].kw - furnaces[index].least_kw
        for index in range(len(furnaces) if spare_kw > 0 else 0):
            if furnaces[index].turn == turn:
                furnaces[index].share = max(1 - over_kw / spare_kw, 0.0)
        over_kw -= spare_kw


@inner
def _note(trace: Records, traced: int, furnaces: Records, from_s: float, to_s: float) -> int:
    for index in range(len(furnaces) if len(trace) else 0):
        if furnaces[index].melting:
            if traced < len(trace):
                row = trace[traced]
                row.from_s, row.to_s = from_s, to_s
                row.kw, row.task = furnaces[index].kw, furnaces[index].task
            traced += 1
    return traced


@inner
def _draw_kws(furnaces: Records, length_s: float) -> float:
    total_kw = 0.0
    for index in range(len(furnaces)):
        furnace = furnaces[index]
        total_kw += furnace.kw
        if furnace.melting:
            furnace.left_kws -= (furnace.kw - furnace.loss_kw) * length_s
    return total_kw * length_s
