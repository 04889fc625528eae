"""The order in which each furnace has taken its heats, and roughly when, given the reports."""

import math
from dataclasses import replace

from foundry.checking.audit import Run
from foundry.checking.rules.stays import windows_met
from foundry.model.day import Day
from foundry.replanning.happened.reports import Heat
from foundry.replanning.happened.runs import delayed, hastened, on_furnace, shifted, until

# A heat is taken to have gone before a reported one if this share of its quickest stay fits.
_LEAST_STAY = 0.75


def plan_of(day: Day, heat: Heat) -> Run:
    """What the crew worked to. Nothing is played before its time, so an early heat moves up."""
    run = heat.run
    if heat.furnace not in (None, run.furnace):
        run = on_furnace(day, run, heat.furnace or 0)
    if heat.started_s is not None and heat.started_s < run.load[0]:
        early = shifted(run, heat.started_s - run.load[0])
        wait_s = max(min(_tap_from_s(day, run), run.unload[0]) - early.unload[0], 0)
        run = replace(early, unload=(early.unload[0] + wait_s, early.unload[1] + wait_s))
    if heat.tapped_s is not None:
        melted_s = heat.tapped_s - (run.unload[1] - run.unload[0])
        load_from_s = _load_from_s(day, run) if heat.started_s is None else heat.started_s
        run = hastened(run, run.melt_end_s - melted_s, load_from_s)
    return run


def _tap_from_s(day: Day, run: Run) -> float:
    if run.job is None:
        return 0
    job = day.jobs[run.job]
    room_s = (
        s for line in day.lines for j, s in zip(line.jobs, line.room_s, strict=True) if j == run.job
    )
    return max(job.tap_from_s or 0, (next(room_s, 0) or 0) - job.unload_s)


def _load_from_s(day: Day, run: Run) -> float:
    """The start of its loader's shift, or of the horizon."""
    away = [w for who in day.operators if who.id == run.loader for w in who.off_shift]
    return max([day.start_s, *(to_s for _, to_s in away if to_s <= run.load[0])])


def expected_runs(day: Day, plans: dict[Heat, Run], now_s: int) -> dict[Heat, Run]:
    """Of the heats that may have begun. A furnace keeps its order, unless the reports differ."""
    left_out = {heat for heat in plans if _was_down(day, heat)}
    while True:
        expected: dict[Heat, Run] = {}
        for furnace in range(len(day.furnaces)):
            own = {h: r for h, r in plans.items() if r.furnace == furnace and h not in left_out}
            expected |= _in_turn(day, furnace, own, now_s)
        melted = {run.job for run in expected.values() if not run.stopped}
        missing = {run.job for run in plans.values()} - melted
        waiting = {
            heat
            for heat, run in expected.items()
            if not heat.reported and run.job is not None
            if missing.intersection(day.jobs[run.job].after)
        }
        if not waiting:
            return expected
        left_out |= waiting


def could_not_begin(day: Day, heat: Heat) -> bool:
    """Whether its furnace was down when it was to be loaded, or had a heat of the day before."""
    in_use = heat.run.load[0] < day.furnaces[heat.run.furnace].emptied_s
    return _was_down(day, heat) or (in_use and not heat.reported)


def had_no_crew(day: Day, heat: Heat) -> bool:
    """Whether one of its tasks was for somebody who was busy with the day before."""
    busy = {operator.id: operator.busy for operator in day.operators}
    tasks = () if heat.reported else heat.run.tasks
    return any(any(windows_met(busy.get(who or "", ()), *span)) for _, who, span in tasks)


def _was_down(day: Day, heat: Heat) -> bool:
    run = heat.run
    down = windows_met(day.furnaces[run.furnace].down, run.load[0], run.load[0] + 1)
    return not heat.reported and heat.furnace is None and next(down, None) is not None


def _in_turn(day: Day, furnace: int, plans: dict[Heat, Run], now_s: int) -> dict[Heat, Run]:
    def start_s(heat: Heat) -> float:
        told = (heat.started_s, heat.starts_s)
        return next((at_s for at_s in told if at_s is not None), math.inf)

    queue = sorted(plans, key=lambda heat: plans[heat].load)
    expected, free_s = {}, float(day.furnaces[furnace].emptied_s)
    while queue:
        heat, told = queue[0], min(queue, key=start_s)
        load_s = max(plans[heat].load[0], free_s)
        follows = load_s + _stay_s(day, plans[heat]) > start_s(told)
        if (end_s := heat.tapped_s or heat.stopped_s) is not None:
            follows = end_s > start_s(told) + _stay_s(day, plans[told])
        if start_s(heat) < math.inf or (follows and start_s(told) < now_s):
            heat, load_s = told, start_s(told)
        if load_s >= now_s and not heat.reported:
            queue = [other for other in queue if other.reported]
            continue
        queue.remove(heat)
        expected[heat] = run = _cut(heat, delayed(plans[heat], load_s))
        free_s = run.unload[1]
    return expected


def _stay_s(day: Day, run: Run) -> float:
    melt_s = run.delivered_kwh * 3600 / day.furnaces[run.furnace].max_kw
    return _LEAST_STAY * (run.load[1] - run.load[0] + melt_s + run.unload[1] - run.unload[0])


def _cut(heat: Heat, run: Run) -> Run:
    if heat.stopped_s is not None:
        return ended(replace(run, stopped=True, unloader=None), heat.stopped_s, 0)
    length_s = run.unload[1] - run.unload[0]
    if heat.tapped_s is not None:
        return ended(run, heat.tapped_s, length_s)
    if heat.taps_s is not None and heat.taps_s > run.unload[1]:
        return ended(run, heat.taps_s, length_s)
    return run


def ended(run: Run, at_s: float, unloading_s: float) -> Run:
    """The run with its furnace empty at that time, and nothing before the unloading after it."""
    from_s = at_s - unloading_s
    load = (run.load[0], max(min(run.load[1], from_s), run.load[0]))
    return replace(until(run, from_s), load=load, unload=(from_s, at_s))
