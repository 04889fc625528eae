"""The schedule in force as the crew would go on with it after a delay, with nothing replanned.

A replan starts from this, and counts its moves from it. Counted from times that cannot be kept
anyway, a heat that is a minute late would move across the day for nothing, and lose its room for
slips. It may still break a rule, which is then for the search to mend.
"""

import math
from dataclasses import replace

from foundry.checking.audit import Run
from foundry.checking.rules.stays import Pause, windows_met
from foundry.model.day import Controller, Day
from foundry.replanning.happened.breaks import breaks_between
from foundry.replanning.happened.past import Past
from foundry.replanning.happened.runs import Step, delayed, gain_kws, until
from foundry.simulation.reported import Known, play_known

_MOST_PLAYS = 10
_LONGEST_WAIT_S = 3600  # for the next shift


def pushed_back(
    day: Day, past: Past, controller: Controller | None
) -> tuple[dict[str, Run], list[Pause]]:
    """The runs by job, and the breaks."""
    heats, played = _heats(day, past), list[Run]()
    for _ in range(_MOST_PLAYS if heats else 0):
        heats.sort(key=lambda heat: heat.expected.load)
        played = play_known(day, heats, past.pauses, controller, day.last_s)
        if any(math.isinf(run.unload[1]) for run in played):
            return past.runs, past.pauses
        plans = [_workable(day, run, past.now_s) for run in played]
        if plans == played:
            break
        heats = [replace(h, plan=run, expected=run) for h, run in zip(heats, plans, strict=True)]
        controller = controller and replace(controller, catch_up=False)  # that is in the plans now
    runs = {run.id: run for run in played if not (run.stopped or past.is_over(run.id))}
    taken = [pause for pause in past.pauses if pause[1] < past.now_s]
    ahead = [pause for pause in past.pauses if pause[1] >= past.now_s]
    return past.runs | runs, taken + breaks_between(day, ahead, played, math.inf)


def _heats(day: Day, past: Past) -> list[Known]:
    def needs_kws(run: Run) -> float:
        energy_kwh = math.inf if run.job is None else day.jobs[run.job].energy_kwh
        return gain_kws(day, run, day.furnaces[run.furnace].net_kwh(energy_kwh))

    heats, free_s = [], [0.0] * len(day.furnaces)
    for run in sorted(past.begun, key=lambda run: run.load):
        unload = run.unload if run.stopped or run.unload[0] < past.now_s else None
        heats.append(Known(run, run, needs_kws(run), run.load, unload))
        free_s[run.furnace] = run.unload[1]
    waiting = (r for r in past.runs.values() if r.job is not None and not past.has_begun(r.id))
    for run in sorted(waiting, key=lambda run: run.load):
        load_s = max(run.load[0], past.not_before_s.get(run.id, 0))
        plan = replace(run, load=delayed(run, load_s).load)  # its set-points go by the clock
        expected = delayed(run, max(load_s, free_s[run.furnace]))
        heats.append(Known(plan, expected, needs_kws(run)))
        free_s[run.furnace] = expected.unload[1]
    return heats


def _workable(day: Day, run: Run, now_s: int) -> Run:
    """With set-points that can be dialled, and each task for somebody who is on shift."""
    if run.unload[0] < now_s or run.stopped:
        return run
    if _is_rough(day, run, now_s):
        run = replace(run, melt=(*until(run, now_s).melt, *_dialled(day, run, now_s)))
    if run.load[0] >= now_s:
        loader, load_s = _on_shift(day, run, run.loader, run.load)
        run = delayed(replace(run, loader=loader), load_s)
    unloader, unload_s = _on_shift(day, run, run.unloader, run.unload)
    return replace(
        run, unloader=unloader, unload=(unload_s, unload_s + run.unload[1] - run.unload[0])
    )


def _ahead(run: Run, now_s: int) -> list[Step]:
    return [(max(from_s, now_s), to_s, kw) for from_s, to_s, kw in run.melt if to_s > now_s]


def _is_rough(day: Day, run: Run, now_s: int) -> bool:
    furnace, steps = day.furnaces[run.furnace], [step for step in run.melt if step[1] > now_s]
    step_kw = furnace.set_point_kw
    is_off = step_kw and any(abs(kw - step_kw * round(kw / step_kw)) > 1e-3 for *_, kw in steps)
    return bool(is_off) or any(b - a < furnace.set_point_s for a, b, _ in steps[:-1])


def _dialled(day: Day, run: Run, now_s: int) -> list[Step]:
    """Never above the power as played, so that supplies and the controller are kept."""
    furnace, steps = day.furnaces[run.furnace], list[Step]()
    for from_s, to_s, kw in _ahead(run, now_s):
        kw = max(furnace.set_points_within(furnace.min_kw, kw))  # rounded down, if it can be
        if steps and (kept_s := steps[-1][0] + furnace.set_point_s) > from_s:
            first_s, _, last_kw = steps.pop()
            if kw > last_kw and to_s > kept_s:  # the rise waits
                steps.append((first_s, kept_s, last_kw))
                from_s = kept_s
            else:
                from_s, kw = first_s, min(kw, last_kw)
        steps.append((from_s, to_s, kw))
    return steps


def _on_shift(
    day: Day, run: Run, who: str | None, task: tuple[float, float]
) -> tuple[str | None, float]:
    """Who does the task, and from when."""
    choices = []
    for operator in (day.operators[index] for index in day.furnaces[run.furnace].operators):
        start_s = task[0]
        while away := next(
            windows_met(operator.off_shift, start_s, start_s + task[1] - task[0]), None
        ):
            start_s = away[1]
        if start_s <= task[0] + _LONGEST_WAIT_S:
            choices.append((start_s, operator.id != who, operator.id))
    start_s, _, name = min(choices, default=(task[0], False, who or ""))
    return name or None, start_s
