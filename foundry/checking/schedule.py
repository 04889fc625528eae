"""Validate any schedule against its day, and recompute its load and its bill."""

import math
from collections import Counter

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import Bill, bill_load
from foundry.checking.audit import Audit, Holder, Run, losses_of
from foundry.checking.castings import casting_figures
from foundry.checking.holders import holder_of
from foundry.checking.rules.crew.attended import check_attended
from foundry.checking.rules.crew.breaks import check_breaks
from foundry.checking.rules.crew.changeovers import check_attended_changeovers
from foundry.checking.rules.crew.operators import check_operators
from foundry.checking.rules.crew.shifts import check_shifts
from foundry.checking.rules.findings import SLACK_KWH, Findings
from foundry.checking.rules.job.after import check_after
from foundry.checking.rules.job.max_hold import check_max_hold
from foundry.checking.rules.job.melting import check_melting
from foundry.checking.rules.job.pin import check_pin
from foundry.checking.rules.job.pours import check_pours
from foundry.checking.rules.job.release import check_release
from foundry.checking.rules.job.steps import check_steps, check_task_lengths
from foundry.checking.rules.job.tap_from import check_tap_from
from foundry.checking.rules.plant.changeover import changeovers_of, check_changeovers
from foundry.checking.rules.plant.downtime import check_downtime
from foundry.checking.rules.plant.equipment import check_equipment
from foundry.checking.rules.plant.furnaces import check_furnaces
from foundry.checking.rules.plant.limit import check_limit
from foundry.checking.rules.plant.lines import check_lines
from foundry.checking.rules.plant.set_points import check_set_points
from foundry.checking.rules.plant.start_ups import check_start_ups
from foundry.checking.rules.plant.supplies import check_supplies
from foundry.checking.rules.stays import Pause
from foundry.checking.standby import standby_kw, standby_of
from foundry.model.controller import controller_for
from foundry.model.day import Day
from foundry.model.errors import suggest
from foundry.model.schedule import PlannedJob, Schedule, StoppedHeat, Summary
from foundry.model.start_ups import started_in

_CLAIMS = (
    *("total_cost", "energy_cost", "overrun_cost", "peak_kw"),
    *("hold_min", "max_tardiness_min", "total_tardiness_min"),
)


def pauses_of(day: Day, schedule: Schedule) -> list[Pause]:
    return [(p.operator, day.seconds(p.start), day.seconds(p.end)) for p in schedule.breaks]


def audit_schedule(day: Day, schedule: Schedule) -> Audit:
    found = Findings(day)
    if schedule.replanned_at:
        found.past_s = day.seconds(schedule.replanned_at)
    runs = _runs(found, schedule)
    pauses = pauses_of(day, schedule)
    kept_kwh: Counter[str] = Counter()
    for heat in schedule.stopped:
        kept_kwh.update({heat.id: heat.kept_kwh})
    tardiness_s = {}
    for run in runs:
        check_steps(found, run)
        check_attended(found, run)
        check_set_points(found, run)
        if run.job is not None and not run.stopped:
            job = day.jobs[run.job]
            for rule in (
                check_release,
                check_pin,
                check_task_lengths,
                check_max_hold,
                check_tap_from,
            ):
                rule(found, run, job)
            check_melting(found, run, job, kept_kwh[job.id])
            tardiness_s[job.id] = max(0.0, run.unload[1] - job.due_s)
    changeovers = tuple(changeovers_of(day, runs))
    holders = tuple(holder_of(day, line, runs) for line in range(len(day.lines)))
    start_ups = started_in(day, schedule)
    standby = standby_of(day, runs, start_ups)
    check_after(found, runs)
    check_furnaces(found, runs)
    check_downtime(found, runs)
    check_changeovers(found, changeovers)
    check_operators(found, runs, pauses)
    check_shifts(found, runs, pauses)
    check_breaks(found, runs, pauses)
    check_attended_changeovers(found, runs, pauses, changeovers)
    check_start_ups(found, runs, start_ups)
    check_supplies(found, runs, start_ups, standby)
    check_equipment(found, runs)
    check_lines(found, runs, holders)
    check_pours(found, schedule, runs, holders)

    last_s = max((t for run in runs for t in (run.unload[1], run.melt_end_s)), default=0)
    last_s = max([last_s, *(started.end_s for started in start_ups)])
    found.excess("horizon", "work runs {} past all reach", None, day.last_s, last_s - day.last_s)
    if found.past_s > max(last_s, day.end_s):  # it would excuse everything
        found.add("replanned-at", "replanned_at is after the horizon and all its work")
    count = day.billed_intervals(min(last_s, day.last_s))
    draws = tuple(drawn_kw(day, run, count) for run in runs)
    furnace_kw = np.zeros((len(day.furnaces), count))
    for run, (first, kw) in zip(runs, draws, strict=True):
        furnace_kw[run.furnace, first : first + len(kw)] += kw
    for furnace in {each.furnace for each in standby}:
        furnace_kw[furnace] += standby_kw(day, [s for s in standby if s.furnace == furnace], count)
    total_kw = furnace_kw.sum(axis=0) + day.base_kw[:count]
    check_limit(found, total_kw, controller_for(day, schedule))
    bill = bill_load(day.rates, total_kw)
    figures = _figures(day, runs, total_kw, tardiness_s, bill, holders, len(changeovers))
    if day.castings:
        figures = figures.model_copy(update=casting_figures(day, runs, holders))
    return Audit(
        violations=tuple(found.violations),
        deviations=tuple(found.deviations),
        runs=tuple(runs),
        draws=draws,
        furnace_kw=furnace_kw,
        total_kw=total_kw,
        tardiness_s=tardiness_s,
        bill=bill,
        figures=figures,
        warnings=(
            *day.notes,
            *_short_series(day, last_s),
            *_stale_claims(schedule.summary, figures),
        ),
        changeovers=changeovers,
        holders=holders,
        losses=losses_of(day, runs),
        start_ups=start_ups,
        standby=tuple(standby),
    )


def _runs(found: Findings, schedule: Schedule) -> list[Run]:
    """The schedule in seconds, once it is known to name each job once and only real furnaces."""
    day = found.day
    jobs = {job.id: index for index, job in enumerate(day.jobs)}
    furnaces = {furnace.id: index for index, furnace in enumerate(day.furnaces)}
    listed = Counter(entry.id for entry in schedule.jobs)
    for name in jobs:
        if listed[name] != 1:
            message = f"is scheduled {listed[name]} times" if listed[name] else "is not scheduled"
            found.add("duplicate-job" if listed[name] else "missing-job", message, name)
    for name in (taken.furnace for taken in schedule.start_ups if taken.furnace not in furnaces):
        found.add("start-up", f"there is no furnace '{name}'. {suggest(name, furnaces)}")
    runs = []
    entries: list[PlannedJob | StoppedHeat] = [*schedule.jobs, *schedule.stopped]
    for entry in entries:
        start_s = day.seconds(entry.load.start)
        if entry.furnace not in furnaces:
            message = f"there is no furnace '{entry.furnace}'. {suggest(entry.furnace, furnaces)}"
            found.add("furnace", message, entry.id, start_s)
            continue
        run = run_of(day, entry, jobs.get(entry.id), furnaces[entry.furnace])
        runs.append(run)
        if isinstance(entry, StoppedHeat):
            if run.unload[1] > found.past_s or entry.kept_kwh > run.delivered_kwh + SLACK_KWH:
                message = "a stopped heat must end by replanned_at, and keep no more than it got"
                found.add("stopped", message, run.id, run.unload[1])
        elif run.job is None:
            message = "is not a job of the scenario"
            found.add("unknown-job", message, run.id, start_s, settled_s=run.unload[0] + 1)
    return runs


def run_of(day: Day, entry: PlannedJob | StoppedHeat, job: int | None, furnace: int) -> Run:
    if isinstance(entry, StoppedHeat):
        unload, unloader, change = (entry.stopped, entry.stopped), None, None
    else:
        unload, unloader = (entry.unload.start, entry.unload.end), entry.unload.operator
        change = entry.changeover
    return Run(
        id=entry.id,
        job=job,
        furnace=furnace,
        load=(day.seconds(entry.load.start), day.seconds(entry.load.end)),
        melt=tuple(
            (day.seconds(step.start), day.seconds(step.end), step.kw) for step in entry.melt
        ),
        unload=(day.seconds(unload[0]), day.seconds(unload[1])),
        loader=entry.load.operator,
        unloader=unloader,
        stopped=isinstance(entry, StoppedHeat),
        alloy=entry.alloy if job is None else day.jobs[job].alloy,
        ladling_s=0 if job is None else day.jobs[job].ladling_s,
        changeover=(change.operator or "", day.seconds(change.start), day.seconds(change.end))
        if change
        else None,
    )


def drawn_kw(day: Day, run: Run, count: int) -> tuple[int, Floats]:
    """What melting and holding add to each interval's mean, from the first that they touch."""
    steps = run.power(day)
    first = min(max(math.floor(min(step[0] for step in steps) / day.interval_s), 0), count)
    last = max(min(math.ceil(max(step[1] for step in steps) / day.interval_s), count), first)
    kw_s, step_s = [0.0] * (last - first), day.interval_s
    # A run touches so few intervals that plain loops are several times quicker than arrays.
    for from_s, to_s, kw in steps:
        for at in range(max(int(from_s // step_s), first), min(math.ceil(to_s / step_s), last)):
            kw_s[at - first] += kw * max(min(to_s, (at + 1) * step_s) - max(from_s, at * step_s), 0)
    return first, np.array(kw_s, float) / step_s


def _figures(
    day: Day,
    runs: list[Run],
    total_kw: Floats,
    tardiness_s: dict[str, float],
    bill: Bill,
    holders: tuple[Holder, ...],
    changeovers: int,
) -> Summary:
    weighted_min = sum(job.weight * tardiness_s.get(job.id, 0) for job in day.jobs) / 60
    excess_kw = np.maximum(total_kw - day.rates.subscribed_kw[: len(total_kw)], 0)
    price = day.late_cost_per_min
    return Summary(
        warnings=day.warnings,
        total_cost=round(bill.total_cost, 2),
        energy_cost=round(bill.energy_cost, 2),
        overrun_cost=round(bill.overrun_cost, 2),
        peak_kw=round(float(total_kw.max()), 2),
        hold_min=round(sum(run.hold_s for run in runs) / 60, 3),
        max_tardiness_min=round(max(tardiness_s.values(), default=0) / 60, 3),
        total_tardiness_min=round(sum(tardiness_s.values()) / 60, 3),
        late_cost=None if price is None else round(price * weighted_min, 2),
        energy_kwh=round(bill.energy_kwh, 2),
        overrun_kw=round(float(excess_kw.sum()), 2) if day.rates.charges else 0.0,
        late_jobs=sum(late_s > 0 for late_s in tardiness_s.values()),
        standstill_min=round(sum(h.stood_still_s for h in holders) / 60, 3) if holders else None,
        changeovers=changeovers,
        changeover_cost=round(day.changeover_cost * changeovers, 2)
        if day.changeover_cost
        else None,
        currency=day.rates.currency,
    )


def _short_series(day: Day, last_s: float) -> list[str]:
    return [
        f"{source} ends at {day.clock(end_s)}; its last value is kept from there on."
        for source, end_s in day.series_ends
        if end_s < max(day.end_s, last_s)
    ]


def _stale_claims(claimed: Summary | None, figures: Summary) -> list[str]:
    """An edited schedule is still valid if its summary is out of date, but the user is told."""
    return [
        f"The summary gives {key} as {claim:,.2f}; recomputed, it is {getattr(figures, key):,.2f}."
        for key in _CLAIMS
        if (claim := getattr(claimed, key, None)) is not None
        and abs(claim - getattr(figures, key)) > 0.02
    ]
