"""The few things to know about a plan, worded once for the page, the workbook and the terminal."""

from collections import defaultdict

import numpy as np

from foundry.report.facts import Headline, PlanFacts
from foundry.report.findings.losses import loses_heat, total_loss
from foundry.report.findings.overruns import overrun_kw, paid_peaks, shed_order_text, subscribed_kw
from foundry.report.plan.likely import likely_headlines
from foundry.report.plan.orders import orders_headline
from foundry.report.plan.saving import saving_headline
from foundry.report.times import when
from foundry.report.words import counted, duration, listing, money, number, power, power_range

_TRACE = 0.001  # an overrun below this share of the subscription is given without alarm
_ENDINGS = {
    "stalled": "found nothing better",
    "gap": "stopped within the gap asked for",
    "rounds": "stopped after its rounds",
    "time": "stopped at the time limit",
    "interrupted": "interrupted",
}


def headlines(facts: PlanFacts) -> list[Headline]:
    return [*main_headlines(facts), *paper_headlines(facts)]


def main_headlines(facts: PlanFacts) -> list[Headline]:
    """What will probably happen comes before what is on paper."""
    found = (
        _verdict(facts),
        orders_headline(facts),
        *likely_headlines(facts),
        saving_headline(facts),
        _replan(facts),
    )
    return [headline for headline in found if headline]


def paper_headlines(facts: PlanFacts) -> list[Headline]:
    found = (
        _controller(facts),
        _bill(facts),
        _gap(facts),
        _overrun(facts),
        _peak(facts),
        _lines(facts),
        _lost(facts),
        _between_heats(facts),
    )
    return [headline for headline in found if headline]


def charge_word(facts: PlanFacts) -> str:
    """With nothing subscribed, a charge on power is not an overrun."""
    return "overrun" if subscribed_kw(facts).any() else "power charges"


def _verdict(facts: PlanFacts) -> Headline:
    late_s = [seconds for seconds in facts.audit.tardiness_s.values() if seconds > 0]
    jobs = len(facts.day.jobs)
    if not facts.audit.valid:
        broken = counted(len(facts.audit.violations), "violation")
        return Headline("Jobs", "Not valid", f"{broken} of the plant's rules", "bad")
    if not jobs:
        return Headline("Jobs", "Nothing to melt", "the scenario lists no jobs")
    if not late_s:
        return Headline("Jobs", "All on time", f"{counted(jobs, 'job')}, as planned", "good")
    note = f"by {duration(max(late_s))}"
    if len(late_s) > 1:
        note = f"by up to {duration(max(late_s))}, {duration(sum(late_s))} in all"
    if facts.summary.late_cost:
        price = money(facts.summary.late_cost, facts.day.rates.currency)
        note += f"; priced at {price}, on top of the bill"
    return Headline("Jobs", f"{len(late_s):,} of {jobs:,} late", note, "bad")


def _controller(facts: PlanFacts) -> Headline | None:
    """From the replan on, if this is one."""
    day, now = facts.day, facts.schedule.replanned_at
    if (setting_kw := facts.setting_kw) is None:
        return None
    first = min(int(day.seconds(now) // day.interval_s) if now else 0, len(setting_kw) - 1)
    levels_kw = sorted(set(setting_kw[first:].tolist()))
    note = "its settings are in controller.csv" if levels_kw[1:] else "set the demand controller so"
    return Headline("Controller", power_range(levels_kw), note + shed_order_text(facts))


def _bill(facts: PlanFacts) -> Headline:
    bill = facts.audit.bill
    charges = f"{charge_word(facts)} {money(bill.overrun_cost)}"
    note = f"as planned: energy {money(bill.energy_cost)}, {charges}"
    if not facts.day.rates.charges:
        note = f"as planned, for {number(bill.energy_kwh)} kWh"
    return Headline("Bill", money(bill.total_cost), note, unit=facts.day.rates.currency)


def _replan(facts: PlanFacts) -> Headline | None:
    if facts.changes is None:
        return None
    changes = counted(len(facts.changes), "change") if facts.changes else "No changes"
    if facts.previous_cost is None:
        return Headline("Replan", changes)
    currency = facts.day.rates.currency
    cost = round(facts.audit.bill.total_cost, 2) - facts.further_hours_cost
    rise = round(cost - facts.previous_cost, 2)
    effect = f"{'rises' if rise > 0 else 'falls'} by {money(abs(rise), currency)} from"
    note = f"the bill {effect if rise else 'stays at'} {money(facts.previous_cost, currency)}"
    note += ", over the same hours" * bool(facts.further_hours_cost)
    still_min, was_min = facts.summary.standstill_min, facts.previous_standstill_min
    if still_min or was_min:
        still, was = (duration(60 * each) if each else "none" for each in (still_min, was_min))
        note += f"; standstill {still}" + f", was {was}" * (was_min is not None)
    return Headline("Replan", changes, note)


def _gap(facts: PlanFacts) -> Headline:
    summary = facts.summary
    if summary.status == "optimal":
        return Headline("Gap", "Optimal", "proven: no schedule is better, to 0.01%", "good")
    notes = ["not proven optimal"]
    if summary.late_cost is not None:
        notes = ["on the bill and the price of lateness; not proven optimal"]
    elif summary.late_jobs and summary.gap_percent is not None:
        notes = ["on the bill alone; not proven optimal"]
    if facts.robust:
        notes = ["on the planned bill, which includes the room for slips; not proven optimal"]
    if summary.lower_bound is not None:
        floor = money(summary.lower_bound, facts.day.rates.currency)
        notes.append(f"no schedule as punctual costs under {floor}")
    if summary.lower_bound_as_grouped is not None:
        floor = money(summary.lower_bound_as_grouped, facts.day.rates.currency)
        notes.append(f"with the heats as grouped, none under {floor}")
    if facts.ended in _ENDINGS:
        notes.append(_ENDINGS[facts.ended])
    gap = "Unknown" if summary.gap_percent is None else f"{number(summary.gap_percent, 2)}%"
    return Headline("Gap", gap, "; ".join(notes))


def _overrun(facts: PlanFacts) -> Headline | None:
    if not facts.day.rates.charges or not subscribed_kw(facts).any():
        return None
    above_kw = overrun_kw(facts)
    if not above_kw.any():
        return Headline("Overrun", "None", "within the subscription throughout", "good")
    intervals = counted(int(np.count_nonzero(above_kw)), "interval")
    note = f"at worst; over in {intervals}, by {power(float(above_kw.sum()))} in all"
    is_trace = (above_kw <= _TRACE * subscribed_kw(facts)).all()
    return Headline("Overrun", power(float(above_kw.max())), note, "" if is_trace else "bad")


def peak_interval(facts: PlanFacts) -> int:
    """The first of the intervals that share the peak."""
    return int(facts.audit.total_kw.round(1).argmax())


def _peak(facts: PlanFacts) -> Headline:
    day, interval = facts.day, peak_interval(facts)
    note = f"{day.interval_s // 60}-minute mean at {when(day, interval * day.interval_s)}"
    if subscribed := float(subscribed_kw(facts)[interval]):
        note += f"; {power(subscribed)} subscribed"
    paid_kw = min((kw[interval] for _, kw in paid_peaks(facts)), default=np.inf)
    if np.isfinite(paid_kw):
        note += f"; {power(paid_kw)} already paid for"
    if np.isfinite(day.limit_kw[interval]):
        note += f"; limit {power(day.limit_kw[interval])}"
    return Headline("Peak", power(float(facts.audit.total_kw.max())), note)


def _lines(facts: PlanFacts) -> Headline | None:
    lines = facts.day.lines
    if not lines:
        return None
    still_s = {lines[h.line].id: h.stood_still_s for h in facts.audit.holders if h.stood_still}
    if not still_s:
        note = f"metal throughout for {listing([line.id for line in lines], 4)}"
        return Headline("Lines", "No standstill", note, "good")
    each = [f"{name} ({duration(s)})" if len(still_s) > 1 else name for name, s in still_s.items()]
    note = f"standing still for want of metal: {listing(each, 4)}"
    return Headline("Lines", duration(sum(still_s.values())), note, "bad")


def _between_heats(facts: PlanFacts) -> Headline | None:
    day, audit = facts.day, facts.audit
    started = [day.furnaces[each.furnace].id for each in audit.start_ups]
    cold = [f.id for f in day.furnaces if f.start_up and f.id not in started]
    if not (audit.standby or cold or day.changeover_cost):
        return None
    kwh: dict[str, float] = defaultdict(float)
    for each in audit.standby:
        kwh[each.kind] += each.kw * (each.to_s - each.from_s) / 3600
    names = {
        "start-up": f"starting {listing(started, 4)}",
        "warm": "keeping warm",
        "idle": "idling",
    }
    notes = [f"{name} {number(kwh[kind])} kWh" for kind, name in names.items() if kwh[kind] >= 0.5]
    notes += [f"{listing(cold, 4)} left cold"] * bool(cold)
    if day.changeover_cost:
        price = money(facts.summary.changeover_cost, day.rates.currency)
        notes.append(f"{counted(len(audit.changeovers), 'changeover')} priced at {price}, on top")
    return Headline("Standby", f"{number(sum(kwh.values()))} kWh", "; ".join(notes))


def _lost(facts: PlanFacts) -> Headline | None:
    if not (loss := total_loss(facts)):
        return None
    cost = money(loss.slow_cost + loss.hold_cost, facts.day.rates.currency)
    note = f"{cost} of the bill, all in holding"
    if loses_heat(facts):
        slow, held = number(loss.slow_kwh), number(loss.hold_kwh)
        note = f"{cost} of the bill; slow melting {slow} kWh, holding {held} kWh"
    return Headline("Lost", f"{number(loss.slow_kwh + loss.hold_kwh)} kWh", note)
