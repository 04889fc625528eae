"""A backtest in words and pictures."""

import textwrap
from datetime import date

from foundry.billing.sizing import Sizing
from foundry.report.assess.advice import subscription_advice
from foundry.report.assess.facts import AssessFacts
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart
from foundry.report.draw.scales import nice_range
from foundry.report.draw.svg import Figure
from foundry.report.history.backtest_facts import BacktestFacts
from foundry.report.history.page import Card, Rows, Section, csv_of, page, rows_section
from foundry.report.words import aligned, counted, number, power

_ALONE, _PLANS = palette.ORANGE, palette.BLUE
_METHOD = (
    "Each day has its real heats on their real furnaces, and is planned on a forecast of the base "
    "load. It is then played with slips, under the controller, on the real base load. The "
    "controller alone plays the heats as they were run, at the lowest setting that taps them in "
    "time. All bills cover the whole meter, without subscription and fixed charges."
)


def _headlines(facts: BacktestFacts) -> list[str]:
    figures = facts.summary

    def amount(value: float) -> str:
        return f"{number(abs(value))} {facts.currency}"

    def saved(value: float) -> str:
        return f"{'saved' if value >= 0 else 'cost an extra'} {amount(value)}"

    saving, alone, added = (figures[key] for key in ("saving", "controller_saving", "plans_add"))
    share = f", {abs(saving / facts.actual_cost):.1%} of the bill" if facts.actual_cost else ""
    low, high = map(number, figures["saving_range"])
    lines = [
        f"With each heat tapped within {figures['shift_min']:g} min of when it was, plans under a "
        f"controller would have {saved(saving)}{share}. "
        f"Nine played pasts in ten save {low} to {high}.",
        f"A controller alone would have {saved(alone)}; "
        f"the plans {'add' if added >= 0 else 'lose'} {amount(added)}.",
        f"With slips, {figures['on_time_share']:.1%} of the heats are tapped in time, or at most "
        "5 min later.",
    ]
    if unplanned := [day for day in figures["days"] if day["no_plan"]]:
        lines.append(
            f"{counted(len(unplanned), 'day')} of {len(figures['days'])} got no plan, and only the "
            f"controller. On {unplanned[0]['date']}: {unplanned[0]['no_plan']}"
        )
    return lines + facts.cautions


def _advice(facts: BacktestFacts) -> list[str]:
    def levels(sizing: Sizing) -> str:
        return " / ".join(dict.fromkeys(map(power, sizing.best_kw)))

    def yearly_cost(load: AssessFacts, sizing: Sizing) -> float:
        return (sizing.best_cost + sum(month.energy_cost for month in load.months)) / sizing.years

    *lines, basis = subscription_advice(facts.planned)
    if (planned := facts.planned.sizing) is None or facts.actual.sizing is None:
        return [basis]
    lines.append(f"For the load as it was, the cheapest is {levels(facts.actual.sizing)}.")
    if facts.lean and (lean := facts.lean.sizing):
        gain = yearly_cost(facts.planned, planned) - yearly_cost(facts.lean, lean)
        lines.append(
            f"Plans that keep the peak down get by on {levels(lean)}. Energy included, "
            f"that saves a further {number(gain)} {facts.currency} a year."
            if gain > 0 and sum(lean.best_kw) < sum(planned.best_kw)
            else "Planning for a still lower subscription would not pay."
        )
    return [*lines, "Before you sign, backtest the new subscription with --set.", basis]


def _table(rows: Rows, headings: dict[str, str]) -> list[list[str]]:
    def text(key: str, value: str | float) -> str:
        if isinstance(value, str):
            return value
        return f"{value:.1%}" if key.endswith("share") else number(value)

    return [[*headings.values()], *([text(key, row[key]) for key in headings] for row in rows)]


def _months_table(facts: BacktestFacts) -> list[list[str]]:
    headings = {"month": "Month", "actual_cost": "Real bill", "mean_cost": "Replayed"}
    headings |= {"saving": "Saving", "energy_saving": "On energy", "overrun_saving": "On charges"}
    headings |= {"actual_peak_kw": "Real peak, kW", "mean_peak_kw": "Replayed, kW"}
    return _table(facts.summary["months"], headings)


def _freedom_table(facts: BacktestFacts) -> list[list[str]]:
    headings = {"shift_min": "Within, min", "controller_saving": "Controller alone"}
    headings |= {"plans_add": "Plans add", "saving": "Saving", "on_time_share": "In time"}
    return _table(facts.summary["freedom"], headings | {"days_without_plan": "Days without a plan"})


def backtest_text(facts: BacktestFacts) -> str:
    def wrapped(lines: list[str]) -> str:
        return "\n".join(textwrap.fill(line, 100) for line in lines)

    rows = f"{counted(facts.heats, 'heat')} on {counted(len(facts.summary['days']), 'day')}; "
    rows += f"{counted(len(facts.mended), 'wild row')} mended, {len(facts.left_out):,} left out."
    tables = map(aligned, (_months_table(facts), _freedom_table(facts)))
    advice = [wrapped(["For the planned load:", *_advice(facts)])] * bool(facts.planned.sizing)
    return "\n\n".join([wrapped(_headlines(facts)), *tables, *advice, rows])


def _savings_figure(title: str, rows: Rows, labels: list[str], currency: str) -> Figure:
    chart, keys = Chart(title, left=110), ("controller_saving", "saving")
    values = [0, *(1.1 * row[key] for row in rows for key in keys)]
    panel = chart.panel(44 * len(rows), nice_range(min(values), max(values), 10), (len(rows), 0))
    panel.y_axis([(n + 0.5, label) for n, label in enumerate(labels)], grid=False)
    for n, row in enumerate(rows):
        for key, colour, top in zip(keys, (_ALONE, _PLANS), (n + 0.12, n + 0.5), strict=True):
            panel.box((0, row[key]), (top, top + 0.36), colour)
            panel.label(max(row[key], 0), top + 0.42, number(row[key]))
    panel.upright(0, palette.INK, 1)
    panel.x_axis(label=f"{currency} saved")
    chart.legend([("Controller alone", _ALONE, "box"), ("Plans and controller", _PLANS, "box")])
    return chart.figure()


def _peaks_figure(days: Rows) -> Figure:
    chart = Chart("Each day's peak")
    lines = {"actual_peak_kw": ("As it was", palette.SLATE)}
    lines |= {"controller_peak_kw": ("Controller alone", _ALONE)}
    lines |= {"mean_peak_kw": ("Plans and controller", _PLANS)}
    peaks_kw = [day[key] for day in days for key in lines]
    span_kw = nice_range(0.9 * min(peaks_kw), max(peaks_kw))
    panel = chart.panel(220, (-0.5, len(days) - 0.5), span_kw, "Each day's peak, kW")
    panel.y_axis()
    for key, (_, colour) in lines.items():
        panel.line([(n, day[key]) for n, day in enumerate(days)], colour)
        for n, day in enumerate(days if len(days) <= 62 else ()):
            panel.dot(n, day[key], colour, radius=3.5)
    for n, day in enumerate(days):
        said = "".join(f"\n{name}: {power(day[key])}" for key, (name, _) in lines.items())
        panel.hover((n - 0.5, n + 0.5), f"{day['date']}, {counted(day['heats'], 'heat')}{said}")
    dates = [(n, f"{date.fromisoformat(day['date']):%d %b}") for n, day in enumerate(days)]
    panel.x_axis(dates[:: len(days) // 12 + 1])
    chart.legend([(name, colour, "line") for name, colour in lines.values()])
    return chart.figure()


def backtest_figures(facts: BacktestFacts) -> dict[str, Figure]:
    months, freedom, currency = facts.summary["months"], facts.summary["freedom"], facts.currency
    shifts = [f"Within {row['shift_min']:g} min" for row in freedom]
    return {
        "months": _savings_figure(
            "The saving by month", months, [m["month"] for m in months], currency
        ),
        "freedom": _savings_figure("The saving by freedom", freedom, shifts, currency),
        "peaks": _peaks_figure(facts.summary["days"]),
    }


def backtest_files(facts: BacktestFacts) -> dict[str, str]:
    summary, figures, currency = facts.summary, backtest_figures(facts), facts.currency
    tone = "good" if summary["saving"] > 0 else "bad"
    within = f"with heats moved by up to {summary['shift_min']:g} min"
    cards: list[Card] = [
        ("Real bill", number(facts.actual_cost), "energy and charges on power", "", currency),
        ("Saving", number(summary["saving"]), within, tone, currency),
        ("Controller alone", number(summary["controller_saving"]), "with no plan", "", currency),
        ("Plans add", number(summary["plans_add"]), "on top of that", "", currency),
        ("Heats in time", f"{100 * summary['on_time_share']:.1f}", "with slips", "", "%"),
    ]
    shorter = "The other freedoms are searched for half as long. " * bool(summary["freedom"][1:])
    unplanned = [day for day in summary["days"] if day["no_plan"]]
    stays = "Their load stays on the meter where it was."
    sections = [
        Section(
            "What planning would have saved", _headlines(facts), figures["peaks"], note=_METHOD
        ),
        Section(f"Month by month, {currency}", (), figures["months"], _months_table(facts)),
        Section(
            f"What the freedom to move a heat is worth, {currency}",
            figure=figures["freedom"],
            table=_freedom_table(facts),
            note=f"{shorter}What moving a heat costs the moulding shop is not counted.",
        ),
        Section("The subscription for the planned load", _advice(facts)),
        Section("Days without a plan", [f"{day['date']}: {day['no_plan']}" for day in unplanned]),
        rows_section("Wild rows that were mended", facts.mended),
        rows_section("Rows left out", facts.left_out, stays),
    ]
    first, last = summary["days"][0]["date"], summary["days"][-1]["date"]
    subtitle = f"{counted(facts.heats, 'heat')} of {facts.log}, from {first} to {last}"
    return {
        "report.html": page(f"Backtest of {facts.name}", subtitle, cards, sections, facts.notes),
        **{f"{key}.csv": csv_of(summary[key]) for key in ("months", "freedom", "days")},
    }
