"""An assessment as text, as a page and as tables."""

import json
from collections.abc import Sequence

from foundry.report.assess.advice import (
    controller_table,
    so_far_text,
    spike_text,
    subscription_advice,
)
from foundry.report.assess.charts import duration_curve, subscription_curve
from foundry.report.assess.facts import AssessFacts, Rows
from foundry.report.assess.heat_map import heat_map
from foundry.report.csv import csv_text
from foundry.report.draw.svg import Figure
from foundry.report.words import aligned, counted, money, number


def assess_figures(facts: AssessFacts) -> dict[str, Figure]:
    figures = {"duration": duration_curve(facts), "heat_map": heat_map(facts)}
    if facts.sizing:
        figures["subscription"] = subscription_curve(facts.sizing, facts.tariff.currency)
    return figures


def assess_files(facts: AssessFacts) -> dict[str, str]:
    from foundry.report.html import render

    page = render(
        "assess.html",
        facts=facts,
        summary=facts.summary,
        figures=assess_figures(facts),
        advice=subscription_advice(facts),
        spike=spike_text(facts),
        controller=controller_table(facts),
        so_far=so_far_text(facts),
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
            row["name"],
            row["charge"].rule,
            f"{number(row['above_kw'])} {row['charge'].measure}",
            money(row["cost"]),
        ]
        for row in facts.charge_totals()
    ]
    worst = [
        [
            f"{row['start']:%Y-%m-%d %H:%M}",
            number(row["mean_kw"]),
            number(row["overrun_kw"], 0 if row["overrun_kw"] >= 1 else 3),
            money(row["overrun_cost"]),
        ]
        for row in facts.worst_rows()[:5]
    ]
    peaks = [
        [f"{row['start']:%Y-%m-%d %H:%M}", number(row["peak_kw"]), money(row["cost"])]
        for row in facts.peak_rows()[:5]
    ]
    names = {
        "subscription": "subscription",
        "fixed": "fixed charges",
        "minimum": "minimum bill top-up",
    }
    standing = [
        f"{name} {money(summary[f'{key}_cost'], currency)}"
        for key, name in names.items()
        if summary[f"{key}_cost"]
    ]
    controller = controller_table(facts)
    parts = [
        "\n".join(f"Warning: {alert}" for alert in facts.alerts),
        f"{facts.meter} under {facts.tariff_name}: {counted(summary['intervals'], 'interval')} of "
        f"{summary['interval_min']} min, {facts.moment(0):%Y-%m-%d %H:%M} to "
        f"{facts.moment(-1):%Y-%m-%d %H:%M}",
        aligned([heads, *months, ["Total", *_bill_cells(summary)]])
        + "\n* part of a month" * any(month.share < 1 for month in facts.months)
        + f"\nEach billing month starts on day {facts.tariff.billing_day}."
        * (summary["billing_day"] > 1),
        standing and f"With {' and '.join(standing)}: {money(summary['all_in_cost'], currency)}.",
        charges and aligned([["Charge", "Rule", "Above", currency], *charges]),
        worst and aligned([["Worst intervals", "kW", "Over by", "Charges"], *worst]),
        peaks and aligned([["Dearest peaks", "kW", "Charges"], *peaks]),
        controller and aligned(controller),
        "\n".join([*spike_text(facts), *subscription_advice(facts), *so_far_text(facts)]),
    ]
    return "\n\n".join(part for part in parts if isinstance(part, str) and part)


def _bill_cells(row: dict[str, float]) -> list[str]:
    amounts = [number(row[key]) for key in ("energy_kwh", "peak_kw", "overrun_intervals")]
    return amounts + [money(row[key]) for key in ("energy_cost", "overrun_cost", "total_cost")]


def _csv(columns: Sequence[str], rows: Rows) -> str:
    return csv_text(columns, ([row[column] for column in columns] for row in rows))
