"""A finished plan's bill with slips, and its saving against real practice."""

from dataclasses import replace
from os import PathLike

import numpy as np

from foundry.checking.audit import Audit
from foundry.checking.schedule import audit_schedule
from foundry.files.schedule import as_schedule
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError
from foundry.model.schedule import Schedule
from foundry.report.facts import Comparison, PlanFacts
from foundry.simulation.caps import usual_controller_kw
from foundry.simulation.playing import affordable_days, play
from foundry.simulation.risk import Risk, risk_of
from foundry.simulation.script import script_of_schedule, unplayable
from foundry.simulation.slips import Slips, draw_slips, no_slips

_OTHER_WORK = ("missing-job", "duplicate-job", "unknown-job", "energy", "horizon")


def schedule_against(day: Day, source: Schedule | str | PathLike[str]) -> Schedule:
    """The plant's own plan. It may break rules, but raises InputError if it does other work."""
    schedule = as_schedule(source)
    audit = audit_schedule(day, schedule)
    on_known_furnaces = {run.id for run in audit.runs}
    faults = [
        Fault(found.message, "A saving needs a schedule of the same jobs.", "--against")
        for found in audit.violations
        if found.rule in _OTHER_WORK
        or (found.rule == "furnace" and found.job not in on_known_furnaces)
    ]
    if faults:
        raise InputError(*faults[:10])
    return schedule


def with_risk(
    facts: PlanFacts, usual: Schedule | None, against: Schedule | None, seed: int
) -> PlanFacts:
    """`usual` is earliest due date first at full power; `against` is compared with, if given."""
    day = facts.day
    script = script_of_schedule(day, facts.schedule, facts.audit.runs)
    slips = draw_slips(day, affordable_days(day), seed, script.last_s)
    played = play(script, slips)
    risk = risk_of(played, facts.audit) if played.finished else None
    comparison = None
    if against:
        comparison = _own_plan(day, against, slips)
    elif usual:
        comparison = _usual_practice(day, usual, facts.audit, slips)
    figures = _risk_figures(risk) | _comparison_figures(comparison, facts.audit)
    summary = facts.summary.model_copy(update=figures)
    schedule = facts.schedule.model_copy(update={"summary": summary})
    return replace(facts, risk=risk, comparison=comparison, summary=summary, schedule=schedule)


def _own_plan(day: Day, schedule: Schedule, slips: Slips) -> Comparison:
    audit, mean_cost = audit_schedule(day, schedule), None
    if not unplayable(audit):
        played = play(script_of_schedule(day, schedule, audit.runs), slips)
        mean_cost = float(played.total_cost.mean()) if played.finished else None
    return Comparison(
        kind="own-plan",
        total_cost=audit.bill.total_cost,
        max_late_s=max(audit.tardiness_s.values(), default=0.0),
        total_late_s=sum(audit.tardiness_s.values()),
        total_kw=audit.total_kw,
        mean_total_cost=mean_cost,
        valid=audit.valid,
    )


def _usual_practice(day: Day, usual: Schedule, plan: Audit, slips: Slips) -> Comparison | None:
    script = script_of_schedule(day, usual)
    controller_kw = usual_controller_kw(day, plan.total_kw)
    smooth = play(script, no_slips(day), controller_kw)
    if not smooth.finished:
        return None
    slipped = play(script, slips, controller_kw)
    settings_kw = controller_kw[: smooth.intervals[0]]
    return Comparison(
        kind="usual-practice",
        total_cost=float(smooth.total_cost[0]),
        max_late_s=float(smooth.max_late_s[0]),
        total_late_s=float(smooth.total_late_s[0]),
        total_kw=smooth.load_kw[0, : smooth.intervals[0]],
        mean_total_cost=float(slipped.total_cost.mean()) if slipped.finished else None,
        controller_kw=tuple(np.unique(settings_kw[np.isfinite(settings_kw)]).tolist()),
    )


def _risk_figures(risk: Risk | None) -> dict[str, object]:
    if risk is None:
        return {}
    return {
        "played_days": risk.days,
        "mean_total_cost": round(risk.total_cost.mean, 2),
        "mean_overrun_cost": round(risk.overrun_cost.mean, 2),
        "overrun_probability": round(risk.overrun_probability, 4),
        "mean_total_tardiness_min": round(risk.total_tardiness_min.mean, 3),
    }


def _comparison_figures(other: Comparison | None, plan: Audit) -> dict[str, object]:
    if other is None:
        return {}
    cost, mean_cost = round(other.total_cost, 2), other.mean_total_cost
    return {
        "compared_with": other.kind,
        "compared_cost": cost,
        "compared_saving": round(cost - round(plan.bill.total_cost, 2), 2),
        "compared_max_tardiness_min": round(other.max_late_s / 60, 3),
        "compared_total_tardiness_min": round(other.total_late_s / 60, 3),
        "compared_mean_total_cost": None if mean_cost is None else round(mean_cost, 2),
    }
