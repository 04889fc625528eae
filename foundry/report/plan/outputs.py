"""Everything that is made from a plan: its files, tables, figure and text."""

import json

from foundry.report.charts.plan import plan_figure
from foundry.report.csv import csv_text
from foundry.report.facts import PlanFacts
from foundry.report.floor.dispatch import dispatch_page
from foundry.report.plan.orders import orders_table
from foundry.report.plan.page import plan_page
from foundry.report.plan.tables import (
    controller_table,
    jobs_frame,
    jobs_table,
    load_frame,
    load_table,
)
from foundry.report.plan.text import iterations_text, summary_text
from foundry.report.plan.workbook import workbook_bytes

__all__ = [
    "iterations_text",
    "jobs_frame",
    "load_frame",
    "plan_figure",
    "plan_files",
    "schedule_json",
    "summary_text",
]
SETTINGS_FILE = "controller.csv"
ORDERS_FILE = "orders-poured.csv"  # not orders.csv, which may well be the order book beside it


def plan_files(facts: PlanFacts) -> dict[str, str | bytes]:
    """The content of each output file, by name."""
    jobs, load = jobs_table(facts), load_table(facts)
    files: dict[str, str | bytes] = {
        "schedule.json": schedule_json(facts),
        "schedule.csv": csv_text(jobs.columns, jobs.rows),
        "load.csv": csv_text(load.columns, load.rows),
        "schedule.xlsx": workbook_bytes(facts, jobs, load),
        "report.html": plan_page(facts),
        "dispatch.html": dispatch_page(facts),
    }
    if (settings := controller_table(facts)).rows:
        files[SETTINGS_FILE] = csv_text(settings.columns, settings.rows)
    if (orders := orders_table(facts)).rows:
        files[ORDERS_FILE] = csv_text(orders.columns, orders.rows)
    return files


def schedule_json(facts: PlanFacts) -> str:
    of_replans = ("replanned_at", "stopped", "actuals")
    unused = {key for key in of_replans if not getattr(facts.schedule, key)}
    if not any(furnace.start_up for furnace in facts.day.furnaces) and not facts.schedule.start_ups:
        unused.add("start_ups")
    document = facts.schedule.model_dump(exclude={"summary", *unused})
    document["summary"] = facts.summary.model_dump(exclude_none=True)
    text = json.dumps(document, indent=2, ensure_ascii=False, default=lambda time: time.isoformat())
    return f"{text}\n"
