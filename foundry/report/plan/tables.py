"""A plan as rows and columns, for CSV files, the workbook and DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from foundry.billing.allocation import Share, allocate
from foundry.checking.audit import Loss, Run
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import (
    details_of,
    furnace_activities,
    job_of,
    line_of,
    operator_activities,
)
from foundry.report.findings.equipment import equipment_uses
from foundry.report.findings.lateness import late_seconds
from foundry.report.findings.overruns import excess_kw, subscribed_kw
from foundry.report.findings.supplies import supply_loads

if TYPE_CHECKING:
    import pandas as pd

Cell = str | float | datetime | None


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]


class _JobRow(NamedTuple):
    job: str
    furnace: str
    alloy: str | None
    tonnes: float | None
    load_start: datetime
    load_end: datetime
    load_operator: str | None
    melt_start: datetime
    melt_end: datetime
    unload_start: datetime
    unload_end: datetime
    unload_operator: str | None
    due: datetime | None
    status: str
    tardiness_min: float
    hold_min: float
    melt_kwh: float
    hold_kwh: float
    energy_cost: float
    overrun_cost: float
    total_cost: float
    cost_per_t: float | None
    line: str | None
    tap_from: datetime | None
    slow_kwh: float
    slow_cost: float
    hold_cost: float


def jobs_table(facts: PlanFacts) -> Table:
    """A row for each heat, in the order of loading."""
    audit = facts.audit
    shares = allocate(facts.day.rates, audit.total_kw, audit.draws).draws
    by_run = zip(audit.runs, shares, audit.losses, strict=True)
    in_order = sorted(by_run, key=lambda entry: (entry[0].load[0], entry[0].furnace))
    return _with_details(
        facts,
        _JobRow._fields,
        [_job_row(facts, *entry) for entry in in_order],
        [run for run, _, _ in in_order],
    )


def _job_row(facts: PlanFacts, run: Run, share: Share, loss: Loss) -> _JobRow:
    day, job, late_s = facts.day, job_of(facts.day, run), late_seconds(facts, run)
    tonnes = job.tonnes if job and not run.stopped else None  # a stopped heat yields no metal
    per_tonne = share.per_tonne(tonnes)
    return _JobRow(
        job=run.id,
        furnace=day.furnaces[run.furnace].id,
        alloy=job.alloy if job else None,
        tonnes=tonnes,
        load_start=day.moment(run.load[0]),
        load_end=day.moment(run.load[1]),
        load_operator=run.loader,
        melt_start=day.moment(run.melt_start_s),
        melt_end=day.moment(run.melt_end_s),
        unload_start=day.moment(run.unload[0]),
        unload_end=day.moment(run.unload[1]),
        unload_operator=run.unloader,
        due=day.moment(job.due_s) if job else None,
        status="stopped" if run.stopped else "late" if late_s else "on time",
        tardiness_min=round(late_s / 60, 3),
        hold_min=round(run.hold_s / 60, 3),
        melt_kwh=round(run.delivered_kwh, 2),
        hold_kwh=round(loss.hold_kwh, 2),
        energy_cost=share.energy_cost,
        overrun_cost=share.overrun_cost,
        total_cost=share.total_cost,
        cost_per_t=None if per_tonne is None else round(per_tonne, 2),
        line=line_of(day, run),
        tap_from=day.moment(job.tap_from_s) if job and job.tap_from_s is not None else None,
        slow_kwh=round(loss.slow_kwh, 2),
        slow_cost=round(loss.slow_cost, 2) + 0.0,
        hold_cost=round(loss.hold_cost, 2) + 0.0,
    )


def load_table(facts: PlanFacts) -> Table:
    """A row for each billed metering interval."""
    day, audit, count = facts.day, facts.audit, len(facts.audit.total_kw)
    before, after = ("total_kw", "base_kw"), ("subscribed_kw", "overrun_kw", "price_per_kwh")
    furnaces = _furnace_columns([furnace.id for furnace in day.furnaces], {*before, *after})
    powers_kw = (audit.total_kw, day.base_kw[:count], *audit.furnace_kw)
    values = np.column_stack(
        [
            *(kw.round(3) for kw in (*powers_kw, subscribed_kw(facts), excess_kw(facts))),
            day.rates.price_per_kwh[:count].round(8),
        ]
    )
    edges = [day.moment(interval * day.interval_s) for interval in range(count + 1)]
    rows = [(edges[i], edges[i + 1], *row) for i, row in enumerate(values.tolist())]
    return Table(("start", "end", *before, *furnaces, *after), rows)


def _furnace_columns(ids: list[str], reserved: set[str]) -> list[str]:
    """A furnace called total gets furnace_total_kw."""
    names = [f"{name}_kw" for name in ids]
    for index, name in enumerate(names):
        if name in reserved:
            while name in reserved or name in names:
                name = f"furnace_{name}"
            names[index] = name
    return names


def dispatch_table(facts: PlanFacts) -> Table:
    """Each furnace's activities in order, and then the operators' breaks."""
    day = facts.day
    owned = [
        (furnace.id, activity)
        for index, furnace in enumerate(day.furnaces)
        for activity in furnace_activities(facts, index)
    ]
    breaks = [
        (None, activity)
        for index in range(len(day.operators))
        for activity in operator_activities(facts, index)
        if activity.kind == "break"
    ]
    rows: list[tuple[Cell, ...]] = [
        (
            *(furnace, day.moment(a.start_s), day.moment(a.end_s), a.kind),
            *(a.run.id if a.run else None, a.kw, a.operator, a.detail or None),
        )
        for furnace, a in (*owned, *breaks)
    ]
    columns = ("furnace", "start", "end", "activity", "job", "kw", "operator", "detail")
    return _with_details(facts, columns, rows, [a.run for _, a in (*owned, *breaks)])


def _with_details(
    facts: PlanFacts,
    columns: tuple[str, ...],
    rows: Sequence[tuple[Cell, ...]],
    runs: Sequence[Run | None],
) -> Table:
    """The order book's own columns come last. One called status becomes order_status."""
    headings = dict.fromkeys(heading for job in facts.day.jobs for heading, _ in job.details)
    for name in headings:
        while name.casefold() in map(str.casefold, columns):
            name = f"order_{name}"
        columns += (name,)
    details = [dict(details_of(facts.day, run)) if run else {} for run in runs]
    pairs = zip(rows, details, strict=True)
    return Table(columns, [(*row, *map(own.get, headings)) for row, own in pairs])


def controller_table(facts: PlanFacts) -> Table:
    rows: list[tuple[Cell, ...]] = [(s.start, s.end, s.kw) for s in facts.schedule.controller]
    return Table(("start", "end", "kw"), rows)


def supplies_table(facts: PlanFacts) -> Table:
    """A row for each stretch in which nothing changes on a supply."""
    day = facts.day
    rows: list[tuple[Cell, ...]] = [
        (load.supply.id, *map(day.moment, span_s), round(kw, 3), load.rating_kw, melting)
        for load in supply_loads(facts)
        for span_s, kw, melting in zip(
            pairwise(load.edges_s), load.total_kw.tolist(), load.melting.tolist(), strict=True
        )
    ]
    return Table(("supply", "start", "end", "kw", "max_kw", "melting"), rows)


def holders_table(facts: PlanFacts) -> Table:
    """A row for each corner of a holder's level: an arrival has one before it and one after."""
    rows: list[tuple[Cell, ...]] = []
    for holder in facts.audit.holders:
        line = facts.day.lines[holder.line]
        rows += [
            (line.id, facts.day.moment(at_s), round(level_t, 3), line.min_t, line.holder_t)
            for at_s, level_t in zip(holder.at_s.tolist(), holder.level_t.tolist(), strict=True)
        ]
    return Table(("line", "time", "level_t", "min_t", "holder_t"), rows)


def equipment_table(facts: PlanFacts) -> Table:
    """Each piece's tasks and returns in order."""
    day = facts.day
    rows: list[tuple[Cell, ...]] = [
        (
            *(use.equipment.id, piece, day.moment(a.start_s), day.moment(a.end_s), a.kind),
            *((a.run.id, day.furnaces[a.run.furnace].id) if a.run else (None, None)),
        )
        for use in equipment_uses(facts)
        for piece, activities in enumerate(use.pieces, 1)
        for a in activities
    ]
    return Table(("equipment", "piece", "start", "end", "activity", "job", "furnace"), rows)


def jobs_frame(facts: PlanFacts) -> "pd.DataFrame":
    """The columns of schedule.csv, with times in the plant's zone."""
    times = [name for name in _JobRow._fields if name.endswith(("_start", "_end", "due", "_from"))]
    frame = _frame(jobs_table(facts), times, facts)
    return frame.astype({"tonnes": float, "cost_per_t": float})


def load_frame(facts: PlanFacts) -> "pd.DataFrame":
    """The columns of load.csv, with times in the plant's zone."""
    return _frame(load_table(facts), ["start", "end"], facts)


def _frame(table: Table, times: list[str], facts: PlanFacts) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(table.rows, columns=list(table.columns))
    for name in times:
        frame[name] = pd.to_datetime(frame[name], utc=True).dt.tz_convert(facts.day.zone)
    return frame
