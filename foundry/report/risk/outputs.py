"""A simulation as text, as a page and as figures for scripts."""

from typing import Any

from foundry.report.facts import RiskFacts
from foundry.report.risk.chart import band_figure
from foundry.report.risk.words import (
    SPREAD_HEADER,
    assumptions,
    chances,
    handover_text,
    like_days_text,
    percent,
    period_notes,
    settings_kw,
    spread_rows,
)
from foundry.report.times import dated_span
from foundry.report.words import aligned, money, power, warning_lines
from foundry.simulation.risk import Risk

_DIGITS = {
    "total_cost": 2,
    "energy_cost": 2,
    "overrun_cost": 2,
    "peak_kw": 2,
    "max_tardiness_min": 3,
    "total_tardiness_min": 3,
}
_CHANCES = ("overrun", "late", "limit", "standstill", "max_hold", "overtime", "on_time")


def risk_text(facts: RiskFacts) -> str:
    """Plain text with users' names in it: print it without markup."""
    day = facts.day
    blocks = {
        f"{day.name}: {assumptions(facts)}": aligned([SPREAD_HEADER, *spread_rows(facts)]),
        "Chance on one day": aligned([(event, percent(share)) for event, share in chances(facts)]),
        "Riskiest handovers": "\n".join(
            f"{handover_text(day, h)}: over the cap on {percent(h.probability)} of days"
            + f", adding {money(h.mean_cost, day.rates.currency)} to the mean bill"
            * (h.mean_cost >= 0.005)
            for h in facts.risk.handovers
        ),
        "Notes": "\n".join(_notes(facts)),
    }
    body = "\n\n".join(
        "\n  ".join([heading, *text.splitlines()]) for heading, text in blocks.items() if text
    )
    return "\n".join([*warning_lines(day.warnings), body])


def risk_record(facts: RiskFacts) -> dict[str, Any]:
    day, risk = facts.day, facts.risk
    record: dict[str, Any] = {
        "days": risk.days,
        "seed": facts.seed,
        "controller_kw": max(settings_kw(facts), default=None),
        "uncertainty": day.uncertainty.model_dump(),
        "currency": day.rates.currency,
    }
    for name, digits in _DIGITS.items():
        spread = getattr(risk, name)
        figures = {"mean": spread.mean, "p5": spread.low, "median": spread.median}
        record[f"planned_{name}"] = getattr(facts.audit.figures, name)
        for kind, value in (figures | {"p95": spread.high}).items():
            record[f"{kind}_{name}"] = round(value, digits)
    for name in (f"{event}_probability" for event in _CHANCES):
        record[name] = round(getattr(risk, name) or 0.0, 6)
    record["mean_standstill_min"] = round(risk.standstill_min.mean, 3)
    record["mean_period_cost"] = round(risk.period_cost, 2)
    record["handovers"] = [
        {
            "job": handover.run.id,
            "to_job": handover.to and handover.to.id,
            "time": day.moment(handover.run.melt_end_s).isoformat(),
            "probability": round(handover.probability, 4),
            "mean_cost": round(handover.mean_cost, 2),
            "share": round(handover.share, 4),
        }
        for handover in risk.handovers
    ]
    return {"warnings": [*day.warnings, *_notes(facts)]} | record


def day_columns(risk: Risk) -> dict[str, list[float]]:
    figures = {name: getattr(risk, name).values.round(n).tolist() for name, n in _DIGITS.items()}
    return {"day": list(range(1, risk.days + 1)), **figures}


def risk_section(facts: RiskFacts) -> dict[str, Any]:
    """What the macro of risk.html shows."""
    return {
        "assumptions": assumptions(facts),
        "figure": band_figure(facts),
        "header": SPREAD_HEADER,
        "rows": spread_rows(facts),
        "chances": [(event, percent(share)) for event, share in chances(facts)],
        "handovers": [
            (handover_text(facts.day, h), percent(h.probability), h.mean_cost, percent(h.share))
            for h in facts.risk.handovers
        ],
        "currency": facts.day.rates.currency,
    }


def risk_page(facts: RiskFacts) -> str:
    from foundry.report.html import render

    day = facts.day
    return render(
        "simulation.html",
        day=day,
        period=dated_span(day, day.start_s, day.end_s),
        facts=facts,
        percent=percent,
        slips=risk_section(facts),
        notes=_notes(facts),
    )


def _notes(facts: RiskFacts) -> list[str]:
    audit = facts.audit
    broken = [f"Even as planned: {found}" for found in audit.violations[:5]]
    notes = period_notes(facts.day, facts.risk)
    if facts.day.like_days > 1:
        notes.append(like_days_text(facts.day, facts.risk))
    if facts.setting_kw is not None and not broken:
        over_kw = (audit.total_kw - facts.setting_kw[: len(audit.total_kw)]).max()
        if over_kw > 1:
            cause = f"The plan draws up to {power(over_kw)} more than this setting allows"
            notes.append(f"{cause}, so it is held back on every day. Plan again with the setting")
    return [*broken, *(f"{note}." for note in notes), *audit.warnings]
