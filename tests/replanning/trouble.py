"""Random reports on a day, and a judge of the past that shares no code with the checker."""

from itertools import combinations

import numpy as np

from foundry.model.actuals import Actual
from foundry.model.controller import controller_for
from foundry.model.scenario import Span
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import play
from foundry.simulation.slips import draw_slips

KINDS = ("late", "early", "foretold", "tapped", "tapped with kWh", "meter", "down")


def told(scenario, day, *actuals, down=None):
    """The scenario with these reports. Their times, and those of `down`, are the Day's seconds."""

    def text(key, value):
        return (
            day.moment(int(value)).isoformat() if key in ("started", "tapped", "stopped") else value
        )

    news = [Actual(**{key: text(key, value) for key, value in a.items()}) for a in actuals]
    jobs, furnaces = {actual.job for actual in news}, list(scenario.furnaces)
    if down:
        furnace, from_s, to_s = down
        span = Span(start=text("started", from_s), end=text("started", to_s))
        spans = (*furnaces[furnace].unavailable, span)
        furnaces[furnace] = furnaces[furnace].model_copy(update={"unavailable": spans})
    kept = [actual for actual in scenario.actuals if actual.job not in jobs]
    return scenario.model_copy(update={"actuals": (*kept, *news), "furnaces": tuple(furnaces)})


def report(kind, run, random, late_s):
    """Something that may befall this heat: the statement, any downtime, and when it is told."""
    by_s, down = int(random.integers(90, 1500)), None
    within_s = int(random.integers(run.melt_start_s + 120, run.melt_end_s))
    if kind in ("late", "early"):
        at_s = run.load[0] + (by_s if kind == "late" else -by_s // 5)
        keys, at_s = {"started": at_s}, at_s + 1
    elif kind == "foretold":
        keys, at_s = {"started": run.load[0] + by_s + late_s + 60}, run.load[0] + 60
    elif kind.startswith("tapped"):
        at_s = run.unload[1] + by_s - 240
        keys = {"tapped": at_s}
        if "kWh" in kind:
            keys["delivered_kwh"] = round(run.delivered_kwh * random.uniform(0.95, 1.03))
    elif kind == "meter":
        kws = sum(kw * max(min(b, within_s) - a, 0) for a, b, kw in run.melt)
        keys, at_s, late_s = (
            {"delivered_kwh": round(kws / 3600 * random.uniform(0.7, 1))},
            within_s,
            0,
        )
    else:
        keys, at_s = {"stopped": within_s}, within_s
        down = (run.furnace, within_s, within_s + int(random.choice([600, 7200, 86_400])))
    return {"job": run.id, **keys}, down, int(at_s + late_s)


def heat_log(day, schedule, seed):
    """What a day with slips would have in its log, by heat."""
    inputs = inputs_of_schedule(day, schedule)
    slips = draw_slips(day, 1, seed, inputs.last_s)
    played = play(inputs, slips, controller_for(day, schedule), trace=True)
    trace = played.trace
    kwh = np.bincount(trace["task"] // 3, trace["kw"] * (trace["to_s"] - trace["from_s"])) / 3600
    return [
        {
            "job": run.id,
            "started": round(played.starts_s[0, 3 * heat]),
            "tapped": round(played.ends_s[0, 3 * heat + 2]),
            "delivered_kwh": round(kwh[heat]),
        }
        for heat, run in enumerate(inputs.runs)
    ]


def impossibilities(day, runs, now_s, pauses=(), reported=()):
    """What cannot have been, before now. Two reported heats may clash over the crew."""
    now_s, tasks = int(now_s), [(who, None, None, (a, b)) for who, a, b in pauses if a < now_s]
    kw = np.zeros((len(day.furnaces), now_s))
    for run in runs:
        times_s = [*run.load, *(s for step in run.melt for s in step[:2]), *run.unload]
        if times_s != sorted(times_s) or any(s % 1 for s in times_s):
            yield f"{run.id} is out of order"
        for from_s, to_s, step_kw in run.power(day):
            kw[run.furnace, max(int(from_s), 0) : max(int(to_s), 0)] += step_kw
        tasks += [(who, task, run, span) for task, who, span in run.tasks if span[0] < now_s]
    for furnace, own_kw in zip(day.furnaces, kw, strict=True):
        if own_kw.max(initial=0) > furnace.max_kw + 0.05:
            yield f"{furnace.id} draws {own_kw.max()}"
    for supply in day.supplies:
        if (most_kw := kw[list(supply.furnaces)].sum(axis=0).max(initial=0)) > supply.max_kw + 0.05:
            yield f"supply {supply.id} gives {most_kw}"
    for one, two in combinations(runs, 2):
        if one.furnace == two.furnace and _meet(
            (one.load[0], one.unload[1]), (two.load[0], two.unload[1])
        ):
            yield f"{one.id} and {two.id} share a furnace"
    for (who, task, one, span), (other, other_task, two, other_span) in combinations(tasks, 2):
        if one and two and one.id in reported and two.id in reported:
            continue
        if who and who == other and _meet(span, other_span):
            yield f"{who} does two things at {day.clock(other_span[0])}"
        for kit in day.equipment if one and two else ():
            both = {one.furnace, two.furnace} <= set(kit.furnaces) and {task, other_task} <= set(
                kit.tasks
            )
            away = [(a, b + kit.return_s) for a, b in (span, other_span)]
            if both and kit.count == 1 and _meet(*away):
                yield f"{kit.id} is in two places at {day.clock(other_span[0])}"


def _meet(one, other):
    return one[0] < other[1] and other[0] < one[1]
