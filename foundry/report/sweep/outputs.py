"""A sweep as text, as a page and as a table."""

from functools import partial

from foundry.report.csv import csv_text
from foundry.report.sweep.chart import sweep_chart
from foundry.report.sweep.table import SweepRow, SweepTable
from foundry.report.words import aligned, money, number, warning_lines

_COLUMNS = {  # heading: figure and digits
    "Energy": ("energy_cost", 2),
    "Overruns": ("overrun_cost", 2),
    "Subscription": ("subscription_cost", 2),
    "Together": ("cost_with_subscription", 2),
    "With slips": ("mean_cost_with_subscription", 2),
    "On time, %": ("on_time_percent", 0),
    "Gap, %": ("gap_percent", 2),
    "Peak, kW": ("peak_kw", 0),
    "Late, min": ("max_tardiness_min", 1),
    "Standstill, min": ("mean_standstill_min", 1),
}


def sweep_files(table: SweepTable) -> dict[str, str]:
    from foundry.report.html import render

    records = table.records()
    page = render(
        "sweep.html",
        table=table,
        figure=sweep_chart(table),
        headings=list(_columns(table)),
        cells=partial(_cells, table),
        findings=_findings(table),
        errors=_errors(table),
    )
    rows = (list(record.values()) for record in records)
    return {"results.csv": csv_text(list(records[0]), rows), "report.html": page}


def sweep_text(table: SweepTable) -> str:
    rows = [
        [row.scenario, *row.values.values(), row.figures["status"], *_cells(table, row)]
        for row in table.rows
    ]
    grid = aligned([["Scenario", *table.keys, "Status", *_columns(table)], *rows])
    lines = [*warning_lines(table.warnings), grid, "", *_errors(table), *_findings(table)]
    return "\n".join(lines).rstrip()


def _columns(table: SweepTable) -> dict[str, tuple[str, int]]:
    has_lines = any(row.figures.get("standstill_min") is not None for row in table.rows)
    return {name: own for name, own in _COLUMNS.items() if has_lines or "Standstill" not in name}


def _cells(table: SweepTable, row: SweepRow) -> list[str]:
    return [number(row.figures.get(name), digits) for name, digits in _columns(table).values()]


def _findings(table: SweepTable) -> list[str]:
    lines = []
    for row in table.best():
        late_min = row.figures["max_tardiness_min"]
        late = f"up to {number(late_min, 1)} min late" if late_min else "on time"
        lines.append(f"Best: {row.label}: {money(row.cost, row.figures['currency'])}, {late}.")
    for row in table.best(with_slips=True) if table.has_slips else ():
        cost = money(row.mean_cost, row.figures["currency"])
        lines.append(f"Best with usual slips: {row.label}: {cost} on average.")
    if missing := len(table.rows) - len(table.planned):
        lines.append(f"No plan for {missing} of the {len(table.rows)} cases.")
    return [*lines, *table.cautions]


def _errors(table: SweepTable) -> list[str]:
    return [f"{row.label}: {row.figures['error']}" for row in table.rows if "error" in row.figures]
