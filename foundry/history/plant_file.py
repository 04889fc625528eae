"""What was learnt, as figures to show and as a scenario that has them."""

import math
from typing import Any

import numpy as np

from foundry.history.energy import ANY_ALLOY, Key, alloy_of, as_stated
from foundry.history.heats import COLD_AFTER_MIN, usual_tasks_s
from foundry.history.learning import Learnt, cold_start_min, reached_kw, usable_kw
from foundry.history.scenario_keys import Keys
from foundry.history.statistics import FEWEST, spread_error
from foundry.model.scenario import Furnace, Scenario
from foundry.report.history.learn import Dot, Finding, LearnFacts

_DIGITS = {"kwh_per_t": 1, "energy_factor": 3, "loss_kw": 0, "cold_kwh": 0}


def facts_of(learnt: Learnt) -> LearnFacts:
    plant, fit = learnt.plant, learnt.energy
    alloys = dict.fromkeys([*plant.alloys, *filter(None, map(alloy_of, fit.used))])
    findings = [_energy(learnt, ("kwh_per_t", name)) for name in alloys]
    for furnace in plant.furnaces:
        findings += _furnace(learnt, furnace)
    stated = as_stated(plant)
    dots = []
    for heat in fit.used:
        row, expected = heat.row, (fit.kwh_at_its_power(heat) or 0, stated.kwh_at_its_power(heat))
        figures = (heat.mean_kw, heat.kwh, heat.tonnes or 1, *expected)
        dots.append(Dot(heat.furnace.id, row.alloy, row.line, heat.cold, *figures))
    return LearnFacts(
        name=plant.name,
        log=learnt.log,
        used=len(learnt.used),
        left_out=[row.left_out(reason) for row, reason in learnt.left_out],
        findings=[*findings, *_tasks(learnt), *_spreads(learnt), _base(learnt)],
        held_out=[vars(each) for each in learnt.held_out],
        dots=dots,
        base_kw=learnt.base.kw if learnt.base else None,
        notes=learnt.notes,
    )


def _energy(learnt: Learnt, key: Key) -> Finding:
    (kind, name), fit = key, learnt.energy
    old = as_stated(learnt.plant).values.get(key)
    of_alloy = kind == "kwh_per_t"
    count = sum((alloy_of(heat) if of_alloy else heat.furnace.id) == name for heat in fit.used)
    if key in fit.errors:
        digits = _DIGITS[kind]
        return Finding(kind, name, old, round(fit.values[key], digits), fit.errors[key], count)
    why = fit.untold.get(key, f"under {FEWEST} of its heats are in the log")
    if not any(heat.tonnes for heat in learnt.log.heats):
        why = "the log has no weights"
    elif of_alloy and {alloy_of(heat) for heat in fit.used} == {ANY_ALLOY}:
        mean = fit.values["kwh_per_t", ANY_ALLOY]
        why = f"the log names no alloys; its heats take {mean:,.0f} kWh/t"
    return Finding(kind, name, old, count=count, remark=why)


def _furnace(learnt: Learnt, furnace: Furnace) -> list[Finding]:
    name, own = furnace.id, [heat for heat in learnt.used if heat.furnace is furnace]
    factor, loss, cold = (_energy(learnt, (kind, name)) for kind in [*_DIGITS][1:])
    kw, top_kw = reached_kw(own, furnace), usable_kw(own, furnace)
    power = Finding("max_kw", name, furnace.max_kw, count=len(own))
    if kw is None:
        power = power._replace(remark="too few heats say when the power came on")
    else:
        mean_kw = sum(heat.kwh for heat in own) / sum(heat.melt_h for heat in own)
        said = f"it averages {mean_kw:,.0f} kW ({mean_kw / furnace.max_kw:.0%}), and its fastest "
        said += f"heats {kw:,.0f} kW ({kw / furnace.max_kw:.0%})"
        more = {"mean_kw": round(mean_kw, 1), "reached_kw": round(kw, 1)}
        power = power._replace(learnt=top_kw, remark=said, more=more)
    if top_kw < furnace.max_kw and (loss_kw := loss.value or 0):
        # The factor is that at max_kw, so it takes on the loss of the slower melt.
        scale = (1 - loss_kw / furnace.max_kw) / (1 - loss_kw / top_kw)
        said = f"for {top_kw:,.0f} kW; {factor.value:.3f} at the rated power"
        factor = factor._replace(learnt=round((factor.value or 1) * scale, 3), remark=said)
    if cold.learnt:
        minutes = cold_start_min(own, furnace, cold.learnt)
        cold = cold._replace(
            remark=f"over {minutes:.0f} min, on a day with state: cold", more={"cold_min": minutes}
        )
    stated_kwh = sum(step.kw * step.minutes / 60 for step in furnace.cold_start)
    cold = cold._replace(plant=stated_kwh, count=sum(heat.cold for heat in own))
    if stated_kwh and cold.learnt:
        said = (
            f"a cold furnace's first heat takes {cold.learnt:,.0f} kWh more; add that if you wish"
        )
        cold = cold._replace(learnt=None, error=None, remark=said)
    return [factor, loss, power, cold]


def _tasks(learnt: Learnt) -> list[Finding]:
    findings = []
    for (task, fit), old_s in zip(learnt.tasks.items(), usual_tasks_s(learnt.plant), strict=True):
        finding = Finding(f"{task}_min", "", old_s / 60, remark="the log does not time it")
        if fit and task == "unload" and _taps_in_ladles(learnt.plant):
            why = f"it is for one ladle; a whole tapping takes {fit.mean_min:.1f} min"
            finding = finding._replace(remark=why)
        elif fit:
            said = [f"{fit.fixed_min:.1f} + {fit.min_per_t:.2f} a tonne"] * bool(fit.min_per_t)
            said += ["up to power on, so with any wait"] * fit.with_wait
            figures = (round(fit.mean_min, 1), fit.error_min, fit.count, "; ".join(said))
            finding = Finding(finding.kind, "", finding.plant, *figures)
        findings.append(finding)
    return findings


def _taps_in_ladles(plant: Scenario) -> bool:
    of_lines = (line.heats.ladles for line in plant.lines if line.heats)
    return any([plant.heats.ladles, *of_lines, *(job.ladles for job in plant.jobs)])


def _spreads(learnt: Learnt) -> list[Finding]:
    tasks = [fit for fit in learnt.tasks.values() if fit]
    tasks = [fit for fit in tasks if not fit.with_wait] or tasks
    timed, base = sum(fit.count for fit in tasks), learnt.base
    task = math.sqrt(sum(f.variance * f.count for f in tasks) / timed) if timed >= 15 else None
    rows = {
        "task_percent": (task, timed, "too few tasks are timed"),
        "energy_percent": (learnt.energy.spread, len(learnt.energy.used), "too few weighed heats"),
        "base_load_percent": (base.spread, base.count, "too little of it is on the meter")
        if base
        else (None, 0, "it needs the site's meter"),
    }
    findings = []
    for key, (spread, count, why) in rows.items():
        found = Finding(key, "", getattr(learnt.plant.uncertainty, key), count=count, remark=why)
        if spread is not None:
            percent, error = min(round(100 * spread, 1), 100), spread_error(100 * spread, count)
            found = found._replace(learnt=percent, error=error, remark="")
        findings.append(found)
    return findings


def _base(learnt: Learnt) -> Finding:
    stated, base = learnt.plant.site.base_load_kw, learnt.base
    finding = Finding("base_load_kw", "", stated if isinstance(stated, float) else None)
    if base is None:
        return finding._replace(remark="it needs the site's meter")
    if np.isnan(base.kw).any():
        return finding._replace(remark="the log and the meter share less than a whole week")
    said = f"the mean of {base.kw.min():,.0f} to {base.kw.max():,.0f} kW by weekday and hour"
    return finding._replace(learnt=round(base.kw.mean()), error=base.error_kw, remark=said)


def with_findings(keys: Keys, learnt: Learnt, findings: list[Finding]) -> Keys:
    """A figure that the log cannot tell stays as it is."""
    furnaces = {furnace["id"]: furnace for furnace in keys["furnaces"]}
    for found in (each for each in findings if each.learnt is not None):
        kind, value = found.kind, found.learnt or 0
        if kind == "kwh_per_t":
            keys.setdefault("alloys", {}).setdefault(found.of, {})[kind] = value
        elif kind == "cold_kwh":
            minutes = found.more["cold_min"]
            furnaces[found.of]["cold_start"] = [{"kw": round(60 * value / minutes), "min": minutes}]
            furnaces[found.of].setdefault("cold_after_min", COLD_AFTER_MIN)
        elif found.of:
            furnaces[found.of][kind] = value
        elif kind.endswith("_percent"):
            keys.setdefault("uncertainty", {})[kind] = value
        elif kind == "base_load_kw" and learnt.base:
            keys.setdefault("site", {})[kind] = learnt.base.steps()
        elif fit := learnt.tasks.get(kind.removesuffix("_min")):
            _set_task(keys, kind, fit.fixed_min, fit.min_per_t, fit.mean_min)
    keys.pop("actuals", None)
    return keys


def _set_task(keys: Keys, key: str, fixed_min: float, min_per_t: float, mean_min: float) -> None:
    """Jobs with times of their own keep them; where all have one time, that is the plant's."""
    jobs: Any = keys.get("jobs")
    patterns = [line["heats"] for line in keys.get("lines", ()) if "heats" in line]
    if isinstance(jobs, list) and len({job.get(key, 0) for job in jobs}) == 1:
        patterns += jobs
    for pattern in patterns:
        tonnes = pattern.get("tonnes")
        pattern[key] = round(fixed_min + min_per_t * tonnes if tonnes else mean_min, 1)
    if "orders" in keys:
        learnt = {key: round(fixed_min, 1), f"{key}_per_t": round(min_per_t, 2)}
        keys["heats"] = keys.get("heats", {}) | learnt
