"""A plan as the planner's page and the furnace views take it. Times are UTC epoch seconds."""

from dataclasses import asdict, replace
from typing import Any

from foundry.checking.audit import Run
from foundry.report.charts.plan import plan_drawing
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import (
    Activity,
    carried_runs,
    charge_text,
    end_of,
    furnace_activities,
    line_of,
)
from foundry.report.floor.steps import sheet_steps, whole_minute_s
from foundry.report.plan.headlines import headlines
from foundry.report.plan.page import plan_details
from foundry.report.words import power, sentence

Json = dict[str, Any]
_WORDS = {
    "load": "Load",
    "wait": "Wait",
    "unload": "Unload",
    "changeover": "Change over",
    "down": "Down",
    "start-up": "Start up",
    "warm": "Keep warm",
}


def board_text(facts: PlanFacts) -> Json:
    """What the report says in words, and what each furnace is to do."""
    day, carried = facts.day, facts.schedule.carried
    return {
        "name": day.name,
        "zone": day.zone.key,
        "start_s": day.origin_s + day.start_s,
        "end_s": day.origin_s + end_of(facts),
        "horizon_end_s": day.origin_s + day.end_s,
        "headlines": [asdict(h) | {"note": sentence(h.note)} for h in headlines(facts)],
        "details": plan_details(facts),
        "steps": {f.id: _steps(facts, index) for index, f in enumerate(day.furnaces)},
        "continues": carried is not None,
        "carried_down": [outage.furnace for outage in (carried.downtime if carried else ())],
        # From then on, the day before's own steps for that heat no longer hold.
        "stops": {stop.job: stop.at.timestamp() for stop in (carried.stops if carried else ())},
        "settings": [
            {"start_s": day.origin_s + day.seconds(setting.start), "text": power(setting.kw)}
            for setting in facts.schedule.controller
        ],
    }


def board_chart(facts: PlanFacts, width_px: float) -> Json:
    """The report's figure at any width, and where its time axis and its furnaces lie."""
    day, drawing = facts.day, plan_drawing(facts, width_px)
    axis = drawing.last_panel.x
    return {
        "svg": drawing.figure.svg,
        "from_s": day.origin_s + axis.low,
        "to_s": day.origin_s + axis.high,
        "left_px": axis.low_px,
        "right_px": axis.high_px,
        "bottom_px": drawing.last_panel.y.low_px,
        "ticks": [(day.origin_s + tick_s, label) for tick_s, label in drawing.ticks],
        "rows": [
            {"furnace": furnace.id, "top_px": row.y.high_px, "bottom_px": row.y.low_px}
            for furnace, row in zip(day.furnaces, drawing.furnace_rows, strict=True)
        ],
    }


def _steps(facts: PlanFacts, furnace: int) -> list[Json]:
    """As on its dispatch sheet. A melt goes before downtime that lies over it."""
    day, steps, carried = facts.day, [], carried_runs(facts)
    activities = furnace_activities(facts, furnace)
    heats = [a.run for a in activities if a.kind == "load" and a.run]
    told = [step for run in heats for step in sheet_steps(day, run)]
    # A screen shows one step at a time, and under ladles that is the unloading.
    told = [replace(s, end_s=s.run.unload[0]) if s.run and s.kind == "hold" else s for s in told]
    told += [activity for activity in activities if activity.kind in _WORDS]
    for step in sorted(told, key=lambda step: (step.start_s, step.end_s)):
        span_s = (step.start_s, step.end_s)
        if not day.furnaces[furnace].stepped:
            span_s = (whole_minute_s(step.start_s), whole_minute_s(step.end_s))
        if span_s[0] < span_s[1]:
            steps.append(
                {
                    "kind": step.kind,
                    "start_s": day.origin_s + span_s[0],
                    "end_s": day.origin_s + span_s[1],
                    "order": _order(step),
                    "heat": step.detail or (_heat(facts, step.run) if step.run else ""),
                    "carried": step.run in carried,
                }
            )
    return steps


def _order(step: Activity) -> str:
    if step.kind == "hold":
        return f"Hold {power(step.kw)}" if step.kw else "Hold"
    if step.kind in ("start-up", "warm"):
        return f"{_WORDS[step.kind]} {power(step.kw or 0.0)}"
    return power(step.kw or 0.0) if step.kind == "melt" else _WORDS[step.kind]


def _heat(facts: PlanFacts, run: Run) -> str:
    line = line_of(facts.day, run)
    return " · ".join(filter(None, (run.id, charge_text(facts.day, run), line and f"for {line}")))
