"""A schedule's risk, worded once for the pages and the terminal."""

from typing import NamedTuple

from foundry.checking.audit import Audit
from foundry.model.day import Day
from foundry.report.facts import RiskFacts
from foundry.report.times import when
from foundry.report.words import counted, money, number, power_range
from foundry.simulation.handovers import Handover
from foundry.simulation.risk import Risk, Spread

SPREAD_HEADER = ("", "As planned", "Mean", "5%", "Median", "95%")


class Chance(NamedTuple):
    event: str
    probability: float


def percent(share: float) -> str:
    """Never 0% or 100% for what only comes close."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{100 * share:.0f}%"


def on_time_words(plan: Audit) -> str:
    return "No later than planned" if any(plan.tardiness_s.values()) else "On time"


def assumptions(facts: RiskFacts) -> str:
    spread = facts.day.uncertainty
    text = (
        f"{counted(facts.risk.days, 'day')} played: tasks vary by {spread.task_percent:g}%, "
        f"energy by {spread.energy_percent:g}% and the base load by {spread.base_load_percent:g}%"
    )
    if levels_kw := settings_kw(facts):
        text += f"; demand controller at {power_range(levels_kw)}"
    return text


def settings_kw(facts: RiskFacts) -> list[float]:
    """The controller's, over the plan's own intervals, with the lowest first."""
    if facts.setting_kw is None:
        return []
    return sorted(set(facts.setting_kw[: len(facts.audit.total_kw)].tolist()))


def like_days_text(day: Day, risk: Risk) -> str:
    total = money(risk.period_cost, day.rates.currency)
    return f"{day.like_days} such days in one billing period cost {total}"


def period_notes(day: Day, risk: Risk) -> list[str]:
    """A charge for the billing period is no daily cost, though a day's bill has all of its rise."""
    currency = day.rates.currency
    if risk.once_cost < max(0.5, 0.002 * abs(risk.total_cost.mean)):
        return []
    once = money(risk.once_cost, currency)
    return [f"{once} of the mean bill comes once in the billing period, not every day"]


def _charge_name(day: Day) -> str:
    """With nothing subscribed, a charge on power is not an overrun."""
    return "overrun charge" if day.rates.subscribed_kw.any() else "power charge"


def spread_rows(facts: RiskFacts) -> list[tuple[str, ...]]:
    risk, planned, currency = facts.risk, facts.audit.figures, facts.day.rates.currency
    charge = _charge_name(facts.day)
    rows: list[tuple[str, float | None, Spread, int]] = [
        (f"Bill, {currency}", planned.total_cost, risk.total_cost, 2),
        (f"{charge.capitalize()}, {currency}", planned.overrun_cost, risk.overrun_cost, 2),
        ("Peak, kW", planned.peak_kw, risk.peak_kw, 0),
        ("Late at worst, min", planned.max_tardiness_min, risk.max_tardiness_min, 1),
        ("Late in all, min", planned.total_tardiness_min, risk.total_tardiness_min, 1),
    ]
    if facts.day.lines:
        planned_min = sum(holder.stood_still_s for holder in facts.audit.holders) / 60
        rows.append(("Standstill, min", planned_min, risk.standstill_min, 1))
    return [
        (name, *(number(value, digits) for value in (own, s.mean, s.low, s.median, s.high)))
        for name, own, s, digits in rows
        if facts.day.rates.charges or s is not risk.overrun_cost
    ]


def chances(facts: RiskFacts) -> list[Chance]:
    """Only of what can happen in this plant."""
    risk, charge = facts.risk, _charge_name(facts.day)
    found = (
        (on_time_words(facts.audit), risk.on_time_probability),
        (f"Some {charge}", risk.overrun_probability if facts.day.rates.charges else None),
        ("A job is late, if only by seconds", risk.late_probability),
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
