"""A day with what the day before has left it. Its holders and breaks are resolved with theirs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.model.calendar import at_most, merged
from foundry.model.carry_over import Arrival, Closing, StandbyDraw
from foundry.model.charges import GridCharge
from foundry.model.day import Day, Equipment, Furnace, Operator, Supply, Window
from foundry.model.errors import Fault, InputError
from foundry.model.schedule import BreakTaken, Carried, PlannedJob, Stretch, Task
from foundry.model.series import Draw, mean_kw_of


def with_carried(day: Day, carried: Carried) -> Day:
    _refuse_misfit(day, carried)
    heats = going_on(carried)
    on = [[job for job in heats if job.furnace == f.id] for f in day.furnaces]
    edges_s = day.interval_s * np.arange(len(day.base_kw) + 1.0)
    standby = standby_going_on(carried)
    draws = [draw for job in heats for draw in draws_of(day, job)]
    carried_kw = mean_kw_of(draws + [(*_window(day, own), own.kw) for own in standby], edges_s)
    charges = tuple(
        # The scenario may state the same run-up, or one read from the meter since.
        replace(charge, so_far_kw=max(charge.so_far_kw, carried.so_far_kw.get(key, 0.0)))
        for key, charge in keyed(day.rates.charges).items()
    )
    equipment = tuple(_equipment(day, kit, on) for kit in day.equipment)
    ends_s = [_window(day, job.unload)[1] for job in heats]
    ends_s += [round(day.seconds(outage.end)) for outage in carried.downtime]
    ends_s += [_window(day, each)[1] for each in carried.breaks]
    ends_s += [_window(day, draw)[1] for draw in standby]
    ends_s += [to_s for kit in equipment for _, to_s in kit.taken]
    day = replace(
        day,
        furnaces=tuple(_furnace(day, f, carried, on[i]) for i, f in enumerate(day.furnaces)),
        operators=tuple(_operator(day, operator, carried) for operator in day.operators),
        supplies=tuple(_supply(day, supply, on, standby) for supply in day.supplies),
        equipment=equipment,
        base_kw=day.base_kw + carried_kw,
        rates=replace(day.rates, charges=charges),
        repeats_from_s=day.repeats_from_s and max([day.repeats_from_s, *ends_s]),
        notes=(*day.notes, *carried.notes),
    )
    return _with_room_for(day, carried_kw > 0)


def going_on(carried: Carried) -> list[PlannedJob]:
    """Its heats, without what a stop has taken off them."""
    stops, heats = {stop.job: stop.at for stop in carried.stops}, []
    for job in carried.jobs:
        if (at := stops.get(job.id)) is None or job.unload.start < at:
            heats.append(job)
        elif job.load.start < at:
            steps = (step for step in job.melt if step.start < at)
            cut = {
                "load": job.load.model_copy(update={"end": min(job.load.end, at)}),
                "melt": tuple(step.model_copy(update={"end": min(step.end, at)}) for step in steps),
                "unload": Task(start=at, end=at),
            }
            heats.append(job.model_copy(update=cut))
    return heats


def standby_going_on(carried: Carried) -> list[StandbyDraw]:
    """A furnace in which a heat is stopped draws no more for the day before."""
    furnaces, until = {job.id: job.furnace for job in carried.jobs}, dict[str, datetime]()
    for stop in sorted(carried.stops, key=lambda stop: stop.at, reverse=True):
        until[furnaces.get(stop.job, "")] = stop.at
    return [
        draw.model_copy(update={"end": min(draw.end, until.get(draw.furnace, draw.end))})
        for draw in carried.standby
        if draw.start < until.get(draw.furnace, draw.end)
    ]


def arrivals_of(carried: Carried) -> list[Arrival]:
    """Without the metal of the heats that were stopped."""
    arrivals, stopped = list(carried.arrivals), {stop.job for stop in carried.stops}
    lines = {job.id: job.line for job in carried.orders}
    ladled = {job.id for job in carried.orders if job.ladles}
    for job in (job for job in carried.jobs if job.id in stopped):
        own = [a for a in arrivals if a.line == lines.get(job.id, a.line)]
        if job.id in ladled:
            own = [a for a in own if job.unload.start < a.at <= job.unload.end]
        else:
            own = [a for a in own if a.at == job.unload.end][:1]
        arrivals = [arrival for arrival in arrivals if all(arrival is not a for a in own)]
    return arrivals


def duties_of(carried: Carried, operator: str) -> list[Task | BreakTaken]:
    duties: list[Task | BreakTaken] = [*carried.breaks]
    for job in going_on(carried):
        duties += filter(None, (job.changeover, job.load, job.unload))
    return [duty for duty in duties if duty.operator == operator]


def _with_room_for(day: Day, drawing: Flags) -> Day:
    """This day cannot turn the heats of the day before down, so a cap gives way to them."""
    if not (over := drawing & (day.base_kw > day.cap_kw + 1e-6)).any():
        return day

    def raised(cap_kw: Floats) -> Floats:
        return np.where(over, np.maximum(cap_kw, day.base_kw), cap_kw)

    controller, at = day.controller, int(over.argmax())
    if controller and controller.kw is not None:
        controller = replace(controller, kw=raised(controller.kw))
    note = (
        f"The heats of the day before take the site to {day.base_kw[at]:,.0f} kW at "
        f"{day.clock(at * day.interval_s)}, above this day's {day.cap_key}. This day adds nothing "
        "to that. To keep the cap, replan the day before with it."
    )
    limit_kw = raised(day.limit_kw)
    return replace(day, limit_kw=limit_kw, controller=controller, notes=(*day.notes, note))


def keyed(charges: Sequence[GridCharge]) -> dict[str, GridCharge]:
    """By name, with a number where two have the same."""
    seen: Counter[str] = Counter()
    found = {}
    for charge in charges:
        seen[charge.name] += 1
        found[charge.name + f" ({seen[charge.name]})" * (seen[charge.name] > 1)] = charge
    return found


def draws_of(day: Day, job: PlannedJob) -> list[Draw]:
    """Its melt's steps, then its holding."""
    draws = [(*_window(day, step), step.kw) for step in job.melt]
    hold_kw = next(furnace.hold_kw for furnace in day.furnaces if furnace.id == job.furnace)
    return draws and [*draws, (draws[-1][1], _window(day, job.unload)[0], hold_kw)]


def recorded_base_load(day: Day, record: Closing) -> list[Draw]:
    ends = [*(step.at for step in record.base_load[1:]), record.billed_until]
    return [
        (round(day.seconds(step.at)), round(day.seconds(end)), step.kw)
        for step, end in zip(record.base_load, ends, strict=False)
    ]


def _refuse_misfit(day: Day, carried: Carried) -> None:
    if day.seconds(carried.start) != day.start_s:
        cause = f"the schedule continues the day before from {carried.start:%Y-%m-%d %H:%M}"
        raise InputError(Fault(cause, "Give it a scenario whose horizon starts then."))
    known = {furnace.id for furnace in day.furnaces}
    if job := next((job for job in carried.jobs if job.furnace not in known), None):
        cause = f"{job.id} of the day before is in {job.furnace}, which the scenario lacks"
        raise InputError(Fault(cause, "Keep that furnace; give it `unavailable` if need be."))


def _window(day: Day, stretch: Stretch | StandbyDraw) -> Window:
    return round(day.seconds(stretch.start)), round(day.seconds(stretch.end))


def _from_start(day: Day, windows: Sequence[Window]) -> tuple[Window, ...]:
    cut = ((max(from_s, day.start_s), to_s) for from_s, to_s in windows)
    return tuple(sorted((from_s, to_s) for from_s, to_s in cut if from_s < to_s))


def _furnace(day: Day, furnace: Furnace, carried: Carried, jobs: Sequence[PlannedJob]) -> Furnace:
    steps = [d for d in carried.standby if (d.furnace, d.kind) == (furnace.id, "start-up")]
    return replace(
        furnace,
        ready_s=_window(day, steps[-1])[1] if steps and not jobs else None,
        alloy=carried.alloys.get(furnace.id, furnace.alloy),
        emptied_s=max([day.start_s, *(_window(day, job.unload)[1] for job in jobs)]),
    )


def _operator(day: Day, operator: Operator, carried: Carried) -> Operator:
    own = [_window(day, duty) for duty in duties_of(carried, operator.id)]
    if not (busy := merged(_from_start(day, own), day.last_s)):
        return operator
    away = merged([*operator.off_shift, *busy], day.last_s)
    # As with shifts, not even an instant's task fits at the start of a day that begins busy.
    return replace(operator, off_shift=tuple((a or -1, b) for a, b in away), busy=busy)


def _supply(
    day: Day, supply: Supply, on: Sequence[Sequence[PlannedJob]], standby: Sequence[StandbyDraw]
) -> Supply:
    fed = [draws_of(day, job) for furnace in supply.furnaces for job in on[furnace] if job.melt]
    melts = [(draws[0][0], draws[-1][0]) for draws in fed]
    names = {day.furnaces[furnace].id for furnace in supply.furnaces}
    for draw in (draw for draw in standby if draw.furnace in names):
        fed.append([(*_window(day, draw), draw.kw)])
        melts += [_window(day, draw)] * (draw.kind == "start-up")
    drawn = ((max(a, day.start_s), b, kw) for draws in fed for a, b, kw in draws)
    return replace(
        supply,
        drawn=tuple(sorted((a, b, kw) for a, b, kw in drawn if a < b and kw)),
        melts=_from_start(day, melts),
    )


def _equipment(day: Day, kit: Equipment, on: Sequence[Sequence[PlannedJob]]) -> Equipment:
    jobs = [job for furnace in kit.furnaces for job in on[furnace]]
    tasks = [_window(day, getattr(job, task)) for job in jobs for task in kit.tasks]
    taken = _from_start(day, [(from_s, to_s + kit.return_s) for from_s, to_s in tasks])
    return replace(kit, taken=at_most(taken, kit.count))
