"""A furnace is started up before its first loading, and draws `idle_kw` between its heats."""

from dataclasses import replace

from foundry.model.day import Day, StartUp
from foundry.model.resolving.start_ups import first_open_s
from foundry.planning.problem.constraints import NONE, Closure, Origin, Task
from foundry.planning.problem.standby import Standby
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for index, furnace in enumerate(day.furnaces):
        standby = plain = Standby(index, furnace.idle_kw, furnace.hold_kw, furnace.down)
        if furnace.idle_from_s is not None and furnace.idle_kw:
            standby = replace(standby, first_s=furnace.idle_from_s, last_s=furnace.idle_from_s)
        elif furnace.ready_s is not None:
            text = f"{furnace.id} is being started up until {day.clock(furnace.ready_s)}"
            closed = ((-1, furnace.ready_s),)
            constraints.closures.append(Closure(index, closed, Origin("start-up", text)))
            standby = replace(standby, ready_s=furnace.ready_s)
        elif furnace.start_up:
            standby = _with_start_up(day, constraints, standby, furnace.start_up)
        if furnace.idle_kw or standby != plain:
            constraints.standbys.append(standby)


def _with_start_up(day: Day, constraints: Builder, standby: Standby, start_up: StartUp) -> Standby:
    furnace, length_s = day.furnaces[standby.furnace], start_up.length_s
    closed = (*furnace.down, *furnace.unattended)
    soonest_s = first_open_s(closed, max(day.start_s, furnace.emptied_s), length_s)
    text = f"{furnace.id} needs a {start_up.name} of {length_s / 60:g} min, unbroken"
    text += " and attended" * bool(furnace.unattended)
    # This follows from the rest, but every engine and bound sees a closure.
    cold = ((-1, min(soonest_s + length_s, day.last_s)),)
    constraints.closures.append(Closure(standby.furnace, cold, Origin("start-up", text)))
    if soonest_s + length_s >= day.last_s:
        return standby
    until_s = day.last_s
    if start_up.latest_s is not None:
        until_s = max(start_up.latest_s, soonest_s) + length_s
        text += f", by {day.clock(until_s)}"
    # Not the furnace itself, on which a task would count as a change of alloy.
    origin, event = Origin("start-up", text), constraints.events
    (own,) = constraints.new_resources(furnace.id, 1)
    constraints.closures.append(Closure(own, closed, origin))
    constraints.add_break((soonest_s, until_s), length_s, (own,), origin)
    if outlets := constraints.outlets.get(standby.furnace):
        constraints.tasks.append(Task(event, event, length_s, {NONE: outlets[0]}, outlets[1]))
    sure = start_up.latest_s is not None
    return replace(standby, event=event, resource=own, steps=start_up.steps, sure=sure)
