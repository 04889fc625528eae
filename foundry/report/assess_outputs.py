"""An assessment as text, as a page and as tables."""

import json
from collections.abc import Sequence

from foundry.report.assess_charts import duration_curve, subscription_curve
from foundry.report.assess_facts import AssessFacts, Rows
from foundry.report.delimited import csv_text
from foundry.report.heat_map import heat_map
from foundry.report.svg import Figure
from foundry.report.words import aligned, counted, money, number, power


def assess_figures(facts: AssessFacts) -> dict[str, Figure]:
    figures = {"duration": duration_curve(facts), "heat_map": heat_map(facts)}
    if facts.sizing:
        figures["subscription"] = subscription_curve(facts.sizing, facts.tariff.currency)
    return figures


def assess_files(facts: AssessFacts) -> dict[str, str]:
    from foundry.report.page import render

    page = render(
        "assess.html",
        facts=facts,
        summary=facts.summary,
        figures=assess_figures(facts),
        advice=_advice(facts),
        so_far=_so_far(facts),
    )
    curve_columns = ("subscribed_kw", "subscription_cost", "overrun_cost", "cost")
    return {
        "report.html": page,
        "summary.json": json.dumps(facts.summary, indent=1),
        "months.csv": _csv(list(facts.month_rows()[0]), facts.month_rows()),
        "charges.csv": _csv(("month", "charge", "billed_kw", "cost"), facts.charge_rows()),
        "subscription.csv": _csv(curve_columns, facts.curve_rows()),
    }


def assess_text(facts: AssessFacts) -> str:
    summary, currency = facts.summary, facts.tariff.currency
    months = [
        [row["month"] + "*" * (row["covered"] < 1), *_bill_cells(row)] for row in summary["months"]
    ]
    heads = ["Month", "kWh", "Peak kW", "Overruns", "Energy", "Charges", f"Total {currency}"]
    charges = [
        [
            row["charge"].name,
            row["charge"].rule,
            number(row["charge"].subscribed_kw),
            money(row["cost"]),
        ]
        for row in facts.charge_totals()
    ]
    worst = [
        [
            f"{row['start']:%Y-%m-%d %H:%M}",
            *map(number, (row["mean_kw"], row["overrun_kw"])),
            money(row["overrun_cost"]),
        ]
        for row in facts.worst_rows()[:5]
    ]
    standing = [
        f"{name} {money(summary[key], currency)}"
        for name, key in (("subscription", "subscription_cost"), ("fixed charges", "fixed_cost"))
        if summary[key]
    ]
    ranking = "Worst" if facts.interval_charges.any() else "Highest"
    parts = [
        f"{facts.meter} under {facts.tariff_name}: {counted(summary['intervals'], 'interval')} of "
        f"{summary['interval_min']} min, {facts.moment(0):%Y-%m-%d %H:%M} to "
        f"{facts.moment(-1):%Y-%m-%d %H:%M}",
        aligned([heads, *months, ["Total", *_bill_cells(summary)]])
        + "\n* part of a month" * any(month.share < 1 for month in facts.months),
        standing and f"With {' and '.join(standing)}: {money(summary['all_in_cost'], currency)}.",
        charges and aligned([["Charge", "Rule", "Above kW", currency], *charges]),
        aligned([[f"{ranking} intervals", "kW", "Over by", "Charges"], *worst]),
        "\n".join([*_advice(facts), *_so_far(facts)]),
    ]
    return "\n\n".join(part for part in parts if isinstance(part, str) and part)


def _bill_cells(row: dict[str, float]) -> list[str]:
    amounts = [number(row[key]) for key in ("energy_kwh", "peak_kw", "overrun_intervals")]
    return amounts + [money(row[key]) for key in ("energy_cost", "overrun_cost", "total_cost")]


def _advice(facts: AssessFacts) -> list[str]:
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
        return [f"Cheapest subscription: {uniform}. {saving} against the present {present}."]
    levels = ", ".join(
        f"{row['name']} {power(row['best_subscribed_kw'])}" for row in facts.subscription_rows()
    )
    extra = money((sizing.uniform.cost - sizing.best_cost) / sizing.years, currency)
    return [
        f"Cheapest contract: {levels}. {saving} against the present one.",
        f"The cheapest single power for all classes is {uniform}, at {extra} a year more.",
    ]


def _so_far(facts: AssessFacts) -> list[str]:
    if not (run_up := [f"{name} {kw:.3f}" for name, kw in facts.so_far_kw.items() if kw]):
        return []
    return [f"To plan from {facts.moment(-1):%Y-%m-%d %H:%M}, set so_far_kw: {'; '.join(run_up)}."]


def _csv(columns: Sequence[str], rows: Rows) -> str:
    return csv_text(columns, ([row[column] for column in columns] for row in rows))
