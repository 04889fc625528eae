"""A schedule's risk, worded once for the pages and the terminal."""

from typing import NamedTuple

from foundry.model.day import Day
from foundry.report.facts import RiskFacts
from foundry.report.times import when
from foundry.report.words import counted, number, power
from foundry.simulation.handovers import Handover
from foundry.simulation.risk import Spread

SPREAD_HEADER = ("", "As planned", "Mean", "5%", "Median", "95%")


class Chance(NamedTuple):
    event: str
    probability: float


def percent(share: float) -> str:
    """Never 0% or 100% for what only comes close."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{100 * share:.0f}%"


def assumptions(facts: RiskFacts) -> str:
    spread = facts.day.uncertainty
    text = (
        f"{counted(facts.risk.days, 'day')} played: tasks vary by {spread.task_percent:g}%, "
        f"energy by {spread.energy_percent:g}% and the base load by {spread.base_load_percent:g}%"
    )
    if facts.controller_kw is not None:
        text += f"; demand controller at {power(facts.controller_kw)}"
    return text


def spread_rows(facts: RiskFacts) -> list[tuple[str, ...]]:
    risk, planned, currency = facts.risk, facts.audit.figures, facts.day.rates.currency
    rows: list[tuple[str, float | None, Spread, int]] = [
        (f"Bill, {currency}", planned.total_cost, risk.total_cost, 2),
        (f"Overrun charge, {currency}", planned.overrun_cost, risk.overrun_cost, 2),
        ("Peak, kW", planned.peak_kw, risk.peak_kw, 0),
        ("Late at worst, min", planned.max_tardiness_min, risk.max_tardiness_min, 1),
        ("Late in all, min", planned.total_tardiness_min, risk.total_tardiness_min, 1),
    ]
    return [
        (name, *(number(value, digits) for value in (own, s.mean, s.low, s.median, s.high)))
        for name, own, s, digits in rows
        if facts.day.rates.charges or s is not risk.overrun_cost
    ]


def chances(facts: RiskFacts) -> list[Chance]:
    """Only of what can happen in this plant."""
    risk = facts.risk
    found = (
        ("An overrun charge", risk.overrun_probability if facts.day.rates.charges else None),
        ("A late job", risk.late_probability),
        ("The site passes its limit", risk.limit_probability),
        ("A line stands still", risk.standstill_probability),
        ("Metal is held too long", risk.max_hold_probability),
        ("Work runs past the last shift", risk.overtime_probability),
    )
    return [Chance(event, share) for event, share in found if share is not None]


def handover_text(day: Day, handover: Handover) -> str:
    run, to = handover.run, handover.to
    text = f"{run.id} on {day.furnaces[run.furnace].id} melts past {when(day, run.melt_end_s)}"
    return f"{text}, into the power of {to.id} on {day.furnaces[to.furnace].id}" if to else text
