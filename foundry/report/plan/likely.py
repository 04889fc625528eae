"""The headlines of what will probably happen to a plan, on days with slips."""

from foundry.report.facts import Headline, PlanFacts
from foundry.report.risk.words import like_days_text, percent, period_notes
from foundry.report.words import duration, money, number
from foundry.simulation.risk import Risk

_MATTERS = 0.01  # slips that add this share of the bill are worth planning against
_LIKELY = 0.05  # a chance of passing the limit, or of stopping a line, that is worth a word
_ADVICE = "a robust plan (--robust) leaves room for slips"


def likely_headlines(facts: PlanFacts) -> list[Headline]:
    if facts.risk is None or not facts.day.jobs:
        return []
    found = [_mean_bill(facts, facts.risk), _on_time(facts, facts.risk)]
    if (day := facts.day).like_days > 1:
        each, note = money(facts.risk.period_cost / day.like_days), like_days_text(day, facts.risk)
        found.insert(0, Headline("Per day", each, note, unit=day.rates.currency))
    return found + [_standstill(facts.risk)] * bool(facts.day.lines)


def _mean_bill(facts: PlanFacts, risk: Risk) -> Headline:
    cost, bill = risk.total_cost, facts.audit.bill
    notes = [f"with usual slips; {number(cost.low)} to {number(cost.high)} on 9 days in 10"]
    matters = _is_dear(facts, risk)
    if risk.overrun_probability and bill.overrun_cost < 0.5:
        days = percent(risk.overrun_probability)
        notes.append(f"{money(risk.overrun_cost.mean)} of it is overrun, on {days} of days")
    if (risk.limit_probability or 0) >= _LIKELY:
        notes.append(f"the limit is passed on {percent(risk.limit_probability or 0)} of days")
    notes += period_notes(facts.day, risk)
    notes += [_ADVICE] * (matters and not facts.robust)
    tone = "bad" if matters else ""
    return Headline("Mean bill", money(cost.mean), "; ".join(notes), tone, facts.day.rates.currency)


def _is_dear(facts: PlanFacts, risk: Risk) -> bool:
    bill = facts.audit.bill
    added = risk.overrun_cost.mean - bill.overrun_cost
    passes_limit = (risk.limit_probability or 0) >= _LIKELY
    return passes_limit or added > max(_MATTERS * abs(bill.total_cost), 1.0)


def _on_time(facts: PlanFacts, risk: Risk) -> Headline:
    wanted, late_s = facts.day.on_time_share, sum(facts.audit.tardiness_s.values())
    notes = ["of days with slips have no job over 5 min late"]
    notes[0] += " and no standstill" * bool(facts.day.lines)
    if late_s:
        notes = ["of days with slips add no more than 5 min to the planned lateness"]
    if (added_s := 60 * risk.total_tardiness_min.mean - late_s) >= 60:
        notes.append(f"slips add {duration(added_s)} of lateness in all")
    reached = risk.on_time_probability >= wanted
    if facts.remedies:
        notes.append(f"{100 * wanted:g}% would take {', or else '.join(facts.remedies)}")
    elif not (reached or facts.robust or _is_dear(facts, risk)):  # else it has been said
        notes.append(_ADVICE)
    label, tone = ("No later", "") if late_s else ("On time", "good")
    value = percent(risk.on_time_probability)
    return Headline(label, value, "; ".join(notes), tone if reached else "bad")


def _standstill(risk: Risk) -> Headline:
    mean_s, share = 60 * risk.standstill_min.mean, risk.standstill_probability or 0
    if not (share or mean_s >= 1):
        return Headline("Standstill", "None", f"on any of {risk.days:,} days with slips", "good")
    note = f"mean with slips; a line waits for metal on {percent(share)} of days"
    value = duration(mean_s) if mean_s >= 60 else "Under 1 min"
    return Headline("Standstill", value, note, "bad" if share > _LIKELY or mean_s >= 60 else "")
