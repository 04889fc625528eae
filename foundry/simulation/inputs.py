"""From a schedule's runs to the tables that are played. What precedes a replan is left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats, Records
from foundry.checking.audit import Audit, Run, Violation
from foundry.checking.rules.findings import SLACK_KW
from foundry.checking.rules.plant import limit
from foundry.checking.rules.stays import Pause
from foundry.checking.schedule import pauses_of, run_of
from foundry.checking.standby import is_whole, standby_of
from foundry.model.calendar import outside
from foundry.model.day import Day, Started, Window
from foundry.model.schedule import Schedule
from foundry.model.series import mean_kw_of
from foundry.model.start_ups import started_in
from foundry.simulation import tables as t
from foundry.simulation.orders import Orders
from foundry.simulation.tables import LOADING, MELTING, UNLOADING, Tables, table

# Late work may run this far past the end of a shift or into downtime. Nobody holds metal
# overnight for the sake of five minutes.
OVERTIME_S = 30 * 60


@dataclass(frozen=True, eq=False)
class SimulationInput:
    day: Day
    runs: tuple[Run, ...]  # the heats that are not over by `from_s`, in the order of loading
    tables: Tables
    from_s: float
    last_s: float  # the planned end of the last unloading
    past_kw: Floats  # by interval, what the furnaces drew before `from_s`
    past_late_s: tuple[float, ...]  # of each job that was over by then
    due_s: Floats  # by heat


def unplayable(audit: Audit) -> list[Violation]:
    """A crew can follow a schedule whose load is too high, but none that breaks another rule."""
    return [violation for violation in audit.violations if violation.rule not in limit.RULES]


def inputs_of_schedule(
    day: Day, schedule: Schedule, runs: Sequence[Run] | None = None
) -> SimulationInput:
    """`runs` are the audit's, if there is one already."""
    if runs is None:
        jobs = {job.id: index for index, job in enumerate(day.jobs)}
        furnaces = {furnace.id: index for index, furnace in enumerate(day.furnaces)}
        runs = [run_of(day, e, jobs.get(e.id), furnaces[e.furnace]) for e in schedule.jobs]
        runs += [run_of(day, e, jobs.get(e.id), furnaces[e.furnace]) for e in schedule.stopped]
    pauses = pauses_of(day, schedule)
    now = schedule.replanned_at
    from_s = max(day.seconds(now), 0.0) if now else 0.0
    return inputs_of(day, runs, pauses, from_s, started_in(day, schedule))


def inputs_of(
    day: Day,
    runs: Sequence[Run],
    pauses: Sequence[Pause] = (),
    from_s: float = 0.0,
    start_ups: Sequence[Started] = (),
) -> SimulationInput:
    """The runs must keep the rules from `from_s` on; only the load may be too high."""
    over = [run for run in runs if run.stopped or run.unload[1] <= from_s]
    ahead = [run for run in runs if not run.stopped and run.unload[1] > from_s]
    ahead.sort(key=lambda run: run.load)
    steps = [step for run in runs if run.melt_start_s < from_s for step in run.power(day)]
    steps += [each[2:] for each in standby_of(day, runs, start_ups)] if from_s else []
    drawn = [(round(a), round(min(b, from_s)), kw) for a, b, kw in steps if a < min(b, from_s)]
    tables = tables_of(day, Orders(day, ahead, pauses, start_ups=start_ups), from_s)
    tables.furnaces["was_loaded"][[run.furnace for run in over]] = True
    edges_s = day.interval_s * np.arange(math.ceil(from_s / day.interval_s) + 1.0)
    return SimulationInput(
        day=day,
        runs=tuple(ahead),
        tables=tables,
        from_s=float(from_s),
        last_s=max([0.0, *(run.unload[1] for run in runs), *(s.end_s for s in start_ups)]),
        past_kw=mean_kw_of(drawn, edges_s) if drawn else np.zeros(0),
        past_late_s=tuple(max(run.unload[1] - _due_s(day, run), 0.0) for run in over),
        due_s=np.array([_due_s(day, run) for run in ahead], float),
    )


def _due_s(day: Day, run: Run) -> float:
    return math.inf if run.job is None or run.stopped else day.jobs[run.job].due_s


def tables_of(day: Day, orders: Orders, from_s: float) -> Tables:
    planned_s = np.array(orders.spans, float).reshape(-1, 2)
    starts_s, ends_s = np.maximum(planned_s, from_s).T
    tasks = np.zeros(len(planned_s), t.TASK)
    tasks["start_s"], tasks["amount"] = starts_s, ends_s - starts_s
    tasks["planned_end_s"] = ends_s
    tasks["begun"] = planned_s[:, 0] < from_s
    tasks["job"] = np.repeat([-1 if run.job is None else run.job for run in orders.runs], 3)
    furnaces = _furnaces(day, orders.runs, tasks)
    held_s = np.array([run.held_until_s for run in orders.runs]) - starts_s[UNLOADING::3]
    unloadings = tasks[UNLOADING::3]
    unloadings["ladling_share"] = held_s.clip(0) / np.maximum(unloadings["amount"], 1e-9)
    rated_kw = [math.inf, *(s.max_kw + SLACK_KW * len(s.furnaces) for s in day.supplies)]
    return Tables(
        tasks=tasks,
        steps=_steps(day, orders.runs, tasks, from_s),
        waits=_waits(day, orders, tasks, ends_s),
        closed=_closed(day, orders, tasks),
        furnaces=furnaces,
        supplies=table(t.SUPPLY, [(kw, 0, 0) for kw in rated_kw]),
        draws=table(t.DRAW, [(*d, i) for i, s in enumerate(day.supplies, 1) for d in s.drawn]),
        standby=_standby(day, orders, furnaces),
    )


def _standby(day: Day, orders: Orders, furnaces: Records) -> Records:
    """Also fills in what the furnaces draw outside their heats."""
    rows: list[tuple[float, float, float, bool]] = []
    ladled = {run.furnace for run in orders.runs if run.ladling_s}
    for index, (furnace, own) in enumerate(zip(day.furnaces, furnaces, strict=True)):
        own["first_standby"], own["idle_kw"] = len(rows), furnace.idle_kw
        own["warm_s"] = math.inf if furnace.ready_s is None else furnace.ready_s
        rows += [(*window, 0.0, True) for window in furnace.down if furnace.idle_kw]
        for started in (started for started in orders.start_ups if started.furnace == index):
            rows += [(*step, False) for step in started.steps]
            own["warm_s"] = started.end_s if is_whole(day, started) else own["warm_s"]
        own["last_standby"] = len(rows)
        is_warmed = own["first_standby"] < len(rows) or own["warm_s"] < math.inf
        own["stands_by"] = bool(furnace.idle_kw) or is_warmed or index in ladled
    return table(t.STANDBY, rows)


def _furnaces(day: Day, runs: Sequence[Run], tasks: Records) -> Records:
    """Also chains each furnace's tasks."""
    first, then = [-1] * len(day.furnaces), np.arange(1, len(tasks) + 1)
    for heat, run in reversed(list(enumerate(runs))):
        then[3 * heat + UNLOADING], first[run.furnace] = first[run.furnace], 3 * heat + LOADING
    tasks["then"] = then
    furnaces = np.zeros(len(day.furnaces), t.FURNACE)
    furnaces["first_task"] = first
    furnaces["hold_kw"] = [furnace.hold_kw for furnace in day.furnaces]
    furnaces["loss_kw"] = [furnace.loss_kw for furnace in day.furnaces]
    for number, supply in enumerate(day.supplies, 1):
        furnaces["supply"][list(supply.furnaces)] = number
    return furnaces


def _steps(day: Day, runs: Sequence[Run], tasks: Records, from_s: float) -> Records:
    """A melt needs what the plan gives it, so that a day without slips is billed as planned."""
    steps: list[tuple[float, float, float, float]] = []
    first, needed_kws, range_kw = [], [], []
    for run in runs:
        furnace = day.furnaces[run.furnace]
        modes = () if run.job is None else day.jobs[run.job].modes
        mode = next((mode for mode in modes if mode.furnace == run.furnace), None) or furnace
        first.append(len(steps))
        range_kw.append((mode.min_kw, mode.max_kw))
        gained_kws = 0.0
        for start_s, end_s, kw in run.melt:
            steps.append((end_s, kw, max(start_s, from_s), gained_kws))
            gained_kws += (kw - furnace.loss_kw) * max(end_s - max(start_s, from_s), 0)
        needed_kws.append(gained_kws)
        if run.melt and run.melt[-1][2] > furnace.loss_kw:
            steps[-1] = (math.inf, *steps[-1][1:])
        else:  # held for ever, it would never finish
            steps.append((math.inf, mode.max_kw, run.melt_end_s, gained_kws))
    melts = tasks[MELTING::3]
    melts["first_step"], melts["amount"] = first, needed_kws
    melts["least_kw"], melts["most_kw"] = np.reshape(range_kw, (-1, 2)).T
    return table(t.STEP, steps)


def _waits(day: Day, orders: Orders, tasks: Records, ends_s: Floats) -> Records:
    starts, ends, begun = tasks["start_s"].tolist(), ends_s.tolist(), tasks["begun"].tolist()
    waits = list(orders.waits())
    tasks["ends_after"] = -1
    for task, before in orders.arrivals():
        if not begun[task]:
            waits.append((task, before, starts[task] - ends[task]))
            tasks["ends_after"][task] = before
    for line in day.lines:
        for job, room_s in zip(line.jobs, line.room_s, strict=True):
            if job in orders.heat_of and room_s is not None:
                task = 3 * orders.heat_of[job] + UNLOADING
                tasks["earliest_end_s"][task] = min(room_s, ends[task])
    # No lag is longer than the plan leaves: before a replan, a rule may have been broken.
    as_planned = orders.expected is orders.spans
    rows = sorted(
        (a, min(lag_s, starts[a] - ends[b]) if as_planned else lag_s, b)
        for a, b, lag_s in waits
        if not begun[a]
    )
    bounds = np.searchsorted([row[0] for row in rows], np.arange(len(tasks) + 1))
    tasks["first_wait"], tasks["last_wait"] = bounds[:-1], bounds[1:]
    return table(t.WAIT, [row[1:] for row in rows])


def _closed(day: Day, orders: Orders, tasks: Records) -> Records:
    """When late tasks must wait for a shift or for the end of downtime."""
    lengths_s = np.diff(np.array(orders.spans, float).reshape(-1, 2)).reshape(-1, 3)
    # Not even a short heat is loaded during downtime.
    heat_s = np.maximum(lengths_s.sum(axis=1), OVERTIME_S)
    tasks["needs_s"][LOADING::3], tasks["needs_s"][MELTING::3] = heat_s, lengths_s[:, MELTING]
    on = np.array([run.furnace for run in orders.runs], int)
    away_by_crew = {crew: nobody_there(day, crew) for crew in {f.operators for f in day.furnaces}}
    rows: list[tuple[float, float, bool]] = []
    for index, furnace in enumerate(day.furnaces):
        away = _after_grace(away_by_crew[furnace.operators], whole=False)
        by_stage = (
            [*away, *((a + OVERTIME_S, b, True) for a, b in furnace.down)],
            _after_grace(furnace.unattended, whole=True),
            [] if furnace.unattended else away,  # whoever attends a furnace stays to empty it
        )
        for stage, windows in enumerate(by_stage):
            own = 3 * np.flatnonzero(on == index) + stage
            tasks["first_closed"][own] = len(rows)
            rows += windows
            tasks["last_closed"][own] = len(rows)
    return table(t.CLOSED, rows)


def _after_grace(windows: Sequence[Window], whole: bool) -> list[tuple[float, float, bool]]:
    return [
        (from_s + OVERTIME_S, to_s, whole) for from_s, to_s in windows if to_s - from_s > OVERTIME_S
    ]


def nobody_there(day: Day, operators: Sequence[int]) -> tuple[Window, ...]:
    """When none of these is on shift. Whoever is takes over the late tasks of those who left."""
    rotas = {day.operators[who].off_shift for who in operators}
    shifts = (shift for away in rotas for shift in outside(away, day.last_s))
    return outside(shifts, day.last_s) if operators else ()
