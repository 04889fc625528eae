"""An assessment's findings in words, for the terminal and the page alike."""

import calendar

from foundry.report.assess.facts import AssessFacts
from foundry.report.words import counted, duration, money, number, power

_SEASONS = ("winter", "spring", "summer", "autumn")
_SOUTH = (  # zones whose seasons are the other way round
    *("Australia/", "Pacific/Auckland", "Africa/Johannesburg", "Indian/Mauritius"),
    *("America/Sao_Paulo", "America/Argentina/", "America/Santiago", "America/Lima"),
)


def subscription_advice(facts: AssessFacts) -> list[str]:
    sizing, currency = facts.sizing, facts.tariff.currency
    if sizing is None:
        return [
            "No subscription is sized: that needs a subscription_price_per_kw_year, "
            "and a charge on exceeding that subscription."
        ]
    saving = f"It saves {money(sizing.yearly_saving, currency)} a year"
    uniform = power(sizing.uniform.subscribed_kw)
    if len(set(sizing.best_kw)) == 1:
        present = " / ".join(dict.fromkeys(power(each.kw) for each in sizing.subscriptions))
        uniform += " in every class" * (len(sizing.best_kw) > 1)
        lines = [f"Cheapest subscription: {uniform}. {saving} against the present {present}."]
        if sizing.yearly_saving < 0.005:
            lines = [f"Keep the present {present}: no other subscription is cheaper."]
        if sizing.saving_with_none is not None:
            lines = [
                f"Keep the present {present}: more would not pay, and these prices set no lower "
                "limit. Overruns cost less than subscribing at every level, so on paper "
                f"0 kW would save {money(sizing.saving_with_none, currency)} a year. Check the "
                "overrun's price, and ask for the least subscription that your contract allows."
            ]
    else:
        levels = ", ".join(
            f"{row['name']} {power(row['best_subscribed_kw'])}" for row in facts.subscription_rows()
        )
        extra = money((sizing.uniform.cost - sizing.best_cost) / sizing.years, currency)
        lines = [
            f"Cheapest contract: {levels}. {saving} against the present one.",
            f"The cheapest single power for all classes is {uniform}, at {extra} a year more.",
        ]
    if facts.tariff.minimums():
        lines.append("The saving is less in any period that it would take below the minimum bill.")
    return [*lines, _basis(facts)]


def spike_text(facts: AssessFacts) -> list[str]:
    if (spike := facts.spike) is None:
        return []
    length_s = (spike.intervals.stop - spike.intervals.start) * facts.tariff.interval_min * 60
    return [
        f"The dearest lone spike, {power(spike.peak_kw)} for {duration(length_s)} from "
        f"{facts.moment(spike.intervals.start):%Y-%m-%d %H:%M}, cost "
        f"{money(spike.cost, facts.tariff.currency)} in charges, against staying at the "
        f"{power(spike.beside_kw)} beside it."
    ]


def controller_table(facts: AssessFacts) -> list[list[str]]:
    """Its headings, then a row for each cap; nothing if there is no cap to show."""
    heads = [
        "Controller at",
        f"Saves {facts.tariff.currency}",
        "Moves kWh",
        "Acts for",
        "Longest delay",
    ]
    rows = [
        [
            power(each.cap_kw),
            money(each.saving),
            number(each.moved_kwh),
            duration(each.capped_h * 3600),
            duration(each.longest_delay_h * 3600)
            + f", {number(each.left_kwh)} kWh never made up" * (each.left_kwh >= 0.5),
        ]
        for each in facts.capped
    ]
    return rows and [heads, *rows]


def so_far_text(facts: AssessFacts) -> list[str]:
    if not (run_up := [f"{name} {kw:.3f}" for name, kw in facts.so_far_kw.items() if kw]):
        return []
    return [
        f"To plan from {facts.moment(-1):%Y-%m-%d %H:%M}, name the meter file under tariff.so_far; "
        f"or set so_far_kw, the billed excess: {'; '.join(run_up)}."
    ]


def _basis(facts: AssessFacts) -> str:
    basis = facts.basis
    days = counted(round(basis["days"]), "day") if basis["days"] >= 1 else "under a day"
    if basis["share_of_year"] >= 0.99:
        return f"This rests on {days}, with every season."
    months = basis["months"]
    names = [calendar.month_name[month] for month in months]
    span = " to ".join(dict.fromkeys((names[0], names[-1])))
    south = facts.zone.key.startswith(_SOUTH)
    seen = list(dict.fromkeys(_SEASONS[(month % 12 // 3 + 2 * south) % 4] for month in months))
    unseen = [season for season in _SEASONS if season not in seen]
    text = (
        f"This rests on {days}, {basis['share_of_year']:.0%} of a year: {span} ({', '.join(seen)})."
    )
    text += f" It has seen nothing of {', '.join(unseen)}." * bool(unseen)
    text += " The rest of the year is taken to be alike; longer data may hold higher peaks."
    return text + " Less than a week cannot tell working days from weekends." * bool(
        basis["days"] < 6.9
    )
