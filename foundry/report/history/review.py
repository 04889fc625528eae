"""A reviewed day in words and pictures."""

import textwrap
from typing import Any

import numpy as np

from foundry.checking.audit import Run
from foundry.model.day import Day
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, Panel, stairs
from foundry.report.draw.scales import nice_range
from foundry.report.draw.svg import Figure, shortened
from foundry.report.history.page import Card, Section, csv_of, page, signed
from foundry.report.history.review_facts import ReviewFacts
from foundry.report.times import dated_span, span_text, time_ticks, when
from foundry.report.words import aligned, counted, money, number, power

_MEANINGS = {
    "base load": "The rest of the site: the meter less the furnaces",
    "energy per tonne": "Heats took more or less energy than their weight and speed explain",
    "timing": "The planned energy was drawn at other hours, and so at other prices",
    "holding": "Metal was held for longer or shorter",
    "standby": "Furnaces idled, or were kept warm, for longer or shorter",
    "charge weight": "Heats were heavier or lighter",
    "slow melting": "Melts were slower or faster, and lost heat meanwhile",
    "heats not planned": "Heats in the log that the schedule does not have",
    "heats not in the log": "Planned heats that the log does not have",
    "longer day": "The base load of the hours that the work ran on",
    "peak": "The charges on power",
}


def _peak_text(facts: ReviewFacts) -> str:
    peak, step_s = facts.peak, facts.day.interval_s
    shares = (
        f"{s['job']} {number(s['kw'])} ({number(s['planned_kw'])})" for s in peak["set_by"][:6]
    )
    return (
        f"The peak was {power(peak['kw'])} from {when(facts.day, peak['interval'] * step_s)}, "
        f"where {power(peak['planned_kw'])} were planned. It was set by, in kW with the plan in "
        f"brackets: {', '.join(shares)}."
    )


def _jobs_table(facts: ReviewFacts) -> list[list[str]]:
    rows = [["Heat", "Furnace", "Tapped", "Start, min", "End, min", "Held, min", "Extra kWh"]]
    for pair, job in zip(facts.pairs, facts.jobs, strict=True):
        moved = job["planned_furnace"] not in (None, job["furnace"])
        tapped = when(facts.day, pair.real.unload[1]) if pair.real else job["status"]
        figures = (job[key] for key in ("start_slip_min", "end_slip_min", "extra_hold_min"))
        names = [pair.id, job["furnace"] + f", not {job['planned_furnace']}" * moved]
        names += [tapped + ", not planned" * (pair.planned is None)]
        rows.append([*names, *map(signed, figures), signed(job["extra_kwh"])])
    return rows


def review_text(facts: ReviewFacts) -> str:
    rows = [["As planned", money(facts.planned_cost)]]
    rows += [[f"  {row['cause']}", signed(row["cost"], 2)] for row in facts.causes]
    rows.append(["As run", money(facts.actual_cost)])
    heats = _jobs_table(facts)
    if len(heats) > 16:  # the terminal gets those that slipped most
        order = np.argsort(
            [-abs(job["end_slip_min"] or 1e6 * (job["status"] != "run")) for job in facts.jobs]
        )
        heats = [heats[0], *(heats[1 + n] for n in sorted(order[:12]))]
    title = f"{facts.day.name}, in {facts.day.rates.currency}"
    parts = [title, aligned(rows), textwrap.fill(_peak_text(facts), 100), aligned(heats)]
    hidden = len(facts.pairs) + 1 - len(heats)
    return "\n\n".join(parts) + f"\nAnd {counted(hidden, 'heat')} that slipped less." * bool(hidden)


def day_figure(facts: ReviewFacts) -> Figure:
    day, chart = facts.day, Chart("The day as planned and as run")
    edges_s = day.interval_s * np.arange(len(facts.real_kw) + 1)
    window, rows = (0.0, float(edges_s[-1])), len(day.furnaces)
    ticks = time_ticks(day, window)
    gantt = chart.panel(50 * rows, window, (rows, 0), "Heats: the plan above, the log below")
    gantt.y_axis([(n + 0.5, shortened(f.id, 54, 12)) for n, f in enumerate(day.furnaces)], False)
    for row in range(rows + 1):
        gantt.level(row, palette.GRID, width=1)
    for pair in facts.pairs:
        for run, top, kind in ((pair.planned, 0.1, "planned"), (pair.real, 0.5, "run")):
            if run:
                _draw_heat(gantt, day, run, run.furnace + top, kind)
    high_kw = max(facts.real_kw.max(), facts.audit.total_kw.max())
    heading = f"Site load, kW ({day.interval_s // 60}-minute means)"
    load = chart.panel(
        230, window, nice_range(min(facts.real_kw.min(), 0), 1.08 * high_kw, 8), heading
    )
    load.y_axis()
    load.area(stairs(edges_s, facts.real_kw), None, palette.tint(palette.BLUE))
    load.area(stairs(edges_s, facts.real_base_kw), None, palette.GREY)
    load.line(stairs(edges_s, facts.real_kw), palette.BLUE)
    load.line(stairs(edges_s, facts.audit.total_kw), palette.INK, 1.5, "5 3")
    peak_s, peak_kw = (facts.peak["interval"] + 0.5) * day.interval_s, facts.peak["kw"]
    load.dot(peak_s, peak_kw, palette.ALERT, _peak_text(facts))
    load.label(
        peak_s, peak_kw, power(peak_kw), palette.ALERT, "end" if peak_s > window[1] / 2 else "start"
    )
    load.x_axis(ticks)
    chart.legend(
        [
            ("As run", palette.BLUE, "line"),
            ("As planned", palette.INK, "dash"),
            ("Base load, loading and unloading", palette.GREY, "box"),
            ("Holding", palette.ORANGE, "box"),
        ]
    )
    return chart.figure()


def _draw_heat(panel: Panel, day: Day, run: Run, top: float, kind: str) -> None:
    rows, real = (top, top + 0.36), kind == "run"
    colour = palette.BLUE if real else palette.tint(palette.BLUE)
    for task in (run.load, run.unload):
        panel.box(task, (top + 0.09, top + 0.27), palette.GREY)
    panel.box((run.melt_start_s, run.melt_end_s), rows, colour)
    panel.box((run.melt_end_s, run.unload[0]), rows, palette.ORANGE)
    left, right = panel.x(run.melt_start_s), panel.x(run.melt_end_s)
    if right - left > 24:
        style: dict[str, Any] = {"fill": palette.WHITE if real else palette.INK, "font_size": 11}
        name = shortened(run.id, right - left - 4, 11)
        panel.chart.text(
            (left + right) / 2, panel.y(top + 0.26), name, text_anchor="middle", **style
        )
    tip = f"{run.id}, as {kind}\n{span_text(day, run.load[0], run.unload[1])}"
    panel.hover((run.load[0], run.unload[1]), f"{tip}\n{number(run.delivered_kwh)} kWh", rows)


def causes_figure(facts: ReviewFacts) -> Figure:
    costs, chart = [row["cost"] for row in facts.causes], Chart("The difference by cause", left=160)
    span = nice_range(min(0, 1.15 * min(costs)), max(0, 1.15 * max(costs)), 10)
    panel = chart.panel(26 * len(costs), span, (len(costs), 0))
    panel.y_axis([(n + 0.5, row["cause"]) for n, row in enumerate(facts.causes)], grid=False)
    for n, cost in enumerate(costs):
        panel.box((0, cost), (n + 0.15, n + 0.85), palette.ALERT if cost > 0 else palette.GREEN)
        panel.label(max(cost, 0), n + 0.9, signed(cost, 2))
    panel.upright(0, palette.INK, 1)
    panel.x_axis(label=f"{facts.day.rates.currency} more than planned")
    return chart.figure()


def review_files(facts: ReviewFacts) -> dict[str, str]:
    day, currency = facts.day, facts.day.rates.currency
    more = facts.actual_cost - facts.planned_cost
    slips = [job["end_slip_min"] for job in facts.jobs if job["end_slip_min"] is not None]
    kept = f"{sum(abs(slip) <= 5 for slip in slips)} of {len(facts.audit.runs)}"
    planned_peak = f"{power(facts.audit.total_kw.max())} were planned"
    cards: list[Card] = [
        ("As planned", number(facts.planned_cost), "the schedule's bill", "", currency),
        ("As run", number(facts.actual_cost), f"from {facts.log.name}", "", currency),
        ("Difference", signed(more), "", "bad" if more >= 0.5 else "good", currency),
        ("Peak", number(facts.real_kw.max()), planned_peak, "", "kW"),
        ("Heats on plan", kept, "tapped within 5 min of it", "", ""),
    ]
    causes = [["Cause", "What it is", "kWh", currency]] + [
        [
            row["cause"].capitalize(),
            _MEANINGS[row["cause"]],
            signed(row["kwh"]),
            signed(row["cost"], 2),
        ]
        for row in facts.causes
    ]
    sections = [
        Section("The day", [_peak_text(facts)], day_figure(facts)),
        Section("Why the bill differs", (), causes_figure(facts), causes, (0, 1)),
        Section("Each heat against its plan", table=_jobs_table(facts), text_columns=(0, 1, 2)),
    ]
    span = dated_span(day, day.start_s, len(facts.real_kw) * day.interval_s)
    return {
        "review.html": page(f"Review of {day.name}", span, cards, sections, facts.notes),
        "review-jobs.csv": csv_of(facts.jobs),
        "review-causes.csv": csv_of(facts.causes),
    }
