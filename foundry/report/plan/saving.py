"""The headline of what a plan saves. It gives a sum only against the same work, done as well."""

from dataclasses import replace

from foundry.checking.audit import Audit
from foundry.report.facts import Comparison, Headline, PlanFacts
from foundry.report.risk.words import percent
from foundry.report.words import duration, money, power_range
from foundry.simulation.playing import GRACE_S

BASELINE = "a plan at full power that ignores the bill"


def saving_headline(facts: PlanFacts) -> Headline | None:
    if not facts.day.jobs:
        return None
    return _compared(facts, facts.comparison) if facts.comparison else _against_baseline(facts)


def _compared(facts: PlanFacts, other: Comparison) -> Headline:
    currency, name = facts.day.rates.currency, _name(other)
    still_s = 60 * (other.standstill_min or 0)
    still = f", with {duration(still_s)} of standstill" if still_s >= 60 else ""
    if other.later:
        headline = _no_sum(name, other.max_late_s, other.total_late_s)
        return replace(headline, note=headline.note + still)
    cost, saving = other.total_cost, other.total_cost - facts.audit.bill.total_cost
    punctuality, own = "on time", ""
    if other.mean_total_cost is not None and other.mean_saving is not None:
        cost, saving = other.mean_total_cost, other.mean_saving
        name += " and on the same days" if other.controller_kw else " on the same days"
        if other.controller_kw and facts.setting_kw is None:  # the plan too was lent one
            name = name.replace(", under", ", both under")
            own = f"; this plan then costs {money(cost - saving, currency)}"
        punctuality += f" on {percent(other.on_time_probability or 0)} of them"
    if other.max_late_s > GRACE_S:
        punctuality = f"up to {duration(other.max_late_s)} late"
    broken = "" if other.valid else ", and it breaks the plant's rules"
    name += f" ({money(cost, currency)}, {punctuality}{still}{broken}{own})"
    if (once := abs(other.once_saving)) >= max(0.5, 0.02 * abs(saving)):
        effect = f"{money(once, currency)} {'less' if other.once_saving > 0 else 'more'}"
        name += f"; that counts {effect} in charges that come once in the billing period"
    return _against(round(saving, 2), cost, name, currency)


def _name(other: Comparison) -> str:
    name = "the plant's own plan" if other.kind == "own-plan" else "earliest due date first"
    if not other.controller_kw:
        return name
    return f"{name}, under a controller at {power_range(other.controller_kw)}"


def _against_baseline(facts: PlanFacts) -> Headline | None:
    saving, cost, baseline = facts.summary.saving, facts.summary.baseline_cost, facts.baseline
    if saving is None or cost is None:
        return None
    if baseline and _late_s(baseline)[0] > _late_s(facts.audit)[0] + GRACE_S:
        return _no_sum(BASELINE, *_late_s(baseline))
    currency = facts.day.rates.currency
    caveat = _unlike(baseline, facts.audit) if baseline else ""
    return _against(saving, cost, f"{BASELINE} ({money(cost, currency)}{caveat})", currency)


def _no_sum(name: str, most_s: float, total_s: float) -> Headline:
    late = f"up to {duration(most_s)} late" + f", {duration(total_s)} in all" * (
        total_s >= most_s + 60
    )
    return Headline("Saving", "No sum", f"the comparison, {name}, is {late}")


def _against(saving: float, cost: float, other: str, currency: str) -> Headline:
    if saving <= -0.005:
        return Headline("Saving", "None", f"costs {money(-saving, currency)} more than {other}")
    if saving < 0.005:
        return Headline("Saving", "None", f"costs the same as {other}")
    share = f"{100 * saving / cost:.1f}% " if saving <= cost else ""
    return Headline("Saving", money(saving), f"{share}against {other}", "good", currency)


def _late_s(audit: Audit) -> tuple[float, float]:
    """At worst, and in all."""
    return max(audit.tardiness_s.values(), default=0.0), sum(audit.tardiness_s.values())


def _unlike(baseline: Audit, plan: Audit) -> str:
    """How the baseline differs in more than its bill."""
    if not baseline.valid:
        return ", and it breaks the plant's rules"
    measures = zip(_late_s(baseline), _late_s(plan), ("at worst", "in all"), strict=True)
    for theirs_s, ours_s, wording in measures:
        if abs(theirs_s - ours_s) >= 1:
            late = f"{duration(theirs_s)} late {wording}" if theirs_s else "on time"
            return f", and it is {late}"
    return ""
