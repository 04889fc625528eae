"""The few things to know about a plan, worded once for the page, the workbook and the terminal."""

from dataclasses import dataclass, replace

import numpy as np

from foundry.checking.audit import Audit
from foundry.report.facts import Comparison, PlanFacts
from foundry.report.findings.losses import loses_heat, total_loss
from foundry.report.findings.overruns import overrun_kw, paid_peaks, subscribed_kw
from foundry.report.risk.words import percent
from foundry.report.times import when
from foundry.report.words import counted, duration, listing, money, number, power

BASELINE = "a plan at full power that ignores the bill"
_TRACE = 0.001  # an overrun below this share of the subscription is given without alarm
_MATTERS = 0.01  # slips that add this share of the bill are worth planning against
_LIKELY = 0.05  # a chance of passing the limit, or of stopping a line, that is worth a word
_ENDINGS = {
    "stalled": "found nothing better",
    "gap": "stopped within the gap asked for",
    "rounds": "stopped after its rounds",
    "time": "stopped at the time limit",
    "interrupted": "interrupted",
}


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    note: str = ""
    tone: str = ""  # good, bad or neither
    unit: str = ""

    @property
    def figure(self) -> str:
        return f"{self.value} {self.unit}".strip()


def headlines(facts: PlanFacts) -> list[Headline]:
    return [*main_headlines(facts), *load_headlines(facts)]


def main_headlines(facts: PlanFacts) -> list[Headline]:
    saving = _compared(facts, facts.comparison) if facts.comparison else _saving(facts)
    found = (_verdict(facts), _bill(facts), _slips(facts), _replan(facts), saving, _gap(facts))
    return [headline for headline in found if headline]


def load_headlines(facts: PlanFacts) -> list[Headline]:
    found = (_overrun(facts), _peak(facts), _lines(facts), _lost(facts))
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
        return Headline("Jobs", "All on time", counted(jobs, "job"), "good")
    note = f"by {duration(max(late_s))}"
    if len(late_s) > 1:
        note = f"by up to {duration(max(late_s))}, {duration(sum(late_s))} in all"
    if facts.summary.late_cost:
        price = money(facts.summary.late_cost, facts.day.rates.currency)
        note += f"; priced at {price}, on top of the bill"
    return Headline("Jobs", f"{len(late_s):,} of {jobs:,} late", note, "bad")


def _bill(facts: PlanFacts) -> Headline:
    bill = facts.audit.bill
    note = f"energy {money(bill.energy_cost)}, {charge_word(facts)} {money(bill.overrun_cost)}"
    if not facts.day.rates.charges:
        note = f"for {number(bill.energy_kwh)} kWh"
    return Headline("Bill", money(bill.total_cost), note, unit=facts.day.rates.currency)


def _slips(facts: PlanFacts) -> Headline | None:
    risk, bill = facts.risk, facts.audit.bill
    if risk is None or not facts.day.jobs:
        return None
    cost = risk.total_cost
    notes = [
        f"mean bill with usual slips, {number(cost.low)} to {number(cost.high)} on 9 days in 10"
    ]
    added = risk.overrun_cost.mean - bill.overrun_cost
    matters = added > max(_MATTERS * abs(bill.total_cost), 1.0)
    if risk.overrun_probability and bill.overrun_cost < 0.5:
        notes.append(f"overrun on {percent(risk.overrun_probability)} of days")
    added_s = 60 * risk.total_tardiness_min.mean - sum(facts.audit.tardiness_s.values())
    if added_s >= 60:
        notes.append(
            f"{duration(added_s)} {'more ' * bool(facts.summary.late_jobs)}lateness in all"
        )
    for event, share in (
        ("the limit is passed", risk.limit_probability),
        ("a line stands still", risk.standstill_probability),
    ):
        if share and share >= _LIKELY:
            notes.append(f"{event} on {percent(share)} of days")
    matters = matters or (risk.limit_probability or 0) >= _LIKELY
    if matters and not facts.robust:
        notes.append("plan with --robust to allow for them")
    tone = "bad" if matters else ""
    return Headline("Slips", money(cost.mean), "; ".join(notes), tone, facts.day.rates.currency)


def _compared(facts: PlanFacts, other: Comparison) -> Headline | None:
    if not facts.day.jobs:
        return None
    currency, cost = facts.day.rates.currency, round(other.total_cost, 2)
    saving = cost - round(facts.audit.bill.total_cost, 2)
    details = [money(cost, currency), "on time"]
    if other.max_late_s >= 1:
        details[1] = f"up to {duration(other.max_late_s)} late"
        if other.total_late_s >= other.max_late_s + 60:
            details.append(f"{duration(other.total_late_s)} in all")
    details += [] if other.valid else ["and it breaks the plant's rules"]
    headline = _against(saving, cost, f"{_compared_name(other)} ({', '.join(details)})", currency)
    if facts.risk is None or other.mean_total_cost is None:
        return headline
    left = other.mean_total_cost - facts.risk.total_cost.mean
    if abs(left - saving) <= _MATTERS * abs(cost):
        return headline
    effect = f"saves {money(left, currency)}"
    if left < 0:
        effect = f"costs {money(-left, currency)} more"
    unaided = " and no controller" if other.controller_kw else ""
    note = f"{headline.note}; with slips{unaided} this plan {effect}"
    return replace(headline, note=note, tone=headline.tone if left > 0 else "")


def _compared_name(other: Comparison) -> str:
    if other.kind == "own-plan":
        return "the plant's own plan"
    if not (settings_kw := other.controller_kw):
        return "earliest due date first"
    lowest = f"{number(settings_kw[0])} to " if settings_kw[1:] else ""
    return f"earliest due date first under a demand controller at {lowest}{power(settings_kw[-1])}"


def _replan(facts: PlanFacts) -> Headline | None:
    if facts.changes is None:
        return None
    changes = counted(len(facts.changes), "change") if facts.changes else "No changes"
    if facts.previous_cost is None:
        return Headline("Replan", changes)
    currency = facts.day.rates.currency
    rise = round(round(facts.audit.bill.total_cost, 2) - facts.previous_cost, 2)
    effect = f"{'rises' if rise > 0 else 'falls'} by {money(abs(rise), currency)} from"
    note = f"the bill {effect if rise else 'stays at'} {money(facts.previous_cost, currency)}"
    return Headline("Replan", changes, note)


def _saving(facts: PlanFacts) -> Headline | None:
    saving, cost = facts.summary.saving, facts.summary.baseline_cost
    if saving is None or cost is None or not facts.day.jobs:
        return None
    currency = facts.day.rates.currency
    caveat = _unlike(facts.baseline, facts.audit) if facts.baseline else ""
    return _against(saving, cost, f"{BASELINE} ({money(cost, currency)}{caveat})", currency)


def _against(saving: float, cost: float, other: str, currency: str) -> Headline:
    if saving <= -0.005:
        return Headline("Saving", "None", f"costs {money(-saving, currency)} more than {other}")
    if saving < 0.005:
        return Headline("Saving", "None", f"costs the same as {other}")
    share = f"{100 * saving / cost:.1f}% " if saving <= cost else ""
    return Headline("Saving", money(saving), f"{share}against {other}", "good", currency)


def _unlike(baseline: Audit, plan: Audit) -> str:
    """How the baseline differs in more than its bill."""
    if not baseline.valid:
        return ", and it breaks the plant's rules"
    for measure, wording in ((max, "at worst"), (sum, "in all")):
        theirs_s, ours_s = (measure([0.0, *a.tardiness_s.values()]) for a in (baseline, plan))
        if abs(theirs_s - ours_s) >= 1:
            late = f"{duration(theirs_s)} late {wording}" if theirs_s else "on time"
            return f", and it is {late}"
    return ""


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
        notes = [
            "on the planned bill; this plan is for the mean with slips, of which nothing is proven"
        ]
    if summary.lower_bound is not None:
        floor = money(summary.lower_bound, facts.day.rates.currency)
        notes.append(f"no schedule as punctual costs under {floor}")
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


def _lost(facts: PlanFacts) -> Headline | None:
    if not (loss := total_loss(facts)):
        return None
    cost = money(loss.slow_cost + loss.hold_cost, facts.day.rates.currency)
    note = f"{cost} of the bill, all in holding"
    if loses_heat(facts):
        slow, held = number(loss.slow_kwh), number(loss.hold_kwh)
        note = f"{cost} of the bill; slow melting {slow} kWh, holding {held} kWh"
    return Headline("Lost", f"{number(loss.slow_kwh + loss.hold_kwh)} kWh", note)
