"""Which row of a log is which planned heat, and how that heat really ran."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from foundry.arrays import Floats
from foundry.checking.audit import Audit, Run
from foundry.history.heats import (
    MOST_POWER,
    as_power_times,
    filled_in,
    plain_times_note,
    usual_tasks_s,
)
from foundry.model.day import Day
from foundry.model.errors import Alert, Fault, InputError
from foundry.model.heat_log import HeatLog, LoggedHeat
from foundry.model.scenario import Scenario
from foundry.report.history.review_facts import Pair

_NEAR_S = 3 * 3600  # a row without a job's id is that job's heat only if it is this near to it
_BY_ID_S = 12 * 3600


def _times_s(run: Run) -> Floats:
    return np.array([*run.load, run.melt_start_s, run.melt_end_s, *run.unload])


def _own_s(day: Day, row: LoggedHeat) -> Floats:
    """In the Day's seconds, and NaN where the row has none."""
    return np.asarray(np.array(row.times_s, float) - day.origin_s)


def paired(plant: Scenario, day: Day, audit: Audit, log: HeatLog, notes: list[str]) -> list[Pair]:
    """Every planned heat, and every other that was begun within the plan's hours."""
    end_s = len(audit.total_kw) * day.interval_s
    near_s = (day.origin_s + day.start_s - _NEAR_S, day.origin_s + end_s + _BY_ID_S)
    rows = [row for row in log.heats if row.known_s and near_s[0] <= row.known_s[0] < near_s[1]]
    rows = [row for row in rows if not row.fault.startswith("it repeats")]
    found = _matched(day, audit.runs, rows)
    if log.plain_times and found:
        kinds = ((0, 5), (2, 3))
        lengths_s = [(_times_s(audit.runs[n]), row.known_s) for n, row in found.items()]
        stay_s, power_s = (
            np.median([abs(own[-1] - own[0] - (plan[b] - plan[a])) for plan, own in lengths_s])
            for a, b in kinds
        )
        if powered := bool(power_s < stay_s):
            found = _matched(day, audit.runs, rows := list(map(as_power_times, rows)))
        notes.append(plain_times_note(log, powered))
    taken = set(map(id, found.values()))
    others = [
        row
        for row in rows
        if id(row) not in taken and day.start_s <= row.known_s[0] - day.origin_s < end_s
    ]
    if not (found or others):
        first, last = (
            f"{log.moment(f(h.known_s[0] for h in log.heats if h.known_s)):%Y-%m-%d}"
            for f in (min, max)
        )
        cause = f"its heats are of {first} to {last}, and the schedule is of "
        cause += f"{day.moment(day.start_s):%Y-%m-%d}"
        raise InputError(Fault(cause, "Give the log of that day.", log.name))
    pairs = [_pair(plant, day, run, found.get(n), notes) for n, run in enumerate(audit.runs)]
    pairs += [pair for row in others if (pair := _pair(plant, day, None, row, notes)).real]
    if not any(pair.real for pair in pairs):
        raise InputError(Fault("no row of this day is a whole heat", "Check it.", log.name))
    if early := [p.id for p in pairs if p.real and p.real.melt_start_s < 0]:
        notes.append(f"What {', '.join(early)} drew before the horizon is on neither bill.")
    slips_min = np.array([pair.slip_s(0) / 60 for pair in pairs if pair.planned and pair.real])
    hours = round(np.median(slips_min) / 60) if len(slips_min) > 3 else 0
    if hours and np.mean(np.abs(slips_min - 60 * hours) < 15) > 0.8:
        clock = f"Nearly every heat is {abs(hours)} h off its plan. If that is the log's clock, "
        notes.append(Alert(f"{clock}give --heats-key clock_ahead_min={60 * hours}."))
    return sorted(pairs, key=lambda pair: pair.either.load[0])


def _matched(day: Day, runs: tuple[Run, ...], rows: list[LoggedHeat]) -> dict[int, LoggedHeat]:
    """By run. A row goes to the job that it names; if the log names none, to the nearest heat."""
    if not (runs and rows):
        return {}
    names, no = {run.id for run in runs}, 1e9
    by_id = sum(row.id in names for row in rows) >= min(len(runs), len(rows)) / 2
    planned_s, costs = np.array(list(map(_times_s, runs))), np.zeros((len(rows), len(runs)))
    ids = np.array([run.id for run in runs])
    furnaces = np.array([day.furnaces[run.furnace].id for run in runs])
    alloys = np.array([run.alloy or "" for run in runs])
    for costs_of_row, row in zip(costs, rows, strict=True):
        apart_s = np.nanmean(np.abs(planned_s - _own_s(day, row)), axis=1)
        unlike = 2 * (furnaces != row.furnace) + ((alloys != row.alloy) & (row.alloy in alloys))
        named = by_id and row.id is not None
        allowed = (ids == row.id) & (apart_s < _BY_ID_S) if named else apart_s < _NEAR_S
        # Squares keep each furnace's order. No pair is worth making if it is both far and unlike.
        cost = (apart_s / _NEAR_S) ** 2 + unlike / 3 - (100 if named else 1)
        costs_of_row[:] = np.where(allowed, np.minimum(cost, 0), 0) + ~allowed / no
    chosen = zip(*linear_sum_assignment(costs), strict=True)
    return {int(run): rows[row] for row, run in chosen if costs[row, run] < 0}


def _pair(
    plant: Scenario, day: Day, run: Run | None, row: LoggedHeat | None, notes: list[str]
) -> Pair:
    """What the row does not give, or gives wildly, is as planned."""
    if row is None:
        return Pair(run, None, None)
    name, place = run.id if run else row.id or f"line {row.line}", f"Line {row.line}"
    if row.fault or (run is None and row.flaw):
        notes.append(f"{place} is {'taken as planned' if run else 'left out'}: {row.flaw}.")
        return Pair(run, run, row)
    number = [furnace.id for furnace in day.furnaces].index(row.furnace or "")
    furnace, own_s, kwh = day.furnaces[number], _own_s(day, row), row.melt_kwh
    load_s, unload_s = usual_tasks_s(plant)
    usual_s = np.array([load_s, 0, 0, 0, unload_s])
    if run:
        # A sheet's minute stands for the planned second, and its rounded kWh for the planned ones.
        planned_s, usual_s = _times_s(run), np.diff(_times_s(run))
        own_s = np.where((own_s % 60 == 0) & (np.abs(own_s - planned_s) < 60), planned_s, own_s)
        digits = next((n for n in range(3) if kwh == round(kwh or 0, n)), 6)
        kwh = run.delivered_kwh if kwh == round(run.delivered_kwh, digits) else kwh
    known_s = [None if math.isnan(at_s) else at_s for at_s in np.fmax.accumulate(own_s) + 0 * own_s]
    times_s = filled_in(known_s, usual_s.tolist(), max(3600 * (kwh or 0) / furnace.max_kw - 1, 1))
    melt_h = max(times_s[3] - times_s[2], 1) / 3600
    tonnes = day.jobs[run.job].tonnes if run and run.job is not None else None
    too_little = run and (kwh or 0) < 0.2 * run.delivered_kwh and melt_h > 0.5 * usual_s[2] / 3600
    if not kwh or kwh / melt_h > MOST_POWER * furnace.max_kw or too_little:
        cause = (
            f"{kwh:,.0f} kWh in {melt_h * 60:.0f} min cannot be right" if kwh else "it has no kWh"
        )
        notes.append(
            f"{place}: {cause}, so {name} {'has its planned kWh' if run else 'is left out'}."
        )
        if run is None:
            return Pair(None, None, row)
        kwh = run.delivered_kwh
    if tonnes and row.tonnes and not 0.25 < row.tonnes / tonnes < 4:
        notes.append(
            f"{place}: {row.tonnes:g} t cannot be right, so {name} has its planned weight."
        )
        row = replace(row, tonnes=None)
    melt = shaped(run, times_s[2], times_s[2] + 3600 * melt_h, kwh, furnace.max_kw)
    load, unload = (times_s[0], times_s[1]), (times_s[4], times_s[5])
    like = run or Run(name, None, number, load, melt, unload, None, None, alloy=row.alloy)
    return Pair(run, replace(like, furnace=number, load=load, melt=melt, unload=unload), row)


def shaped(
    run: Run | None, from_s: float, to_s: float, kwh: float, max_kw: float
) -> tuple[tuple[float, float, float], ...]:
    """The planned steps, stretched over the real melt; flatter, if they would pass max_kw."""
    even_kw = 3600 * kwh / (to_s - from_s)
    if run is None or not run.delivered_kwh:
        return ((from_s, to_s, even_kw),)
    starts_s, ends_s, kw = np.array(run.melt).T
    stretch = (to_s - from_s) / (run.melt_end_s - run.melt_start_s)
    above_kw = kw * kwh / run.delivered_kwh / stretch - even_kw
    if above_kw.max() > max(max_kw - even_kw, 0) + 0.01:
        above_kw *= max(max_kw - even_kw, 0) / above_kw.max()
    starts_s, ends_s = (from_s + (each - run.melt_start_s) * stretch for each in (starts_s, ends_s))
    return tuple(
        zip(starts_s.tolist(), ends_s.tolist(), (even_kw + above_kw).tolist(), strict=True)
    )
